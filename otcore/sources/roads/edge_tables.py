"""Node and edge tables, in CSV files or workbook sheets, GMNS included."""

import re
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd
import shapely

from otcore._support import geo
from otcore._support.arrays import Floats, Ints
from otcore._support.text import count
from otcore.errors import InputError, LimitError
from otcore.network import OSM_CREDIT, Note
from otcore.sources import limits
from otcore.sources.files import tables
from otcore.sources.files.crs import (
    WGS84,
    choose_crs,
    looks_like_degrees,
    shapes_to_lonlat,
    to_lonlat,
)
from otcore.sources.files.inputs import InputFile
from otcore.sources.files.tables import Table, quoted
from otcore.sources.roads.columns import (
    NODE_WORDS,
    OSM_ID_HEADERS,
    ROAD_WORDS,
    describe_roads,
    end_columns,
)
from otcore.sources.roads.draft import Draft, Shapes, road_table
from otcore.sources.roads.graphs import parse_lines, parse_wkt
from otcore.sources.roads.lengths import apply_lengths
from otcore.sources.roads.lines import LINE_HEADERS, draft_from_lines
from otcore.sources.roads.selection import model_links

_WKT_HEADERS = ("geometry", "wkt", "geom", "the_geom", "shape")
_SHAPE_IDS = ("geometry_id", "link_geom_id")
_SETTINGS = ("crs", "long_length", "speed", "dataset_name")
_KNOWN = (
    *LINE_HEADERS,
    *_WKT_HEADERS,
    *_SETTINGS,
    *tables.LONGITUDE_HEADERS,
    *tables.LATITUDE_HEADERS,
    *tables.X_HEADERS,
    *tables.Y_HEADERS,
    *_SHAPE_IDS,
    "link_id",
)
#: The headers of x and y at a road's start, and then at its end.
_END_POSITIONS = tuple(
    tuple(pattern.format(end=end, axis=axis) for end in ends for axis in axes)
    for axes in (("lon", "lat"), ("lng", "lat"), ("longitude", "latitude"), ("x", "y"))
    for ends in (("from", "to"), ("start", "end"), ("source", "target"), ("1", "2"))
    for pattern in ("{end}_{axis}", "{axis}_{end}")
)
_TNTP_HEADER = re.compile(rb"\A.*<END OF METADATA>.*?~", re.DOTALL)
#: A shape whose end is more than this many metres from its node belongs to another road.
_STRAY_METRES = 500.0


def read_edge_tables(files: Sequence[InputFile], title: str, *, crs: Any, mode: str) -> Draft:
    """Read a node table and an edge table, or one table of lines in WKT."""
    found, failure = _read_all(files)
    settings = _settings(found)
    edges = _pick(found, lambda t: bool(end_columns(t)), ROAD_WORDS, "edge")
    nodes = _pick([t for t in found if t is not edges], _has_positions, NODE_WORDS, "node")
    if edges and nodes:
        draft = _from_nodes_and_edges(nodes, edges, found, settings, crs, mode)
    elif failure:
        raise failure
    elif not nodes and (
        drawn := _pick([edges] if edges else found, _has_lines, ROAD_WORDS, "edge")
    ):
        draft = _from_lines(drawn, settings.get("crs"), crs, mode)
    else:
        raise _missing_table(found, edges, nodes)
    draft.title = settings.get("dataset_name", title)
    draft.notes[:0] = dict.fromkeys(note for table in found for note in table.notes)
    return draft


def _read_all(files: Sequence[InputFile]) -> tuple[list[Table], InputError | None]:
    """Read every table. One that fails may be only a licence text, so its error can wait."""
    found: list[Table] = []
    failure = None
    for file in sorted(files, key=lambda file: file.suffix == ".txt"):
        try:
            limits.check_text_size(file.path.stat().st_size, file.name)
            known = (*_KNOWN, *(header for headers in _END_POSITIONS for header in headers))
            only_nodes = file.stem.lower() in ("node", "nodes")
            max_rows = limits.MAX_JUNCTIONS if only_nodes else limits.MAX_ROAD_PIECES
            found += tables.read_tables(_content(file), file.name, known=known, max_rows=max_rows)
        except InputError as error:
            if isinstance(error, LimitError):
                raise
            if file.stem.lower() in ("geometry", "config"):
                # GMNS's optional tables may be there with nothing under their header.
                if len(next(file.blocks(), b"").strip(b"\r\n\x00 ").splitlines()) > 1:
                    raise
                continue
            if file.suffix != ".txt" or len(found) == 0:
                failure = failure or error
    return found, failure


