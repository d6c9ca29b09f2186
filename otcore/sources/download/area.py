"""The piece of the globe that a download covers."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from numbers import Real

import numpy as np
import shapely
from pyproj import Geod
from shapely.geometry.polygon import orient

from otcore._support.arrays import positive
from otcore._support.geo import metres_per_degree
from otcore.errors import InputError, LimitError
from otcore.network import Note

DEFAULT_RADIUS = 2_000.0  # metres
LARGE_KM2 = 100.0
MAX_KM2 = 5_000.0
MAX_SIDE_KM = 500.0

_GLOBE = Geod(ellps="WGS84")
_LAST_LATITUDE = 84.0  # OSMnx measures in UTM, which ends here


@dataclass(frozen=True)
class Area:
    """Where to download. Make one with `find_place`, `around_point` or `in_bbox`.

    Attributes
    ----------
    label
        What was matched, in full: "Piedmont, Alameda County, California, United States (town)".
    title
        A short name for the network.
    polygon
        The outline, in longitude and latitude.
    notes
        What the user should know before downloading, such as a fallback to a radius.
    """

    label: str
    title: str
    polygon: shapely.Polygon | shapely.MultiPolygon = field(repr=False)
    notes: tuple[Note, ...] = ()

    @cached_property
    def km2(self) -> float:
        """The area on the ellipsoid, in square kilometres."""
        return square_km(self.polygon)

    @property
    def is_large(self) -> bool:
        """Whether the download may take minutes, so that the user should be asked first."""
        return self.km2 > LARGE_KM2

    @property
    def is_too_large(self) -> bool:
        """Whether `download_network` refuses it."""
        return self.km2 > MAX_KM2


def around_point(lat: float, lon: float, radius: float) -> Area:
    """Return the circle of `radius` metres around a point.

    Parameters
    ----------
    lat, lon
        The centre, in degrees north and east.
    radius
        From 50 m up to a circle of `MAX_KM2`.
    """
    _check_point(lat, lon)
    radius = positive(radius, "The radius, in metres,")
    if radius < 50:
        raise InputError(f"A radius of {radius:g} m holds no network. Give 50 metres or more.")
    label = f"{radius:,.0f} m around {lat:.5f}, {lon:.5f}"
    check_size(label, math.pi * (radius / 1000) * (radius / 1000))
    bearings = np.linspace(0, 360, 96, endpoint=False)
    centre = np.full(96, float(lon)), np.full(96, float(lat))
    lons, lats, _ = _GLOBE.fwd(*centre, bearings, np.full(96, radius))
    if np.ptp(lons) > 180:
        raise InputError(
            f"The circle of {label} crosses the 180th meridian, which a download cannot do. "
            "Choose a smaller radius, or a box on one side."
        )
    return Area(label, label, shapely.Polygon(np.column_stack([lons, lats])))


def in_bbox(west: float, south: float, east: float, north: float) -> Area:
    """Return the box between two longitudes and two latitudes.

    Parameters
    ----------
    west, south, east, north
        Its sides, in degrees. It may cover up to `MAX_KM2`, and no side may exceed 500 km.
    """
    _check_point(south, west)
    _check_point(north, east)
    if not (west < east and south < north):
        raise InputError(
            f"The box {west:g}, {south:g}, {east:g}, {north:g} is empty or inside out. "
            "Give west, south, east, north, with west below east and south below north."
        )
    label = f"Box from {south:.5f}, {west:.5f} to {north:.5f}, {east:.5f}"
    area = Area(label, label, shapely.box(west, south, east, north))
    check_size(label, area.km2)
    # A thin strip has little area, but OSMnx widens it and measures it in a single UTM zone.
    side = max(metres_per_degree(south) * [east - west, north - south])
    if side > MAX_SIDE_KM * 1000:
        raise LimitError(
            f"{label} is {side / 1000:,.0f} km long, and the limit for a side is "
            f"{MAX_SIDE_KM:,.0f} km. Check the signs of its corners, or choose a smaller box."
        )
    return area


def check_size(label: str, km2: float) -> None:
    """Refuse an area above the limit."""
    if km2 > MAX_KM2:
        raise LimitError(too_large(label, km2))


def too_large(label: str, km2: float) -> str:
    """Say that an area is above the limit, and what to do."""
    return (
        f"{label} covers {km2:,.0f} km², and the limit for a download is {MAX_KM2:,.0f} km². "
        "Choose a town or a smaller area, or upload an .osm.pbf extract."
    )


def square_km(shape: shapely.Geometry) -> float:
    """Return the area on the ellipsoid of polygons given in degrees."""
    # Long sides follow parallels on the map, but would be measured as geodesics.
    parts = shapely.get_parts(shapely.segmentize(shape, 1.0))
    return sum(abs(_GLOBE.geometry_area_perimeter(orient(part))[0]) for part in parts) / 1e6


def _check_point(lat: float, lon: float) -> None:
    for what, value, limit in (("Latitude", lat, _LAST_LATITUDE), ("Longitude", lon, 180)):
        if isinstance(value, bool) or not isinstance(value, Real) or not abs(value) <= limit:
            raise InputError(
                f"{what} must be a number from -{limit:g} to {limit:g} degrees, not {value!r}. "
                "Check that latitude and longitude are not swapped."
            )
