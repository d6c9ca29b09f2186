"""Place one end of every row's trips, by whichever of ids, coordinates and shapes it has."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray
from pyproj import CRS

from otcore._support import geo
from otcore.errors import CrsRequiredError, InputError
from otcore.network import Network, Note
from otcore.sources.demand.columns import End
from otcore.sources.demand.places import Placement, place_ids, place_points, place_shapes
from otcore.sources.demand.points import read_axes, read_points
from otcore.sources.files.crs import WGS84, parse_crs
from otcore.sources.files.numbers import BLANKS
from otcore.sources.files.tables import Table, header_key, quoted

CRS_HINT = "with --demand-crs (in Python, crs=)"
SAME_PLACE_METRES = 50.0


@dataclass(frozen=True)
class PlacedEnd:
    """A placement, the headers it was made from (none for a layer), and what was assumed."""

    placement: Placement
    headers: tuple[str, ...] = ()
    notes: tuple[Note, ...] = ()


def demand_crs(value: Any) -> CRS | None:
    """Read the user's CRS, naming this file's option rather than the network's in an error."""
    try:
        return None if value is None else parse_crs(value)
    except CrsRequiredError as error:
        raise CrsRequiredError(str(error).replace("--crs", "--demand-crs")) from None


def place_end(table: Table, end: End, network: Network, crs: CRS | None) -> PlacedEnd:
    """Use ids or positions; given both, ids only if they are this network's."""
    if end.node is None:
        return _by_position(table, end, network, crs)
    by_id = _by_id(table, end.node, network)
    if not (end.axes or end.shape or end.point) or network.lonlat is None:
        return by_id
    known = len(by_id.placement.rows) > len(table) / 2
    says_node = any(word in header_key(end.node) for word in ("node", "junction", "osm"))
    if not (known and says_node):
        # Zones and homes are numbered 1, 2, 3 too, so a plain "id" proves nothing.
        return _by_position(table, end, network, crs)
    try:
        by_position = _by_position(table, end, network, crs)
    except CrsRequiredError:
        if _same_layout(table, end, by_id.placement, network):
            return by_id
        raise
    if not len(by_position.placement.rows):
        return by_id if _same_layout(table, end, by_id.placement, network) else by_position
    if _agree(by_id, by_position, network):
        return max(by_id, by_position, key=lambda placed: len(np.unique(placed.placement.rows)))
    text = (
        f"The junctions under {quoted(end.node)} are not where the coordinates say, so they may "
        "be another network's. The coordinates were used."
    )
    return replace(by_position, notes=(Note(text, warning=True),))


def _by_id(table: Table, header: str, network: Network) -> PlacedEnd:
    text = (
        f"{quoted(header)} was read as junction ids. If your zones are numbered otherwise, "
        "give the coordinates of their centres instead."
    )
    notes = (Note(text, warning=True),) if "zone" in header_key(header) else ()
    return PlacedEnd(place_ids(table.ids(header), network), (header,), notes)


def _agree(by_id: PlacedEnd, by_position: PlacedEnd, network: Network) -> bool:
    """Whether the named junctions mostly lie where the coordinates say."""
    named, placed = by_id.placement, by_position.placement
    _, left, right = np.intersect1d(named.rows, placed.rows, return_indices=True)
    if not len(left):
        return True
    lonlat = network.positions()
    gaps = geo.distance(*lonlat[named.nodes[left]].T, *lonlat[placed.nodes[right]].T)
    return bool(np.median(gaps) < SAME_PLACE_METRES)


