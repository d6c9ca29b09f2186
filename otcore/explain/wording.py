"""A result in plain words, for the page, the command line and reports. Nothing here is markup."""

import numpy as np

from otcore._support.text import count, number
from otcore.comparison import Comparison
from otcore.hubs import junction_label
from otcore.network import Network

CITATION = (
    "A. A. Ibrahim, M. Muehlebach and C. De Bacco, “Optimal transport with constraints: from "
    "mirror descent to classical mechanics”, Physical Review Letters 133, 057401 (2024)."
)

#: What a reader must know before acting on a result, as (headline, explanation).
MODEL_LIMITS = (
    (
        "This is a design model, not a traffic forecast.",
        "Every road is two-way. One-way rules, turns and queues play no part.",
    ),
    (
        "Capacity limits a road's size, not its traffic.",
        "An island's only bridge carries all of its trips, however small the capacity.",
    ),
    (
        "Trips spread over several routes, even at β = 1.",
        "So the mean path is longer than the mean shortest path. Pooling the trips into one flow "
        "removes this, and at β = 1 gives shortest paths.",
    ),
    (
        "A constraint does not always even out traffic.",
        "A budget can raise the Gini coefficient, above all for β below 1.",
    ),
    (
        "Some optima are local.",
        "For β above 1, or a budget with δ below 1, other layouts cost nearly the same. A small "
        "change of settings can switch between them, so trust the totals more than any one road.",
    ),
)


def network_size(network: Network) -> str:
    return f"{network.n_nodes:,} junctions, {network.n_edges:,} roads, {network.length_km:,.1f} km"


def summary(result: Comparison) -> str:
    """Return one sentence on what the constraints and edits changed."""
    scenario, before, after = result.scenario, result.baseline, result.constrained
    if after is before:
        if scenario.has_capacity or scenario.has_budget or scenario.edits:
            return "Nothing changes: the unconstrained network already meets every constraint."
        return "No constraint is on, so both cases are the same."
    causes = (
        ["the capacity"] * (scenario.has_capacity and result.roads_at_capacity > 0)
        + ["the budget"] * result.budget_binds
        + ["the road edits"] * bool(scenario.edits)
    ) or ["the constraints"]
    cause = " and ".join(filter(None, [", ".join(causes[:-1]), causes[-1]]))
    shift, stretch = after.gini - before.gini, result.path_length_ratio - 1
    spread = "spreads more evenly" if shift < 0 else "gathers on fewer roads"
    if abs(shift) < 0.005:
        spread = "is spread about as evenly"
    trip = f"{abs(stretch):.1%} {'longer' if stretch > 0 else 'shorter'}"
    if abs(stretch) < 0.0005:
        trip = "about as long"
    return (
        f"With {cause}, traffic {spread} (Gini {before.gini:.3f} to {after.gini:.3f}) "
        f"and the average trip is {trip}."
    )


def between(first: tuple[str, Comparison], second: tuple[str, Comparison]) -> str:
    """Return one sentence on what changes from one named scenario to another."""
    (name_a, a), (name_b, b) = first, second
    lengths = (f"{r.in_unit(r.constrained.mean_path_length):.2f} {r.unit}" for r in (a, b))
    return (
        f"From “{name_a}” to “{name_b}”, the Gini goes from {a.constrained.gini:.3f} to "
        f"{b.constrained.gini:.3f}, and the average trip from {' to '.join(lengths)}."
    )


def cautions(result: Comparison) -> list[str]:
    """Return what must be said beside the numbers, if anything."""
    lines = []
    if result.cut_off_trips:
        whole = result.cut_off_trips + result.baseline.demand.total
        lines.append(
            f"The closures cut off {number(result.cut_off_trips)} of {count(whole, 'trip')}. "
            "Both cases count only the trips that still have a route."
        )
    if not result.converged:
        lines.append(
            "The solver ran out of steps before it converged. The result meets the constraints, "
            "but may not be the optimum."
        )
    return lines


def budget_price(result: Comparison) -> str:
    """Say what more budget would buy."""
    if result.budget is None:
        return "No budget is on, so it has no shadow price."
    if not result.budget_binds:
        return "The budget does not bind, so more of it would save nothing."
    price, cost = result.constrained.budget_price, result.constrained.cost
    return (
        f"1% more budget would lower the total cost by about "
        f"{number(price * result.budget.limit / cost)}%. The budget's shadow price, the cost "
        f"that one more unit of it saves, is {number(price)}."
    )


def hubs(result: Comparison) -> str:
    """Name the destination."""
    if not result.hubs:
        return "destinations from the table"
    if len(result.hubs) > 3:
        return f"{len(result.hubs)} hubs"
    labels = "; ".join(junction_label(result.network, hub) for hub in result.hubs)
    return labels if result.scenario.hubs else f"{labels} (the most central)"


def demand(result: Comparison) -> str:
    """Say where the trips come from."""
    scenario = result.scenario
    if scenario.table is not None:
        return f"{count(result.baseline.demand.total, 'trip')} from {scenario.table.name}"
    origins = "every junction"
    if scenario.sample_origins is not None and scenario.sample_origins < result.network.n_nodes:
        origins = f"each of {count(scenario.sample_origins, 'random junction')}"
        origins += f" (seed {scenario.seed})"
    return f"synthetic, {count(scenario.trips_per_origin, 'trip')} from {origins}"


def capacity(result: Comparison) -> str:
    scenario = result.scenario
    if result.capacity_level is None:
        return "off"
    text = number(result.capacity_level)
    text += {"lanes": " per two lanes", "class": " per residential street, scaled by class"}.get(
        scenario.capacity_by, ""
    )
    if scenario.capacity_percentile is not None:
        text += f" (percentile {scenario.capacity_percentile:g} of the roads in use)"
    return text


def budget(result: Comparison) -> str:
    scenario = result.scenario
    if result.budget is None:
        return "off"
    text = number(result.budget.limit)
    if scenario.budget_fraction is not None:
        text = f"{scenario.budget_fraction * 100:g}% of the unconstrained spending"
    return f"{text}, δ = {scenario.delta:g}" + ", weighted by length" * scenario.budget_by_length


def parameters(result: Comparison) -> dict[str, str]:
    """Return every choice behind a result, by name."""
    scenario = result.scenario
    values = {
        "Hub": hubs(result),
        "Demand": demand(result),
        "Consolidation β": f"{scenario.beta:g}",
        "Capacity": capacity(result),
        "Budget": budget(result),
    }
    if scenario.edits:
        edited = {road for edit in scenario.edits for road in edit.roads}
        closed = int(result.closed.sum())
        parts = [f"{count(closed, 'road')} closed"] * bool(closed)
        if len(edited) > closed:
            parts.append(f"own capacity on {count(len(edited) - closed, 'road')}")
        values["Edits"] = ", ".join(parts)
    options = (
        ["travel time in place of length"] * (scenario.metric == "time")
        + ["trips pooled"] * scenario.pooled
        + ["solved by the paper's dynamics"] * (scenario.method == "dynamics")
    )
    return values | ({"Model": ", ".join(options)} if options else {})


def parameter_lines(result: Comparison) -> list[str]:
    return [f"{name}: {value}" for name, value in parameters(result).items()]


def path_length_name(result: Comparison) -> str:
    return "Mean travel time" if result.scenario.metric == "time" else "Mean path length"


def capacity_equivalent(result: Comparison) -> str:
    """Say what the capacity means in trips; "" where no road is at it."""
    full = result.constrained.at_capacity
    if not full.any():
        return ""
    return f"full roads typically carry {count(np.median(result.constrained.trips[full]), 'trip')}"
