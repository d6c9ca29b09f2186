"""The one guarded way to open a GeoPackage, GeoJSON, GeoParquet or a Shapefile.

GDAL picks its driver by content, and some drivers follow references to other files and URLs. So
it sees only private copies, under fixed names, of files known to be one of two binary formats.
"""

import re
import shutil
import sqlite3
import struct
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path, PurePosixPath
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import shapely
from pyproj.exceptions import ProjError

from otcore.errors import InputError
from otcore.network import Note
from otcore.sources import limits
from otcore.sources.files import encodings
from otcore.sources.files.crs import WGS84, choose_crs, names_a_file, shapes_to_lonlat
from otcore.sources.files.geojson import read_geojson
from otcore.sources.files.inputs import InputFile, damaged, display_name, new_path
from otcore.sources.files.parquet import read_parquet
from otcore.sources.roads.draft import Shapes

VECTOR_KINDS = ("geopackage", "json", "shapefile", "parquet")

#: A layer as stored: its attributes, geometries, declared CRS and notes.
_Stored = tuple[pd.DataFrame, Shapes, Any, list[Note]]
#: By the last digit of a Shapefile's type.
_SHAPES = {1: "point", 3: "line", 5: "polygon"}
#: What a .dbf's header says where its writer gave no thought to the code page: none, or "ANSI".
_VAGUE_CODE_PAGES = (0x00, 0x57)

_HARMLESS_SQL = re.compile(
    r"CREATE\s+(TABLE|TRIGGER|(UNIQUE\s+)?INDEX)\b"
    r"""|CREATE\s+VIRTUAL\s+TABLE\s+("[^"]+"|'[^']+'|\w+)\s+USING\s+rtree\s*\(""",
    re.IGNORECASE,
)
_GDAL_ERRORS = (RuntimeError, ValueError, LookupError, ProjError, shapely.errors.ShapelyError)


@dataclass(frozen=True)
class Layer:
    """A layer yet to be read. It `holds` "point", "line", "polygon", "any" or "no" shapes."""

    name: str
    file: str
    holds: str
    fetch: Callable[[], _Stored]

    def read(self, choose: Callable[..., tuple[Any, list[Note]]]) -> gpd.GeoDataFrame | None:
        """Return the features in longitude and latitude, or None if none has a geometry.

        `choose` settles their CRS: it is `choose_crs`, with the user's word filled in.
        """
        table, shapes, declared, notes = self.fetch()
        xy = shapely.get_coordinates(shapes)
        limits.check_shape_points(len(xy))
        if not len(xy):
            return None
        if not np.isfinite(xy).all():
            raise InputError(f"{self.file} has coordinates that are not numbers. Correct them.")
        system, assumed = choose(xy, self.file, declared=declared)
        table = table.drop(columns="geometry", errors="ignore")
        frame = gpd.GeoDataFrame(table, geometry=shapes_to_lonlat(shapes, system), crs=WGS84)
        frame.attrs["notes"] = (*notes, *assumed)
        return frame


def layers_of(
    files: Sequence[InputFile], scratch: Path, *, crs: Any = None
) -> dict[str, gpd.GeoDataFrame]:
    """Return the layers that have geometries, by name, in longitude and latitude.

    `files` are unpacked already, and `crs` is for those that name none. What was assumed in
    reading a layer is in its ``attrs["notes"]``.
    """
    frames = {}
    for layer in list_layers(files, scratch):
        if (
            layer.holds != "no"
            and (frame := layer.read(partial(choose_crs, given=crs))) is not None
        ):
            frames[f"{layer.file}: {layer.name}" if layer.name in frames else layer.name] = frame
    if not frames:
        raise InputError(f"{files[0].name} has no features with a geometry. Export it again.")
    return frames


def list_layers(files: Sequence[InputFile], scratch: Path) -> list[Layer]:
    """List the layers without reading them, as most of a city's are of no use for its roads."""
    layers: list[Layer] = []
    for file in files:
        if file.kind == "json":
            layers.append(Layer(file.stem, file.name, "any", partial(read_geojson, file)))
        elif file.kind == "parquet":
            layers.append(Layer(file.stem, file.name, "any", partial(read_parquet, file)))
        elif file.kind == "geopackage":
            layers += _list_geopackage(file, new_path(scratch).with_suffix(".gpkg"))
        elif file.kind == "shapefile":
            fetch = partial(_read_shapefile, file, files, new_path(scratch))
            shape_type = int.from_bytes(next(file.blocks())[32:36], "little")
            layers.append(Layer(file.stem, file.name, _SHAPES.get(shape_type % 10, "any"), fetch))
    return layers


def _list_geopackage(file: InputFile, copy: Path) -> list[Layer]:
    def fetch(name: str) -> _Stored:
        with _gdal_errors(file.name, "a GeoPackage"):
            table, shapes, declared = _read_with_gdal(copy, layer=name)
        # The format's placeholders for "no CRS" are all named "Undefined ... SRS".
        known = declared and not declared.name.lower().startswith("undefined")
        return table, shapes, declared if known else None, []

    def holds(geometry_type: str | None) -> str:
        if geometry_type is None:
            return "no"
        return next((kind for kind in _SHAPES.values() if kind in geometry_type.lower()), "any")

    shutil.copyfile(file.path, copy)
    try:
        _disarm(copy, file.name)
    except (sqlite3.Error, UnicodeError):
        raise damaged(file.name, "a GeoPackage") from None
    with _gdal_errors(file.name, "a GeoPackage"):
        listed = pyogrio.list_layers(copy)
    return [
        Layer(display_name(name), file.name, holds(geometry_type), partial(fetch, name))
        for name, geometry_type in listed
    ]


