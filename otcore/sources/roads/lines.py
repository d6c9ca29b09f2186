"""Networks from lines, which connect by their node ids or by where they meet."""

from typing import Any

import numpy as np
import pandas as pd
import shapely

from otcore._support import geo
from otcore._support.arrays import Bools, Floats, Ints
from otcore._support.text import count
from otcore.errors import InputError
from otcore.network import OSM_CREDIT, Note
from otcore.sources.files.tables import ID_HEADERS, Table
from otcore.sources.roads import attributes
from otcore.sources.roads.cleaning import DECIMALS, LARGE_SHARE
from otcore.sources.roads.columns import OSM_ID_HEADERS, ROAD_HEADERS, describe_roads, end_columns
from otcore.sources.roads.draft import Draft, Shapes, count_neighbours, road_table
from otcore.sources.roads.lengths import apply_lengths
from otcore.sources.roads.noding import join_lines
from otcore.sources.roads.selection import SELECTION_HEADERS, model_links, osm_roads

_LEVEL_HEADERS = ("layer", "level", "z_level")
_END_LEVEL_HEADERS = (
    ("f_zlev", "f_elev", "from_level", "start_level"),
    ("t_zlev", "t_elev", "to_level", "end_level"),
)
LINE_HEADERS = (
    *ROAD_HEADERS,
    *ID_HEADERS,
    *SELECTION_HEADERS,
    *_LEVEL_HEADERS,
    *(header for headers in _END_LEVEL_HEADERS for header in headers),
    *("bridge", "tunnel"),
)
#: Node ids are believed if no line's end is further than this many metres from its node.
_ID_METRES = 25.0
#: OpenStreetMap's layers go this far up and down.
_MAX_LAYER = 5


def draft_from_lines(
    table: Table, shapes: Shapes, known_nodes: list[pd.DataFrame], *, mode: str
) -> Draft:
    """Connect lines by their node ids if they have sound ones, and else by where they meet."""
    has_line = np.isin(np.arange(len(shapes)), line_parts(shapes)[1])
    if not has_line.any():
        raise InputError(f"{table.label} has no lines. Supply the roads as lines.")
    table, shapes = _keep(table, shapes, has_line)
    wanted, notes = model_links(table, mode)
    table, shapes = _keep(table, shapes, wanted)
    if skipped := (~has_line).sum():
        text = f"Left out {count(skipped, 'feature')} with no line: points, areas or empty."
        notes.append(Note(text, bool(skipped > LARGE_SHARE * len(has_line))))
    draft = _by_node_ids(table, shapes, known_nodes) or _by_position(table, shapes, mode)
    draft.notes[:0] = notes
    draft.credit = OSM_CREDIT if _is_from_osm(table) else ""
    return draft


def line_parts(shapes: Any) -> tuple[Shapes, Ints]:
    """Return every LineString inside the geometries, and the row that it belongs to."""
    parts, row = np.array(shapes, dtype=object), np.arange(len(shapes))
    while (shapely.get_type_id(parts) >= shapely.GeometryType.MULTIPOINT).any():
        parts, index = shapely.get_parts(parts, return_index=True)
        row = row[index]
    is_line = shapely.get_num_points(parts) >= 2
    return parts[is_line], row[is_line]


def _keep(table: Table, shapes: Shapes, rows: Bools) -> tuple[Table, Shapes]:
    return table if rows.all() else table.select(np.flatnonzero(rows).tolist()), shapes[rows]


def _by_node_ids(table: Table, shapes: Shapes, known_nodes: list[pd.DataFrame]) -> Draft | None:
    """Use the first pair of id columns that agrees with where the lines end."""
    if not end_columns(table):
        return None
    several = shapely.get_num_geometries(shapes) > 1
    merged = shapes.copy()
    merged[several] = shapely.line_merge(shapes[several])
    lines, row = line_parts(merged)
    if not np.array_equal(row, np.arange(len(table))):
        return None
    tips = np.stack([shapely.get_coordinates(shapely.get_point(lines, i)) for i in (0, -1)], axis=1)
    for start, end in end_columns(table):
        ids = np.array([table.ids(start), table.ids(end)], dtype=object).T.ravel()
        from_tips = pd.DataFrame(tips.reshape(-1, 2)).groupby(ids).first()
        # Columns that never repeat a value link nothing, whatever their name.
        if any(map(attributes.is_blank, from_tips.index)) or len(from_tips) == len(ids) > 2:
            continue
        for nodes in (*known_nodes, from_tips, _from_unordered(ids, tips)):
            ends, lonlat = nodes.index.get_indexer(ids).reshape(-1, 2), nodes.to_numpy()
            if (ends >= 0).all() and _ends_agree(lonlat[ends], tips):
                described, notes = describe_roads(table)
                roads = road_table(*ends.T, line=lines, **described)
                draft = Draft(roads, nodes.index.tolist(), lonlat, notes=notes)
                apply_lengths(draft, table)
                return draft
    return None


