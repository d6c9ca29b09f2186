"""Every choice that a result depends on, apart from the network."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from numbers import Integral
from typing import Any

from otcore._support.arrays import as_indices, positive
from otcore.choices import CAPACITY_BASES, METHODS, METRICS
from otcore.demand import TripTable
from otcore.errors import InputError

# Each number's name in messages, and its range. The ranges keep every power of it finite.
_NUMBERS = {
    "capacity": ("The capacity", 1e-9, 1e30),
    "capacity_percentile": ("The capacity percentile", 0, 100),
    "budget": ("The budget", 1e-9, 1e30),
    "budget_fraction": ("The budget fraction", 1e-6, 1),
    "delta": ("delta", 0.05, 5),
    "trips_per_origin": ("Trips per origin", 1e-6, 1e9),
}


@dataclass(frozen=True)
class Edit:
    """Close roads (`capacity` 0) or give them a capacity of their own, under a `label`."""

    roads: tuple[int, ...]
    capacity: float = 0.0
    label: str = ""

    def __post_init__(self) -> None:
        roads = tuple(as_indices(self.roads, "An edit's roads").tolist())
        capacity = 0.0 if self.capacity == 0 else _number("capacity", self.capacity)
        _set(self, roads=roads, capacity=capacity, label=str(self.label))


@dataclass(frozen=True)
class Scenario:
    """A question to put to a network. With the defaults, no constraint is on.

    Attributes
    ----------
    beta, method
        As in `solve`.
    hubs
        Ids of the destination junctions; each origin goes to its nearest. Empty: the most
        central junction.
    capacity, capacity_percentile
        At most one of: a limit on μ, or that limit as a percentile of the unconstrained μ over
        the roads in use.
    capacity_by
        "road" for one limit everywhere; "lanes" or "class" to scale it, so that it is the limit
        of a two-lane or a residential road.
    budget, budget_fraction, delta, budget_by_length
        At most one of: a limit on Σμ^δ (or Σℓμ^δ), or that limit as a fraction of the
        unconstrained sum.
    metric
        "length", or "time" to use travel time in place of length.
    pooled
        Treat the trips as one commodity, in place of one for each origin.
    sample_origins, seed, trips_per_origin
        Synthetic demand: this many random origins (None: every junction), each with these trips.
    table
        The user's own demand, which replaces the synthetic one.
    edits
        Closures and roads' own capacities. Later edits win.
    """

    beta: float = 1.5
    hubs: tuple[str, ...] = ()
    capacity: float | None = None
    capacity_percentile: float | None = None
    capacity_by: str = "road"
    budget: float | None = None
    budget_fraction: float | None = None
    delta: float = 1.0
    budget_by_length: bool = False
    method: str = "fast"
    metric: str = "length"
    pooled: bool = False
    sample_origins: int | None = None
    seed: int = 0
    trips_per_origin: float = 1.0
    table: TripTable | None = None
    edits: tuple[Edit, ...] = ()

    def __post_init__(self) -> None:
        check_model(self.beta, self.method)
        for name in _NUMBERS:
            if getattr(self, name) is not None or name in ("delta", "trips_per_origin"):
                _set(self, **{name: _number(name, getattr(self, name))})
        if self.capacity and self.capacity_percentile:
            raise InputError("Give a capacity or a capacity percentile, not both.")
        if self.budget and self.budget_fraction:
            raise InputError("Give a budget or a budget fraction, not both.")
        for name, allowed in (("metric", METRICS), ("capacity_by", CAPACITY_BASES)):
            if (value := getattr(self, name)) not in allowed:
                raise InputError(f"{name} must be one of {', '.join(allowed)}, not {value!r}.")
        if self.sample_origins is not None:
            _set(self, sample_origins=_whole(self.sample_origins, "The number of origins", 1))
        if not all(isinstance(edit, Edit) for edit in self.edits):
            raise InputError("edits must be a list of Edit objects.")
        if not isinstance(self.table, TripTable | None):
            raise InputError("table must be a TripTable, such as read_demand gives.")
        hubs: Any = [self.hubs] if isinstance(self.hubs, str | Integral) else self.hubs
        _set(self, beta=float(self.beta), hubs=tuple(dict.fromkeys(map(str, hubs))))
        _set(self, seed=_whole(self.seed, "The seed", 0), edits=tuple(self.edits))
        _set(self, pooled=bool(self.pooled), budget_by_length=bool(self.budget_by_length))

    @property
    def has_capacity(self) -> bool:
        return self.capacity is not None or self.capacity_percentile is not None

    @property
    def has_budget(self) -> bool:
        return self.budget is not None or self.budget_fraction is not None

    @property
    def has_pairs(self) -> bool:
        """Whether the demand names its own destinations, so that hubs play no part."""
        return self.table is not None and self.table.destinations is not None

    def with_changes(self, **changes: Any) -> Scenario:
        """Return a copy. Setting one form of a limit clears its other form."""
        for pair in (("capacity", "capacity_percentile"), ("budget", "budget_fraction")):
            if any(changes.get(name) is not None for name in pair):
                changes = dict.fromkeys(pair) | changes
        return replace(self, **changes)

    def unconstrained(self) -> Scenario:
        """Return the baseline: the same model and demand, with no limit and no edit."""
        limits = ("capacity", "budget", "delta", "edits")
        off: dict[str, Any] = {f.name: f.default for f in fields(self) if f.name.startswith(limits)}
        return replace(self, **off)

    def to_dict(self) -> dict[str, Any]:
        """Return plain JSON values that `from_dict` takes."""
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        return values | {
            "hubs": list(self.hubs),
            "table": self.table.to_dict() if self.table else None,
            "edits": [vars(edit) | {"roads": list(edit.roads)} for edit in self.edits],
        }

    @classmethod
    def from_dict(cls, values: Mapping[str, Any]) -> Scenario:
        try:
            table = values.get("table")
            nested = {
                "table": TripTable(**table) if isinstance(table, Mapping) else table,
                "edits": tuple(Edit(**edit) for edit in values.get("edits", ())),
            }
            return cls(**{**values, **nested})
        except (TypeError, AttributeError) as error:
            raise InputError(f"This is not a scenario that otcore wrote: {error}.") from error


def check_model(beta: float, method: str) -> None:
    """Raise unless β and the method are ones that `solve` takes."""
    try:
        valid = positive(beta, "beta") < 2
    except InputError:
        valid = False
    if not valid:
        raise InputError(f"beta must be above 0 and below 2, not {beta!r}.")
    if method not in METHODS:
        raise InputError(f"The method must be {' or '.join(METHODS)}, not {method!r}.")


def _number(name: str, value: Any) -> float:
    what, low, high = _NUMBERS[name]
    number = positive(value, what)
    if not low <= number <= high:
        bound = f"at least {low:g}" if number < low else f"at most {high:g}"
        raise InputError(f"{what} must be {bound}, not {number:g}.")
    return number


def _whole(value: Any, what: str, least: int) -> int:
    if not isinstance(value, Integral) or not least <= int(value) < 2**31:
        raise InputError(
            f"{what} must be a whole number from {least} to 2147483647, not {value!r}."
        )
    return int(value)


def _set(instance: object, **values: Any) -> None:
    for name, value in values.items():
        object.__setattr__(instance, name, value)
