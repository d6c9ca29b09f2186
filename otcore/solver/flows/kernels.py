"""Compiled elimination of a graph Laplacian. Nodes are numbered in elimination order here.

Column k of the fill pattern lists k's later neighbours, ascending, in
``rows[start[k]:start[k + 1]]``; a position in `rows` is a *slot*. Row j lists the slots that
hold j, in ``slots[row_start[j]:row_start[j + 1]]``, and their columns in `columns`. A column is
empty only at the last node of a connected part, which is that part's ground.

No kernel uses Numba's own threads, which can abort the process when two browser tabs enter at
once. They release the GIL and keep no state, so any number of threads may call them.
"""

import numpy as np
from numba import njit
from numpy.typing import NDArray

from otcore._support.arrays import Floats, Ints

# Unsigned, so that Numba leaves out its check for negative indices.
Index = NDArray[np.uint32]
ONE = np.uint32(1)

#: Right-hand sides solved together: wide enough to vectorise, narrow enough to stay in cache.
BLOCK = 32

compiled = njit(cache=True, nogil=True, error_model="numpy")
vectorised = njit(cache=True, nogil=True, error_model="numpy", fastmath={"reassoc", "contract"})


@compiled
def count_fill(link_start: Ints, earlier: Ints, parent: Ints, count: Ints) -> None:
    """Find the elimination tree and each column's length.

    Node j is linked to ``earlier[link_start[j]:link_start[j + 1]]``. Row j of the pattern is
    every node on the tree paths from those up to j.
    """
    seen = np.empty(len(parent), np.int64)
    for j in range(len(parent)):
        seen[j] = j
        for link in range(link_start[j], link_start[j + 1]):
            k = earlier[link]
            while seen[k] != j:
                seen[k] = j
                count[k] += 1
                if parent[k] < 0:
                    parent[k] = j
                k = parent[k]


@compiled
def postorder(parent: Ints) -> Ints:
    """Return new places in which each subtree is contiguous. The fill stays the same."""
    n = len(parent)
    size = np.ones(n, np.int64)
    for k in range(n):
        if parent[k] >= 0:
            size[parent[k]] += size[k]
    # `free` is the last place left under each node; its extra entry serves the roots.
    place, free = np.empty(n, np.int64), np.empty(n + 1, np.int64)
    free[-1] = n - 1
    for k in range(n - 1, -1, -1):
        place[k] = free[parent[k]]
        free[parent[k]] -= size[k]
        free[k] = place[k] - 1
    return place


@compiled
def list_fill(
    link_start: Ints,
    earlier: Ints,
    parent: Ints,
    free: Index,
    pattern: tuple[Index, Index, Index, Index, Index],
    link_slot: Ints,
) -> None:
    """Walk the paths of `count_fill` again, writing the pattern and each link's slot."""
    _, rows, row_start, slots, columns = pattern
    seen = np.empty(len(parent), np.int64)
    filled = 0
    for j in range(len(parent)):
        seen[j] = j
        for link in range(link_start[j], link_start[j + 1]):
            k = earlier[link]
            while seen[k] != j:
                seen[k] = j
                rows[free[k]] = j
                slots[filled] = free[k]
                columns[filled] = k
                free[k] += ONE
                filled += 1
                k = parent[k]
            link_slot[link] = free[earlier[link]] - ONE
        row_start[j + 1] = filled


@vectorised
def eliminate(
    pattern: tuple[Index, Index, Index, Index, Index], weight: Floats, pivot: Floats
) -> None:
    """Eliminate each node in turn, overwriting the weights w with the shares π.

    For node k with later neighbours j < l::

        d = Σ w[k, j];   π[j] = w[k, j] / d;   w[j, l] += w[k, j] π[l]

    Every number is a pair (value, derivative), the two columns of `weight` and `pivot`. Values
    are sums and products of positive numbers, so nothing cancels.
    """
    start, rows, row_start, slots, columns = pattern
    work = np.zeros((len(pivot), 2))
    for j in range(len(pivot)):
        for entry in range(row_start[j], row_start[j + 1]):
            slot, k = slots[entry], columns[entry]
            w = weight[slot, 0] * pivot[k, 0]
            dw = weight[slot, 1] * pivot[k, 0] + weight[slot, 0] * pivot[k, 1]
            for p in range(slot + ONE, start[k + ONE]):
                share, dshare, row = weight[p, 0], weight[p, 1], rows[p]
                work[row, 0] += w * share
                work[row, 1] += dw * share + w * dshare
        d = dd = 0.0
        for p in range(start[j], start[j + 1]):
            row = rows[p]
            weight[p, 0] += work[row, 0]
            weight[p, 1] += work[row, 1]
            work[row, 0] = work[row, 1] = 0.0
            d += weight[p, 0]
            dd += weight[p, 1]
        pivot[j, 0], pivot[j, 1] = d, dd
        inverse = 1.0 / d
        for p in range(start[j], start[j + 1]):
            share = weight[p, 0] * inverse
            weight[p, 0] = share
            weight[p, 1] = (weight[p, 1] - share * dd) * inverse


