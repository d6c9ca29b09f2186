"""Traffic of origins that each have one hub, with one partial solve for each road.

Let a current equal to a road's conductance enter at its tail and leave at its head, and let x be
the potentials. By reciprocity, a trip from i to hub h puts a flow of x[i] − x[h] on that road.

In a subtree of the elimination tree that holds neither end of the road, every x is a weighted
mean of the x at the later neighbours j of the subtree's top k. If all its origins have hub h, and
all x[j] − x[h] have one sign, the subtree adds exactly |Σ M[k, j] (x[j] − x[h])| to the road, where
M[k, j] is the part of its trips that elimination passes on to j. Such a subtree is skipped, so a
solve visits little more than the line along which x − x[h] changes sign.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from otcore._support.arrays import Floats, Ints, sum_by
from otcore.solver.flows.blocks import (
    Levels,
    Report,
    Scratch,
    Supplies,
    count_blocks,
    find_levels,
    in_tasks,
    new_scratch,
    pack_supplies,
    push_up,
)
from otcore.solver.flows.elimination import Factor
from otcore.solver.flows.kernels import Pattern, compiled
from otcore.solver.flows.lanes import BLOCK, lanes_below, load, store, total, zeros
from otcore.solver.flows.pattern import subtree_sizes

# A flow below this share of a trip is a rounding error, and counts as having either sign.
_NOISE = 1e-14
# In place of a subtree's hub: it has no origin, or it has origins of several hubs.
_NO_HUB, _MANY_HUBS = -1, -2
# The blocks that are tried to estimate the work.
_SAMPLE = 6
# Roads are sorted, among this many neighbours, by the direction in which a few origins cross them.
_NEIGHBOURS, _PROBES = 512, 8


@dataclass(frozen=True)
class Crossings:
    """Σ|F| on each road; and for each origin Σℓ|F|, and its signed F on the road it watches."""

    traffic: Floats
    distance: Floats
    watched: Floats


class _Origins(NamedTuple):
    """Place k has the origins ``start[k]:start[k + 1]``. Hubs go by their levels."""

    start: Ints
    trips: Floats
    hub: Ints
    watch: Ints


class _Subtrees(NamedTuple):
    """The size and the hub of each place's subtree, and M for each slot."""

    size: Ints
    hub: Ints
    passed: Floats


