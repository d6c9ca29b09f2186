"""Solving an edited network so that the change from before is the edit's own doing.

Where optima are local, two solves from scratch differ by more than a small edit does. So the
edited case continues from the unedited solution, which the scenario itself fixes.
"""

from dataclasses import replace

import numpy as np

from otcore._support.arrays import Bools
from otcore.progress import OnProgress
from otcore.solution import Solution
from otcore.whatif.case import Case
from otcore.whatif.trip_limits import meet_limits, over_limit

# A solve from scratch must save this share of the cost to be worth its other layout...
_WORTH_IT = 1e-3
# ...and may shift this many times the trips that the edit does. More than that is luck.
_REACH = 5


def solve_edited(
    case: Case, baseline: Solution, before: Solution, edited: Bools, progress: OnProgress | None
) -> Solution:
    """Return the solution of an edited case, in which the roads marked `edited` differ.

    `baseline` and `before` are the unconstrained and unedited solutions, in its road order.
    """
    if not before.absent_roads:
        # A closed road that was unused, or a larger capacity that was not needed, changes nothing.
        if case.allows(before) and not _may_grow(case, before).any():
            return before
        if case.allows(baseline) and not over_limit(baseline, case.trip_limit).any():
            return baseline
    if case.has_one_optimum:
        return case.solve(progress=progress)
    continued = _continue(case, before, progress)
    if abs(continued.cost / before.cost - 1) <= _WORTH_IT:
        return continued
    # After a trunk road closes, its old branches can be a poor layout.
    afresh = meet_limits(case, case.solve(progress=progress), progress)
    moved_by_edit = np.abs(continued.trips - before.trips)[edited].max()
    is_cheaper = afresh.cost < continued.cost * (1 - _WORTH_IT)
    is_explained = np.abs(afresh.trips - before.trips).max() <= _REACH * moved_by_edit
    return afresh if is_cheaper and is_explained else continued


def _may_grow(case: Case, before: Solution) -> Bools:
    return before.at_capacity & (case.capacity > before.conductivity * (1 + 1e-4))


def _continue(case: Case, before: Solution, progress: OnProgress | None) -> Solution:
    def starting_with(new_size: float) -> Solution:
        start = before.conductivity.copy()
        start[len(start) - before.absent_roads :] = new_size
        found = case.solve(before.narrowed_to, start=start, progress=progress)
        return meet_limits(case, replace(found, narrowed_to=before.narrowed_to), progress)

    solution = starting_with(before.conductivity.max())
    if before.absent_roads and solution.cost > before.cost:
        # Traffic that a large new road drew can stay on it, although leaving it empty is cheaper.
        return min(solution, starting_with(0.0), key=lambda found: found.cost)
    return solution
