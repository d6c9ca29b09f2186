"""What a user says about how to read a network. `--help` imports this, so NumPy must wait."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from otcore.errors import InputError
from otcore.sources.roads.osm.rules import check_mode

#: The CRS of coordinates that are no place on the globe.
LOCAL = "local"

#: What a column can stand for, with its name on screen.
ROAD_ROLES = {
    "from": "From node",
    "to": "To node",
    "length": "Length",
    "name": "Street name",
    "class": "Road class",
    "lanes": "Lanes",
    "speed": "Speed",
    "time": "Travel time",
    "direction": "One-way",
    "modes": "Allowed modes",
}
NODE_ROLES = {
    "id": "Node id",
    "x": "x or longitude",
    "y": "y or latitude",
    "zone": "Zone",
    "centroid": "Is a centroid",
}
LENGTH_UNITS = {"m": "metres", "km": "kilometres", "mi": "miles", "ft": "feet"}
SPEED_UNITS = ("km/h", "mph", "m/s", "ft/min")


@dataclass(frozen=True)
class Preview:
    """The first cells of a table by header, the header of each role, and the roles on offer."""

    label: str
    cells: dict[str, list[str]]
    roles: dict[str, str]
    offered: dict[str, str]


@dataclass(frozen=True)
class Reading:
    """The keywords of `load_network`. `on_table` is shown each table whose columns have roles."""

    crs: Any = None
    mode: str = "drive"
    main_roads: bool = False
    roles: Mapping[str, str] = field(default_factory=dict)
    length_unit: str | None = None
    speed_unit: str | None = None
    encoding: str | None = None
    on_table: Callable[[Preview], object] = lambda preview: None

    def __post_init__(self) -> None:
        check_mode(self.mode)
        for role, header in self.roles.items():
            _check_choice(role, [*ROAD_ROLES, *NODE_ROLES], "A column's role")
            if not isinstance(header, str):
                raise InputError(f'Give the role {role} a header, or "" for none, not {header!r}.')
        if self.length_unit is not None:
            _check_choice(self.length_unit, list(LENGTH_UNITS), "The unit of length")
        if self.speed_unit is not None:
            _check_choice(self.speed_unit, list(SPEED_UNITS), "The unit of speed")


def _check_choice(value: str, choices: list[str], what: str) -> None:
    if value not in choices:
        raise InputError(f"{what} must be one of {', '.join(choices)}, not {value!r}.")
