"""Every choice that a result depends on, apart from the network."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, fields, replace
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
    "speed": ("A new road's speed in km/h", 1, 500),
    "trips": ("A limit in trips", 1e-6, 1e15),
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
class NewRoad:
    """A straight, two-way road that the network does not have yet.

    Attributes
    ----------
    start, end
        The ids of the two junctions that it joins.
    name
        What maps and tables call it. Empty: "New road 1", and so on.
    speed
        In km/h; it matters only with ``metric="time"``. None: the network's median speed.
    capacity
        A limit on its size μ, in place of the scenario's general one.
    """

    start: str
    end: str
    name: str = ""
    speed: float | None = None
    capacity: float | None = None

    def __post_init__(self) -> None:
        _set(self, start=str(self.start), end=str(self.end), name=str(self.name).strip())
        _check_numbers(self, "speed", "capacity")
        if self.start == self.end:
            raise InputError(
                f"A new road cannot join junction {self.start} to itself. Choose two junctions."
            )


@dataclass(frozen=True)
class TripLimit:
    """At most this many `trips` on each road: of one `road_class`, of one `street`, or of all.

    Where limits overlap, the lowest holds.
    """

    trips: float
    road_class: str = ""
    street: str = ""

    def __post_init__(self) -> None:
        _check_numbers(self, "trips", optional=False)
        _set(self, road_class=str(self.road_class), street=str(self.street))
        if self.road_class and self.street:
            raise InputError("A limit in trips is for a class or for a street. Give two limits.")


# The fields of a scenario that are lists, with the type of their items.
_LISTS = {"edits": Edit, "new_roads": NewRoad, "trip_limits": TripLimit}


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
    new_roads
        Roads to add. Like `edits`, they are absent from the unconstrained and unedited cases.
    trip_limits
        Limits on the traffic of roads, where `capacity` limits their size.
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
    new_roads: tuple[NewRoad, ...] = ()
    trip_limits: tuple[TripLimit, ...] = ()

    def __post_init__(self) -> None:
        check_model(self.beta, self.method)
        _check_numbers(self, "delta", "trips_per_origin", optional=False)
        _check_numbers(self, "capacity", "capacity_percentile", "budget", "budget_fraction")
        if self.capacity and self.capacity_percentile:
            raise InputError("Give a capacity or a capacity percentile, not both.")
        if self.budget and self.budget_fraction:
            raise InputError("Give a budget or a budget fraction, not both.")
        for name, allowed in (("metric", METRICS), ("capacity_by", CAPACITY_BASES)):
            if (value := getattr(self, name)) not in allowed:
                raise InputError(f"{name} must be one of {', '.join(allowed)}, not {value!r}.")
        if self.sample_origins is not None:
            _set(self, sample_origins=_whole(self.sample_origins, "The number of origins", 1))
        for name, kind in _LISTS.items():
            given = getattr(self, name)
            items = tuple(given) if isinstance(given, Iterable) else (None,)
            if not all(isinstance(item, kind) for item in items):
                raise InputError(f"{name} must be a list of {kind.__name__} objects.")
            _set(self, **{name: items})
        if not isinstance(self.table, TripTable | None):
            raise InputError("table must be a TripTable, such as read_demand gives.")
        hubs: Any = [self.hubs] if isinstance(self.hubs, str | Integral) else self.hubs
        _set(self, beta=float(self.beta), hubs=tuple(dict.fromkeys(map(str, hubs))))
        _set(self, seed=_whole(self.seed, "The seed", 0))
        _set(self, pooled=bool(self.pooled), budget_by_length=bool(self.budget_by_length))

    @property
    def has_capacity(self) -> bool:
        return self.capacity is not None or self.capacity_percentile is not None

    @property
    def has_budget(self) -> bool:
        return self.budget is not None or self.budget_fraction is not None

    @property
    def has_edits(self) -> bool:
        """Whether any road is closed, added, or given a capacity of its own."""
        return bool(self.edits or self.new_roads)

    @property
    def has_pairs(self) -> bool:
        """Whether the demand names its own destinations, so that hubs play no part."""
        return self.table is not None and self.table.destinations is not None

    def with_changes(self, **changes: Any) -> Scenario:
        """Return a copy with the given fields. One form of a limit clears its other form."""
        for pair in (("capacity", "capacity_percentile"), ("budget", "budget_fraction")):
            if any(changes.get(name) is not None for name in pair):
                changes = dict.fromkeys(pair) | changes
        return replace(self, **changes)

    def unconstrained(self) -> Scenario:
        """Return the baseline: the same model and demand, with no limit and no edit."""
        limits = ("capacity", "budget", "delta", *_LISTS)
        off: dict[str, Any] = {f.name: f.default for f in fields(self) if f.name.startswith(limits)}
        return replace(self, **off)

    def unedited(self) -> Scenario:
        """Return the same model, demand and limits, with no edit and no new road."""
        return replace(self, edits=(), new_roads=())

    def portable(self) -> Scenario:
        """Return the settings that name no junction, road or trips of this network."""
        return replace(self.unedited(), hubs=(), table=None, trip_limits=())

    def to_dict(self) -> dict[str, Any]:
        """Return plain JSON values that `from_dict` takes."""
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        return values | {
            "hubs": list(self.hubs),
            "table": self.table.to_dict() if self.table else None,
            "edits": [vars(edit) | {"roads": list(edit.roads)} for edit in self.edits],
            "new_roads": [asdict(road) for road in self.new_roads],
            "trip_limits": [asdict(limit) for limit in self.trip_limits],
        }

    @classmethod
    def from_dict(cls, values: Mapping[str, Any]) -> Scenario:
        """Return the scenario that `to_dict` gave `values` for. A missing key takes its default."""
        try:
            table = values.get("table")
            nested: dict[str, Any] = {
                name: [kind(**item) for item in values.get(name, ())]
                for name, kind in _LISTS.items()
            }
            nested["table"] = TripTable(**table) if isinstance(table, Mapping) else table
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


def _check_numbers(instance: object, *names: str, optional: bool = True) -> None:
    for name in names:
        value = getattr(instance, name)
        if value is not None or not optional:
            _set(instance, **{name: _number(name, value)})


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