def _disarm(copy: Path, name: str) -> None:
    """Remove the views, virtual tables and CRS definitions that could reach outside the file."""
    with closing(sqlite3.connect(copy)) as database, database:
        schema = database.execute("SELECT rowid, sql FROM sqlite_master WHERE sql NOT NULL")
        if risky := [(row,) for row, sql in schema if not _HARMLESS_SQL.match(str(sql))]:
            database.execute("PRAGMA writable_schema = ON")
            database.executemany("DELETE FROM sqlite_master WHERE rowid = ?", risky)
    # A new connection, since only that forgets the views.
    with closing(sqlite3.connect(copy)) as database:
        if not database.execute("PRAGMA table_info(gpkg_contents)").fetchall():
            raise InputError(
                f"{name} is a database, but not a GeoPackage. Open it in QGIS, and save its "
                "roads as a GeoPackage."
            )
        systems = database.execute("SELECT * FROM gpkg_spatial_ref_sys").fetchall()
    if any(names_a_file(str(value)) for system in systems for value in system):
        raise InputError(
            f"{name} has a CRS that refers to another file, which is not read for safety. "
            "Save it again in a CRS with an EPSG code."
        )


def _read_shapefile(file: InputFile, files: Sequence[InputFile], copy: Path) -> _Stored:
    def base(other: InputFile) -> str:
        return str(PurePosixPath(other.name).with_suffix("")).lower()

    parts = {f.suffix: f.path for f in files if f.kind == "companion" and base(f) == base(file)}
    if ".shx" not in parts:
        raise InputError(
            f"{file.name} is one part of a Shapefile. Supply it with its .shx, .dbf and .prj "
            "files, for example in one zip."
        )
    projection = parts.pop(".prj", None)
    for suffix, path in (parts | {".shp": file.path}).items():
        if _is_cut_short(path, suffix):
            raise damaged(f"{file.stem}{suffix}", "part of a Shapefile")
        shutil.copyfile(path, copy.with_suffix(suffix))
    shp = copy.with_suffix(".shp")
    encoding, notes = _encoding(parts, file)
    with _gdal_errors(file.name, "a Shapefile"):
        try:
            table, shapes, _ = _read_with_gdal(shp, encoding=encoding)
        except UnicodeError:
            table, shapes, _ = _read_with_gdal(shp, encoding=encodings.WESTERN)
            notes = [encodings.assumed_note(file.name, encodings.WESTERN)]
    declared = projection and projection.read_text("utf-8-sig", errors="replace")
    if ".dbf" not in parts:
        text = f"{file.name} came without its .dbf file, so it has no names or other attributes."
        notes.append(Note(text, warning=True))
    return table, shapes, declared, notes


def _encoding(parts: dict[str, Path], file: InputFile) -> tuple[str | None, list[Note]]:
    """Return the code page of a Shapefile's text, or None for GDAL to take the one it names."""
    data = parts[".dbf"].read_bytes() if ".dbf" in parts else b""
    records = data[int.from_bytes(data[8:10], "little") :]
    named = parts[".cpg"].read_bytes() if ".cpg" in parts else b""
    try:
        records.decode()
    except UnicodeError:
        pass
    else:
        return None if named else "utf-8", []
    if file.encoding:
        return file.encoding, []
    if (named and b"utf" not in named.lower()) or data[29] not in _VAGUE_CODE_PAGES:
        return None, []
    page = encodings.code_page([records])
    return page, [encodings.assumed_note(file.name, page)]


def _is_cut_short(path: Path, suffix: str) -> bool:
    """Compare a part's size with its header's, as GDAL reads lost records as empty ones."""
    if suffix == ".cpg":
        return False
    with path.open("rb") as stream:
        header = stream.read(32)
    if len(header) < 32:
        return True
    if suffix == ".dbf":
        records, start, width = struct.unpack_from("<IHH", header, 4)
        return path.stat().st_size < start + records * width
    return path.stat().st_size < 2 * int.from_bytes(header[24:28], "big")


def _read_with_gdal(path: Path, **options: Any) -> tuple[pd.DataFrame, Shapes, Any]:
    count = pyogrio.read_info(path, force_feature_count=True, **options)["features"]
    limits.check_road_pieces(count)
    frame = pyogrio.read_dataframe(path, on_invalid="ignore", datetime_as_string=True, **options)
    if not isinstance(frame, gpd.GeoDataFrame):
        return frame, np.full(len(frame), None), None
    return pd.DataFrame(frame.drop(columns="geometry")), frame.geometry.to_numpy(), frame.crs


@contextmanager
def _gdal_errors(name: str, what: str) -> Iterator[None]:
    """Replace GDAL's errors and silence its warnings: both show the private copy's path."""
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="pyogrio")
            yield
    except InputError:
        raise
    except _GDAL_ERRORS:
        raise damaged(name, what) from None
