"""The row above the map: what it shows, and for whom."""

import streamlit as st

from otcore.dashboard import choices, state
from otcore.dashboard.widgets import shown


def controls() -> None:
    st.segmented_control(
        "View",
        required=True,
        label_visibility="collapsed",
        disabled=state.display().question not in ("hub", "edit"),
        **shown("view", choices.VIEWS),
    )
    st.selectbox("Question", label_visibility="collapsed", **shown("question", choices.QUESTIONS))


def enter_projector() -> None:
    st.button(
        "Projector",
        "enter_projector",
        "Projector mode: only the map, the sliders and large numbers.",
        on_click=state.set_projector,
        args=(True,),
        icon=":material/co_present:",
    )


def leave_projector() -> None:
    st.button(
        "Leave projector mode",
        "leave_projector",
        on_click=state.set_projector,
        args=(False,),
        type="tertiary",
        icon=":material/close:",
    )
