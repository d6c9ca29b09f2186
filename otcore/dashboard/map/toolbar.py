"""The row above the map: what it shows, and for whom."""

import streamlit as st

from otcore.dashboard import choices, state, url
from otcore.dashboard.widgets import shown


def drop_idle_question() -> None:
    """Go back to the overview from a question that cannot be asked of the open network."""
    if state.display().question not in choices.questions_for(state.network()):
        state.display().question = "hub"
        url.write()


def controls() -> None:
    offered = choices.questions_for(state.network())
    st.segmented_control(
        "View",
        required=True,
        label_visibility="collapsed",
        disabled=not choices.has_views(state.display().question),
        **shown("view", choices.VIEWS),
    )
    st.selectbox("Question", label_visibility="collapsed", **shown("question", offered))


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
