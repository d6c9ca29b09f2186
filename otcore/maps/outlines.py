"""The areas in which the pointer finds a road or a junction.

A narrow outline stops short of its neighbours, so that what is under the pointer is found at
any zoom. A wide one, laid beneath, catches a near miss. Each function returns rings of
longitude and latitude: ring k is ``points[offsets[k]:offsets[k + 1]]``.
"""

import numpy as np
import shapely
from scipy.spatial import KDTree

from otcore._support import geo
from otcore._support.arrays import Floats, Ints

_LEAST_METRES = 2.5


def around_junctions(lonlat: Floats, *, wide: bool) -> tuple[Floats, Ints]:
    """Return a square around each junction."""
    stretch = geo.metres_per_degree(lonlat[:, 1])
    metres = lonlat * stretch
    gaps = KDTree(metres).query(metres, min(4, len(metres)))[0]
    reach = _reach(metres)
    half = np.clip(0.7 * gaps[:, -1], 0.3 * reach, 4 * reach) if wide else 0.2 * gaps[:, 1]
    corners = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]) / stretch
    rings = lonlat[:, None] + np.maximum(half, _LEAST_METRES)[:, None, None] * corners
    return rings.reshape(-1, 2), 4 * np.arange(len(lonlat) + 1)


def around_roads(points: Floats, offsets: Ints, *, wide: bool) -> tuple[Floats, Ints]:
    """Return a band along each road that tapers to its two junctions."""
    stretch, sizes = geo.metres_per_degree(points[:, 1]), np.diff(offsets)
    metres = points * stretch
    half = _clearance(metres, offsets) * (1.0 if wide else 0.45)
    half = np.maximum(half, 0.6 * _reach(metres) if wide else _LEAST_METRES)

    # A straight road gets a middle point, at which its band is widest.
    firsts = offsets[:-1][sizes == 2]
    metres = np.insert(metres, firsts + 1, (metres[firsts] + metres[firsts + 1]) / 2, axis=0)
    sizes = np.maximum(sizes, 3)
    starts = np.cumsum(sizes) - sizes
    along = np.roll(metres, -1, axis=0) - np.roll(metres, 1, axis=0)
    across = along[:, ::-1] * (-1, 1) / np.maximum(np.hypot(*along.T), 1e-9)[:, None]

    # A ring goes out along the left side and back along the right.
    ends = np.cumsum(2 * sizes - 2)
    road = np.repeat(np.arange(len(sizes)), 2 * sizes - 2)
    step, last = np.arange(ends[-1]) - (ends - 2 * sizes + 2)[road], sizes[road] - 1
    vertex = starts[road] + last - np.abs(last - step)
    side = np.sign(last - step) * (step > 0) * half[road]
    return (metres[vertex] + side[:, None] * across[vertex]) / stretch, np.append(0, ends)


def far_halves(rings: Floats, offsets: Ints) -> dict[int, Floats]:
    """Return the half of each long road's band that lies towards its second junction."""
    metres = rings * geo.metres_per_degree(rings[:, 1])
    lasts = np.diff(offsets) // 2
    chords = np.hypot(*(metres[offsets[:-1]] - metres[offsets[:-1] + lasts]).T)
    halves = {}
    for road in np.flatnonzero(chords > 1.5 * _reach(metres)).tolist():
        start, end, last = offsets[road], offsets[road + 1], lasts[road]
        inner = metres[start + 1 : start + last]
        to_first, to_second = (np.hypot(*(inner - metres[k]).T) for k in (start, start + last))
        middle = 1 + np.abs(to_first - to_second).argmin()
        halves[road] = rings[start + middle : end - middle + 1]
    return halves


def _clearance(metres: Floats, offsets: Ints) -> Floats:
    """Return the distance from each road's middle to the nearest other road, up to a limit."""
    count, reach = len(offsets) - 1, 2 * _reach(metres)
    lines = shapely.linestrings(metres, indices=np.repeat(np.arange(count), np.diff(offsets)))
    middles = shapely.line_interpolate_point(lines, 0.5, normalized=True)
    # No other road is further than the road's own ends, where the others join it.
    clearance = np.minimum(shapely.length(lines) / 2, reach)
    road, other = shapely.STRtree(lines).query(middles, "dwithin", clearance)
    road, other = road[road != other], other[road != other]
    np.minimum.at(clearance, road, shapely.distance(middles[road], lines[other]))
    return clearance


def _reach(metres: Floats) -> float:
    """Return about five pixels of a map of the whole network, in metres."""
    return max(float(np.ptp(metres, axis=0).max()) / 120, _LEAST_METRES)
