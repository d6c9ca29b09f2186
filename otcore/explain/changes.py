"""A scenario's edits and limits in trips, by the names that a planner knows them by."""

from collections.abc import Iterable

from otcore._support.text import count, listed, number
from otcore.comparison import Comparison
from otcore.network import Network
from otcore.scenario import Edit, TripLimit


def streets_named(network: Network, roads: Iterable[int], most: int = 3) -> str:
    """Name some roads: whole streets, parts of streets, and the roads that have no name."""
    chosen = dict.fromkeys(map(int, roads))
    unnamed = [road for road in chosen if not network.names[road]]
    names = [
        street if chosen.keys() >= set(network.streets[street]) else f"part of {street}"
        for street in dict.fromkeys(filter(None, (network.names[road] for road in chosen)))
    ]
    if unnamed:
        kind = "unnamed road" if network.streets else "road"
        names.append(f"{kind} {unnamed[0]}" if len(unnamed) == 1 else count(len(unnamed), kind))
    return listed(names, most)


def edit_name(network: Network, edit: Edit) -> str:
    """Return an edit's own label, or else the streets that it touches."""
    return edit.label if _has_own_label(network, edit) else streets_named(network, edit.roads)


def edit_phrases(result: Comparison) -> list[str]:
    """Return a phrase for each kind of edit, such as "Amunátegui closed"."""
    network, phrases = result.loaded_network, []
    in_force = [edit for edit in result.scenario.edits if _is_in_force(result, edit)]
    for capacity in dict.fromkeys(edit.capacity for edit in in_force):
        alike = [edit for edit in in_force if edit.capacity == capacity]
        names = [edit.label for edit in alike if _has_own_label(network, edit)]
        roads = [r for edit in alike if not _has_own_label(network, edit) for r in edit.roads]
        names += [streets_named(network, roads)] if roads else []
        done = f"given a capacity of {number(capacity)}" if capacity else "closed"
        phrases.append(f"{listed(names, 3)} {done}")
    if result.new_roads:
        phrases.append(f"{listed((result.network.names[r] for r in result.new_roads), 3)} added")
    return phrases


def limit_phrase(limit: TripLimit) -> str:
    where = f"road {limit.street}" if limit.street.isdecimal() else limit.street or "every road"
    if limit.road_class:
        where = f"{limit.road_class.replace('_', ' ')} roads"
    return f"at most {count(limit.trips, 'trip')} on {where}"


def road_length(network: Network, length: float) -> str:
    return f"{number(length)} {'map units' if network.map_units else 'm'}"


def _is_in_force(result: Comparison, edit: Edit) -> bool:
    return bool((result.capacity[list(edit.roads)] == edit.capacity).any())


def _has_own_label(network: Network, edit: Edit) -> bool:
    """Whether the label says more than the name or the number of one of the edit's roads."""
    label = edit.label.strip().casefold().removeprefix("unnamed road ")
    return label not in (
        "",
        *(network.names[r].casefold() for r in edit.roads),
        *map(str, edit.roads),
    )
