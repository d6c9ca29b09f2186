"""What one browser tab has open. Widgets show this state and change it; they do not hold it."""

from dataclasses import dataclass, field
from typing import Any

import streamlit as st

from otcore.dashboard.display import Display
from otcore.network import Network
from otcore.scenario import Scenario

FIRST_NETWORK = "la-serena"
FIRST_SCENARIO = Scenario(beta=1.5, capacity_percentile=90)
MAX_PINS = 12

_MAX_WORKSPACES = 8


@dataclass
class Workspace:
    """A network and the work done on it.

    Attributes
    ----------
    name
        What a URL calls the network; None where a URL cannot reopen it.
    origins, road
        The junctions whose routes are traced, and the road whose users are shown.
    solved
        The last scenario that could be solved, to go back to.
    """

    network: Network
    name: str | None
    scenario: Scenario
    pins: dict[str, Scenario] = field(default_factory=dict)
    origins: list[int] = field(default_factory=list)
    road: int | None = None
    solved: Scenario | None = None


def workspaces() -> dict[str, Workspace]:
    """Return this tab's recent networks by fingerprint, the open one last."""
    return st.session_state.setdefault("workspaces", {})


def workspace() -> Workspace:
    return next(reversed(workspaces().values()))


def display() -> Display:
    return st.session_state.setdefault("display", Display())


def network() -> Network:
    return workspace().network


def scenario() -> Scenario:
    return workspace().scenario


def set_scenario(new: Scenario) -> None:
    workspace().scenario = new


def change(**changes: Any) -> None:
    set_scenario(scenario().with_changes(**changes))


def open_network(new: Network, name: str | None = None, scenario: Scenario | None = None) -> None:
    """Open a network, with the given scenario, or as it was left, or with the sliders kept."""
    new.positions()
    recent = workspaces()
    sliders = workspace().scenario if recent else FIRST_SCENARIO
    # An absolute limit means nothing on a network of another size.
    if sliders.capacity is not None:
        sliders = sliders.with_changes(capacity_percentile=FIRST_SCENARIO.capacity_percentile)
    if sliders.budget is not None:
        sliders = sliders.with_changes(budget_fraction=0.5)
    fresh = Workspace(new, name, sliders.with_changes(hubs=(), table=None, edits=()))
    opened = recent[new.fingerprint] = recent.pop(new.fingerprint, fresh)
    opened.name = name or opened.name
    opened.scenario = scenario or opened.scenario
    while len(recent) > _MAX_WORKSPACES:
        # Browsing the samples must not push out an upload or pinned scenarios.
        older = list(recent)[:-1]
        del recent[min(older, key=lambda key: _holds_work(recent[key]))]


def _holds_work(space: Workspace) -> bool:
    return bool(space.name is None or space.pins or space.scenario.edits or space.scenario.table)