def _content(file: InputFile) -> bytes:
    """Return a table's bytes. TNTP's lose their preamble and semicolons, and keep their lines."""
    data = file.path.read_bytes()
    preamble = _TNTP_HEADER.match(data[:10_000])
    if not preamble and file.suffix != ".tntp":
        return data
    if preamble:
        data = b"\n" * preamble[0].count(b"\n") + data[preamble.end() :]
    lines = [line.replace(b";", b"").strip() for line in data.splitlines()]
    # Older files have spaces inside their headers, so spaces separate only where tabs do not.
    return b"\n".join(line if b"\t" in line else b"\t".join(line.split()) for line in lines)


def _pick(
    found: Sequence[Table], fits: Callable[[Table], bool], words: re.Pattern[str], what: str
) -> Table | None:
    """Return the table with the right columns; between several, its name decides."""
    fitting = [table for table in found if fits(table)]
    likely = [t for t in fitting if words.search(t.sheet or t.name.rpartition("/")[2])] or fitting
    if len(likely) > 1:
        raise InputError(
            f"Both {likely[0].label} and {likely[1].label} could be the {what} table. "
            f"Leave one out, or put '{what}' in the name of only the right one."
        )
    return likely[0] if likely else None


def _missing_table(found: Sequence[Table], edges: Table | None, nodes: Table | None) -> InputError:
    other = next((table for table in found if table not in (edges, nodes)), None)
    seen = f" {other.label} has the columns {other.listing()}." if other else ""
    if edges:
        return InputError(
            f"{edges.label} lists roads, but their nodes have no coordinates. Supply it together "
            f"with a node table that has the columns id, lon and lat (or x and y).{seen}"
        )
    return InputError(
        "There is no edge table. Supply one with the columns source and target (or from_node_id "
        f"and to_node_id), together with a node table that has id, lon and lat.{seen}"
    )


def _settings(found: Sequence[Table]) -> dict[str, str]:
    """Return what a GMNS config table says of the CRS, the units and the name."""
    for table in found:
        if len(table) == 1 and table.find("crs", "long_length") and not end_columns(table):
            values = {key: table.text(h)[0] for key in _SETTINGS if (h := table.find(key))}
            return {key: " ".join(value.split()) for key, value in values.items() if value}
    return {}


def _position_columns(table: Table) -> tuple[str, str, bool] | None:
    """Return the headers of x and y, and whether they say that they hold degrees."""
    for across, up, degrees in (
        (tables.LONGITUDE_HEADERS, tables.LATITUDE_HEADERS, True),
        (tables.X_HEADERS, tables.Y_HEADERS, False),
    ):
        if (x := table.find(*across)) and (y := table.find(*up)):
            return x, y, degrees
    return None


def _has_positions(table: Table) -> bool:
    return _position_columns(table) is not None or _has_wkt(table, "POINT")


def _has_lines(table: Table) -> bool:
    return _has_wkt(table, "LINESTRING") or bool(_end_positions(table))


def _end_positions(table: Table) -> list[str]:
    """Return the four headers that give both ends of each road, if the table has them."""
    for names in _END_POSITIONS:
        if len(headers := [header for name in names if (header := table.find(name))]) == 4:
            return headers
    return []


def _has_wkt(table: Table, kind: str) -> bool:
    header = table.find(*_WKT_HEADERS)
    return header is not None and any(kind in str(c).upper() for c in table.columns[header][:100])


def _from_nodes_and_edges(
    nodes: Table, edges: Table, found: list[Table], settings: dict[str, str], crs: Any, mode: str
) -> Draft:
    ids, xy, in_degrees = _read_nodes(nodes)
    declared = WGS84 if in_degrees else settings.get("crs")
    system, notes = choose_crs(xy, nodes.label, declared=declared, given=crs)
    wanted, left_out = model_links(edges, mode)
    edges = edges if wanted.all() else edges.select(np.flatnonzero(wanted).tolist())
    u, v = (_node_numbers(edges, header, ids, nodes) for header in end_columns(edges)[0])
    lonlat = to_lonlat(xy, system)
    lines = parse_lines(_wkt_of_edges(edges, found))
    if len(points := shapely.get_coordinates(lines)):
        # Either the nodes or the shapes may be projected while the others are in degrees.
        declared = WGS84 if system.is_projected and looks_like_degrees(points) else system
        lines = shapes_to_lonlat(
            lines, choose_crs(points, edges.label, declared=declared, given=crs)[0]
        )
        notes += _drop_stray_lines(lines, lonlat[u], lonlat[v])
    described, assumed = describe_roads(edges, speed_unit=settings.get("speed", ""))
    draft = Draft(road_table(u, v, line=lines, **described), ids.tolist(), lonlat)
    draft.notes = notes = notes + left_out + assumed
    draft.credit = OSM_CREDIT if edges.find(*OSM_ID_HEADERS) else ""
    apply_lengths(draft, edges, unit=settings.get("long_length", ""))
    if unused := len(ids) - len(np.union1d(u, v)):
        notes.append(Note(f"Dropped {count(unused, 'node')} that no road reaches."))
    return draft


