"""The steps of the work on one network, to undo and redo."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

from otcore.scenario import Scenario

MAX_STEPS = 100


@dataclass(frozen=True)
class Step:
    """The scenario and the pins, as one change left them."""

    scenario: Scenario
    pins: tuple[tuple[str, Scenario], ...] = ()


@dataclass(frozen=True)
class History:
    """The `present` step, with the `past` before it and the undone `future` after it.

    A step joins before its solve has ended, so that Undo can cut a slow one short. Until the
    solve succeeds, `fallback` is the history as it was, in case the step is refused.
    """

    present: Step
    past: tuple[Step, ...] = ()
    future: tuple[Step, ...] = ()
    fallback: History | None = field(default=None, compare=False, repr=False)

    def after(self, step: Step) -> History:
        """Return the history with a new step, unless that changes nothing."""
        if step == self.present:
            return self
        return History(step, (*self.past, self.present)[-MAX_STEPS:], (), self)

    def undone(self) -> History:
        if not self.past:
            return self
        return History(self.past[-1], self.past[:-1], (self.present, *self.future), self)

    def redone(self) -> History:
        if not self.future:
            return self
        return History(self.future[0], (*self.past, self.present), self.future[1:], self)

    def solved(self) -> History:
        return replace(self, fallback=None)

    def refused(self) -> History | None:
        """Return the history with no trace of the present scenario; None if it was the first."""
        if self.fallback is None:
            return None

        # A scenario whose solve was cut short can lie among the steps, and would block the way.
        def others(steps: tuple[Step, ...]) -> tuple[Step, ...]:
            return tuple(step for step in steps if step.scenario != self.present.scenario)

        earlier = self.fallback
        return replace(earlier, past=others(earlier.past), future=others(earlier.future))
