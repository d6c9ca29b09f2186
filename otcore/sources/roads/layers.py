"""Finding the roads, and their nodes, among the layers of a GeoPackage or a set of files."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from otcore.errors import InputError
from otcore.network import Note
from otcore.sources.files.tables import ID_HEADERS, Table, header_key
from otcore.sources.files.vector import Layer
from otcore.sources.roads import attributes
from otcore.sources.roads.columns import NODE_WORDS, ROAD_WORDS, end_columns
from otcore.sources.roads.draft import Draft
from otcore.sources.roads.lines import LINE_HEADERS, draft_from_lines, line_parts
from otcore.sources.roads.osm.rules import FILTER_KEYS

_OTHER_LINES = re.compile(
    "rail|tram|water|river|stream|coast|bound|limit|contour|power|pipe|route|ferry", re.IGNORECASE
)
_PLAIN_NAMES = ("edges", "links", "link", "roads", "streets", "lines")
_NODE_ID_HEADERS = (*ID_HEADERS, "identifier", "no")
_WANTED = frozenset(map(header_key, (*LINE_HEADERS, *_NODE_ID_HEADERS)))
#: How GDAL, and so QGIS, keeps the OpenStreetMap tags that have no column of their own.
_OTHER_TAG = re.compile(r'"((?:[^"\\]|\\.)*)"=>"((?:[^"\\]|\\.)*)"')
_TAG_KEYS = (*FILTER_KEYS, "lanes", "maxspeed", "oneway", "junction", "layer", "bridge", "tunnel")


def read_road_layer(layers: Sequence[Layer], title: str, *, crs: Any, mode: str) -> Draft:
    """Read the one layer that holds the roads."""
    layer, frame = _road_layer(layers, title, crs)
    others = [other for other in layers if other is not layer]
    table = _as_table(frame, layer.name)
    known_nodes = list(_node_positions(others, crs)) if end_columns(table) else []
    draft = draft_from_lines(table, frame.geometry.to_numpy(), known_nodes, mode=mode)
    draft.title = title
    draft.notes[:0] = frame.attrs["notes"]
    if any(other.holds != "point" for other in others):
        draft.notes.insert(0, Note(f"Read the roads from the layer {layer.name}."))
    return draft


def _road_layer(layers: Sequence[Layer], title: str, crs: Any) -> tuple[Layer, Any]:
    candidates = [layer for layer in layers if layer.holds in ("line", "any")]
    only_empty = bool(candidates) or not layers
    for rank in sorted({_rank(layer) for layer in candidates}):
        found = []
        for layer in (layer for layer in candidates if _rank(layer) == rank):
            if (frame := layer.read(crs)) is not None:
                only_empty = False
                if len(line_parts(frame.geometry.array)[0]):
                    found.append((layer, frame))
            if len(found) > 1:
                raise InputError(
                    f"{title} has several layers of lines, such as {found[0][0].name!r} and "
                    f"{layer.name!r}. Save the roads alone, or name their layer 'roads'."
                )
        if found:
            return found[0]
    fault = "no features with a line" if only_empty else "only points or areas"
    raise InputError(f"{title} has {fault}. Supply the roads as lines.")


def _rank(layer: Layer) -> int:
    """Say how little a layer's name suggests roads."""
    if layer.name.lower() in _PLAIN_NAMES:
        return 0
    if _OTHER_LINES.search(layer.name):
        return 3
    return 1 if ROAD_WORDS.search(layer.name) else 2


def _node_positions(layers: Sequence[Layer], crs: Any) -> Iterator[pd.DataFrame]:
    """Yield the positions by id in each layer of nodes. The lines can do without a faulty one."""
    for layer in layers:
        if layer.holds in ("point", "any") and (len(layers) == 1 or NODE_WORDS.search(layer.name)):
            with suppress(InputError):
                if (frame := layer.read(crs)) is None:
                    continue
                frame = frame[(frame.geom_type == "Point") & ~frame.is_empty]
                table = _as_table(frame, layer.name)
                ids = table.ids(table.require("node ids", *_NODE_ID_HEADERS))
                nodes = pd.DataFrame(frame.get_coordinates().to_numpy(), index=ids)
                yield nodes[~nodes.index.duplicated()]


def _as_table(frame: Any, name: str) -> Table:
    columns: dict[str, Any] = {
        str(header): [_cell(value) for value in frame[header].tolist()]
        for header in frame.columns
        if header_key(re.sub(r"\(.*", "", str(header))) in _WANTED
    }
    if "other_tags" in frame.columns:
        rows = [dict(_OTHER_TAG.findall(str(text))) for text in frame["other_tags"].tolist()]
        for key in set().union(*rows).intersection(_TAG_KEYS).difference(columns):
            columns[key] = [row.get(key, "") for row in rows]
    return Table(name, columns, range(1, len(frame) + 1), unit="feature")


def _cell(value: Any) -> str | float:
    if isinstance(value, float) and np.isfinite(value):
        return value
    if isinstance(value, np.ndarray):
        value = value.tolist()
    return "" if attributes.is_blank(value) else str(value).strip()
