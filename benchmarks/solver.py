"""A whole solve against one step of the plain method, and how time and memory grow."""

import multiprocessing
import os
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from scipy.sparse import csc_array, diags_array
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.sparse.linalg import splu

import otcore
from benchmarks.memory import peak_megabytes
from otcore import Budget, Capacity, Demand, Network
from otcore._support.text import number
from otcore.dashboard.warm_up import warm_up

BETA = 1.5
PLAIN_COLUMNS = 256
TARGETS = {"coquimbo": 5, "porto_alegre": 10, "porto": 50}


def run(data: Path) -> Iterator[str]:
    yield from [
        "| network | junctions | one plain step | whole solve | ratio (target) "
        "| capacity | budget | both | peak memory |",
        "|---|--:|--:|--:|--:|--:|--:|--:|--:|",
    ]
    # Threaded BLAS can slow the plain step tenfold, which would flatter the ratio.
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    for name in ("baltimore", "porto_alegre", "coquimbo", "porto", "synthetic"):
        # A fresh process for each, so that its peak memory is its own.
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            yield pool.submit(_row, name, data).result()


def plain_step(network: Network, hub: int) -> float:
    """Time one step with SciPy's `splu` and a right-hand side for each origin.

    Only `PLAIN_COLUMNS` origins are solved; their time is scaled up to all of them. The quicker
    of SciPy's default ordering and its symmetric one counts.
    """
    count, keep = network.n_edges, np.arange(network.n_nodes) != hub
    ends = np.tile(np.arange(count), 2), np.concatenate([network.u, network.v])
    incidence = csc_array((np.repeat([1.0, -1.0], count), ends))[:, keep]
    gradient = (diags_array(1 / network.length) @ incidence).tocsr()
    laplacian = csc_array(incidence.T @ gradient)
    supplies = np.eye(network.n_nodes - 1, PLAIN_COLUMNS, order="F")

    def step(**options: Any) -> float:
        factor = splu(laplacian, **options)
        columns = _best(lambda: ((gradient @ factor.solve(supplies)) ** 2).sum(axis=1), 3)
        scaled = columns * (network.n_nodes - 1) / PLAIN_COLUMNS
        return _best(lambda: splu(laplacian, **options), 2) + scaled

    symmetric = {"permc_spec": "MMD_AT_PLUS_A", "options": {"SymmetricMode": True}}
    return min(step(), step(diag_pivot_thresh=0, **symmetric))


def synthetic_city(junctions: int) -> Network:
    """Return a Delaunay network thinned to a city's 1.4 roads for each junction."""
    full = otcore.delaunay(junctions)
    tree = minimum_spanning_tree(full.adjacency).tocoo()
    low, high = np.sort(np.array(tree.coords, np.int64), axis=0)
    keep = np.isin(full.u * junctions + full.v, low * junctions + high)
    keep |= np.random.default_rng(0).random(full.n_edges) < 0.2
    return Network.from_edges(full.u[keep], full.v[keep], 10 * full.length[keep])


def _row(name: str, data: Path) -> str:
    warm_up()
    if name == "synthetic":
        network = synthetic_city(200_000)
    else:
        network = otcore.load_network(name if name == "coquimbo" else data / f"{name}.osm.pbf")
    hub = otcore.central_junction(network)
    solve = partial(otcore.solve, network, Demand.to_hub(network, hub), BETA)
    start = time.perf_counter()
    free = solve()
    whole = time.perf_counter() - start
    size = free.conductivity
    capacity = Capacity(np.percentile(size[size > 0], 90))
    limits = [capacity], [Budget(size.sum() / 2)], [capacity, Budget((size**0.5).sum() / 2, 0.5)]
    limited = ["–"] * len(limits)
    if name != "synthetic":  # which takes a minute for each solve
        runs = [solve, *(partial(solve, constraints=c, baseline=free) for c in limits)]
        # In turns, so that a drift in the machine's speed touches all alike.
        rounds = [[_best(each, 1) for each in runs] for _ in range(5)]
        whole, *others = np.min(rounds, axis=0).tolist()
        limited = [f"{seconds / whole:.2f}×" for seconds in others]
    peak = peak_megabytes()
    plain = plain_step(network, hub)
    target = f" (1/{TARGETS[name]})" if name in TARGETS else ""
    return (
        f"| {name} | {network.n_nodes:,} | {number(plain)} s | {whole:.3g} s "
        f"| 1/{plain / whole:.0f}{target} | {' | '.join(limited)} "
        f"| {peak:.0f} MB |"
    )


def _best(work: Callable[[], object], repeats: int) -> float:
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)
