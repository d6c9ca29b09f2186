"""A scenario solved twice: with its constraints, and without."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy.sparse import csgraph

from otcore import roads
from otcore._support.arrays import Bools, Floats, as_indices, digest
from otcore.cache import BoundedCache
from otcore.constraints import AnyConstraint, Budget, Capacity
from otcore.demand import Demand
from otcore.errors import InputError
from otcore.hubs import hub_junctions
from otcore.network import Network
from otcore.progress import OnProgress
from otcore.scenario import Scenario
from otcore.solution import Solution
from otcore.solving import solve


@dataclass(frozen=True, eq=False)
class Comparison:
    """The result of `compare`.

    Attributes
    ----------
    hubs
        The destination junctions; none where a table names its own.
    baseline, constrained
        The unedited, unconstrained solution and the scenario's, both for the same trips.
    capacity_level, budget
        The general capacity and the budget as absolute values; None where they are off.
    capacity
        Each road's limit, edits included: inf where it has none, 0 where it is closed.
    cut_off_trips
        Trips that closures leave with no route. Neither solution has them.
    """

    network: Network
    scenario: Scenario
    hubs: tuple[int, ...]
    baseline: Solution
    constrained: Solution
    capacity_level: float | None
    capacity: Floats
    budget: Budget | None
    cut_off_trips: float

    @property
    def path_length_ratio(self) -> float:
        return self.constrained.mean_path_length / self.baseline.mean_path_length

    @property
    def converged(self) -> bool:
        return self.baseline.converged and self.constrained.converged

    @property
    def change(self) -> Floats:
        """Trips gained (above 0) or lost on each road."""
        return self.constrained.trips - self.baseline.trips

    @property
    def closed(self) -> Bools:
        return self.capacity == 0

    @property
    def budget_used(self) -> float | None:
        """The share of the budget that is spent."""
        if self.budget is None:
            return None
        solution = self.constrained
        return self.budget.spent(solution.conductivity, solution.length) / self.budget.limit

    @property
    def budget_binds(self) -> bool:
        return self.constrained.budget_price > 0

    @property
    def roads_at_capacity(self) -> int:
        return int(self.constrained.at_capacity.sum())

    @property
    def unit(self) -> str:
        """The unit in which path lengths are shown: "km", or "min" for travel time."""
        return "min" if self.scenario.metric == "time" else "km"

    def in_unit(self, length: Any) -> Any:
        """Convert the solver's metres or seconds to `unit`."""
        return length / (60 if self.scenario.metric == "time" else 1000)

    @cached_property
    def mean_shortest_path(self) -> float:
        """The trips' mean shortest path on the unedited network, in metres or seconds."""
        demand = self.baseline.demand
        graph = _model_network(self.network, self.scenario).adjacency
        if self.hubs:
            nearest = csgraph.dijkstra(graph, indices=self.hubs, min_only=True)
            return float(np.average(nearest[demand.origins], weights=demand.trips))
        total = 0.0
        firsts = np.flatnonzero(np.diff(demand.origins, prepend=-1))
        for rows in np.split(np.arange(len(demand.trips)), firsts[1:]):
            reach = csgraph.dijkstra(graph, indices=demand.origins[rows[0]])
            total += float((reach[demand.destinations[rows]] * demand.trips[rows]).sum())
        return total / demand.total

    @property
    def nbytes(self) -> int:
        return self.baseline.nbytes + self.constrained.nbytes + self.capacity.nbytes

    def to_dict(self) -> dict[str, Any]:
        """Return the headline numbers as JSON values; lengths are in `length_unit`."""
        network = self.network
        names = ("cost", "gini", "mean_path_length", "converged", "iterations")
        return {
            "network": {
                "title": network.title,
                "nodes": network.n_nodes,
                "edges": network.n_edges,
                "length_km": network.length_km,
            },
            "hubs": [network.node_ids[hub] for hub in self.hubs],
            "beta": self.scenario.beta,
            "trips": self.baseline.demand.total,
            "cut_off_trips": self.cut_off_trips,
            "length_unit": "s" if self.scenario.metric == "time" else "m",
            "baseline": {name: getattr(self.baseline, name) for name in names},
            "constrained": {name: getattr(self.constrained, name) for name in names},
            "path_length_ratio": self.path_length_ratio,
            "mean_shortest_path": self.mean_shortest_path,
            "capacity": self.capacity_level,
            "roads_at_capacity": self.roads_at_capacity,
            "budget": self.budget.limit if self.budget else None,
            "budget_used": self.budget_used,
            "budget_price": self.constrained.budget_price,
        }


