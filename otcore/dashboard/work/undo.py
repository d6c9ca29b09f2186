"""The Undo and Redo buttons."""

from collections.abc import Callable

import streamlit as st

from otcore.dashboard import state
from otcore.dashboard.feedback import plain
from otcore.dashboard.work.changes import describe
from otcore.dashboard.work.history import History


def buttons() -> None:
    """Draw both, each saying what it would do. The style sheet lifts them into the header."""
    history = state.workspace().history
    last = describe(history.past[-1], history.present) if history.past else ""
    coming = describe(history.present, history.future[0]) if history.future else ""
    with st.container(key="steps", horizontal=True, wrap=False, gap="xsmall", width="content"):
        _button("Undo", last, "Ctrl+Z", History.undone)
        _button("Redo", coming, "Ctrl+Shift+Z", History.redone)


def _button(verb: str, change: str, keys: str, move: Callable[[History], History]) -> None:
    def press() -> None:
        space = state.workspace()
        space.record()
        space.go_to(move(space.history))

    label = plain(f"{verb} {change}")
    st.button(
        label,
        key=verb.lower(),
        help=f"{label} ({keys})" if change else f"There is nothing to {verb.lower()}.",
        on_click=press,
        type="tertiary",
        icon=f":material/{verb.lower()}:",
        disabled=not change,
        wrap=False,
    )
