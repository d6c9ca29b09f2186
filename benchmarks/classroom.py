"""Twenty tabs that move sliders at once against one server."""

import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import psutil

import otcore
from tests.browser.bare_tab import bare_tab
from tests.browser.driver import running_app

TABS, ROUNDS = 20, 30


def run(data: Path) -> list[str]:
    lines = [
        "| network | median wait | 95th percentile | longest | wrong numbers "
        f"| server memory after {', '.join(str(TABS * n) for n in _checkpoints())} moves |",
        "|---|--:|--:|--:|--:|--:|",
    ]
    return [*lines, _row("la-serena")]


def _checkpoints() -> range:
    return range(ROUNDS // 5, ROUNDS + 1, ROUNDS // 5)


def _row(name: str) -> str:
    """In each round all tabs release β at the same moment, each at a value never solved before."""
    network, moves, memory = otcore.load_network(name), [], []
    with ExitStack() as stack:
        app = stack.enter_context(
            running_app(Path(stack.enter_context(tempfile.TemporaryDirectory())))
        )
        query = f"network={name}&capacity_percentile=90&hub="
        hubs = network.node_ids[:TABS]
        tabs = [stack.enter_context(bare_tab(app.url, query + hub)) for hub in hubs]
        pool = stack.enter_context(ThreadPoolExecutor(TABS))
        for turn in range(1, ROUNDS + 1):
            beta = round(1.95 - 0.05 * turn, 2)
            moves += [
                (beta, hub, *seen)
                for hub, seen in zip(hubs, pool.map(partial(_move, beta), tabs), strict=True)
            ]
            if turn in _checkpoints():
                memory.append(psutil.Process(app.process.pid).memory_info().rss / 1e6)
    wrong = 0
    for beta, hub, _, gini in moves:
        own = otcore.compare(network, otcore.Scenario(beta, (hub,), capacity_percentile=90))
        wrong += gini != f"{own.constrained.gini:.3f}"
    waits = np.percentile([move[2] for move in moves], [50, 95, 100])
    return (
        f"| {name} | {' | '.join(f'{wait:.1f} s' for wait in waits)} | {wrong} of {len(moves)} "
        f"| {', '.join(f'{size:.0f}' for size in memory)} MB |"
    )


def _move(beta: float, tab: Any) -> tuple[float, str]:
    start = time.perf_counter()
    tab.move("beta", beta)
    return time.perf_counter() - start, tab.metrics[0]