class ByRoad:
    """A count on roads from `tails` to `heads`, which have a `conductance` and a `length`.

    Origin i sends ``trips[i]`` from node ``origins[i]`` to ``hubs[i]``. It watches road
    ``watch[i]``, or none if that is -1.
    """

    def __init__(
        self,
        factor: Factor,
        *,
        tails: Ints,
        heads: Ints,
        conductance: Floats,
        length: Floats,
        origins: Ints,
        hubs: Ints,
        trips: Floats,
        watch: Ints,
    ):
        graph, place = factor.graph, factor.graph.place
        self._factor, self._blocks = factor, count_blocks(len(tails))
        self._levels = find_levels(graph, place[hubs])

        self._by_place = by_place = np.argsort(place[origins], kind="stable")
        origins, hubs, watch = origins[by_place], hubs[by_place], watch[by_place]
        self._column = column = _similar_together(factor, tails, heads, origins, hubs)
        self._length = np.zeros((self._blocks, BLOCK))
        self._length.ravel()[column] = length

        self._places = place[origins]
        start = np.concatenate([[0], np.cumsum(np.bincount(self._places, minlength=graph.n))])
        watches = watch >= 0
        watch = np.where(watches, column[watch], -1)
        self._origins = _Origins(start, trips[by_place], self._levels.of_node[place[hubs]], watch)
        # A supply of 0 at an origin keeps it from being skipped in the solve that it watches.
        self._supplies = pack_supplies(
            graph,
            place[np.concatenate([tails, heads, origins[watches]])],
            np.concatenate([column, column, watch[watches]]),
            np.concatenate([conductance, -conductance, np.zeros(watches.sum())]),
        )

        hub, passed = np.full(graph.n, _NO_HUB), np.zeros(graph.fill)
        hub[self._levels.trunk] = _MANY_HUBS
        self._subtrees = _Subtrees(subtree_sizes(graph.tree.parent), hub, passed)
        gathered = sum_by(self._places, self._origins.trips, graph.n)
        _gather(graph.pattern, factor.share, self._origins, gathered, self._subtrees)

        sample = np.arange(self._blocks)[:: -(-self._blocks // _SAMPLE)].copy()
        unused = np.empty_like(self._length), np.empty(len(origins))
        #: The row operations that `count` will take, estimated from a few blocks.
        self.work = self._solve(sample, *unused)[0] * self._blocks / len(sample)

    def count(self, report: Report) -> Crossings:
        """Solve for every road, on all cores."""
        graph, trips = self._factor.graph, self._origins.trips
        traffic, watched = np.empty_like(self._length), np.zeros(len(trips))

        def task(blocks: Ints) -> Floats:
            return self._solve(blocks, traffic, watched)[1]

        owed, distance = np.split(in_tasks(task, self._blocks, self.work, report), [graph.fill])
        when_skipped = np.zeros(graph.n)
        _hand_down(graph.pattern, self._factor.share, owed, when_skipped)
        distance += when_skipped[self._places]
        back = np.empty_like(self._by_place)
        back[self._by_place] = np.arange(len(back))
        on_roads = traffic.ravel()[self._column]
        return Crossings(on_roads, (trips * distance)[back], (trips * watched)[back])

    def _solve(self, blocks: Ints, traffic: Floats, watched: Floats) -> tuple[int, Floats]:
        """Return the work done, and the distances owed to each slot and then to each origin."""
        factor, distances = self._factor, np.zeros(self._factor.graph.fill + len(watched))
        system = self._levels, factor.share, factor.pivot, self._supplies
        demand = self._origins, self._subtrees, self._length
        results = traffic, watched, *np.split(distances, [factor.graph.fill])
        return _cross(*system, blocks, new_scratch(self._levels), *demand, *results), distances


def _similar_together(factor: Factor, tails: Ints, heads: Ints, origins: Ints, hubs: Ints) -> Ints:
    """Return a column for each road, such that the roads of a block can skip the same subtrees.

    Those are roads that lie near each other and point the same way, or opposite ways.
    """
    place, count = factor.graph.place, len(tails)
    directions = np.zeros(count, np.int64)
    for probe in (2 * np.arange(_PROBES) + 1) * len(origins) // (2 * _PROBES):
        supply = np.zeros(len(place))
        supply[origins[probe]], supply[hubs[probe]] = 1, -1
        potential = factor.potentials(supply)
        directions = 2 * directions + (potential[tails] > potential[heads])
    directions = np.minimum(directions, 2**_PROBES - 1 - directions)
    nearby = np.argsort(np.minimum(place[tails], place[heads]), kind="stable")
    key = np.arange(count) // _NEIGHBOURS * 2**_PROBES + directions[nearby]
    column = np.empty(count, np.int64)
    column[nearby[np.argsort(key, kind="stable")]] = np.arange(count)
    return column


@compiled
def _gather(
    pattern: Pattern, share: Floats, origins: _Origins, gathered: Floats, subtrees: _Subtrees
) -> None:
    """Find each subtree's hub and M, going up the tree, with c for the children of k::

    g[k] = trips[k] + Σ M[c, k];   M[k, j] = π[j] g[k] + Σ M[c, j]
    """
    start, rows = pattern.start, pattern.rows
    _, hub, passed = subtrees
    for k in range(len(hub)):
        for i in range(origins.start[k], origins.start[k + 1]):
            hub[k] = _common_hub(hub[k], origins.hub[i])
        first, end = np.int64(start[k]), np.int64(start[k + 1])
        if first == end:
            continue
        for p in range(first, end):
            passed[p] += share[p, 0] * gathered[k]
        parent = rows[first]
        hub[parent] = _common_hub(hub[parent], hub[k])
        gathered[parent] += passed[first]
        above = np.int64(start[parent])
        for p in range(first + 1, end):
            while rows[above] != rows[p]:
                above += 1
            passed[above] += passed[p]


@compiled
def _common_hub(one: int, other: int) -> int:
    if one == _NO_HUB:
        return other
    return one if other in (one, _NO_HUB) else _MANY_HUBS


@compiled
def _hand_down(pattern: Pattern, share: Floats, owed: Floats, distance: Floats) -> None:
    """Turn the distances D `owed` to skipped subtrees into each node's, as `_gather` in reverse::

    D[k, j] += D[parent, j];   D[k, parent] += distance[parent];   distance[k] = Σ π[j] D[k, j]
    """
    start, rows = pattern.start, pattern.rows
    for k in range(len(distance) - 1, -1, -1):
        first, end = np.int64(start[k]), np.int64(start[k + 1])
        if first == end:
            continue
        parent = rows[first]
        owed[first] += distance[parent]
        above = np.int64(start[parent])
        for p in range(first + 1, end):
            while rows[above] != rows[p]:
                above += 1
            owed[p] += owed[above]
        for p in range(first, end):
            distance[k] += share[p, 0] * owed[p]


@compiled
def _cross(
    levels: Levels,
    share: Floats,
    pivot: Floats,
    supplies: Supplies,
    blocks: Ints,
    scratch: Scratch,
    origins: _Origins,
    subtrees: _Subtrees,
    length: Floats,
    traffic: Floats,
    watched: Floats,
    owed: Floats,
    distance: Floats,
) -> int:
    """Go down the tree, x[k] = s[k]/d + Σ π[j] x[j], past what can be skipped; return the work.

    The trunk comes first, since it holds the hubs. An origin i that is visited adds
    trips[i] |x[i] − x[h]| to the `traffic` of the block's roads, and Σℓ|x[i] − x[h]| to its
    `distance`. A subtree that is skipped is `owed` Σℓ|x[j] − x[h]| in each slot of its top.
    """
    start, _, level, slot_level, trunk, height = levels
    x, pushed, pushed_at = scratch
    size, subtree_hub, passed = subtrees
    # Of the flows from each level's node to the hub in `measured_to`: their signs, and Σℓ|flow|.
    measured_to, covered = np.empty(height, np.int64), np.empty(height)
    negative, positive = np.empty(height, np.int64), np.empty(height, np.int64)
    work = 0
    for block in blocks:
        work += push_up(levels, share, pivot, supplies, block, scratch)
        store(traffic, block, zeros())
        for k in trunk:
            potential = load(pushed, pushed_at[k]) if pushed_at[k] >= 0 else zeros()
            pushed_at[k] = -1
            for p in range(start[k], start[k + 1]):
                potential += share[p, 0] * load(x, slot_level[p])
                work += 1
            store(x, level[k], potential)
            measured_to[level[k]] = _NO_HUB

        k = len(level) - 1
        while k >= 0:
            hub = subtree_hub[k]
            if pushed_at[k] < 0 and hub == _NO_HUB:
                k -= size[k]
                continue
            if pushed_at[k] < 0 and hub != _MANY_HUBS:
                any_negative = any_positive = 0
                for p in range(start[k], start[k + 1]):
                    j = slot_level[p]
                    if measured_to[j] != hub:
                        flow = load(x, j) - load(x, hub)
                        negative[j] = lanes_below(flow, -_NOISE)
                        positive[j] = lanes_below(zeros() - flow, -_NOISE)
                        covered[j] = total(load(length, block) * abs(flow))
                        measured_to[j] = hub
                        work += 4
                    any_negative |= negative[j]
                    any_positive |= positive[j]
                    if any_negative & any_positive:
                        break
                if not any_negative & any_positive:
                    flow = zeros()
                    for p in range(start[k], start[k + 1]):
                        flow += passed[p] * (load(x, slot_level[p]) - load(x, hub))
                        owed[p] += covered[slot_level[p]]
                        work += 2
                    store(traffic, block, load(traffic, block) + abs(flow))
                    k -= size[k]
                    continue

            if level[k] >= len(trunk):
                potential = load(pushed, pushed_at[k]) if pushed_at[k] >= 0 else zeros()
                pushed_at[k] = -1
                for p in range(start[k], start[k + 1]):
                    potential += share[p, 0] * load(x, slot_level[p])
                    work += 1
                store(x, level[k], potential)
                measured_to[level[k]] = _NO_HUB
            for i in range(origins.start[k], origins.start[k + 1]):
                crossing = abs(load(x, level[k]) - load(x, origins.hub[i]))
                store(traffic, block, load(traffic, block) + origins.trips[i] * crossing)
                distance[i] += total(load(length, block) * crossing)
                lane = origins.watch[i] - block * BLOCK
                if 0 <= lane < BLOCK:
                    watched[i] = x[level[k], lane] - x[origins.hub[i], lane]
                work += 4
            k -= 1
    return work
