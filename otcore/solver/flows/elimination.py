"""A graph's Laplacian, analysed once and factorised for any conductances."""

from __future__ import annotations

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.sparse import csc_array
from scipy.sparse.linalg import spilu

from otcore._support.arrays import Floats, Ints, sum_by
from otcore.solver.flows import kernels
from otcore.solver.flows.kernels import BLOCK

# Blocks in one thread's task. Fixed, so that sums round alike on any number of cores.
_TASK = 12
_MAX_THREADS = 8


def minimum_degree(n: int, u: Ints, v: Ints, last: Ints) -> Ints:
    """Return each node's place in an order that keeps fill low and ends with `last`."""
    nodes = np.arange(n)
    ends = np.concatenate([u, nodes]).astype(np.int32), np.concatenate([v, nodes]).astype(np.int32)
    matrix = csc_array((np.concatenate([np.full(len(u), 1e-9), np.ones(n)]), ends), shape=(n, n))
    # SciPy offers SuperLU's ordering only with a factorisation; this one drops every entry.
    options = {"SymmetricMode": True, "Equil": False}
    place = spilu(
        matrix,
        drop_tol=1,
        fill_factor=1,
        permc_spec="MMD_AT_PLUS_A",
        diag_pivot_thresh=0,
        relax=1,
        panel_size=1,
        options=options,
    ).perm_c.astype(np.int64)
    place[last] += n
    place[np.argsort(place, kind="stable")] = nodes
    return place


def _tree(n: int, tail: Ints, head: Ints) -> tuple[Ints, Ints, Ints, Ints, Ints]:
    """Sort links by their later end; return that order and the arrays of `count_fill`."""
    later = np.maximum(tail, head)
    by_row = np.argsort(later * len(later) + np.arange(len(later)))
    earlier = np.minimum(tail, head)[by_row]
    link_start = np.concatenate([[0], np.cumsum(np.bincount(later, minlength=n))])
    parent, count = np.full(n, -1), np.zeros(n, np.int64)
    kernels.count_fill(link_start, earlier, parent, count)
    return by_row, link_start, earlier, parent, count


class Elimination:
    """The fill pattern of links (u, v), with the nodes in `last` eliminated last."""

    def __init__(self, n: int, u: Ints, v: Ints, last: Ints, *, n_roads: int | None = None):
        """Links after the first `n_roads` must end in `last`; they do not affect the order."""
        self.n = n
        self.place = minimum_degree(n, u[:n_roads], v[:n_roads], last)
        if n_roads is None:  # for block solves, which pack neighbours together
            self.place = kernels.postorder(_tree(n, self.place[u], self.place[v])[3])[self.place]
        tail, head = self.place[u], self.place[v]
        by_row, link_start, earlier, parent, count = _tree(n, tail, head)
        start = np.concatenate([[0], np.cumsum(count)]).astype(np.uint32)
        self.fill = int(start[-1])
        rows, slots, columns = (np.empty(self.fill, np.uint32) for _ in range(3))
        self.pattern = (start, rows, np.zeros(n + 1, np.uint32), slots, columns)
        sorted_slot = np.empty(len(u), np.int64)
        kernels.list_fill(link_start, earlier, parent, start.copy(), self.pattern, sorted_slot)
        self.slot = np.empty_like(sorted_slot)
        self.slot[by_row] = sorted_slot

        self.tail, self.head = tail[:n_roads].astype(np.uint32), head[:n_roads].astype(np.uint32)
        # Where each link's number goes in a flat array of (value, derivative) pairs.
        self._entry = 2 * self.slot + (np.arange(len(u)) >= len(self.tail))

    def factorise(self, weights: Floats) -> Factor:
        """Factorise with a conductance for each road, then a derivative for each other link."""
        share = sum_by(self._entry, weights, 2 * self.fill).reshape(-1, 2)
        pivot = np.empty((self.n, 2))
        kernels.eliminate(self.pattern, share, pivot)
        return Factor(self, weights[: len(self.tail)], share, pivot)


@dataclass(frozen=True)
class BlockSums:
    """What remains of many right-hand sides' flows: sums by road, and sums by column."""

    absolute: Floats
    squared: Floats
    distance: Floats


@dataclass(frozen=True)
class Factor:
    """A factorised Laplacian."""

    graph: Elimination
    conductance: Floats
    share: Floats
    pivot: Floats

    def resistance_slopes(self) -> Floats:
        """Return the derivative of the effective resistance between each road's ends."""
        out = np.zeros_like(self.share)
        kernels.resistances(self.graph.pattern, self.share, self.pivot, out)
        return out[:, 1][self.graph.slot[: len(self.conductance)]]

    def potentials(self, supply: Floats) -> Floats:
        """Solve Kirchhoff's law for one supply vector."""
        x = np.zeros((self.graph.n, BLOCK))
        x[self.graph.place, 0] = supply
        self.substitute(x, np.ones(self.graph.n, np.bool_))
        return x[self.graph.place, 0]

    def block_sums(
        self, supplies: csc_array, length: Floats, report: Callable[[float], None] | None = None
    ) -> BlockSums:
        """Solve for every column of `supplies`, a block at a time, on all cores."""
        graph, count = self.graph, supplies.shape[1]
        row = graph.place[supplies.indices]
        column = np.repeat(np.arange(count), np.diff(supplies.indptr))
        distance = np.zeros(count + BLOCK)

        def task(blocks: range) -> Floats:
            x, loaded = block_array(graph.n), np.zeros(graph.n, np.bool_)
            sums = np.zeros((len(length), 2))
            for block in blocks:
                low = block * BLOCK
                part = slice(supplies.indptr[low], supplies.indptr[min(low + BLOCK, count)])
                x[row[part]], loaded[row[part]] = 0.0, True
                x[row[part], column[part] - low] = supplies.data[part]
                self.substitute(x, loaded)
                roads = graph.tail, graph.head, self.conductance, length
                kernels.add_flows(x.ravel(), *roads, sums, distance[low : low + BLOCK])
            return sums

        total = in_tasks(-(-count // BLOCK), task, report)
        return BlockSums(total[:, 0], total[:, 1], distance[:count])

    def substitute(self, x: Floats, loaded: np.ndarray) -> None:
        """Turn a block of supplies into potentials, in the elimination order."""
        start, rows = self.graph.pattern[:2]
        kernels.substitute(start, rows, self.share, self.pivot, x.ravel(), loaded)


def in_tasks(
    blocks: int, task: Callable[[range], Floats], report: Callable[[float], None] | None
) -> Floats:
    """Return the sum of `task` over runs of the blocks, using all cores.

    `report` is given the share done, in the caller's thread, and may raise to stop.
    """
    runs = [range(first, min(first + _TASK, blocks)) for first in range(0, blocks, _TASK)]
    total: Any = 0.0
    pool = ThreadPoolExecutor(min(os.cpu_count() or 1, _MAX_THREADS))
    try:
        for done, part in enumerate((pool.map if len(runs) > 1 else map)(task, runs), 1):
            total += part
            if report:
                report(done / len(runs))
    finally:
        pool.shutdown(cancel_futures=True)
    return total


def block_array(n: int) -> Floats:
    """Return an (n, BLOCK) array whose rows start on cache lines, for whole vector loads."""
    spare = np.empty(n * BLOCK + 8)
    skip = -spare.ctypes.data % 64 // 8
    return spare[skip : skip + n * BLOCK].reshape(n, BLOCK)
