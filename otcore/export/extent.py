"""The part of the world that a map shows, laid flat in metres with north up."""

from dataclasses import dataclass

import numpy as np
import pyproj
import shapely

from otcore._support import geo
from otcore._support.arrays import Floats
from otcore._support.text import number
from otcore.comparison import Comparison
from otcore.errors import InputError

SMALLEST_RADIUS = 10.0
_MARGIN = 0.025


@dataclass(frozen=True)
class Extent:
    """A `window` on a `projection`. `note` is empty where it holds the whole network."""

    projection: pyproj.Proj
    window: shapely.Geometry
    note: str = ""

    def flatten(self, lonlat: Floats) -> Floats:
        return np.column_stack(self.projection(*lonlat.T))

    @property
    def size(self) -> tuple[float, float]:
        west, south, east, north = self.window.bounds
        return east - west, north - south

    @property
    def corners(self) -> list[list[float]]:
        """The south-west and north-east corners, as longitude and latitude."""
        west, south, east, north = self.window.bounds
        lonlat = self.projection([west, east], [south, north], inverse=True)
        return np.transpose(lonlat).tolist()


def map_extent(result: Comparison, radius: float | None = None) -> Extent:
    """Return the whole network, or what lies within `radius` metres of its hubs."""
    lonlat = result.network.shapes()[0]
    # A mean taken in space is right across the date line too.
    x, y, z = geo.to_cartesian(*result.network.positions().T).mean(axis=0)
    lon, lat = np.degrees([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))]).tolist()
    projection = pyproj.Proj(proj="aeqd", lon_0=lon, lat_0=lat, R=geo.EARTH_RADIUS)
    points = np.column_stack(projection(*lonlat.T))
    margin = _MARGIN * max(np.ptp(points, axis=0).max(), 1.0)
    box = shapely.box(*points.min(axis=0) - margin, *points.max(axis=0) + margin)
    whole = Extent(projection, box)
    if radius is None or radius > np.hypot(*whole.size):
        return whole
    if radius < SMALLEST_RADIUS:
        raise InputError(
            f"A radius of {radius:g} m is too small to map. The radius is in metres: "
            f"for {radius:g} km, give {radius * 1000:g}."
        )
    centres, name = list(result.hubs), "the hubs" if len(result.hubs) > 1 else "the hub"
    if not centres:
        demand, name = result.baseline.demand, "the busiest destination"
        centres = [int(np.bincount(demand.destinations, demand.trips).argmax())]
    places = shapely.points(whole.flatten(result.network.positions()[centres]))
    circles = shapely.union_all(shapely.buffer(places, radius, quad_segs=48))
    if shapely.contains_xy(circles, *points.T).all():
        return whole
    note = f"The map shows {distance(radius)} around {name}; the numbers are for the whole network."
    return Extent(projection, circles, note)


def distance(metres: float) -> str:
    return f"{number(metres / 1000)} km" if metres >= 1000 else f"{metres:.4g} m"
