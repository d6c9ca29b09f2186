"""Named scenarios, compared in one table and any two on the map."""

from itertools import count
from typing import Any

import streamlit as st

from otcore.comparison import Comparison
from otcore.dashboard import results, state
from otcore.dashboard.feedback import announce, plain
from otcore.dashboard.map.answer import Answer, table
from otcore.dashboard.map.map_view import Clicks, palette
from otcore.dashboard.widgets import bound
from otcore.errors import InputError
from otcore.explain import findings
from otcore.maps import views
from otcore.network import Note

_NOW = "Current settings"


def answer(result: Comparison, slot: Any) -> Answer:
    pins, solved = state.workspace().pins, {}
    for name, scenario in pins.items():
        try:
            solved[name] = results.solved(scenario, slot)
        except InputError as error:
            announce(Note(f"“{name}” cannot be solved. {error}", warning=True))
    names = [*solved, _NOW]
    solved[_NOW] = result
    pair: dict[str, str] = st.session_state.setdefault("compared", {})
    first = pair["From"] if pair.get("From") in solved else names[0]
    second = pair["To"] if pair.get("To") in solved else names[1 if len(names) > 2 else -1]

    def beside() -> None:
        with st.form("pin", clear_on_submit=True, border=False):
            st.text_input(
                "Pin the current settings as",
                key="pin_name",
                max_chars=60,
                placeholder=_free_name(),
            )
            st.form_submit_button("Pin", icon=":material/push_pin:", on_click=_pin)
        if len(names) > 1:
            for end, name in (("From", first), ("To", second)):
                binding = bound(f"pin_{end}", name, lambda new, end=end: pair.update({end: new}))  # type: ignore[misc]
                st.selectbox(f"Map the change {end.lower()}", names, **binding)

    def below() -> None:
        if pins:
            table("Pinned scenarios", findings.scenario_table(solved.items()))
        for index, (name, scenario) in enumerate(pins.items()):
            with st.container(horizontal=True, vertical_alignment="center"):
                st.button("Open", f"open-{index}", on_click=state.set_scenario, args=(scenario,))
                st.button("Unpin", f"unpin-{index}", on_click=_unpin, args=(name,))
                st.markdown(plain(name))

    if len(names) == 1:
        return Answer(views.draw(result, "constrained", palette()), Clicks(), beside, below)
    between = (first, solved[first]), (second, solved[second])
    return Answer(views.draw_between(*between, palette()), Clicks(), beside, below, between)


def _pin() -> None:
    pins = state.workspace().pins
    name = " ".join(st.session_state["pin_name"].split()) or _free_name()
    if name in pins or name == _NOW:
        announce(Note(f"The name “{name}” is taken. Choose another.", warning=True))
    elif len(pins) >= state.MAX_PINS:
        announce(Note(f"Up to {state.MAX_PINS} scenarios can be pinned. Unpin one.", warning=True))
    else:
        pins[name] = state.scenario()


def _unpin(name: str) -> None:
    state.workspace().pins.pop(name, None)


def _free_name() -> str:
    pins = state.workspace().pins
    return next(name for n in count(len(pins) + 1) if (name := f"Scenario {n}") not in pins)
