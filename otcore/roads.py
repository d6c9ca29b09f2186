"""Roads' names, speeds, lanes and relative capacities, with the gaps in the data filled."""

import difflib
from collections import Counter

import numpy as np

from otcore._support.arrays import Bools, Floats
from otcore.errors import InputError
from otcore.network import Network

# By class: speed in km/h, lanes, and capacity relative to a residential street. Round figures
# of this project's own choosing; a network's own speeds and lanes always come first.
_TYPICAL = {
    "motorway": (90, 4, 6.0),
    "trunk": (70, 4, 5.0),
    "primary": (50, 3, 4.0),
    "secondary": (45, 2, 3.0),
    "tertiary": (40, 2, 2.0),
    "living_street": (15, 1, 0.5),
    "service": (20, 1, 0.5),
}
_OTHER = (30, 2, 1.0)


def travel_time(network: Network) -> Floats:
    """Return the seconds that each road takes."""
    if network.map_units:
        raise InputError(
            f"The lengths of {network.title} have no unit, so it has no travel times. "
            "Measure by length, or load it again and give the unit of its lengths."
        )
    return network.length / (speeds(network) / 3.6)


def speeds(network: Network) -> Floats:
    """Return each road's speed in km/h."""
    return _filled(network, network.speed, 0)


def capacity_factors(network: Network, basis: str) -> Floats:
    """Return each road's capacity relative to a two-lane road, or to a residential one."""
    if basis == "lanes":
        return _filled(network, network.lanes, 1) / 2
    return _typical(network, 2) if basis == "class" else np.ones(network.n_edges)


def road_label(network: Network, road: int) -> str:
    return network.names[road] or f"Unnamed road {road}"


def find_roads(network: Network, text: str) -> tuple[int, ...]:
    """Return the roads of a street, in any letter case, or the road of that number."""
    text = text.strip()
    named = [road for road, name in enumerate(network.names) if name.casefold() == text.casefold()]
    if named and text:
        return tuple(named)
    if text.isdecimal() and float(text) < network.n_edges:
        return (int(text),)
    close = difflib.get_close_matches(text, network.streets, 1)
    raise InputError(
        f"{network.title} has no street {text!r}. "
        + (f"Did you mean {close[0]!r}?" if close else "Give a street name or a road number.")
    )


def road_classes(network: Network) -> list[str]:
    """Return the network's classes, the most common first. A slip road counts with its class."""
    kinds = Counter(kind.removesuffix("_link") for kind in network.classes if kind)
    return [kind for kind, _ in kinds.most_common()]


def roads_of_class(network: Network, kind: str) -> Bools:
    """Return which roads are of a class, in any letter case, or are its slip roads."""
    wanted = kind.strip().casefold().replace(" ", "_")
    matching = {
        name
        for name in set(network.classes)
        if name.casefold().replace(" ", "_") in (wanted, f"{wanted}_link")
    }
    return np.array([name in matching for name in network.classes])


def _typical(network: Network, column: int) -> Floats:
    kinds = set(network.classes)
    values = {kind: _TYPICAL.get(kind.removesuffix("_link"), _OTHER)[column] for kind in kinds}
    return np.array([values[kind] for kind in network.classes], dtype=np.float64)


def _filled(network: Network, values: Floats, column: int) -> Floats:
    """Fill gaps with the median of the road's class in this network, else the typical value."""
    known = values > 0
    filled, classes = _typical(network, column), np.array(network.classes)
    for kind in np.unique(classes[known]):
        filled[classes == kind] = np.median(values[known & (classes == kind)])
    return np.where(known, values, filled)
