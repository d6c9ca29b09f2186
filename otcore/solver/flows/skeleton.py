"""Shrink a network, exactly, to the junctions where a trip has a choice.

Trees are peeled off, since a trip in one has a single way out. What remains is cut into chains:
runs of roads through junctions of degree two, each of which conducts like one road.
"""

from dataclasses import dataclass

import numpy as np

from otcore._support.arrays import Bools, Floats, Ints
from otcore.solver.flows.kernels import compiled


@dataclass(frozen=True)
class Trees:
    """The peeled part: which roads it has, their trips, and where each junction leaves it."""

    roads: Bools
    traffic: Floats
    exit: Ints
    depth: Floats


@dataclass(frozen=True)
class Chains:
    """Chain c runs from `tail[c]` to `head[c]` over ``roads[start[c]:start[c + 1]]``.

    `step[i]` is the position in `roads` of the road that arrives at inner junction i, and -1
    at any other junction. `resistance` and `distance` run from the chain's tail to the far end
    of the road at each position.
    """

    tail: Ints
    head: Ints
    start: Ints
    roads: Ints
    step: Ints
    resistance: Floats
    distance: Floats


def peel_trees(u: Ints, v: Ints, length: Floats, trips: Floats, pinned: Bools) -> Trees:
    """Peel leaves, except pinned junctions, carrying each one's trips to its neighbour."""
    n, count = len(pinned), len(u)
    trees = Trees(np.zeros(count, np.bool_), np.zeros(count), np.arange(n), np.zeros(n))
    _peel(u, v, length, trips.copy(), pinned, trees.roads, trees.traffic, trees.exit, trees.depth)
    return trees


def find_chains(u: Ints, v: Ints, length: Floats, resistance: Floats, pinned: Bools) -> Chains:
    """Cut the roads into chains at pinned junctions and wherever the degree is not two."""
    n, count = len(pinned), len(u)
    ends = np.concatenate([u, v])
    degree = np.bincount(ends, minlength=n)
    first = np.concatenate([[0], np.cumsum(degree)])
    incident = np.argsort(ends, kind="stable") % max(count, 1)
    tail, head, start, roads = (np.zeros(count + 1, np.int64) for _ in range(4))
    step, running = np.full(n, -1), np.zeros((2, count))
    graph, out = (u, v, first, incident), (tail, head, start, roads, step)
    found = _walk(graph, pinned | (degree != 2), resistance, length, out, running)
    used = start[found]
    return Chains(
        tail[:found], head[:found], start[: found + 1], roads[:used], step, *running[:, :used]
    )


@compiled
def _peel(
    u: Ints,
    v: Ints,
    length: Floats,
    load: Floats,
    pinned: Bools,
    peeled: Bools,
    traffic: Floats,
    way_out: Ints,
    depth: Floats,
) -> None:
    n = len(pinned)
    # The XOR of a junction's remaining roads is its last road once it has become a leaf.
    degree, last_road = np.zeros(n, np.int64), np.zeros(n, np.int64)
    for road in range(len(u)):
        for node in (u[road], v[road]):
            degree[node] += 1
            last_road[node] ^= road
    leaves, count = np.zeros(n, np.int64), 0
    for first in range(n):
        node = first
        while degree[node] == 1 and not pinned[node]:
            road = last_road[node]
            inner = u[road] + v[road] - node
            peeled[road], traffic[road] = True, load[node]
            load[inner] += load[node]
            degree[node] = 0
            degree[inner] -= 1
            last_road[inner] ^= road
            leaves[count] = node
            count += 1
            node = inner
    for index in range(count - 1, -1, -1):
        node = leaves[index]
        road = last_road[node]
        inner = u[road] + v[road] - node
        way_out[node], depth[node] = way_out[inner], depth[inner] + length[road]


@compiled
def _walk(
    graph: tuple[Ints, Ints, Ints, Ints],
    is_end: Bools,
    resistance: Floats,
    length: Floats,
    out: tuple[Ints, Ints, Ints, Ints, Ints],
    running: Floats,
) -> int:
    u, v, first, incident = graph
    tail, head, start, roads, step = out
    walked = np.zeros(len(u), np.int64)
    chains = position = 0
    for origin in range(len(is_end)):
        if not is_end[origin]:
            continue
        for entry in range(first[origin], first[origin + 1]):
            road, node = incident[entry], origin
            if walked[road]:
                continue
            resisted = travelled = 0.0
            while True:
                walked[road] = 1
                node = u[road] + v[road] - node
                resisted += resistance[road]
                travelled += length[road]
                roads[position] = road
                running[0, position], running[1, position] = resisted, travelled
                position += 1
                if is_end[node]:
                    break
                step[node] = position - 1
                road = incident[first[node]] + incident[first[node] + 1] - road
            tail[chains], head[chains] = origin, node
            chains += 1
            start[chains] = position
    return chains
