"""Who travels where."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csgraph

from otcore._support.arrays import (
    Bools,
    Floats,
    Ints,
    as_floats,
    as_indices,
    digest,
    frozen,
    sum_by,
)
from otcore.errors import InputError
from otcore.network import Network


@dataclass(frozen=True, eq=False)
class Demand:
    """Trips between junctions, one row for each distinct (origin, destination) pair.

    `commodity` numbers the group, 0..m-1, that each row travels in. Flows of one commodity in
    opposite directions cancel; flows of different ones do not. Each origin is its own commodity
    unless the demand is `pooled`.
    """

    origins: Ints
    destinations: Ints
    trips: Floats
    commodity: Ints

    @classmethod
    def to_hub(cls, network: Network, hub: int, weights: ArrayLike | None = None) -> Demand:
        """Send `weights[i]` trips (default: one) from every other junction i to the hub."""
        return cls.to_hubs(network, [hub], weights)

    @classmethod
    def to_hubs(cls, network: Network, hubs: ArrayLike, weights: ArrayLike | None = None) -> Demand:
        """Send each junction's trips to the hub that is nearest by road."""
        n = network.n_nodes
        targets = np.unique(as_indices(hubs, "Hubs", n))
        if not len(targets):
            raise InputError("Give at least one hub.")
        trips = np.ones(n) if weights is None else as_floats(weights, "weights")
        if len(trips) != n:
            raise InputError(f"weights needs one entry for each of the {n} junctions.")
        nearest = np.full(n, targets[0])
        if len(targets) > 1:
            found = csgraph.dijkstra(
                network.adjacency, indices=targets, min_only=True, return_predecessors=True
            )[2]
            nearest = np.where(found >= 0, found, nearest)
        return cls.from_pairs(network, np.arange(n), nearest, trips)

    @classmethod
    def from_pairs(
        cls, network: Network, origins: ArrayLike, destinations: ArrayLike, trips: ArrayLike
    ) -> Demand:
        """Build demand from a table. Repeated pairs add up; trips that go nowhere are left out."""
        n = network.n_nodes
        starts = as_indices(origins, "Origins", n)
        ends = as_indices(destinations, "Destinations", n)
        counts = _checked_trips(trips, starts, ends)
        moving = (counts > 0) & (starts != ends)
        if not moving.any():
            raise InputError(
                "There are no trips between different junctions. "
                "Add an origin away from the hub, or move the hub."
            )
        pairs, row = np.unique(starts[moving] * n + ends[moving], return_inverse=True)
        return _grouped(pairs // n, pairs % n, sum_by(row, counts[moving]), pairs // n)

    @property
    def total(self) -> float:
        return float(self.trips.sum())

    @property
    def n_commodities(self) -> int:
        return int(self.commodity.max()) + 1

    @cached_property
    def is_pooled(self) -> bool:
        """Whether some commodity has more than one origin."""
        origin_of = np.zeros(self.n_commodities, dtype=np.int64)
        origin_of[self.commodity] = self.origins
        return bool((origin_of[self.commodity] != self.origins).any())

    def pooled(self, *, across_hubs: bool = False) -> Demand:
        """Merge the trips to each destination, or with `across_hubs` all trips, into one flow.

        Pooling across hubs lets trips swap destinations, so it suits only nearest-hub demand.
        """
        groups = np.zeros_like(self.destinations) if across_hubs else self.destinations
        return _grouped(self.origins, self.destinations, self.trips, groups)

    def select(self, rows: Bools) -> Demand:
        """Keep the given rows, in the commodities they had."""
        ends = self.origins[rows], self.destinations[rows]
        return _grouped(*ends, self.trips[rows], self.commodity[rows])


@dataclass(frozen=True)
class TripTable:
    """A user's own demand, matched to a network's junctions and ready to go in a `Scenario`.

    Without `destinations`, each row's trips go to the scenario's nearest hub. Tables compare
    and hash by content.
    """

    name: str
    origins: Ints = field(compare=False, repr=False)
    trips: Floats = field(compare=False, repr=False)
    destinations: Ints | None = field(default=None, compare=False, repr=False)
    fingerprint: str = field(init=False)

    def __post_init__(self) -> None:
        origins = as_indices(self.origins, "Origins")
        ends = None if self.destinations is None else as_indices(self.destinations, "Destinations")
        trips = _checked_trips(self.trips, origins, origins if ends is None else ends)
        checked = {"origins": origins, "trips": trips, "destinations": ends}
        for key, value in {**checked, "fingerprint": digest(origins, trips, ends)}.items():
            object.__setattr__(self, key, value)

    def to_dict(self) -> dict[str, Any]:
        """Return JSON values that `TripTable(**values)` takes."""
        ends = None if self.destinations is None else self.destinations.tolist()
        columns = {"origins": self.origins.tolist(), "trips": self.trips.tolist()}
        return {"name": self.name, **columns, "destinations": ends}


def _checked_trips(trips: ArrayLike, origins: Ints, destinations: Ints) -> Floats:
    counts = as_floats(trips, "Trips")
    if not len(origins) == len(destinations) == len(counts):
        raise InputError(
            "Origins, destinations and trips must be equally long; "
            f"they have {len(origins)}, {len(destinations)} and {len(counts)} entries."
        )
    bad = np.flatnonzero(~((counts >= 0) & (counts <= 1e15)))
    if len(bad):
        raise InputError(f"Trips must be from 0 to 1e15, but entry {bad[0]} is {counts[bad[0]]:g}.")
    return counts


def _grouped(origins: Ints, destinations: Ints, trips: Floats, groups: Ints) -> Demand:
    return Demand(
        frozen(origins, np.int64),
        frozen(destinations, np.int64),
        frozen(trips, np.float64),
        frozen(np.unique(groups, return_inverse=True)[1], np.int64),
    )
