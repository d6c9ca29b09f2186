"""What the limits and the edits did, in sentences. Nothing here is markup."""

import numpy as np

from otcore._support.text import count, listed
from otcore.comparison import Comparison
from otcore.explain import changes, figures
from otcore.solution import Solution
from otcore.whatif.trip_limits import over_limit


def case_names(result: Comparison) -> tuple[str, str]:
    """Name `result.before` and `result.constrained`."""
    if result.against == "unedited":
        return "Before the edits", "With the edits"
    return "Unconstrained", "Constrained"


def summary(result: Comparison) -> str:
    """Say what changed from `result.before`, and who was cut off."""
    said = _edit_effect(result) if result.against == "unedited" else _limit_effect(result)
    return f"{said} {cut_off(result)}".strip()


def cut_off(result: Comparison) -> str:
    """Count the origins that closures cut off; "" if there are none."""
    origins = len(result.cut_off_origins)
    if not origins:
        return ""
    verb = "is" if origins == 1 else "are"
    return f"{count(origins, 'origin')} {verb} cut off, with {count(result.cut_off_trips, 'trip')}."


def full_summary(result: Comparison) -> str:
    """Give `summary`, and where that mixes edits with limits, the edits' own effect too."""
    if result.against == "unedited" or result.unedited in (None, result.baseline):
        return summary(result)
    assert result.unedited is not None
    own = _effect(result.unedited, result.constrained)
    return f"{summary(result)} By the edits alone, under the same limits, {own}."


def between(first: tuple[str, Comparison], second: tuple[str, Comparison]) -> str:
    """Return one sentence on what changes from one named scenario to another."""
    (name_a, a), (name_b, b) = first, second
    lengths = (figures.path_length(side, side.constrained.mean_path_length) for side in (a, b))
    return (
        f"From “{name_a}” to “{name_b}”, the Gini goes from {figures.gini(a.constrained.gini)} to "
        f"{figures.gini(b.constrained.gini)}, and the average trip from {' to '.join(lengths)}."
    )


def new_road_effect(result: Comparison) -> str:
    """Say what the new roads carry, and what the edits relieve and save."""
    network, trips = result.network, result.constrained.trips
    used = [road for road in result.new_roads if trips[road] > 0]
    names = [network.names[road] for road in result.new_roads]
    if not used:
        return f"No trip would use {listed(names, 3)}: the routes there are good enough already."
    carried = listed(
        (f"{network.names[road]} carries {count(trips[road], 'trip')}" for road in used), 2
    )
    relieved = changes.relieved_streets(result, most=1)
    relief = f", relieving {relieved[0]} most" if relieved else ""
    subject = "With all the edits, the" if result.scenario.edits else "The"
    assert result.unedited is not None
    return (
        f"{carried}{relief}. {subject} total cost is {_cost_change(result.cost_saving)}, and the "
        f"average trip {_stretch(result.unedited, result.constrained)}."
    )


def trip_limit_effect(result: Comparison, unlimited: Comparison) -> str:
    """Say whether the limits in trips are met, and what they change from the `unlimited` result."""
    assert result.trip_limit is not None
    before = unlimited.constrained
    were_over = int(over_limit(before, result.trip_limit).sum())
    if not were_over:
        return f"Every limit is met already. {cut_off(result)}".strip()
    met = "Every limit is met"
    if result.roads_over_limit:
        met = f"The limits are met on all but {count(result.roads_over_limit, 'road')}"
    return (
        f"{met}; {count(were_over, 'road')} would be over without them. By the limits alone, "
        f"{_effect(before, result.constrained)}. {cut_off(result)}"
    ).strip()


def _limit_effect(result: Comparison) -> str:
    scenario, before, after = result.scenario, result.baseline, result.constrained
    if after is before:
        if result.cut_off_trips:
            return "The trips that still have a route keep their unconstrained one."
        if result.roads_over_limit:
            return "No road changes: the only ones over the limit in trips cannot meet it."
        if scenario.has_capacity or scenario.has_budget or scenario.edits or scenario.trip_limits:
            return "Nothing changes: the unconstrained network already meets every constraint."
        return "No constraint is on, so both cases are the same."
    binding = {
        "the capacity": scenario.has_capacity and result.roads_at_capacity > 0,
        "the budget": result.budget_binds,
        "the limits in trips": after.narrowed_to is not None,
    }
    causes = [name for name, binds in binding.items() if binds] + changes.edit_phrases(result)
    return f"With {listed(causes) or 'the constraints'}, {_effect(before, after)}."


def _edit_effect(result: Comparison) -> str:
    before, after = result.before, result.constrained
    edits = listed(changes.edit_phrases(result)) or "the edits"
    if not np.abs(result.edit_effect).max() > 1e-9 * after.demand.total:
        other = "other " if result.cut_off_trips else ""
        return f"With {edits}, no {other}trip changes its route."
    same = "" if before is result.baseline else ", under the same limits"
    return f"With {edits}, {_effect(before, after)}, compared with no edit{same}."


def _effect(before: Solution, after: Solution) -> str:
    shift = after.gini - before.gini
    spread = "spreads more evenly" if shift < 0 else "gathers on fewer roads"
    if abs(shift) < 0.005:
        spread = "is spread about as evenly"
    return (
        f"traffic {spread} (Gini {figures.gini(before.gini)} to {figures.gini(after.gini)}) "
        f"and the average trip is {_stretch(before, after)}"
    )


def _stretch(before: Solution, after: Solution) -> str:
    stretch = after.mean_path_length / before.mean_path_length - 1
    if abs(stretch) < 0.0005:
        return "about as long"
    return f"{abs(stretch):.1%} {'longer' if stretch > 0 else 'shorter'}"


def _cost_change(saving: float) -> str:
    if abs(saving) < 0.00005:
        return "about the same"
    return f"{figures.cost_share(abs(saving))} {'lower' if saving > 0 else 'higher'}"
