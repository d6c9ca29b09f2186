"""Choosing the demand: synthetic trips, or a file of the user's own."""

from functools import partial

import numpy as np
import streamlit as st

from otcore._support.text import count
from otcore.comparison import Comparison
from otcore.dashboard import state
from otcore.dashboard.feedback import plain, show_file_error, show_notes
from otcore.dashboard.widgets import bound, field
from otcore.errors import CrsRequiredError, InputError
from otcore.explain import wording
from otcore.sources.demand.reading import AmbiguousColumnError, demand_template, read_demand

_TEMPLATES = {"points": "Points", "nodes": "Junctions", "pairs": "Origin-destination"}


def synthetic() -> None:
    scenario, junctions = state.scenario(), state.network().n_nodes
    if scenario.table is not None:
        st.button("Go back to synthetic trips", on_click=_drop_table)
        return

    def sample(on: bool) -> None:
        state.change(sample_origins=min(100, max(junctions // 2, 1)) if on else None)

    st.radio(
        "Origins",
        [False, True],
        format_func=lambda on: "A random sample of junctions" if on else "Every junction",
        horizontal=True,
        **bound("samples", scenario.sample_origins is not None, sample),
    )
    with st.container(horizontal=True):
        st.number_input(
            "Trips per origin", step=1.0, format="%g", width=170, **field("trips_per_origin")
        )
        if scenario.sample_origins is not None:
            st.number_input("Number of origins", 1, step=10, width=170, **field("sample_origins"))
            st.number_input("Seed", 0, width=170, **field("seed"))
    if (scenario.sample_origins or 0) >= junctions:
        st.caption(f"This network has {junctions:,} junctions, so all of them are origins.")


def upload() -> None:
    turn = st.session_state.get("demand_turn", 0)
    file = st.file_uploader(
        "Trips or population: by point, junction id or zone, or as origin-destination pairs",
        key=f"demand_file_{turn}",
        on_change=lambda: _on_removal(f"demand_file_{turn}"),
    )
    st.caption("CSV or xlsx tables; GeoPackage, GeoJSON or zipped Shapefile layers. Templates:")
    with st.container(horizontal=True):
        for kind, label in _TEMPLATES.items():
            build = partial(demand_template, state.network(), kind)
            st.download_button(label, build, f"demand-{kind}.csv", "text/csv", on_click="ignore")
    if file is not None:
        _read(file.file_id, (file.name, file.getvalue()))


def notes() -> None:
    """Show how the table in use was read."""
    table = state.scenario().table
    if table is not None and (kept := st.session_state.get("demand_notes", (None,)))[0] == table:
        show_notes(kept[1])


def summary(result: Comparison) -> None:
    demand = result.baseline.demand
    origins = count(len(np.unique(demand.origins)), "origin")
    st.markdown(
        f"**From {origins}:** {plain(wording.demand(result))}  \n"
        f"**To:** {plain(wording.hubs(result))}"
    )


def _read(file_id: str, source: tuple[str, bytes]) -> None:
    """Read an upload once for each set of answers, asking for whatever it leaves open."""
    asked = st.session_state.get("demand_asked", {})
    if asked.get("file") != file_id:
        asked = st.session_state["demand_asked"] = {"file": file_id}
    column = crs = None
    if "columns" in asked:
        column = st.selectbox("The column that holds the trips", asked["columns"], index=None)
    if "crs" in asked:
        crs = st.text_input("Coordinate system", placeholder="Such as EPSG:32619").strip() or None
    if asked.get("tried") != (column, crs):
        try:
            with st.spinner("Reading the file", show_time=True):
                demand = read_demand(source, state.network(), crs=crs, column=column)
        except InputError as error:
            asked["error"] = str(error)
            if isinstance(error, AmbiguousColumnError):
                asked["columns"] = list(error.choices)
            if isinstance(error, CrsRequiredError):
                asked["crs"] = True
        else:
            asked["error"] = None
            state.change(table=demand.table)
            st.session_state["demand_notes"] = demand.table, demand.notes
        asked["tried"] = column, crs
        st.rerun()
    if asked["error"]:
        show_file_error(asked["error"])


def _on_removal(key: str) -> None:
    """Removing the file in use goes back to synthetic trips; removing a bad one does not."""
    if st.session_state[key] is None and not st.session_state.get("demand_asked", {}).get("error"):
        state.change(table=None)


def _drop_table() -> None:
    state.change(table=None)
    st.session_state["demand_turn"] = st.session_state.get("demand_turn", 0) + 1