def _from_unordered(ids: Any, tips: Floats) -> pd.DataFrame:
    """Place nodes where lines may be drawn from either end, as in OSMnx's undirected layers.

    A node lies at the end that most of its lines share. Of two such ends, it takes the one that
    fewer lines meet at, since the other is its neighbour's.
    """
    node, names = pd.factorize(ids)
    rounded = tips.reshape(-1, 2).round(DECIMALS)
    place, places = pd.factorize(rounded[:, 0] + 1j * rounded[:, 1])
    either = np.concatenate([place, place.reshape(-1, 2)[:, ::-1].ravel()])
    votes = pd.DataFrame({"node": np.tile(node, 2), "place": either}).value_counts().reset_index()
    votes["crowd"] = np.bincount(place)[votes["place"]]
    votes = votes.sort_values(["node", "count", "crowd"], ascending=[True, False, True])
    chosen = places[votes.drop_duplicates("node")["place"]]
    return pd.DataFrame(np.column_stack([chosen.real, chosen.imag]), index=names)


def _ends_agree(nodes: Floats, tips: Floats) -> bool:
    forwards, backwards = (geo.distance(*nodes.T, *t.T).max(axis=0) for t in (tips, tips[:, ::-1]))
    return bool((np.minimum(forwards, backwards) <= _ID_METRES).all())


def _by_position(table: Table, shapes: Shapes, mode: str) -> Draft:
    notes: list[Note] = []
    if from_osm := _is_from_osm(table):
        wanted, notes = osm_roads(table, mode)
        table, shapes = _keep(table, shapes, wanted)
    lines, row = line_parts(shapes)
    end_levels = np.column_stack([_numbers(table, headers) for headers in _END_LEVEL_HEADERS])
    # In OpenStreetMap a shared vertex is a junction, whatever the levels.
    joined = join_lines(lines, _layers(table)[row], end_levels[row], flyovers=not from_osm)
    roads = joined.roads
    if roads.empty:
        raise InputError(f"Every line in {table.label} has length 0. Check its coordinates.")
    described, assumed = describe_roads(table)
    described["oneway"] &= mode != "walk"
    roads[list(described)] = described.iloc[row[joined.source]].reset_index(drop=True)
    if end_columns(table):
        text = "The node ids are incomplete or do not fit the lines, so lines join where they meet."
        notes.append(Note(text))
    notes += joined.notes + assumed
    return Draft(roads, None, joined.lonlat, simplify=_is_in_fragments(table, roads), notes=notes)


def _is_in_fragments(table: Table, roads: pd.DataFrame) -> bool:
    """Say whether the lines end at arbitrary places: raw OSM ways, or a drawing's strokes.

    Other lines are the segments that their author chose, and OSMnx's edges keep their junctions.
    """
    u, v = roads[["u", "v"]].to_numpy().T
    degree = count_neighbours(u, v, max(u.max(), v.max()) + 1)
    raw_ways = _is_from_osm(table) and table.find("osmid") != "osmid"
    return raw_ways or bool((degree == 2).sum() > (degree > 0).sum() / 2)


def _is_from_osm(table: Table) -> bool:
    header = table.find("id")
    from_overpass = header is not None and str(table.columns[header][0]).startswith("way/")
    return from_overpass or table.find(*OSM_ID_HEADERS) is not None or "@id" in table.headers


def _layers(table: Table) -> Floats:
    """Return each line's level: 0 on the ground, 1 for a bridge, -1 for a tunnel."""

    def marked(key: str) -> Floats:
        header = table.find(key)
        values = table.text(header) if header else [""] * len(table)
        return np.array(attributes.parse_each(values, _is_marked), dtype=np.float64)

    layer = np.nan_to_num(_numbers(table, _LEVEL_HEADERS))
    # With no road on the ground, or some far above it, the column ranks or groups the roads.
    if layer.all() or np.abs(layer).max() > _MAX_LAYER:
        layer[:] = 0
    return np.where(layer != 0, layer, marked("bridge") - marked("tunnel"))


def _is_marked(text: str) -> bool:
    return not attributes.is_blank(text) and text.lower() not in ("no", "n", "false", "f", "0")


def _numbers(table: Table, headers: tuple[str, ...]) -> Floats:
    header = table.find(*headers)
    return table.numbers(header, lenient=True) if header else np.full(len(table), np.nan)
