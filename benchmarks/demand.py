"""How long a million pairs take to read in each format, and four million to be refused."""

import io
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import h5py
import numpy as np
import pandas as pd

import otcore


def long_table(matrix: pd.DataFrame) -> bytes:
    pairs = matrix.stack().rename_axis(["origin", "destination"]).rename("trips")
    return pairs.to_csv().encode()


def square_table(matrix: pd.DataFrame) -> bytes:
    return matrix.to_csv().encode()


def tntp(matrix: pd.DataFrame) -> bytes:
    blocks = (
        f"Origin {origin}\n" + "\n".join(f"{end} : {trips};" for end, trips in row.items())
        for origin, row in matrix.iterrows()
    )
    return "\n".join(blocks).encode()


def omx(matrix: pd.DataFrame) -> bytes:
    stream = io.BytesIO()
    with h5py.File(stream, "w") as file:
        file.create_dataset("data/trips", data=matrix.to_numpy(), compression="gzip")
        file["lookup/zone"] = matrix.index.to_numpy()
    return stream.getvalue()


FORMATS: dict[str, Callable[[pd.DataFrame], bytes]] = {
    "CSV, a row for each pair": long_table,
    "CSV, square": square_table,
    "TNTP": tntp,
    "OMX": omx,
}


def run(data: Path) -> Iterator[str]:
    network = otcore.delaunay(2000)
    cells = (np.random.default_rng(0).random((2000, 2000)) * 50 + 1).round(4)
    matrix = pd.DataFrame(cells)
    yield "| format | 1,000,000 pairs read in | 4,000,000 refused in |"
    yield "|---|---|---|"
    for name, write in FORMATS.items():
        small, large = write(matrix.iloc[:1000, :1000]), write(matrix)
        start = time.perf_counter()
        demand = otcore.read_demand(("trips", small), network)
        read = time.perf_counter()
        assert len(demand.table.trips) == 1000 * 999
        try:
            otcore.read_demand(("trips", large), network)
        except otcore.LimitError:
            yield f"| {name} | {read - start:.1f} s | {time.perf_counter() - read:.1f} s |"
        else:
            raise AssertionError(f"{name} was not refused")
