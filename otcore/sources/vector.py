"""The one guarded way to open a GeoPackage, GeoJSON or a Shapefile.

GDAL picks its driver by content, and some drivers follow references to other files and URLs. So
it sees only private copies, under fixed names, of files known to be one of two binary formats.
"""

import os
import re
import shutil
import sqlite3
import struct
import warnings
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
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
from otcore.sources.crs import WGS84, choose_crs, names_a_file, shapes_to_lonlat
from otcore.sources.draft import Shapes
from otcore.sources.files import InputFile, damaged, local_files, new_path, scratch_folder, unpack
from otcore.sources.geojson import read_geojson

VECTOR_KINDS = ("geopackage", "json", "shapefile")

#: A layer as stored: its name, attributes, geometries, declared CRS and notes.
_Stored = tuple[str, pd.DataFrame, Shapes, Any, list[Note]]

_HARMLESS_SQL = re.compile(
    r"CREATE\s+(TABLE|TRIGGER|(UNIQUE\s+)?INDEX)\b"
    r"""|CREATE\s+VIRTUAL\s+TABLE\s+("[^"]+"|'[^']+'|\w+)\s+USING\s+rtree\s*\(""",
    re.IGNORECASE,
)
_GDAL_ERRORS = (RuntimeError, ValueError, LookupError, ProjError, shapely.errors.ShapelyError)


def read_layers(path: str | os.PathLike[str], *, crs: Any = None) -> dict[str, gpd.GeoDataFrame]:
    """Read every layer of a GeoPackage, a GeoJSON file or a Shapefile, zipped or not.

    Parameters
    ----------
    path
        The file. Its content decides how it is read, and messages show only its name.
    crs
        The reference system to use if the file names none.

    Returns
    -------
    The layers that have geometries, by name, in longitude and latitude (EPSG:4326). What was
    assumed in reading one is in its ``attrs["notes"]``.
    """
    with scratch_folder() as scratch:
        files = unpack(local_files(Path(path)), scratch)
        if not any(file.kind in VECTOR_KINDS for file in files):
            fault = "empty" if all(f.kind == "empty" for f in files) else "not a map layer"
            raise InputError(
                f"{Path(path).name} is {fault}. Supply a GeoPackage, GeoJSON or a zipped Shapefile."
            )
        return layers_of(files, scratch, crs=crs)


def layers_of(
    files: Sequence[InputFile], scratch: Path, *, crs: Any = None
) -> dict[str, gpd.GeoDataFrame]:
    """Do the same as `read_layers` for files that are unpacked already."""
    layers = {}
    for file in files:
        for name, table, shapes, declared, notes in _stored_layers(file, files, scratch):
            xy = shapely.get_coordinates(shapes)
            limits.check_shape_points(len(xy))
            if not len(xy):
                continue
            if not np.isfinite(xy).all():
                raise InputError(f"{file.name} has coordinates that are not numbers. Correct them.")
            system, assumed = choose_crs(xy, file.name, declared=declared, given=crs)
            table = table.drop(columns="geometry", errors="ignore")
            layer = gpd.GeoDataFrame(table, geometry=shapes_to_lonlat(shapes, system), crs=WGS84)
            layer.attrs["notes"] = (*notes, *assumed)
            layers[f"{file.name}: {name}" if name in layers else name] = layer
    if not layers:
        raise InputError(f"{files[0].name} has no features with a geometry. Export it again.")
    return layers


def _stored_layers(file: InputFile, files: Sequence[InputFile], scratch: Path) -> Iterator[_Stored]:
    if file.kind == "json":
        yield file.stem, *read_geojson(file)
    elif file.kind == "geopackage":
        yield from _read_geopackage(file, new_path(scratch).with_suffix(".gpkg"))
    elif file.kind == "shapefile":
        yield _read_shapefile(file, files, new_path(scratch))


def _read_geopackage(file: InputFile, copy: Path) -> list[_Stored]:
    shutil.copyfile(file.path, copy)
    try:
        _disarm(copy)
    except (sqlite3.Error, UnicodeError):
        raise damaged(file.name, "a GeoPackage") from None
    layers: list[_Stored] = []
    with _gdal_errors(file.name, "a GeoPackage"):
        for name, geometry_type in pyogrio.list_layers(copy):
            if geometry_type is not None:
                table, shapes, declared = _read_with_gdal(copy, layer=name)
                # The format's two placeholders for "no CRS" are named "Undefined ... SRS".
                known = declared and not declared.name.lower().startswith("undefined")
                layers.append((name, table, shapes, declared if known else None, []))
    return layers


def _disarm(copy: Path) -> None:
    """Remove the views, virtual tables and CRS definitions that could reach outside the file."""
    with closing(sqlite3.connect(copy)) as database, database:
        schema = database.execute("SELECT rowid, sql FROM sqlite_master WHERE sql NOT NULL")
        if risky := [(row,) for row, sql in schema if not _HARMLESS_SQL.match(str(sql))]:
            database.execute("PRAGMA writable_schema = ON")
            database.executemany("DELETE FROM sqlite_master WHERE rowid = ?", risky)
    # A new connection, since only that forgets the views.
    with closing(sqlite3.connect(copy)) as database:
        systems = database.execute("SELECT * FROM gpkg_spatial_ref_sys").fetchall()
    if any(names_a_file(str(value)) for system in systems for value in system):
        raise InputError(
            "The GeoPackage has a CRS that refers to another file, which is not read for safety. "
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
    with _gdal_errors(file.name, "a Shapefile"):
        try:
            table, shapes, _ = _read_with_gdal(shp, encoding=_encoding(parts))
        except UnicodeError:
            table, shapes, _ = _read_with_gdal(shp, encoding="cp1252")
    declared = projection and projection.read_text("utf-8-sig", errors="replace")
    return file.stem, table, shapes, declared, []


def _encoding(parts: dict[str, Path]) -> str | None:
    """Leave the encoding to GDAL where the files state one. Otherwise try UTF-8 first."""
    if ".cpg" in parts or ".dbf" not in parts:
        return None
    with parts[".dbf"].open("rb") as stream:
        code_page = stream.read(30)[29]
    if code_page:
        return None
    try:
        data = parts[".dbf"].read_bytes()
        data[int.from_bytes(data[8:10], "little") :].decode()
    except UnicodeError:
        return "cp1252"
    return "utf-8"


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
    frame = pyogrio.read_dataframe(path, on_invalid="ignore", **options)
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
