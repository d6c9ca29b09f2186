"""Let tabs solve one after another.

A small solve is thousands of short calls that each release the GIL, and twenty of them at once
spend most of their time handing it over. A long solve is mostly compiled code, and gives up its
turn so that nobody waits for it.
"""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from otcore.progress import OnProgress, Progress

_TURN = threading.Lock()
_LONGEST_SECONDS = 0.5


@contextmanager
def in_turn(progress: OnProgress) -> Iterator[OnProgress]:
    """Wait for a turn, and give the callback that the work must report to."""
    while not _TURN.acquire(timeout=1):
        progress(Progress("Waiting for other visitors' maps", 0.0))
    held, due = True, time.monotonic() + _LONGEST_SECONDS

    def report(step: Progress) -> object:
        nonlocal held
        if held and time.monotonic() > due:
            held = False
            _TURN.release()
        return progress(step)

    try:
        yield report
    finally:
        if held:
            _TURN.release()