def compare(
    network: Network,
    scenario: Scenario | None = None,
    *,
    cache: BoundedCache | None = None,
    progress: OnProgress | None = None,
) -> Comparison:
    """Solve a scenario and its unconstrained baseline.

    The result depends on the network and the scenario alone. A `cache` keeps baselines, so that
    scenarios that differ only in their constraints share one.
    """
    scenario = scenario or Scenario()
    model = _model_network(network, scenario)
    hubs = hub_junctions(network, scenario)
    demand = build_demand(model, scenario, hubs)
    own_capacity = np.full(network.n_edges, np.nan)
    for edit in scenario.edits:
        own_capacity[as_indices(edit.roads, "Edited roads", network.n_edges)] = edit.capacity
    served = _served(network, demand, own_capacity != 0)
    cut_off = float(demand.trips[~served].sum())
    demand = demand if served.all() else demand.select(served)
    limited = scenario != scenario.unconstrained()

    def stage(name: str, done: float, share: float) -> OnProgress | None:
        if progress is None:
            return None
        return lambda p: progress(
            replace(p, stage=f"{p.stage} ({name})", fraction=done + share * p.fraction)
        )

    def solve_baseline() -> Solution:
        report = stage("unconstrained", 0.0, 0.5 if limited else 1.0)
        return solve(model, demand, scenario.beta, scenario.method, progress=report)

    key = "baseline", network.fingerprint, scenario.unconstrained(), digest(served)
    baseline = solve_baseline() if cache is None else cache.get(key, solve_baseline)
    level, general = _capacity(network, scenario, baseline)
    capacity = np.where(np.isnan(own_capacity), general, own_capacity)
    budget = _budget(scenario, baseline)
    constraints: list[AnyConstraint] = [Capacity(capacity), *([budget] if budget else [])]
    report = stage("constrained", 0.5, 0.5)
    constrained = solve(
        model,
        demand,
        scenario.beta,
        scenario.method,
        constraints,
        baseline=baseline,
        progress=report,
    )
    return Comparison(
        network, scenario, hubs, baseline, constrained, level, capacity, budget, cut_off
    )


def build_demand(network: Network, scenario: Scenario, hubs: tuple[int, ...]) -> Demand:
    """Return the trips that a scenario describes."""
    n, table = network.n_nodes, scenario.table
    if table is not None and table.destinations is not None:
        demand = Demand.from_pairs(network, table.origins, table.destinations, table.trips)
        return demand.pooled() if scenario.pooled else demand
    if table is not None:
        weights = np.bincount(as_indices(table.origins, "Origins", n), table.trips, n)
    else:
        weights = np.full(n, scenario.trips_per_origin)
        if scenario.sample_origins is not None:
            # One order for all hubs, so that moving the hub keeps the same origins.
            order = np.random.default_rng(scenario.seed).permutation(n)
            weights[order[~np.isin(order, hubs)][scenario.sample_origins :]] = 0
    demand = Demand.to_hubs(network, hubs, weights)
    return demand.pooled(across_hubs=True) if scenario.pooled else demand


def _model_network(network: Network, scenario: Scenario) -> Network:
    if scenario.metric == "time":
        return replace(network, length=roads.travel_time(network))
    return network


def _served(network: Network, demand: Demand, open_roads: Bools) -> Bools:
    if open_roads.all():
        return np.ones(len(demand.trips), np.bool_)
    part = network.components(open_roads)
    served = part[demand.origins] == part[demand.destinations]
    if not served.any():
        raise InputError("The closures cut off every trip. Undo one, or move the hub.")
    return served


def _capacity(
    network: Network, scenario: Scenario, baseline: Solution
) -> tuple[float | None, Floats]:
    if not scenario.has_capacity:
        return None, np.full(network.n_edges, np.inf)
    factors = roads.capacity_factors(network, scenario.capacity_by)
    level = scenario.capacity
    if level is None:
        # At β > 1 up to half the roads are dead, so a percentile over all of them can be 0.
        in_use = (baseline.conductivity / factors)[baseline.conductivity > 0]
        level = float(np.percentile(in_use, scenario.capacity_percentile or 0))
    return level, level * factors


def _budget(scenario: Scenario, baseline: Solution) -> Budget | None:
    if not scenario.has_budget:
        return None
    budget = Budget(scenario.budget or 1.0, scenario.delta, scenario.budget_by_length)
    if scenario.budget_fraction is None:
        return budget
    whole = budget.spent(baseline.conductivity, baseline.length)
    return replace(budget, limit=scenario.budget_fraction * whole)
