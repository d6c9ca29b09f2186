"""What surrounds every page: its configuration, the navigation and the address bar."""

import streamlit as st
from streamlit.navigation.page import StreamlitPage

from otcore._support.paths import APP_ROOT, ASSETS
from otcore.dashboard import state, url

# File name in pages/, which is also the address; title; icon.
_PAGES = (
    ("map", "Map", "map"),
    ("network", "Network", "location_city"),
    ("demand", "Demand", "groups"),
    ("studies", "Studies", "monitoring"),
    ("how_it_works", "How it works", "school"),
)

# Tighter than Streamlit's spacing, so that the map and its numbers fit a 1366 × 768 screen.
_STYLE = """
[data-testid="stMainBlockContainer"] {padding: 4rem 1.5rem 2rem}
[data-testid="stSidebarHeader"] {height: 2.2rem; margin-bottom: 0}
[data-testid="stSidebarUserContent"] {padding-bottom: 1rem}
[data-testid="stSidebar"] [data-testid="stVerticalBlock"] {gap: 0.55rem}
[data-testid="stMetricValue"] {font-size: 1.7rem; line-height: 1.15}
/* With no graphics card, Chromium cuts off a map that scrolls under an opaque header. */
[data-testid="stHeader"] {opacity: 0.995}
.st-key-notices [data-testid="stAlertContainer"] {padding: 0.4rem 0.8rem}
.st-key-map .stDeckGlJsonChart {outline: 1px solid #d5d8dd}
:has(> .st-key-script) {display: none}
.st-key-map [data-testid="stElementToolbar"] {top: 0.4rem !important; right: auto; left: 0}
@media (min-height: 820px) {
  .st-key-map [data-testid="stElementContainer"]:has(.stDeckGlJsonChart) {
    height: calc(100vh - 290px) !important; flex: none !important}
  .st-key-map .stDeckGlJsonChart {height: calc(100vh - 290px) !important}
}
.st-key-steps {position: fixed; top: 0.6rem; right: 8rem; z-index: 999991; width: auto}
.st-key-map [data-stale="true"] {opacity: 1 !important}
"""
_SCRIPT = (ASSETS / "page.js").read_text("utf-8")


def set_up() -> StreamlitPage:
    """Prepare this run, and return the page that the address asks for."""
    st.set_page_config("otcore", str(ASSETS / "icon.svg"), layout="wide", initial_sidebar_state=320)
    pages = [
        st.Page(APP_ROOT / "pages" / f"{name}.py", title=title, icon=f":material/{icon}:")
        for name, title, icon in _PAGES
    ]
    page = st.navigation(pages, position="top")
    url.read_once()
    return page


def enter() -> None:
    """Begin a page. A freshly started server runs a deep link's page without app.py."""
    if not state.workspaces():
        set_up()
        st.rerun()
    st.html(f"<style>{_STYLE}</style>")
    with st.container(key="script"):
        st.html(f"<script>{_SCRIPT}</script>", unsafe_allow_javascript=True)
    state.workspace().record()
    url.write()
