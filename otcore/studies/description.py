"""A study in plain words, for the page, the figure and the command line. Nothing here is markup."""

import math

from otcore._support.text import count, number
from otcore.hubs import junction_label
from otcore.network import Network
from otcore.scenario import Scenario
from otcore.studies.study import Study
from otcore.studies.sweep import Sweep

GINI_LABEL = "Gini of traffic (lower is more even)"


def ratio_label(sweep: Sweep) -> str:
    return f"{'Travel time' if sweep.scenario.metric == 'time' else 'Path length'} ÷ unconstrained"


def network_title(sweep: Sweep) -> str:
    if isinstance(sweep.network, Network):
        return sweep.network.title
    networks = count(sweep.repeats, "random Delaunay network")
    return f"{networks} of {sweep.network.junctions:,} junctions"


def hub_name(sweep: Sweep, repeat: int) -> str:
    """Name what sets one repeat apart from the others: its hub, or its random network."""
    if not isinstance(sweep.network, Network):
        return f"Network {repeat + 1} (seed {sweep.seed + repeat})"
    hubs = sweep.hubs_for(repeat)
    if not hubs:
        return "destinations from the table"
    if len(hubs) > 3:
        return f"{len(hubs)} hubs"
    return "; ".join(junction_label(sweep.network, hub) for hub in hubs)


def settings(sweep: Sweep) -> list[str]:
    """Return what the sweep holds fixed, as "name: value"."""
    scenario, swept = sweep.scenario, sweep.parameter
    lines = [f"Hub: {_hubs(sweep)}", f"Demand: {_demand(scenario)}"]
    if swept != "beta":
        lines.append(f"β: {scenario.beta:g}")
    lines += _limits(scenario, swept)
    for series in sweep.series:
        if series.linear_budget is not None:
            own = scenario.with_changes(**series.changes)
            budget = f"Σμ^δ ≤ {series.linear_budget:.0%} of the unconstrained Σμ, δ = {own.delta:g}"
            capacity = f", capacity {own.capacity:g}" if own.capacity else ""
            lines.append(f"{series.label}: {budget}{capacity}")
        elif "budget_fraction" in series.changes:
            lines.append(f"{series.label}: {_budget(scenario.with_changes(**series.changes), '')}")
    if swept == "capacity_percentile" or any(
        "capacity_percentile" in series.changes for series in sweep.series
    ):
        lines.append("Percentiles: of the unconstrained sizes of the roads in use")
    if any(series.all_roads_percentile is not None for series in sweep.series):
        lines.append("Percentiles: of the unconstrained sizes of all roads")
    options = {
        "travel time in place of length": scenario.metric == "time",
        "trips pooled": scenario.pooled,
        "solved by the paper's dynamics": scenario.method == "dynamics",
    }
    if model := _those_that_apply(options):
        lines.append(f"Model: {model}")
    return lines


def spread_note(sweep: Sweep) -> str:
    """Say what the points and bands are, if they are means."""
    if sweep.repeats == 1:
        return ""
    return f"Points are means over the {sweep.repeated_over}s; bands span ±1 standard deviation."


def cautions(study: Study) -> list[str]:
    """Return what must be said beside the curves, if anything."""
    lines = []
    if study.unconverged:
        lines.append(
            f"{study.unconverged:,} of {count(len(study.rows), 'run')} did not converge. They meet "
            "the constraints and count in the means, but may be short of the optimum."
        )
    if over := sum(row.roads_over_limit > 0 for row in study.rows):
        lines.append(
            f"In {over:,} of {count(len(study.rows), 'run')}, some roads stay over their limit in "
            "trips. Open a run on the map to see which."
        )
    if any(row.cut_off_trips for row in study.rows):
        lines.append("The closures cut off some trips. Both cases count only those with a route.")
    return lines


def time_left(done: int, to_do: int, seconds: float) -> str:
    """Guess from the `done` runs that took `seconds`; "" while it is too early to tell."""
    if done < 2 or seconds < 3 or not to_do:
        return ""
    left = seconds * to_do / done
    if left < 55:
        return f"about {5 * math.ceil(left / 5)} s left"
    return f"about {left / 60:.0f} min left" if left < 5400 else f"about {left / 3600:.1f} h left"


def _hubs(sweep: Sweep) -> str:
    if not isinstance(sweep.network, Network):
        return "the junction nearest the centre"
    if sweep.random_hubs:
        turns = ", one at a time" if sweep.random_hubs > 1 else ""
        return f"{count(sweep.random_hubs, 'random junction')}{turns} (seed {sweep.seed})"
    return hub_name(sweep, 0)


def _demand(scenario: Scenario) -> str:
    if scenario.table is not None:
        return scenario.table.name
    origins = "every junction"
    if scenario.sample_origins is not None:
        origins = f"each of {count(scenario.sample_origins, 'random junction')}"
    return f"{count(scenario.trips_per_origin, 'trip')} from {origins}"


def _limits(scenario: Scenario, swept: str) -> list[str]:
    lines = []
    if scenario.has_capacity and not swept.startswith("capacity"):
        level = number(scenario.capacity or 0)
        if scenario.capacity_percentile is not None:
            level = f"percentile {scenario.capacity_percentile:g} of the roads in use"
        lines.append(f"Capacity: {level}")
    if scenario.has_capacity and scenario.capacity_by != "road":
        lines.append(f"Capacity scaled by: {scenario.capacity_by}")
    if scenario.has_budget:
        lines.append(f"Budget: {_budget(scenario, swept)}")
    if scenario.edits:
        edited = {road for edit in scenario.edits for road in edit.roads}
        lines.append(f"Edits: {count(len(edited), 'road')}")
    if scenario.new_roads:
        lines.append(f"New roads: {len(scenario.new_roads):,}")
    for limit in scenario.trip_limits:
        where = limit.street or f"{limit.road_class or 'all'} roads"
        lines.append(f"Limit on {where}: {count(limit.trips, 'trip')}")
    return lines


def _budget(scenario: Scenario, swept: str) -> str:
    size = number(scenario.budget or 0)
    if scenario.budget_fraction is not None:
        size = f"{scenario.budget_fraction * 100:g}% of the unconstrained spending"
    parts = {
        size: swept != "budget_fraction",
        f"δ = {scenario.delta:g}": swept != "delta",
        "weighted by length": scenario.budget_by_length,
    }
    return _those_that_apply(parts)


def _those_that_apply(phrases: dict[str, bool]) -> str:
    return ", ".join(phrase for phrase, applies in phrases.items() if applies)
