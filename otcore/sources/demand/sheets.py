"""Open a demand file as sheets: a workbook's, a text table, or the layers of a map file."""

import math
import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from numbers import Real
from pathlib import Path
from typing import Any

import pandas as pd
from numpy.typing import NDArray
from pyproj import CRS

from otcore.errors import CrsRequiredError, InputError, LimitError
from otcore.sources import limits
from otcore.sources.demand.columns import KNOWN_HEADERS
from otcore.sources.files import inputs, vector
from otcore.sources.files.inputs import InputFile
from otcore.sources.files.rows import Cell
from otcore.sources.files.tables import TABLE_EXTENSIONS, Table, read_tables

#: What an uploader should accept.
DEMAND_EXTENSIONS = (*TABLE_EXTENSIONS, ".geojson", ".json", ".gpkg", ".zip", ".gz")

MAX_DEMAND_BYTES = limits.MAX_UPLOAD_BYTES
MAX_DEMAND_ROWS = 1_000_000

DemandSource = str | os.PathLike[str] | tuple[str, bytes]

_SMALLER = "Merge rows or zones, or keep only the area that you study."
_SUPPLY = "Supply a CSV or .xlsx table, GeoJSON, a GeoPackage or a zipped Shapefile."


@dataclass(frozen=True, eq=False)
class Sheet:
    """A table under the title that tells it from its file's others.

    A layer has `shapes` as well, one for each row, in longitude and latitude.
    """

    title: str
    table: Table
    shapes: NDArray[Any] | None = None


def read_sheets(source: DemandSource, crs: CRS | None) -> tuple[str, list[Sheet]]:
    """Return the name to show for a file, and its sheets, of which there is at least one."""
    with inputs.scratch_folder() as scratch:
        name, given = _input_files(source, scratch)
        unpacked = inputs.unpack(given, scratch)
        for file in unpacked:
            _check_size(file.path.stat().st_size, file.name)
        if any(file.kind in vector.VECTOR_KINDS for file in unpacked):
            return name, list(_layer_sheets(unpacked, scratch, name, crs))
        return name, _table_sheets(unpacked, name)


def _input_files(source: DemandSource, scratch: Path) -> tuple[str, list[InputFile]]:
    if isinstance(source, tuple):
        name, data = inputs.display_name(source[0]), source[1]
        _check_size(len(data), name)
        copy = inputs.new_path(scratch)
        copy.write_bytes(data)
        return name, [InputFile(copy, name)]
    path = Path(source)
    if not path.is_file():
        fault = "is a folder" if path.is_dir() else "was not found"
        raise InputError(f"The demand file {path} {fault}. {_SUPPLY}")
    name = inputs.display_name(path.name)
    _check_size(path.stat().st_size, name)
    return name, inputs.local_files(path)


def _check_size(size: int, name: str) -> None:
    if size > MAX_DEMAND_BYTES:
        raise LimitError(
            f"{name} is {size / limits.MEGABYTE:,.0f} MB; the limit for demand is "
            f"{MAX_DEMAND_BYTES / limits.MEGABYTE:,.0f} MB. {_SMALLER}"
        )


def _table_sheets(unpacked: Sequence[InputFile], name: str) -> list[Sheet]:
    sheets: list[Sheet] = []
    faults: list[InputError] = []
    for file in unpacked:
        if fault := _not_a_table(file):
            faults.append(InputError(f"{file.name} is {fault}. {_SUPPLY}"))
        else:
            room = MAX_DEMAND_ROWS - sum(len(sheet.table) for sheet in sheets)
            try:
                tables = read_tables(
                    file.path.read_bytes(), file.name, known=KNOWN_HEADERS, max_rows=room
                )
            except LimitError as error:
                raise (error if room == MAX_DEMAND_ROWS else _too_long(name)) from None
            except InputError as error:
                if file.suffix != ".txt":  # in a zip, that is more often a read-me than a table
                    raise
                faults.append(error)
                continue
            prefix = [file.name] * (len(unpacked) > 1)
            for table in tables:
                sheets.append(Sheet(" ".join([*prefix, table.sheet]).strip(), table))
    if not sheets:
        raise faults[0]
    return sheets


def _not_a_table(file: InputFile) -> str | None:
    if file.kind in ("osm", "pbf", "graphml"):
        return "a road network, not demand"
    if file.kind == "unknown" and file.suffix in (".gpkg", ".geojson", ".json", ".shp", ".zip"):
        return f"damaged, or no {file.suffix} file of demand"
    return {"empty": "empty", "companion": "only one part of a Shapefile"}.get(file.kind)


def _layer_sheets(
    unpacked: Sequence[InputFile], scratch: Path, name: str, crs: CRS | None
) -> Iterator[Sheet]:
    try:
        layers = vector.layers_of(unpacked, scratch, crs=crs)
    except CrsRequiredError as error:
        raise CrsRequiredError(str(error).replace("--crs", "--demand-crs")) from None
    except UnicodeError:
        raise inputs.damaged(name, "valid Unicode") from None
    except LimitError:
        raise LimitError(
            f"{name} is over the limit for demand of {MAX_DEMAND_ROWS:,} features or "
            f"{limits.MAX_SHAPE_POINTS:,} shape points. {_SMALLER}"
        ) from None
    for title, layer in layers.items():
        if len(layer) > MAX_DEMAND_ROWS:
            raise _too_long(name)
        columns: dict[str, Sequence[Cell]] = {
            str(header): [_cell(value) for value in layer[header].tolist()]
            for header in layer.columns.drop(layer.geometry.name)
        }
        label = name if len(layers) == 1 else f"{name}, layer {inputs.display_name(title)}"
        numbers = range(1, len(layer) + 1)
        table = Table(label, columns, numbers, notes=layer.attrs["notes"], unit="feature")
        yield Sheet(title, table, layer.geometry.to_numpy())


def _cell(value: Any) -> Cell:
    if isinstance(value, float):
        return "" if math.isnan(value) else value
    if value is None or value is pd.NA or value is pd.NaT:
        return ""
    if isinstance(value, Real) and not isinstance(value, bool | int):
        return float(value)
    return str(value).strip()


def _too_long(name: str) -> LimitError:
    return LimitError(
        f"{name} is over the limit for demand of {MAX_DEMAND_ROWS:,} rows. {_SMALLER}"
    )
