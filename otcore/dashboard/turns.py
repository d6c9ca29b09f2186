"""Let tabs solve one after another.

A small solve is thousands of short calls that each release the GIL, and twenty of them at once
spend most of their time handing it over. A long solve is mostly compiled code, and can go on
beside the others. So a turn runs out by itself, whatever its holder is doing, and a holder that
has to wait for something gives it up at once.
"""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from otcore.cache import Waiting
from otcore.progress import OnProgress, Progress, notify

_LONGEST_SECONDS = 0.5
_REPORT_SECONDS = 0.1


class _Line:
    """The tickets of those who want a turn, in order of arrival. The first has the turn."""

    def __init__(self) -> None:
        self._tickets: list[object] = []
        self._turn_began = 0.0
        self._moved = threading.Condition()

    def join(self) -> object:
        ticket = object()
        with self._moved:
            if not self._tickets:
                self._turn_began = time.monotonic()
            self._tickets.append(ticket)
        return ticket

    def leave(self, ticket: object) -> None:
        with self._moved:
            if ticket not in self._tickets:
                return
            if ticket is self._tickets[0]:
                self._turn_began = time.monotonic()
            self._tickets.remove(ticket)
            self._moved.notify_all()

    def wait(self, ticket: object, seconds: float) -> bool:
        """Wait at most this long, and return whether the ticket's turn has come."""
        with self._moved:
            overdue = time.monotonic() - self._turn_began > _LONGEST_SECONDS
            if overdue and ticket in self._tickets[1:]:
                self.leave(self._tickets[0])
            return self._moved.wait_for(lambda: ticket not in self._tickets[1:], seconds)


_LINE = _Line()


@contextmanager
def in_turn(progress: OnProgress) -> Iterator[OnProgress]:
    """Wait for a turn, and give the callback that the work must report to."""
    ticket = _LINE.join()

    def report(step: Progress) -> object:
        if isinstance(step, Waiting):
            _LINE.leave(ticket)
        return progress(step)

    try:
        while not _LINE.wait(ticket, _REPORT_SECONDS):
            notify(progress, Waiting("Waiting for other visitors' maps", 0.0))
        yield report
    finally:
        _LINE.leave(ticket)
