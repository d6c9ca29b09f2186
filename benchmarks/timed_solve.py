"""`python timed_solve.py PROBLEM.npz ANSWER.npz`: time a solve with whichever otcore is imported.

It uses only what the release has too.
"""

import sys
import time
from pathlib import Path

import numpy as np

import otcore
from otcore import Demand, Network


def save_problem(path: Path, network: Network, demand: Demand, beta: float) -> None:
    """Write a problem as bare arrays, so that the release needs no reader for its files."""
    np.savez(
        path,
        ends=[network.u, network.v],
        length=network.length,
        pairs=[demand.origins, demand.destinations],
        trips=demand.trips,
        beta=beta,
    )


def compile_kernels() -> None:
    """Compile the kernels for hubs, limits and trip tables, or load them from the cache."""
    network = otcore.delaunay(12)
    otcore.compare(network, otcore.Scenario(budget_fraction=0.5, delta=0.5))
    otcore.solve(network, Demand.to_hub(network, 0).pooled())


def main(problem_path: str, answer_path: str) -> None:
    problem = np.load(problem_path)
    (u, v), (origins, destinations) = problem["ends"], problem["pairs"]
    network = Network.from_edges(u, v, problem["length"])
    demand = Demand.from_pairs(network, origins, destinations, problem["trips"])
    compile_kernels()
    start = time.perf_counter()
    solution = otcore.solve(network, demand, float(problem["beta"]))
    seconds = time.perf_counter() - start
    np.savez(answer_path, seconds=seconds, traffic=solution.traffic, distance=solution.distance)


if __name__ == "__main__":
    main(*sys.argv[1:])