def _read_nodes(table: Table) -> tuple[pd.Index, Floats, bool]:
    header = table.require("node ids", *tables.ID_HEADERS, "n", "no", "name")
    ids = pd.Index(table.ids(header))
    if "" in ids:
        row = int((ids == "").argmax())
        raise InputError(f"{table.where(row)}: {quoted(header)} is empty. Give the node an id.")
    if columns := _position_columns(table):
        *headers, in_degrees = columns
        xy = np.column_stack([table.numbers(str(h), required=True, degrees=True) for h in headers])
    else:
        xy, in_degrees = _wkt_points(table), False
    first = pd.DataFrame(xy).groupby(ids.to_numpy()).transform("first").to_numpy()
    if len(moved := np.flatnonzero((first != xy).any(axis=1))):
        raise InputError(
            f"{table.where(int(moved[0]))}: node {quoted(ids[moved[0]])} is listed before, at "
            "another position. Give each node its own id."
        )
    return ids[~ids.duplicated()], xy[~ids.duplicated()], bool(in_degrees)


def _wkt_points(table: Table) -> Floats:
    points = _wkt_shapes(table)
    bad = (shapely.get_type_id(points) != shapely.GeometryType.POINT) | shapely.is_empty(points)
    if bad.any():
        raise InputError(f"{table.where(int(bad.argmax()))} has no point. Write POINT (x y).")
    return shapely.get_coordinates(points)


def _wkt_shapes(table: Table) -> Shapes:
    texts = table.text(table.require("shapes", *_WKT_HEADERS))
    shapes = parse_wkt(texts)
    bad = shapely.is_missing(shapes) & (np.array(texts, dtype=object) != "")
    if bad.any():
        raise InputError(f"{table.where(int(bad.argmax()))}: the shape is not WKT. Correct it.")
    return shapes


def _node_numbers(edges: Table, header: str, ids: pd.Index, nodes: Table) -> Ints:
    names = edges.ids(header)
    numbers = ids.get_indexer(names)
    if len(unknown := np.flatnonzero(numbers < 0)):
        row = int(unknown[0])
        raise InputError(
            f"{edges.where(row)}: node {quoted(names[row])} is not in {nodes.label} "
            f"({count(len(unknown), 'such row')}). Add the node, or delete the road."
        )
    return numbers


def _drop_stray_lines(lines: Shapes, starts: Floats, ends: Floats) -> list[Note]:
    rows = np.flatnonzero(~shapely.is_missing(lines))
    tips = [shapely.get_coordinates(shapely.get_point(lines[rows], i)) for i in (0, -1)]
    gaps = [
        np.maximum(geo.distance(*a.T, *starts[rows].T), geo.distance(*b.T, *ends[rows].T))
        for a, b in (tips, tips[::-1])
    ]
    stray = rows[np.minimum(*gaps) > _STRAY_METRES]
    lines[stray] = None
    text = f"Drew {count(len(stray), 'road')} straight, as the shape ends far from the nodes."
    return [Note(text, warning=True)] if len(stray) else []


def _wkt_of_edges(edges: Table, found: Sequence[Table]) -> list[str]:
    """Return each edge's own WKT, or else the one that it refers to in GMNS's geometry table."""
    header, reference = edges.find(*_WKT_HEADERS), edges.find(*_SHAPE_IDS)
    texts = edges.text(header) if header else [""] * len(edges)
    for table in found:
        key, shape = table.find(*_SHAPE_IDS), table.find(*_WKT_HEADERS)
        if reference and key and shape and table is not edges:
            shared = dict(zip(table.ids(key), table.text(shape), strict=True))
            pairs = zip(texts, edges.ids(reference), strict=True)
            return [text or shared.get(name, "") for text, name in pairs]
    return texts


def _from_lines(table: Table, declared: Any, crs: Any, mode: str) -> Draft:
    if _has_wkt(table, "LINESTRING"):
        shapes = _wkt_shapes(table)
    else:
        headers = _end_positions(table)
        ends = np.column_stack([table.numbers(h, required=True, degrees=True) for h in headers])
        shapes = shapely.linestrings(ends.reshape(-1, 2, 2))
        declared = WGS84 if "lat" in headers[1].lower() else declared
    points = shapely.get_coordinates(shapes)
    if not len(points):
        raise InputError(f"{table.label} has only empty lines. Give each road its coordinates.")
    system, notes = choose_crs(points, table.label, declared=declared, given=crs)
    draft = draft_from_lines(table, shapes_to_lonlat(shapes, system), [], mode=mode)
    draft.notes[:0] = notes
    return draft
