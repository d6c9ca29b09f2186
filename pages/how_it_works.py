"""The model, for a class: one lesson to a tab, each the size of a projector's screen."""

import streamlit as st

from otcore import wording
from otcore.dashboard import (
    lesson_dynamics,
    lesson_equations,
    lesson_exercises,
    lesson_regimes,
    shell,
)
from otcore.dashboard.feedback import errors_shown, plain, show_announcements

LESSONS = {
    "Roads grow and die": lesson_dynamics.town,
    "A constraint is a force": lesson_dynamics.two_roads,
    "Three regimes of β": lesson_regimes.show,
    "The equations": lesson_equations.show,
    "Exercises": lesson_exercises.show,
}

shell.enter()
show_announcements()

tabs = st.tabs(list(LESSONS), key="lesson", on_change="rerun")
for tab, lesson in zip(tabs, LESSONS.values(), strict=True):
    if tab.open:
        with tab, errors_shown():
            lesson()

st.caption(f"{plain(wording.CITATION)} [arXiv:2309.04727](https://arxiv.org/abs/2309.04727)")
