"""Tables that answer a planner's questions, with column names fit to show."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from otcore._support.arrays import Floats, Ints
from otcore.comparison import Comparison
from otcore.explain import wording
from otcore.hubs import junction_label
from otcore.roads import road_label
from otcore.routes import road_users, trip_lengths


def busiest_streets(result: Comparison, limit: int = 15) -> pd.DataFrame:
    """Rank streets by the trips on their busiest road, in each case."""
    roads = _by_street(
        result,
        np.arange(result.network.n_edges),
        {
            "Unconstrained trips": result.baseline.trips,
            "Constrained trips": result.constrained.trips,
        },
    )
    table = roads.groupby("Street", as_index=False).max().nlargest(limit, "Constrained trips")
    table["Change"] = table["Constrained trips"] - table["Unconstrained trips"]
    return table.reset_index(drop=True)


def investment_ranking(result: Comparison) -> pd.DataFrame:
    """Rank streets by the cost that one more unit of capacity on their full roads would save."""
    solution = result.constrained
    columns = {
        "Shadow price": solution.capacity_price,
        "Roads at capacity": np.ones(result.network.n_edges, np.int64),
        "Length (km)": result.network.length / 1000,
    }
    roads = _by_street(result, np.flatnonzero(solution.at_capacity), columns)
    table = roads.groupby("Street", as_index=False).sum()
    table["Shadow price per km"] = table["Shadow price"] / table["Length (km)"]
    return table.sort_values("Shadow price", ascending=False, ignore_index=True)


def main_users(result: Comparison, road: int, limit: int = 50) -> pd.DataFrame:
    """List the origins that send most trips over a road."""
    network, demand = result.network, result.constrained.demand
    users = road_users(network, result.constrained, road)
    top = np.argsort(-users, kind="stable")[:limit]
    top = top[users[top] > 1e-9 * demand.total]
    own = np.bincount(demand.origins, demand.trips, network.n_nodes)[top]
    return pd.DataFrame(
        {
            "Origin": [junction_label(network, node) for node in top],
            "Trips on this road": users[top],
            "Share of the road's trips (%)": 100 * users[top] / max(users.sum(), 1e-300),
            "Share of the origin's trips (%)": 100 * users[top] / own,
        }
    )


def trip_length_change(result: Comparison) -> Floats:
    """Return by how much each origin's trips grow, in `result.unit`; NaN where none start."""
    cases = result.baseline, result.constrained
    before, after = (trip_lengths(result.network, solution) for solution in cases)
    return result.in_unit(after - before)


def scenario_table(results: Iterable[tuple[str, Comparison]]) -> pd.DataFrame:
    """Set named scenarios side by side, one in each row."""
    return pd.DataFrame(
        {
            "Scenario": name,
            "Gini": result.constrained.gini,
            "Gini, unconstrained": result.baseline.gini,
            f"{wording.path_length_name(result)} ({result.unit})": result.in_unit(
                result.constrained.mean_path_length
            ),
            "Path length ratio": result.path_length_ratio,
            "Roads at capacity": result.roads_at_capacity,
            "Trips cut off": result.cut_off_trips,
            "Converged": result.converged,
            **wording.parameters(result),
        }
        for name, result in results
    )


def _by_street(result: Comparison, roads: Ints, columns: dict[str, np.ndarray]) -> pd.DataFrame:
    streets = pd.Series([road_label(result.network, road) for road in roads], dtype=object)
    return pd.DataFrame({"Street": streets, **{name: c[roads] for name, c in columns.items()}})
