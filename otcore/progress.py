"""Reports from long work, and the way to cancel it."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from otcore.errors import Cancelled


@dataclass(frozen=True)
class Progress:
    """How far some work is. `fraction` is an estimate that runs from 0 to 1 and never falls."""

    stage: str
    fraction: float
    iteration: int = 0
    cost: float | None = None


#: Called in the caller's thread. Returning False, or raising, cancels the work.
OnProgress = Callable[[Progress], object]


def notify(callback: OnProgress | None, progress: Progress) -> None:
    """Pass a report on, and raise `Cancelled` if the callback answers False."""
    answer = callback(progress) if callback else None
    if answer is False or answer is np.False_:
        raise Cancelled("Cancelled before it finished.")
