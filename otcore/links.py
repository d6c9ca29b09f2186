"""A scenario as URL parameters, named like its fields. Defaults are left out."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import fields
from typing import Any

from otcore._support.arrays import as_indices
from otcore.errors import InputError
from otcore.hubs import hub_junctions
from otcore.network import Network
from otcore.scenario import Edit, Scenario

Query = Mapping[str, Sequence[str]]


def _flag(text: str) -> bool:
    return {"1": True, "true": True, "0": False, "false": False}[text.lower()]


_READERS: dict[str, Callable[[str], Any]] = {
    "beta": float,
    "capacity": float,
    "capacity_percentile": float,
    "capacity_by": str,
    "budget": float,
    "budget_fraction": float,
    "delta": float,
    "budget_by_length": _flag,
    "method": str,
    "metric": str,
    "pooled": _flag,
    "sample_origins": int,
    "seed": int,
    "trips_per_origin": float,
}
#: The fields of a scenario that are one number, word or flag.
SIMPLE_FIELDS = tuple(_READERS)
PARAMETERS = (*SIMPLE_FIELDS, "hub", "edit")


def to_query(scenario: Scenario) -> dict[str, list[str]]:
    """Return everything but a demand table, which is too large for a URL."""
    query = {
        field.name: [_written(value)]
        for field in fields(scenario)
        if field.name in _READERS
        and ((value := getattr(scenario, field.name)) != field.default or field.name == "beta")
    }
    edits = [
        f"{'.'.join(map(str, edit.roads))}_{_written(edit.capacity)}_{edit.label}"
        for edit in scenario.edits
    ]
    return query | {k: v for k, v in (("hub", list(scenario.hubs)), ("edit", edits)) if v}


def from_query(query: Query, network: Network) -> tuple[Scenario, list[str]]:
    """Return the scenario, and a sentence for each value that had to be left out."""
    scenario, problems = Scenario(), []
    for name in PARAMETERS:
        for text in query.get(name, ()):
            try:
                scenario = _with(scenario, name, text, network)
            except InputError as error:
                problems.append(f"{left_out(name, text)} {error}")
            except (ValueError, KeyError, OverflowError):
                problems.append(left_out(name, text))
    return scenario, problems


def left_out(name: str, text: str) -> str:
    shown = text if len(text) <= 40 else f"{text[:40]}…"
    return f"The link's {name} “{shown}” cannot be used, so the default stands."


def _with(scenario: Scenario, name: str, text: str, network: Network) -> Scenario:
    if name == "hub":
        changed = scenario.with_changes(hubs=(*scenario.hubs, text))
        hub_junctions(network, changed)
        return changed
    if name == "edit":
        roads, capacity, label = text.split("_", 2)
        edit = Edit(tuple(map(int, roads.split("."))), float(capacity), label)
        as_indices(edit.roads, "Edited roads", network.n_edges)
        return scenario.with_changes(edits=(*scenario.edits, edit))
    return scenario.with_changes(**{name: _READERS[name](text)})


def _written(value: Any) -> str:
    return str(int(value)) if isinstance(value, bool) else str(value).removesuffix(".0")
