"""Absolute flows of origins that are each a mixture of two nodes, solving only for the nodes.

If unit flows from nodes a and b put f and g on a road, an origin with p trips at a and q at b
puts |pf + qg| on it. That is p|f| + q|g| unless f and g are opposed, which they are on few roads
when a and b are neighbours. So a block of nearby nodes serves all the origins between them.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from otcore._support.arrays import Floats, Ints
from otcore.solver.flows.elimination import Factor, block_array, in_tasks
from otcore.solver.flows.kernels import BLOCK, Index, compiled, vectorised

# Opposed flows below this share of a trip are rounding errors.
_NOISE = 1e-13


@dataclass(frozen=True)
class MixtureSums:
    """Σ|F| on each road; and for each origin Σℓ|F|, and its signed flow on its watched road."""

    traffic: Floats
    distance: Floats
    watched: Floats


def mixture_sums(
    factor: Factor,
    length: Floats,
    nodes: Ints,
    trips: Floats,
    hubs: Ints,
    watch: Ints,
    report: Callable[[float], None],
) -> MixtureSums:
    """Origin i sends ``trips[i, k]`` from ``nodes[i, k]``, for k = 0 and 1, to ``hubs[i]``."""
    graph = factor.graph
    # The elimination order keeps each neighbourhood together.
    order = np.lexsort((graph.place[nodes].min(axis=1), hubs))
    rows, hubs = graph.place[nodes[order]], graph.place[hubs[order]]
    trips, watch = trips[order], watch[order]
    lanes, firsts = np.empty(rows.shape, np.uint32), np.empty(len(rows) + 1, np.int64)
    count = _pack(rows, hubs, graph.n, lanes, firsts)
    distance, watched = np.zeros(len(rows)), np.zeros(len(rows))
    roads = graph.tail, graph.head, factor.conductance, length

    def task(blocks: range) -> Floats:
        x, loaded = block_array(graph.n), np.zeros(graph.n, np.bool_)
        traffic = np.zeros(len(length))
        for block in blocks:
            own = slice(firsts[block], firsts[block + 1])
            _load(rows[own], lanes[own], hubs[own.start], x, loaded)
            factor.substitute(x, loaded)
            origins = lanes[own], trips[own], watch[own]
            _add(x.ravel(), roads, origins, traffic, distance[own], watched[own])
        return traffic

    traffic, back = in_tasks(count, task, report), np.argsort(order)
    return MixtureSums(traffic, distance[back], watched[back])


@compiled
def _pack(rows: Ints, hubs: Ints, n: int, lanes: Index, firsts: Ints) -> int:
    """Cut the origins into runs with one hub and up to `BLOCK` nodes, and give each node a lane."""
    lane_of, block_of = np.zeros(n, np.int64), np.zeros(n, np.int64)
    blocks = used = 0
    for i in range(len(rows)):
        new = (block_of[rows[i, 0]] != blocks) + (block_of[rows[i, 1]] != blocks)
        if i == 0 or hubs[i] != hubs[i - 1] or used + new > BLOCK:
            firsts[blocks] = i
            blocks += 1
            used = 0
        for k in range(2):
            row = rows[i, k]
            if block_of[row] != blocks:
                block_of[row], lane_of[row] = blocks, used
                used += 1
            lanes[i, k] = lane_of[row]
    firsts[blocks] = len(rows)
    return blocks


@compiled
def _load(rows: Ints, lanes: Index, hub: int, x: Floats, loaded: np.ndarray) -> None:
    """Put one trip from each lane's node to the hub into `x`."""
    for i in range(len(rows)):
        for k in range(2):
            row = rows[i, k]
            if not loaded[row]:
                loaded[row] = True
                for b in range(BLOCK):
                    x[row, b] = 0.0
    loaded[hub] = True
    for b in range(BLOCK):
        x[hub, b] = 0.0
    for i in range(len(rows)):
        for k in range(2):
            if rows[i, k] != hub:
                x[rows[i, k], lanes[i, k]], x[hub, lanes[i, k]] = 1.0, -1.0


@vectorised
def _add(
    x: Floats,
    roads: tuple[Index, Index, Floats, Floats],
    origins: tuple[Index, Floats, Ints],
    traffic: Floats,
    distance: Floats,
    watched: Floats,
) -> None:
    """Add p|f| + q|g| for all origins at once, then take off what opposed flows cancel."""
    tail, head, conductance, length = roads
    lanes, trips, watch = origins
    width = np.uint64(BLOCK)
    weight, covered = np.zeros(BLOCK), np.zeros(BLOCK)
    for i in range(len(trips)):
        weight[lanes[i, 0]] += trips[i, 0]
        weight[lanes[i, 1]] += trips[i, 1]
    for e in range(len(tail)):
        a, z, c, span = tail[e] * width, head[e] * width, conductance[e], length[e]
        total = absolute = signed = 0.0
        for b in range(width):
            flow = c * (x[a + b] - x[z + b])
            signed += flow
            absolute += abs(flow)
            total += weight[b] * abs(flow)
            covered[b] += span * abs(flow)
        if absolute - abs(signed) > _NOISE:
            for i in range(len(trips)):
                p = trips[i, 0] * (x[a + lanes[i, 0]] - x[z + lanes[i, 0]])
                q = trips[i, 1] * (x[a + lanes[i, 1]] - x[z + lanes[i, 1]])
                cancelled = c * (abs(p) + abs(q) - abs(p + q))
                total -= cancelled
                distance[i] -= span * cancelled
        traffic[e] += total
    for i in range(len(trips)):
        a, z = tail[watch[i]] * width, head[watch[i]] * width
        for k in range(2):
            lane = lanes[i, k]
            distance[i] += trips[i, k] * covered[lane]
            watched[i] += trips[i, k] * conductance[watch[i]] * (x[a + lane] - x[z + lane])
