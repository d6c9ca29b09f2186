"""Reports from long work, and the way to cancel it."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from otcore.errors import Cancelled


@dataclass(frozen=True)
class Progress:
    """How far some work is.

    Attributes
    ----------
    stage
        What is being done, as plain text.
    fraction
        An estimate of the share done, which runs from 0 to 1 and never falls.
    iteration
        The solver's step, or the number of a sweep's finished runs.
    cost
        The cost at this step of a solve; None for other work.
    """

    stage: str
    fraction: float
    iteration: int = 0
    cost: float | None = None


#: Called in the caller's thread. Returning False, or raising, cancels the work.
OnProgress = Callable[[Progress], object]

#: Gets a line of plain text, in the caller's thread, from work whose length is unknown, such as a
#: download. Raising cancels the work.
OnMessage = Callable[[str], object]


def notify(callback: OnProgress | None, progress: Progress) -> None:
    """Pass a report on, and raise `Cancelled` if the callback answers False."""
    answer = callback(progress) if callback else None
    if answer is False or answer is np.False_:
        raise Cancelled("Cancelled before it finished.")


def without_repeats(callback: OnMessage | None) -> OnMessage:
    """Return a callback that passes a message on only if it differs from the one before."""
    last = ""

    def say(message: str) -> None:
        nonlocal last
        if callback and message != last:
            last = message
            callback(message)

    return say
