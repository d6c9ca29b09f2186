"""Taking the result away: a figure, a report, data, a project file or a link."""

import re
import uuid
from collections.abc import Callable
from functools import partial
from typing import Any
from urllib.parse import urlencode

import streamlit as st

from otcore.choices import PROJECT_EXTENSION
from otcore.comparison import Comparison
from otcore.dashboard import state, url
from otcore.dashboard.choices import DOWNLOAD_PREFIX
from otcore.dashboard.feedback import errors_shown
from otcore.dashboard.map.answer import Answer
from otcore.export import EXPORT_TYPES, export_bytes
from otcore.project import Project, project_bytes

_SHOWN = "As on the map"
# Starts the download of a figure just drawn. The comment makes each run's script a new one.
_PRESS = """<script>/* %s */
setTimeout(() => document.querySelector(".st-key-drawn button")?.click(), 300);
</script>"""


def menu(result: Comparison, answer: Answer) -> None:
    with st.popover("Export", icon=":material/download:"), st.container(width=400):
        figure, report, data, project = st.tabs(["Figure", "Report", "Data", "Project and link"])
        shown, options = _as_on_the_map(result, answer)
        with figure:
            _figure(result, shown, options)
        with report:
            st.caption("One page with the interactive map, numbers and settings. It opens offline.")
            _buttons(shown, {".html": "HTML report"}, **options)
        with data:
            st.caption("A row for each road under the current settings, for a spreadsheet or QGIS.")
            _buttons(result, {".csv": "CSV", ".geojson": "GeoJSON", ".gpkg": "GeoPackage"})
        with project:
            _project()


def _as_on_the_map(result: Comparison, answer: Answer) -> tuple[Comparison, dict[str, Any]]:
    if answer.between is None:
        return result, {"picture": answer.picture}
    first, (_, second) = answer.between
    return second, {"picture": answer.picture, "against": first}


def _figure(result: Comparison, shown: Comparison, options: dict[str, Any]) -> None:
    # A form, because a download button would not wait for a title that is still being typed.
    with st.form("figure", border=False, enter_to_submit=False):
        view = st.radio("Picture", [_SHOWN, "Side by side"], horizontal=True)
        title = st.text_input("Title", placeholder="Automatic", max_chars=200).strip() or None
        kilometres = st.number_input(
            "Radius around the hub (km)", 0.1, value=None, step=0.5, placeholder="Whole network"
        )
        with st.container(horizontal=True):
            chosen = [kind for kind in ("png", "svg", "pdf") if st.form_submit_button(kind.upper())]
    if not chosen:
        return
    if view != _SHOWN:
        shown, options = result, {}
    extension, radius = f".{chosen[0]}", kilometres and 1000 * kilometres
    with errors_shown():
        with st.spinner("Drawing the figure"):
            figure = export_bytes(shown, extension, **options, title=title, radius=radius)
        with st.container(key="drawn"):
            _download("Download it again", figure, extension, EXPORT_TYPES[extension])
        st.html(_PRESS % uuid.uuid4().hex, unsafe_allow_javascript=True)


def _buttons(result: Comparison, labels: dict[str, str], **options: Any) -> None:
    with st.container(horizontal=True):
        for extension, label in labels.items():
            build = partial(export_bytes, result, extension, **options)
            _download(label, build, extension, EXPORT_TYPES[extension])


def _project() -> None:
    space = state.workspace()
    project = Project(space.network, space.scenario, tuple(space.pins.items()))
    st.caption("The network, demand, edits and pins in one file. Open it on the Network page.")
    _download("Save project", partial(project_bytes, project), PROJECT_EXTENSION, "application/zip")
    query = url.current_query()
    if "missing" in query:
        st.caption("A link cannot hold this work, and a reload would lose it. Save the project.")
        return
    here = str(space.name).startswith(DOWNLOAD_PREFIX)
    st.caption(f"This link opens the same map{' while the download is stored' * here}:")
    st.code(f"{st.context.url or ''}?{urlencode(query, doseq=True)}", language=None)


def _download(label: str, build: bytes | Callable[[], bytes], extension: str, mime: str) -> None:
    stem = re.sub(r"\W+", "-", state.network().title).strip("-").lower()[:60] or "otcore"
    st.download_button(label, build, f"{stem}{extension}", mime, on_click="ignore")
