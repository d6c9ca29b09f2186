"""A small grid, and ways to write demand files for it."""

import io
import zipfile

import h5py
import numpy as np
import openpyxl
from pyproj import Transformer

from otcore import (
    Network,
)
from otcore.sources.demand.reading import read_demand

UTM = Transformer.from_crs(4326, 32619, always_xy=True).transform


def position(node):
    return round(-71.12 + node % 5 * 0.005, 3), round(42.36 + node // 5 * 0.004, 3)


def grid(**changes):
    """Five by five junctions, with ids 100 to 124 row by row from the south-west."""
    roads = [(n, n + 1) for n in range(25) if n % 5 < 4] + [(n, n + 5) for n in range(20)]
    options = {"node_ids": range(100, 125), "lonlat": [position(n) for n in range(25)]}
    return Network.from_edges(*np.transpose(roads), [400] * len(roads), **options | changes)


TOWN = grid()


def read(content, name="demand.csv", network=TOWN, **options):
    data = content.encode() if isinstance(content, str) else content
    return read_demand((name, data), network, **options)


def trips(demand):
    table = demand.table
    keys = table.origins.tolist()
    if table.destinations is not None:
        keys = zip(keys, table.destinations.tolist(), strict=True)
    return dict(zip(keys, table.trips.tolist(), strict=True))


def said(demand, *, warning):
    return " ".join(note.text for note in demand.notes if note.warning == warning)


def zipped(members):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return stream.getvalue()


def workbook(**sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def omx(matrices, **lookups):
    with h5py.File(stream := io.BytesIO(), "w") as file:
        for name, cells in matrices.items():
            file.create_dataset(f"data/{name}", data=cells, compression="gzip")
        for name, codes in lookups.items():
            file[f"lookup/{name}"] = codes
    return stream.getvalue()
