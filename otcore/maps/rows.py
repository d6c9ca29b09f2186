"""The parts of a map's JSON rows that no scenario changes, written once for each network.

pydeck's own serialiser would take longer than the solver, so rows are joined as text. A piece
is the start of a JSON object, with its closing brace left off.
"""

import json
import re
from functools import cached_property
from itertools import pairwise
from weakref import WeakKeyDictionary, proxy

import numpy as np
import shapely

from otcore._support import geo
from otcore._support.arrays import Floats, Ints
from otcore.hubs import junction_labels
from otcore.maps import outlines
from otcore.maps.picture import Panel
from otcore.network import Network
from otcore.roads import road_label

_ACTIVE = re.compile(r"^@(?=@)|\{(?=\w\})|\$(?=[$&`'])")


class Pieces:
    """Each property has an entry for each road or junction: `i` is its number, `n` its name."""

    def __init__(self, network: Network):
        self._network = proxy(network)

    @cached_property
    def named_roads(self) -> list[str]:
        names = (road_label(self._network, road) for road in range(self._network.n_edges))
        return [f'{{"i":{i},"n":{text(name)}' for i, name in enumerate(names)]

    @cached_property
    def named_junctions(self) -> list[str]:
        names = junction_labels(self._network)
        return [f'{{"i":{i},"n":{text(name)}' for i, name in enumerate(names)]

    @cached_property
    def paths(self) -> list[str]:
        return _lists(*self._lines)

    @cached_property
    def segments(self) -> list[list[str]]:
        """Each road's straight parts, as pieces that run from `a` to `b`."""
        points, offsets = self._lines
        places = [f"[{lon},{lat}]" for lon, lat in points.round(5).tolist()]
        return [
            [f'{{"a":{places[k]},"b":{places[k + 1]}' for k in range(start, end - 1)]
            for start, end in zip(offsets[:-1].tolist(), offsets[1:].tolist(), strict=True)
        ]

    @cached_property
    def places(self) -> list[str]:
        return _lists(self._network.positions(), np.arange(self._network.n_nodes + 1))

    @cached_property
    def road_areas(self) -> list[tuple[int, str]]:
        """Each road with its area, and then long roads again with their far halves, marked `v`."""
        rings = outlines.around_roads(*self._lines, wide=False)
        halves = [
            (road, f'{self.named_roads[road]},"v":1,"p":{ring.round(5).ravel().tolist()}')
            for road, ring in outlines.far_halves(*rings).items()
        ]
        return [*enumerate(_areas(self.named_roads, *rings)), *halves]

    @cached_property
    def wide_road_areas(self) -> list[str]:
        return _areas(self.named_roads, *outlines.around_roads(*self._lines, wide=True))

    @cached_property
    def junction_areas(self) -> list[str]:
        places = self._network.positions()
        return _areas(self.named_junctions, *outlines.around_junctions(places, wide=False))

    @cached_property
    def wide_junction_areas(self) -> list[str]:
        places = self._network.positions()
        return _areas(self.named_junctions, *outlines.around_junctions(places, wide=True))

    @cached_property
    def _lines(self) -> tuple[Floats, Ints]:
        """The roads' shapes without bends under two metres; five decimals resolve one."""
        points, offsets = self._network.shapes()
        road = np.repeat(np.arange(len(offsets) - 1), np.diff(offsets))
        lines = shapely.simplify(
            shapely.linestrings(points, indices=road),
            2 / geo.METRES_PER_DEGREE,
            preserve_topology=False,
        )
        ends = np.cumsum(shapely.get_num_coordinates(lines))
        return shapely.get_coordinates(lines), np.concatenate([[0], ends])


_kept: WeakKeyDictionary[Network, Pieces] = WeakKeyDictionary()


def pieces(network: Network) -> Pieces:
    return _kept.setdefault(network, Pieces(network))


def tips(panel: Panel, roads: Ints) -> list[str]:
    """Return each road's tooltip as a JSON string."""
    lines = text("\n".join(f"{label.replace('%', '%%')}: %s" for label, _ in panel.tips))
    columns = (_rounded(values[roads]) for _, values in panel.tips)
    return [lines % values for values in zip(*columns, strict=True)]


def text(words: str) -> str:
    """Return a JSON string that stays text in a script element, and in deck.gl.

    deck.gl evaluates a string that starts with ``@@``, and tooltips fill in ``{t}`` and expand
    patterns such as ``$&``; a word joiner, which does not show, breaks each of these.
    """
    return json.dumps(_ACTIVE.sub("\\g<0>\u2060", words)).replace("<", "\\u003c")


def _rounded(values: Floats) -> list[str]:
    """Return numbers as text, formatting each distinct value once."""
    short = np.where(np.abs(values) >= 100, values.round(), values.round(2)) + 0.0
    distinct, which = np.unique(short, return_inverse=True)
    texts = [f"{x:,.0f}" if abs(x) >= 100 else f"{x:.3g}" for x in distinct.tolist()]
    return [texts[index] for index in which.tolist()]


def _lists(points: Floats, offsets: Ints) -> list[str]:
    flat, ends = list(map(repr, points.round(5).ravel().tolist())), (2 * offsets).tolist()
    return [f"[{','.join(flat[start:end])}]" for start, end in pairwise(ends)]


def _areas(heads: list[str], points: Floats, offsets: Ints) -> list[str]:
    return [f'{head},"p":{ring}' for head, ring in zip(heads, _lists(points, offsets), strict=True)]
