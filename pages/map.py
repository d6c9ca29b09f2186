"""The main page: settings on the left, the map in the middle, its numbers on the right."""

import streamlit as st

from otcore.dashboard import choices, results, shell, state, url
from otcore.dashboard.feedback import errors_shown, plain, show_announcements
from otcore.dashboard.map import edits, exports, headline, map_view, places, questions, sliders
from otcore.dashboard.widgets import shown
from otcore.dashboard.work import undo
from otcore.explain import wording

shell.enter()
undo.buttons()

with st.sidebar:
    places.network_picker()
    places.hub_picker()
    sliders.presets()
    sliders.beta()
    sliders.capacity()
    sliders.budget()
    sliders.model_options()
    edits.sidebar()

page = st.container(gap="xsmall")
notices = page.container(gap="xsmall", key="notices")
toolbar = page.container(horizontal=True, vertical_alignment="center", gap="xsmall")
with toolbar:
    st.segmented_control(
        "View",
        required=True,
        label_visibility="collapsed",
        disabled=state.display().question not in ("hub", "edit"),
        **shown("view", choices.VIEWS),
    )
    st.selectbox("Question", label_visibility="collapsed", **shown("question", choices.QUESTIONS))
    with st.popover("Basemap", icon=":material/layers:"):
        st.radio("Basemap", horizontal=True, **shown("basemap", choices.BASEMAPS))
        st.radio("Show", horizontal=True, **shown("frame", choices.FRAMES))

status = page.container(height=44, border=False, vertical_alignment="center", key="status").empty()
with page, errors_shown():
    result = results.current(status)
    answer = questions.answer(result, status)
    sliders.remember_levels(result.capacity_level, result.budget.limit if result.budget else None)

    middle, right = st.columns([3, 1])
    with middle:
        map_view.show(answer.picture, answer.clicks, result.hubs)
    status.markdown(plain(headline.sentence(result, answer)))
    with right, st.container(gap="xsmall", key="numbers"):
        headline.numbers(result, answer)
        answer.beside()
        headline.model_limits()
    with middle:
        unsaved = "missing" in url.current_query()
        hint = (
            "To keep this work, save a project under Export"
            if unsaved
            else "Change it on the Demand page"
        )
        st.caption(plain(f"Demand: {wording.demand(result)}. {hint}."))
    answer.below()
    with toolbar:
        exports.menu(result, answer)
    for caution in wording.cautions(result):
        notices.warning(plain(caution), icon=":material/warning:")

with notices:
    show_announcements()