@vectorised
def resistances(
    pattern: tuple[Index, Index, Index, Index, Index], share: Floats, pivot: Floats, out: Floats
) -> None:
    """Add the effective resistance R of every slot, with its derivative, to zeros in `out`.

    For node k, last to first, over its later neighbours j and l::

        m[j] = Σ π[l] R[j, l];   R[k, j] = m[j] − ½ Σ π[l] m[l] + 1/d

    A column's slots collect m until its turn comes, and hold R after it.
    """
    start, rows, row_start, slots, columns = pattern
    work = np.empty((len(pivot), 2))
    for j in range(len(pivot) - 1, -1, -1):
        own = 1.0 / pivot[j, 0]
        down = -pivot[j, 1] * own * own
        for p in range(start[j], start[j + 1]):
            own -= 0.5 * share[p, 0] * out[p, 0]
            down -= 0.5 * (share[p, 1] * out[p, 0] + share[p, 0] * out[p, 1])
        for p in range(start[j], start[j + 1]):
            out[p, 0] += own
            out[p, 1] += down
            work[rows[p], 0], work[rows[p], 1] = out[p, 0], out[p, 1]
        for entry in range(row_start[j], row_start[j + 1]):
            slot = slots[entry]
            s, ds = share[slot, 0], share[slot, 1]
            m = dm = 0.0
            for p in range(slot + ONE, start[columns[entry] + ONE]):
                r, dr = work[rows[p], 0], work[rows[p], 1]
                m += share[p, 0] * r
                dm += share[p, 1] * r + share[p, 0] * dr
                out[p, 0] += s * r
                out[p, 1] += ds * r + s * dr
            out[slot, 0] += m
            out[slot, 1] += dm


@vectorised
def substitute(
    start: Index, rows: Index, share: Floats, pivot: Floats, x: Floats, loaded: NDArray[np.bool_]
) -> None:
    """Turn `BLOCK` columns of supplies, flat in `x`, into potentials.

    Forward, s[j] += π[j] s[k]; backward, p[k] = s[k]/d + Σ π[j] p[j]. Rows of `x` that are not
    marked in `loaded` count as zero, whatever they hold; the marks are cleared.
    """
    width = np.uint64(BLOCK)
    for k in range(len(pivot)):
        if loaded[k]:
            here = np.uint64(k) * width
            for p in range(start[k], start[k + 1]):
                there, s = rows[p] * width, share[p, 0]
                if not loaded[rows[p]]:
                    loaded[rows[p]] = True
                    for b in range(width):
                        x[there + b] = 0.0
                for b in range(width):
                    x[there + b] += s * x[here + b]
    total = np.empty(BLOCK)
    for k in range(len(pivot) - 1, -1, -1):
        here = np.uint64(k) * width
        if loaded[k] and pivot[k, 0] > 0:
            inverse = 1.0 / pivot[k, 0]
            for b in range(width):
                total[b] = x[here + b] * inverse
        else:
            for b in range(width):
                total[b] = 0.0
        loaded[k] = False
        for p in range(start[k], start[k + 1]):
            there, s = rows[p] * width, share[p, 0]
            for b in range(width):
                total[b] += s * x[there + b]
        for b in range(width):
            x[here + b] = total[b]


@vectorised
def add_flows(
    x: Floats,
    tail: Index,
    head: Index,
    conductance: Floats,
    length: Floats,
    sums: Floats,
    distance: Floats,
) -> None:
    """Add a block's Σ|F| and ΣF² to each road's row of `sums`, and Σℓ|F| to each column's."""
    width = np.uint64(BLOCK)
    for e in range(len(tail)):
        a, z, c, span = tail[e] * width, head[e] * width, conductance[e], length[e]
        absolute = squared = 0.0
        for b in range(width):
            flow = c * abs(x[a + b] - x[z + b])
            absolute += flow
            squared += flow * flow
            distance[b] += span * flow
        sums[e, 0] += absolute
        sums[e, 1] += squared
