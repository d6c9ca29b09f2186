"""The origins in each subtree of the elimination tree, taken as one.

A trip from inside the subtree of node k leaves it as shares on k's later neighbours j. M[k, j]
is the sum of those shares over the subtree's trips. In the recurrences, c runs over k's children.
"""

from typing import NamedTuple

import numpy as np

from otcore._support.arrays import Floats, Ints
from otcore.solver.flows.elimination import Factor
from otcore.solver.flows.kernels import Pattern, compiled, inlined
from otcore.solver.flows.pattern import subtree_sizes

#: In place of a subtree's hub: it has no origin, or it cannot be taken as one.
NO_HUB, MANY_HUBS = -1, -2


class Origins(NamedTuple):
    """Place k has the origins ``start[k]:start[k + 1]``, each with its trips and its hub."""

    start: Ints
    trips: Floats
    hub: Ints


class Subtrees(NamedTuple):
    """The size and the hub of each place's subtree, and M for each slot."""

    size: Ints
    hub: Ints
    passed: Floats


def gather_subtrees(factor: Factor, origins: Origins, trunk: Ints) -> Subtrees:
    """Sum up the origins of each subtree. Those under a place in `trunk` are never one."""
    graph = factor.graph
    hub = np.full(graph.n, NO_HUB)
    hub[trunk] = MANY_HUBS
    subtrees = Subtrees(subtree_sizes(graph.tree.parent), hub, np.zeros(graph.fill))
    _gather(graph.pattern, factor.share, origins, np.zeros(graph.n), subtrees)
    return subtrees


def hand_down(factor: Factor, owed: Floats) -> Floats:
    """Return what a trip from each place is due, where a share of 1 on a slot earns `owed`."""
    due = np.zeros(factor.graph.n)
    _hand_down(factor.graph.pattern, factor.share, owed.copy(), due)
    return due


@compiled
def _gather(
    pattern: Pattern, share: Floats, origins: Origins, gathered: Floats, subtrees: Subtrees
) -> None:
    """Going up: g[k] = trips[k] + Σ M[c, k];  M[k, j] = π[j] g[k] + Σ M[c, j]."""
    start, rows = pattern.start, pattern.rows
    _, hub, passed = subtrees
    for k in range(len(hub)):
        for i in range(origins.start[k], origins.start[k + 1]):
            gathered[k] += origins.trips[i]
            hub[k] = _common_hub(hub[k], origins.hub[i])
        first, end = np.int64(start[k]), np.int64(start[k + 1])
        if first == end:
            continue
        for p in range(first, end):
            passed[p] += share[p, 0] * gathered[k]
        parent = rows[first]
        hub[parent] = _common_hub(hub[parent], hub[k])
        gathered[parent] += passed[first]
        # The parent has all of k's other later neighbours, in the same order.
        above = np.int64(start[parent])
        for p in range(first + 1, end):
            while rows[above] != rows[p]:
                above += 1
            passed[above] += passed[p]


@inlined
def _common_hub(one: int, other: int) -> int:
    if one == NO_HUB:
        return other
    return one if other in (one, NO_HUB) else MANY_HUBS


@compiled
def _hand_down(pattern: Pattern, share: Floats, owed: Floats, due: Floats) -> None:
    """Going down: due[k] = Σ π[j] owed[k, j];  owed[c, k] += due[k];  owed[c, j] += owed[k, j]."""
    start, rows = pattern.start, pattern.rows
    for k in range(len(due) - 1, -1, -1):
        first, end = np.int64(start[k]), np.int64(start[k + 1])
        if first == end:
            continue
        parent = rows[first]
        owed[first] += due[parent]
        above = np.int64(start[parent])
        for p in range(first + 1, end):
            while rows[above] != rows[p]:
                above += 1
            owed[p] += owed[above]
        for p in range(first, end):
            due[k] += share[p, 0] * owed[p]
