"""Opening a network from a file, and going on to its map."""

from contextlib import suppress

import streamlit as st

from otcore.choices import PROJECT_EXTENSION
from otcore.dashboard import state
from otcore.dashboard.feedback import announce, plain, show_file_error, show_notes
from otcore.errors import CrsRequiredError, InputError
from otcore.explain.wording import network_size
from otcore.network import Network, Note
from otcore.project import Project, read_project
from otcore.sources.download import MODES
from otcore.sources.load import load_upload

_USERS = {"drive": "Cars", "bike": "Bicycles", "walk": "Walking"}


def show_on_map(network: Network, name: str | None = None) -> None:
    """Open a network and leave for the map, which says what was read."""
    state.open_network(network, name)
    state.display().question = "hub"
    more = " The Network page lists what was dropped or assumed." * bool(network.notes)
    announce(Note(f"Opened {network.title}: {network_size(network)}.{more}"))
    announce(*(note for note in network.notes if note.warning))
    st.switch_page("pages/map.py")


def road_options(key: str) -> tuple[str, bool]:
    """Ask which ways to take; return the mode and whether to keep main roads only."""
    with st.container(horizontal=True, vertical_alignment="bottom", gap="large"):
        mode = st.radio(
            "Roads for", MODES, format_func=_USERS.__getitem__, horizontal=True, key=f"{key}_mode"
        )
        main = st.checkbox("Main roads only", key=f"{key}_main", help="Motorway to tertiary.")
    return mode, main


def upload() -> None:
    mode, main_roads = road_options("upload")  # first, since a file opens as soon as it arrives
    uploads = st.file_uploader(
        "A network file, a node table with its edge table, or a saved project",
        accept_multiple_files=True,
        key="network_files",
    )
    st.caption(
        "OpenStreetMap (.osm, .osm.gz, .osm.bz2, .osm.pbf), GraphML, GeoPackage, GeoJSON, zipped "
        f"Shapefile, tables (.csv, .xlsx, GMNS) or {PROJECT_EXTENSION}. Only this tab sees an "
        "upload, and it is not stored."
    )
    files = [(file.name, file.getvalue()) for file in uploads]
    batch = tuple(file.file_id for file in uploads)
    if not files:
        return
    crs = None
    if st.session_state.get("needs_crs") == batch:
        crs = st.text_input("Coordinate system", placeholder="Such as EPSG:32619").strip() or None
    # A failure is kept, so that a large file is not read again until something has changed.
    attempt = batch, crs, mode, main_roads
    failed = st.session_state.get("failed_upload", (((),),))[0]
    if failed != attempt:
        try:
            with st.spinner("Reading the file", show_time=True):
                _open(files, crs, mode, main_roads)
        except InputError as error:
            added = [file for file, key in zip(files, batch, strict=True) if key not in failed[0]]
            # A file that failed must not block the next one.
            if 0 < len(added) < len(files) and not isinstance(error, CrsRequiredError):
                with suppress(InputError), st.spinner("Reading the new file"):
                    _open(added, crs, mode, main_roads)
            remove = " The × beside a file removes it." * (len(files) > 1)
            st.session_state["failed_upload"] = attempt, f"{error}{remove}"
            if isinstance(error, CrsRequiredError) and st.session_state.get("needs_crs") != batch:
                st.session_state["needs_crs"] = batch
                st.rerun()
    show_file_error(st.session_state["failed_upload"][1])


def open_network_notes() -> None:
    network = state.network()
    st.subheader("Open now")
    st.markdown(f"**{plain(network.title)}**  \n{network_size(network)}")
    if network.credit:
        st.caption(plain(network.credit))
    show_notes(note for note in network.notes if note.warning)
    st.markdown("\n".join(f"- {plain(note.text)}" for note in network.notes if not note.warning))
    st.page_link("pages/map.py", label="Show it on the map", icon=":material/map:")


def _open(files: list[tuple[str, bytes]], crs: str | None, mode: str, main_roads: bool) -> None:
    projects = [file for file in files if file[0].lower().endswith(PROJECT_EXTENSION)]
    if not projects:
        show_on_map(load_upload(files, crs=crs, mode=mode, main_roads=main_roads))
    elif len(files) > 1:
        raise InputError("A project opens on its own. Remove the other files.")
    else:
        _open_project(read_project(projects[0][1], projects[0][0]))


def _open_project(project: Project) -> None:
    state.open_network(project.network, scenario=project.scenario)
    space = state.workspace()
    # Pins made in this tab on the same network stay, under another name if the project has theirs.
    earlier = {
        f"{name} (earlier)" if name in dict(project.pinned) else name: scenario
        for name, scenario in space.pins.items()
        if (name, scenario) not in project.pinned
    }
    space.pins = dict(project.pinned) | earlier
    show_on_map(project.network)
