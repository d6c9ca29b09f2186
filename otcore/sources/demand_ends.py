"""Place one end of every row's trips, by whichever of ids, coordinates and shapes it has."""

from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray
from pyproj import CRS

from otcore import geo
from otcore.errors import CrsRequiredError, InputError
from otcore.network import Network
from otcore.sources.crs import WGS84, parse_crs
from otcore.sources.demand_columns import End
from otcore.sources.demand_places import Placement, place_ids, place_points, place_shapes
from otcore.sources.table_numbers import BLANKS
from otcore.sources.tables import Table, header_key, quoted

CRS_HINT = "with --demand-crs (in Python, crs=)"


@dataclass(frozen=True)
class PlacedEnd:
    """A placement, and the headers that it was made from (none for a layer's own shapes)."""

    placement: Placement
    headers: tuple[str, ...] = ()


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
    by_id = PlacedEnd(place_ids(table.ids(end.node), network), (end.node,))
    if not (end.axes or end.shape) or network.lonlat is None:
        return by_id
    known = len(by_id.placement.rows) > len(table) / 2
    says_node = any(word in header_key(end.node) for word in ("node", "junction", "osm"))
    if known and says_node:
        with suppress(InputError):
            by_position = _by_position(table, end, network, crs)
            if len(by_position.placement.rows) and not _agree(by_id, by_position, network):
                return by_position
        return by_id
    # Zones and homes are numbered 1, 2, 3 too, so a plain "id" proves nothing.
    return _by_position(table, end, network, crs)


def _agree(by_id: PlacedEnd, by_position: PlacedEnd, network: Network) -> bool:
    """Whether the named junctions mostly lie where the coordinates say."""
    named, placed = by_id.placement, by_position.placement
    _, left, right = np.intersect1d(named.rows, placed.rows, return_indices=True)
    if not len(left):
        return True
    lonlat = network.positions()
    gaps = geo.distance(*lonlat[named.nodes[left]].T, *lonlat[placed.nodes[right]].T)
    return bool(np.median(gaps) < 50)


def _by_position(table: Table, end: End, network: Network, crs: CRS | None) -> PlacedEnd:
    if end.shape and (not end.axes or _holds_polygons(table, end.shape)):
        shapes = _shapes(table, end.shape)
        return PlacedEnd(place_layer(table, shapes, network, crs), (end.shape,))
    assert end.axes is not None
    _need_positions(table, network)
    named_degrees = bool(end.lon and end.lat)
    degrees = named_degrees or crs is None or crs.is_geographic
    xy = np.column_stack([table.numbers(axis, degrees=degrees) for axis in end.axes])
    if named_degrees and _mostly_degrees(xy) and (crs is None or crs.is_projected):
        crs = WGS84
    placement = place_points(xy, crs or WGS84, network)
    if crs is None:
        _check_assumed_degrees(table, xy, placement)
    return PlacedEnd(placement, end.axes)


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
