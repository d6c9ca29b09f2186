"""Solved scenarios, shared by all tabs. A result depends only on its key, so sharing is safe."""

from typing import Any

import streamlit as st

from otcore.cache import BoundedCache
from otcore.comparison import Comparison, compare
from otcore.dashboard import state
from otcore.dashboard.feedback import announce, progress_in
from otcore.dashboard.turns import in_turn
from otcore.dashboard.warm_up import warm_up
from otcore.errors import InputError
from otcore.network import Note
from otcore.scenario import Scenario

_BASELINES = BoundedCache(48_000_000)
_COMPARISONS = BoundedCache(144_000_000)
_SLOW_TO_DRAW = 25_000  # roads


def solved(scenario: Scenario, slot: Any) -> Comparison:
    """Return a scenario's result on the open network, with progress in an `st.empty`."""
    network = state.network()

    def solve() -> Comparison:
        warm_up(progress_in(slot, patient=False))
        with in_turn(progress_in(slot)) as progress:
            return compare(network, scenario, cache=_BASELINES, progress=progress)

    return _COMPARISONS.get((network.fingerprint, scenario), solve)


def current(slot: Any) -> Comparison:
    """Return the open scenario's result. A change that has none is undone, with a notice."""
    space = state.workspace()
    try:
        result = solved(space.scenario, slot)
    except InputError as error:
        fallback = space.solved or state.FIRST_SCENARIO
        if fallback == space.scenario:
            raise
        announce(Note(f"That change was not made. {error}", warning=True))
        space.scenario = fallback
        st.rerun()
    space.solved = space.scenario
    if space.network.n_edges > _SLOW_TO_DRAW:
        slot.progress(1.0, "Drawing the map")
    return result
