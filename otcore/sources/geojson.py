"""GeoJSON, read without GDAL, which would fetch a CRS that the file gives as a link."""

import json
from typing import Any

import numpy as np
import pandas as pd
import shapely
from shapely.geometry import shape

from otcore.errors import InputError
from otcore.network import Note
from otcore.sources import limits
from otcore.sources.draft import Shapes
from otcore.sources.files import InputFile, damaged
from otcore.sources.table_rows import decode

_MALFORMED = (AttributeError, LookupError, TypeError, ValueError, OverflowError, RecursionError)


def read_geojson(file: InputFile) -> tuple[pd.DataFrame, Shapes, str, list[Note]]:
    """Return the features' properties and geometries, the file's CRS, and what was assumed."""
    try:
        text, assumed = decode(file.path.read_bytes().replace(b"\x1e{", b"{"), file.name)
        document = _parse(text)
    except (ValueError, RecursionError):
        raise damaged(file.name, "GeoJSON") from None
    features = _features(document, file.name)
    limits.check_road_pieces(len(features))
    shapes = np.empty(len(features), dtype=object)
    rows = []
    for index, feature in enumerate(features):
        try:
            shapes[index] = _geometry(feature["geometry"])
            rows.append(dict(feature.get("properties") or {}))
        except (*_MALFORMED, shapely.errors.ShapelyError):
            raise InputError(
                f"{file.name}, feature {index + 1} is not valid GeoJSON. Correct or delete it."
            ) from None
    note = Note(f"{file.name} is not UTF-8, so it was read as Windows-1252.")
    return pd.DataFrame(rows, index=range(len(rows))), shapes, _crs(document), [note] * assumed


def _parse(text: str) -> Any:
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        if error.msg != "Extra data":
            raise
    return {"features": [json.loads(line) for line in text.split("\n") if line.strip()]}


def _features(document: dict[str, Any], name: str) -> list[Any]:
    features = document.get("features")
    if document.get("type") == "Feature":
        return [document]
    if "coordinates" in document or "geometries" in document:
        return [{"geometry": document}]
    if not isinstance(features, list) or "geometryType" in document:
        raise InputError(
            f"{name} is JSON but not GeoJSON. Export it as GeoJSON or as a GeoPackage."
        )
    return features


def _geometry(value: Any) -> Any:
    if not value:
        return None
    if value["type"] == "LineString":
        # A fourth number is a measure, which Shapely refuses; it refuses a lone point as well.
        points = [point[:3] for point in value["coordinates"]]
        return shapely.linestrings(points) if len(points) > 1 else None
    return shape(value)


def _crs(document: dict[str, Any]) -> str:
    """Return the CRS that GeoJSON of before 2016 may name; it is WGS 84 otherwise."""
    member = document.get("crs")
    if isinstance(member, dict) and isinstance(properties := member.get("properties"), dict):
        member = properties.get("name") or properties.get("code") or "a link"
    return str(member or "EPSG:4326")
