"""What one step changed, in a few words that can follow “Undo”."""

from collections.abc import Callable, Sequence
from dataclasses import fields
from typing import TypeVar

from otcore._support.text import count, listed, number
from otcore.dashboard.choices import PRESETS
from otcore.dashboard.work.history import Step
from otcore.scenario import Edit, NewRoad, Scenario, TripLimit

T = TypeVar("T")

# Fields that are named by one phrase, whatever their values.
_CHOICES = {
    "hubs": "hub move",
    "capacity_by": "capacity of a road",
    "budget_by_length": "weighting by length",
    "method": "change of method",
    "metric": "cost of a road",
    "pooled": "pooling",
    "sample_origins": "choice of origins",
    "seed": "choice of origins",
}
_NUMBERS = {"beta": "β", "delta": "δ", "trips_per_origin": "trips per origin"}
_LIMITS = {"capacity": "capacity_percentile", "budget": "budget_fraction"}


def describe(before: Step, after: Step) -> str:
    """Return a phrase such as “hub move”, “β 1.5 to 1.2” or “closure of Main Street”."""
    phrases = _scenario_phrases(before.scenario, after.scenario)
    if len(phrases) > 1 and (name := _name_of_whole(before.scenario, after)):
        phrases = [name]
    phrases += _list_phrases(before.pins, after.pins, "pin", lambda pin: f"pin “{pin[0]}”")
    return listed(phrases, most=2) or "change"


def _name_of_whole(old: Scenario, after: Step) -> str | None:
    """Name a change of several settings by the pin or the preset that makes it."""
    for name, pinned in after.pins:
        if pinned == after.scenario:
            return f"opening “{name}”"
    for name, settings in PRESETS.items():
        if old.with_changes(**settings) == after.scenario:
            return f"preset “{name}”"
    return None


def _scenario_phrases(old: Scenario, new: Scenario) -> list[str]:
    changed = [f.name for f in fields(old) if getattr(old, f.name) != getattr(new, f.name)]
    phrases = []
    for name in changed:
        if name in _CHOICES:
            phrases.append(_CHOICES[name])
        elif name in _NUMBERS:
            phrases.append(f"{_NUMBERS[name]} {getattr(old, name):g} to {getattr(new, name):g}")
    for limit, relative in _LIMITS.items():
        if limit in changed or relative in changed:
            phrases.append(_limit_phrase(limit, _level(old, limit), _level(new, limit)))
    if "table" in changed:
        phrases.append(f"demand “{new.table.name}”" if new.table else "synthetic demand")
    phrases += _list_phrases(old.edits, new.edits, "road edit", _edit_name)
    phrases += _list_phrases(old.new_roads, new.new_roads, "new road", _road_name)
    phrases += _list_phrases(old.trip_limits, new.trip_limits, "limit", _trip_limit_name)
    return list(dict.fromkeys(phrases))


def _level(scenario: Scenario, limit: str) -> str | None:
    if (absolute := getattr(scenario, limit)) is not None:
        return f"{number(absolute)} absolute"
    if (relative := getattr(scenario, _LIMITS[limit])) is None:
        return None
    return f"{relative:g}" if limit == "capacity" else f"{number(100 * relative)}%"


def _limit_phrase(limit: str, old: str | None, new: str | None) -> str:
    if old and new:
        return f"{limit} {old} to {new}"
    return f"{limit} on" if new else f"{limit} off"


def _list_phrases(
    old: Sequence[T], new: Sequence[T], noun: str, name: Callable[[T], str]
) -> list[str]:
    """Name what was added. A replacement adds and removes, and is named by what it adds."""
    added = [item for item in new if item not in old]
    removed = [item for item in old if item not in new]
    items = added or removed
    if not items:
        return []
    what = name(items[0]) if len(items) == 1 else count(len(items), noun)
    return [what if added else f"removing {what}"]


def _edit_name(edit: Edit) -> str:
    roads = edit.label or count(len(edit.roads), "road")
    return f"capacity of {roads}" if edit.capacity else f"closure of {roads}"


def _road_name(road: NewRoad) -> str:
    return f"new road “{road.name}”" if road.name else "new road"


def _trip_limit_name(limit: TripLimit) -> str:
    roads = limit.street or f"{limit.road_class or 'all'} roads"
    return f"limit of {count(limit.trips, 'trip')} on {roads}"
