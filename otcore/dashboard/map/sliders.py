"""The scenario's controls: presets, β, the constraints and the model's options."""

from typing import Any

import streamlit as st

from otcore.dashboard import state
from otcore.dashboard.choices import PRESETS
from otcore.dashboard.widgets import bound, field, slider

_FIRST = {"capacity": {"capacity_percentile": 90.0}, "budget": {"budget_fraction": 0.5}}
_RELATIVE = {"capacity": "capacity_percentile", "budget": "budget_fraction"}


def presets() -> None:
    scenario = state.scenario()
    match = next((n for n, c in PRESETS.items() if scenario.with_changes(**c) == scenario), None)
    st.pills(
        "Presets",
        list(PRESETS),
        label_visibility="collapsed",
        **bound("preset", match, lambda name: state.change(**PRESETS.get(name, {}))),
    )


def beta() -> None:
    slider(
        "Consolidation β",
        0.1,
        1.9,
        0.05,
        help="Below 1, traffic spreads over many roads. Above 1, it gathers on a few trunk roads.",
        **field("beta"),
    )


def capacity() -> None:
    if not _switch("capacity", "Capacity", "A limit on the size μ of each road."):
        return
    if state.scenario().capacity is not None:
        st.number_input("Capacity, as a road size μ", step=1.0, format="%.4g", **field("capacity"))
        return
    slider(
        "Capacity, percentile of roads in use",
        5,
        100,
        1,
        format="%g",
        help="At 90, the largest tenth of the roads in the unconstrained network are too large. "
        "Lower is stricter.",
        **field("capacity_percentile"),
    )


def budget() -> None:
    if not _switch("budget", "Budget", "A limit on the spending on all roads together, Σμ^δ."):
        return
    if state.scenario().budget is not None:
        st.number_input("Budget, as Σμ^δ", step=10.0, format="%.6g", **field("budget"))
    else:
        slider(
            "Budget fraction",
            0.05,
            1,
            0.05,
            help="The share of what the unconstrained network spends. Lower is stricter.",
            **field("budget_fraction"),
        )
    slider(
        "Economies of scale δ",
        0.25,
        1,
        0.05,
        help="A road of size μ costs μ^δ. At 1, twice the road costs twice as much; below 1, less.",
        **field("delta"),
    )


def model_options() -> None:
    with st.expander("Model options"):
        _choice("metric", "Cost of a road", length="Length", time="Travel time")
        _choice(
            "capacity_by",
            "Capacity of a road",
            road="The same for all",
            lanes="In proportion to lanes",
            **{"class": "In proportion to road class"},
        )
        _say_what_is_assumed()
        st.toggle(
            "Weight the budget by length",
            help="Count Σℓμ^δ, like lane-kilometres, so that a long road costs more.",
            **field("budget_by_length"),
        )
        st.toggle(
            "Pool the trips into one flow",
            help="Otherwise each origin's trips spread on their own. Pooled, β = 1 gives "
            "shortest paths.",
            **field("pooled"),
        )
        _choice("method", "Method", fast="Fast", dynamics="The paper's dynamics (slow)")


def _say_what_is_assumed() -> None:
    network, scenario = state.network(), state.scenario()
    needs = {
        "speeds": scenario.metric == "time" and not (network.speed > 0).any(),
        "lanes": scenario.capacity_by == "lanes" and not (network.lanes > 0).any(),
        "road classes": scenario.capacity_by == "class" and not any(network.classes),
    }
    if missing := [name for name, lacking in needs.items() if lacking]:
        stand_in = "typical values for each class" if any(network.classes) else "one value for all"
        st.caption(
            f":orange[This network has no {' or '.join(missing)}, so otcore takes {stand_in}.]"
        )


def _choice(name: str, label: str, **options: str) -> None:
    st.radio(label, list(options), format_func=options.__getitem__, **field(name))


def _switch(limit: str, label: str, meaning: str) -> bool:
    """Draw a constraint's switch and its choice of form, and return whether it is on."""
    scenario, relative = state.scenario(), _RELATIVE[limit]
    now = {name: getattr(scenario, name) for name in (limit, relative)}
    on = any(value is not None for value in now.values())
    last: dict[str, Any] = st.session_state.setdefault("last_limits", dict(_FIRST))
    if on:
        last[limit] = now

    def switch(turn_on: bool) -> None:
        state.change(**(last[limit] if turn_on else dict.fromkeys(now)))

    def reform(absolute: bool) -> None:
        level = st.session_state.get("absolute_limits", {}).get(limit) or 1.0
        state.change(**({limit: float(f"{level:.4g}")} if absolute else _FIRST[limit]))

    with st.container(horizontal=True, horizontal_alignment="distribute"):
        st.toggle(f"**{label}**", help=meaning, **bound(f"{limit}_on", on, switch))
        if on:
            binding = bound(f"{limit}_absolute", now[limit] is not None, reform)
            st.checkbox("absolute", **binding)
    return on


def remember_levels(capacity_level: float | None, budget_limit: float | None) -> None:
    """Keep the limits as they were solved, so that going absolute changes next to nothing."""
    st.session_state["absolute_limits"] = {"capacity": capacity_level, "budget": budget_limit}