def _same_layout(table: Table, end: End, named: Placement, network: Network) -> bool:
    """Like `_agree`, for an unknown CRS: across a town, any projection is nearly affine."""
    if end.axes is None:
        return True
    xy = read_axes(table, end.axes, degrees=True)[named.rows]
    filled = (np.abs(xy) < 1e12).all(axis=1)
    if not filled.any():
        return True
    metres = geo.to_cartesian(*network.positions()[named.nodes[filled]].T)
    xy, metres = xy[filled] - xy[filled].mean(axis=0), metres - metres.mean(axis=0)
    gaps = np.linalg.norm(xy @ np.linalg.lstsq(xy, metres)[0] - metres, axis=1)
    spread = np.median(np.linalg.norm(metres, axis=1))
    return bool(np.median(gaps) < max(SAME_PLACE_METRES, spread / 20))


def _by_position(table: Table, end: End, network: Network, crs: CRS | None) -> PlacedEnd:
    if end.shape and (not (end.axes or end.point) or _holds_polygons(table, end.shape)):
        shapes = _shapes(table, end.shape)
        return PlacedEnd(place_layer(table, shapes, network, crs), (end.shape,))
    _need_positions(table, network)
    named_degrees = bool(end.lon and end.lat)
    degrees = named_degrees or crs is None or crs.is_geographic
    headers: tuple[str, ...]
    if end.axes:
        xy, headers = read_axes(table, end.axes, degrees=degrees), end.axes
    else:
        assert end.point is not None
        xy, headers = read_points(table, end.point, degrees=degrees), (end.point,)
    if named_degrees and _mostly_degrees(xy) and (crs is None or crs.is_projected):
        crs = WGS84
    placement = place_points(xy, crs or WGS84, network)
    if crs is None:
        _check_assumed_degrees(table, xy, placement)
    return PlacedEnd(placement, headers)


def place_layer(table: Table, shapes: NDArray[Any], network: Network, crs: CRS | None) -> Placement:
    """Place points or polygons, one for each row of the table."""
    _need_positions(table, network)
    lines = np.flatnonzero((shapely.get_dimensions(shapes) == 1) & ~shapely.is_empty(shapes))
    if len(lines):
        raise InputError(
            f"{table.where(lines[0])} is a line. Demand needs points or polygons; "
            "a file of roads is loaded as a network."
        )
    placement = place_shapes(shapes, crs or WGS84, network)
    if crs is None:
        _check_assumed_degrees(table, shapely.get_coordinates(shapes), placement)
    return placement


def _need_positions(table: Table, network: Network) -> None:
    if network.lonlat is None:
        raise InputError(
            f"{table.label} gives positions, but the network has no coordinates. "
            'Name junctions in a "node_id" column instead.'
        )


def _mostly_degrees(xy: NDArray[Any]) -> bool:
    filled = xy[~np.isnan(xy).any(axis=1)]
    return bool(2 * (np.abs(filled) <= 180).all(axis=1).sum() >= len(filled))


def _check_assumed_degrees(table: Table, xy: NDArray[Any], placement: Placement) -> None:
    """Unlabelled coordinates are degrees if, read so, they land on the network."""
    filled = xy[~np.isnan(xy).any(axis=1)]
    if len(filled) and not (len(placement.rows) and _mostly_degrees(filled)):
        raise CrsRequiredError(
            f"{table.label} has coordinates such as ({filled[0, 0]:.8g}, {filled[0, 1]:.8g}), "
            "which are no longitude and latitude near this network. Check that it is for this "
            f"town, and give its coordinate reference system {CRS_HINT}, such as EPSG:32619."
        )


def _holds_polygons(table: Table, header: str) -> bool:
    return any("POLYGON" in text[:30].upper() for text in table.text(header))


def _shapes(table: Table, header: str) -> NDArray[Any]:
    texts = table.text(header)
    with np.errstate(invalid="ignore"):
        shapes = shapely.from_wkt(np.array(texts, dtype=object), on_invalid="ignore")
    for row in np.flatnonzero(shapely.is_missing(shapes)).tolist():
        if texts[row].casefold() not in BLANKS:
            raise InputError(
                f"{table.where(row)}: {quoted(texts[row])} is not a shape in WKT. "
                "Write it like POINT (5.72 45.19), or use lon and lat columns."
            )
    return shapes
