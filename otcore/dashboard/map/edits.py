"""What if a road closes, or gets a capacity of its own?"""

from collections.abc import Sequence

import streamlit as st

from otcore._support.text import count, number
from otcore.comparison import Comparison
from otcore.dashboard import state
from otcore.dashboard.feedback import plain
from otcore.dashboard.map.answer import Answer
from otcore.dashboard.map.map_view import Clicks, palette
from otcore.dashboard.widgets import picked
from otcore.maps import views
from otcore.roads import road_label
from otcore.scenario import Edit

_CLOSE, _LIMIT = "Close", "Set capacity"


def answer(result: Comparison) -> Answer:
    network = result.network

    def beside() -> None:
        st.markdown("**Click a road** on the map, or choose a street.")
        action = st.segmented_control(
            "What to do",
            [_CLOSE, _LIMIT],
            default=_CLOSE,
            required=True,
            key="edit_action",
            label_visibility="collapsed",
        )
        if action == _LIMIT:
            largest = number(result.baseline.conductivity.max())
            st.number_input(
                "Its own capacity",
                min_value=0.001,
                value=1.0,
                step=1.0,
                format="%.4g",
                key="edit_capacity",
                help=f"A road size μ. The largest unconstrained road here has {largest}.",
            )
        if network.streets:
            st.selectbox(
                "A whole street",
                list(network.streets),
                placeholder="Type a street name",
                label_visibility="collapsed",
                **picked("edit_street", lambda name: _edit(network.streets[name], name)),
            )
        _listing()

    clicks = Clicks("Click to edit", on_road=lambda road: _edit([road], road_label(network, road)))
    return Answer(views.draw(result, state.display().view, palette()), clicks, beside)


def sidebar() -> None:
    """Say that edits are on while their list is out of sight."""
    edits, display = state.scenario().edits, state.display()
    if edits and display.question != "edit":
        st.button(
            f"Show {count(len(edits), 'road edit')}",
            icon=":material/edit_road:",
            on_click=setattr,
            args=(display, "question", "edit"),
        )


def _edit(roads: Sequence[int], label: str) -> None:
    """Add an edit. Making the same one again undoes it."""
    limits = st.session_state.get("edit_action") == _LIMIT
    edit = Edit(tuple(roads), st.session_state.get("edit_capacity", 1) if limits else 0, label)
    edits = state.scenario().edits
    others = tuple(old for old in edits if old.roads != edit.roads)
    state.change(edits=others if edit in edits else (*others, edit))


def _undo(edit: Edit) -> None:
    state.change(edits=tuple(old for old in state.scenario().edits if old != edit))


def _listing() -> None:
    for index, edit in enumerate(state.scenario().edits):
        what = f"capacity {number(edit.capacity)}" if edit.capacity else "closed"
        roads = count(len(edit.roads), "road")
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            st.caption(f"**{plain(edit.label or 'Edit')}**: {roads}, {what}")
            st.button("Undo", f"undo-{index}", on_click=_undo, args=(edit,))
