"""Networks from map layers: a layer of lines, with or without a layer of nodes."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import shapely

from otcore import geo
from otcore.arrays import Bools, Floats, Ints
from otcore.errors import InputError
from otcore.network import OSM_CREDIT, Note
from otcore.sources import attributes
from otcore.sources.cleaning import LARGE_SHARE
from otcore.sources.draft import Draft, Shapes, counted, road_table
from otcore.sources.noding import SNAP_METRES, join_lines
from otcore.sources.osm_filter import FILTER_KEYS, is_road
from otcore.sources.road_columns import (
    OSM_ID_HEADERS,
    ROAD_HEADERS,
    apply_lengths,
    describe_roads,
    end_columns,
)
from otcore.sources.tables import ID_HEADERS, Table, header_key

ROAD_WORDS = re.compile("edge|link|road|street|cent(er|re)_?line|highway|^lines$", re.IGNORECASE)

_LEVEL_HEADERS = ("layer", "level", "z_level")
_END_LEVEL_HEADERS = (("f_zlev", "f_elev", "from_level"), ("t_zlev", "t_elev", "to_level"))
LINE_HEADERS = (
    *ROAD_HEADERS,
    *ID_HEADERS,
    *FILTER_KEYS,
    *_LEVEL_HEADERS,
    *(header for headers in _END_LEVEL_HEADERS for header in headers),
    *("bridge", "tunnel"),
)
#: Node ids are believed if no line's end is further than this many metres from its node.
_ID_METRES = 25.0


def read_line_layers(layers: Mapping[str, Any], title: str, *, mode: str) -> Draft:
    """Read the roads among the layers that `vector.read_layers` returns."""
    name = _road_layer(layers, title)
    layer = layers[name]
    node_layers = [other for other in layers.values() if (other.geom_type == "Point").all()]
    known_nodes = [found for other in node_layers if (found := _node_positions(other)) is not None]
    table = _as_table(layer, name)
    draft = draft_from_lines(table, layer.geometry.to_numpy(), known_nodes, mode=mode)
    draft.title = title
    draft.notes[:0] = layer.attrs.get("notes", ())
    if len(layers) > 1 + len(node_layers):
        draft.notes.insert(0, Note(f"Read the roads from the layer {name}."))
    return draft


def draft_from_lines(
    table: Table, shapes: Shapes, known_nodes: list[pd.DataFrame], *, mode: str
) -> Draft:
    """Connect lines by their node ids if they have sound ones, and else by where they meet."""
    lines, row = _line_parts(shapes)
    if not len(lines):
        raise InputError(f"{table.label} has no lines. Supply the roads as lines.")
    notes = []
    if skipped := len(shapes) - len(np.unique(row)):
        text = f"Left out {counted(skipped, 'feature')} with no line: points, areas or empty."
        notes.append(Note(text, skipped > LARGE_SHARE * len(shapes)))
    if not np.array_equal(row, np.arange(len(table))):
        table = table.select(row.tolist())
    single = len(np.unique(row)) == len(row)
    draft = _by_node_ids(table, lines, known_nodes) if single else None
    draft = draft or _by_position(table, lines, mode)
    draft.notes[:0] = notes
    draft.credit = OSM_CREDIT if _is_from_osm(table) else ""
    return draft


def _road_layer(layers: Mapping[str, Any], title: str) -> str:
    names = [name for name, layer in layers.items() if len(_line_parts(layer.geometry.array)[0])]
    if not names:
        raise InputError(f"{title} has only points or areas. Supply the roads as lines.")
    likely = [name for name in names if ROAD_WORDS.search(name)] or names
    if len(likely) > 1:
        raise InputError(
            f"{title} has several layers of lines ({', '.join(map(repr, likely[:6]))}). "
            "Save the roads alone, or as the only layer with 'roads' or 'edges' in its name."
        )
    return likely[0]


def _line_parts(shapes: Any) -> tuple[Shapes, Ints]:
    """Return every LineString inside the geometries, and the row that it belongs to."""
    parts, row = np.array(shapes, dtype=object), np.arange(len(shapes))
    while (shapely.get_type_id(parts) >= shapely.GeometryType.MULTIPOINT).any():
        parts, index = shapely.get_parts(parts, return_index=True)
        row = row[index]
    is_line = shapely.get_num_points(parts) >= 2
    return parts[is_line], row[is_line]


def _as_table(layer: Any, name: str) -> Table:
    wanted = set(map(header_key, LINE_HEADERS))
    columns: dict[str, Any] = {
        str(header): [_cell(value) for value in layer[header].tolist()]
        for header in layer.columns
        if header_key(str(header)) in wanted
    }
    return Table(name, columns, range(1, len(layer) + 1), unit="feature")


def _cell(value: Any) -> str | float:
    if isinstance(value, float) and np.isfinite(value):
        return value
    if isinstance(value, np.ndarray):
        value = value.tolist()
    return "" if attributes.is_blank(value) else str(value).strip()


def _node_positions(layer: Any) -> pd.DataFrame | None:
    table = _as_table(layer, "nodes")
    header = table.find(*ID_HEADERS)
    if header is None or layer.is_empty.any():
        return None
    nodes = pd.DataFrame(layer.get_coordinates().to_numpy(), index=table.ids(header))
    return nodes if nodes.index.is_unique else None


def _by_node_ids(table: Table, lines: Shapes, known_nodes: list[pd.DataFrame]) -> Draft | None:
    """Use the first pair of id columns that agrees with where the lines end."""
    tips = np.stack([shapely.get_coordinates(shapely.get_point(lines, i)) for i in (0, -1)], axis=1)
    for start, end in end_columns(table):
        ids = np.column_stack([table.ids(start), table.ids(end)]).ravel()
        from_tips = pd.DataFrame(tips.reshape(-1, 2)).groupby(ids).first()
        # Columns that never repeat a value link nothing, whatever their name.
        if "" in from_tips.index or (len(from_tips) == len(ids) > 2):
            continue
        for nodes in (*known_nodes, from_tips):
            ends, lonlat = nodes.index.get_indexer(ids).reshape(-1, 2), nodes.to_numpy()
            if (ends >= 0).all() and _ends_agree(lonlat[ends], tips):
                roads = road_table(*ends.T, line=lines, **describe_roads(table))
                draft = Draft(roads, nodes.index.tolist(), lonlat)
                apply_lengths(draft, table)
                return draft
    return None


def _ends_agree(nodes: Floats, tips: Floats) -> bool:
    forwards, backwards = (geo.distance(*nodes.T, *t.T).max(axis=0) for t in (tips, tips[:, ::-1]))
    return bool((np.minimum(forwards, backwards) <= _ID_METRES).all())


def _by_position(table: Table, lines: Shapes, mode: str) -> Draft:
    notes = []
    if not (wanted := _roads_for_mode(table, mode)).all():
        if not wanted.any():
            raise InputError(f"{table.label} has no roads for the mode {mode}. Choose another.")
        text = f"Left out {counted((~wanted).sum(), 'line')}: not roads for the mode {mode}."
        notes.append(Note(text))
        table, lines = table.select(np.flatnonzero(wanted).tolist()), lines[wanted]
    end_levels = np.column_stack([_numbers(table, headers) for headers in _END_LEVEL_HEADERS])
    roads, source, lonlat, closed = join_lines(lines, _layers(table), end_levels)
    if roads.empty:
        raise InputError(f"Every line in {table.label} has length 0. Check its coordinates.")
    described = pd.DataFrame(describe_roads(table))
    roads[list(described)] = described.iloc[source].reset_index(drop=True)
    if end_columns(table):
        notes.append(
            Note("The node ids are incomplete or do not fit the lines, and were not used.")
        )
    if closed:
        text = f"Closed {counted(closed, 'gap')} of up to {SNAP_METRES:g} m between lines."
        notes.append(Note(text))
    return Draft(roads, None, lonlat, simplify=_is_in_fragments(table, roads), notes=notes)


def _is_in_fragments(table: Table, roads: pd.DataFrame) -> bool:
    """Say whether the lines end at arbitrary places: raw OSM ways, or a drawing's strokes.

    Other lines are the segments that their author chose, and OSMnx's edges keep their junctions.
    """
    degree = np.bincount(roads[["u", "v"]].to_numpy().ravel())
    raw_ways = _is_from_osm(table) and table.find("osmid") != "osmid"
    return raw_ways or bool((degree == 2).sum() > (degree > 0).sum() / 2)


def _is_from_osm(table: Table) -> bool:
    return table.find(*OSM_ID_HEADERS) is not None or "@id" in table.headers


def _roads_for_mode(table: Table, mode: str) -> Bools:
    """Filter lines that carry OpenStreetMap's tags as a download would, and keep all others."""
    highway = table.find("highway", "fclass")
    if highway is None or not _is_from_osm(table):
        return np.ones(len(table), dtype=bool)
    tags = {key: table.text(header) for key in FILTER_KEYS if (header := table.find(key))}
    tags["highway"] = table.text(highway)
    rows = (zip(tags, values, strict=True) for values in zip(*tags.values(), strict=True))
    return np.array([is_road({key: value for key, value in row if value}, mode) for row in rows])


def _layers(table: Table) -> Floats:
    def marked(key: str) -> Floats:
        header = table.find(key)
        values = table.text(header) if header else [""] * len(table)
        return 1.0 * ~np.isin(np.char.lower(values), ["", "no", "n", "false", "f", "0"])

    layer = np.nan_to_num(_numbers(table, _LEVEL_HEADERS))
    return np.where(layer != 0, layer, marked("bridge") - marked("tunnel"))


def _numbers(table: Table, headers: tuple[str, ...]) -> Floats:
    header = table.find(*headers)
    return table.numbers(header, lenient=True) if header else np.full(len(table), np.nan)
