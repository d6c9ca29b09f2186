"""Compile the kernels, or load them from Numba's cache, before a user waits on a real solve."""

import threading

from otcore.comparison import compare
from otcore.progress import OnProgress, Progress, notify
from otcore.scenario import Scenario
from otcore.sources.samples import delaunay

_done = threading.Event()


def warm_up(progress: OnProgress | None = None) -> None:
    """Solve a tiny network, once in a process."""
    if _done.is_set():
        return
    network = delaunay(12)
    scenarios = Scenario(), Scenario(capacity_percentile=80, budget_fraction=0.5, delta=0.5)
    for step, scenario in enumerate(scenarios):
        notify(progress, Progress("Preparing the solver; only the first start is slow", step / 2))
        compare(network, scenario)
    _done.set()
