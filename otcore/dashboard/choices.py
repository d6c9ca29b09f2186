"""What the map page offers, by the names that URLs use."""

from typing import Any

import streamlit as st

from otcore.errors import InputError
from otcore.maps import views
from otcore.network import Network
from otcore.sources import samples, store

VIEWS = {
    name: views.VIEWS[name]
    for name in ("constrained", "unconstrained", "difference", "side-by-side")
}
QUESTIONS = {
    "hub": "Ask a question…",
    "edit": "What if a road closes?",
    "new-road": "What if a road is added?",
    "suggest": "Where would a new road help most?",
    "limits": "What if traffic is limited?",
    "who-pays": "Whose trips get longer?",
    "routes": "Where do trips from here go?",
    "users": "Who uses this road?",
    "investment": "Where does investment pay most?",
    "sure": "How sure is this?",
    "pins": "Pin and compare scenarios",
}
AGAINST = {"unedited": "No edit", "unconstrained": "Unconstrained"}
BASEMAPS = {"auto": "Like the page", "light": "Light", "dark": "Dark", "none": "None"}
FRAMES = {"network": "Whole network", "hub": "Around the hub"}

_OFF = dict.fromkeys(("capacity", "capacity_percentile", "budget", "budget_fraction"))
PRESETS: dict[str, dict[str, Any]] = {
    "Unconstrained": _OFF | {"trip_limits": ()},
    "Capacity": _OFF | {"capacity_percentile": 90},
    "Budget": _OFF | {"budget_fraction": 0.5, "delta": 1},
    "Non-linear": _OFF | {"capacity_percentile": 90, "budget_fraction": 0.5, "delta": 0.5},
}

MAX_TRACES = views.MAX_TRACES
MAX_RANDOM_JUNCTIONS = 20_000
DOWNLOAD_PREFIX = "download:"


@st.cache_resource(max_entries=8, show_spinner="Opening the network")
def _shared_network(name: str) -> Network | None:
    return samples.named_network(name)


def network_named(name: str) -> Network:
    """Return a sample, a random network or a stored download. A name never reaches a path."""
    if name.startswith(DOWNLOAD_PREFIX):
        return store.open_download(name.removeprefix(DOWNLOAD_PREFIX))
    size = [*name.split(":"), ""][1]
    if size.isdecimal() and float(size) > MAX_RANDOM_JUNCTIONS:
        raise InputError(f"A random network here has up to {MAX_RANDOM_JUNCTIONS:,} junctions.")
    network = _shared_network(name)
    if network is None:
        raise InputError(f"Links open {', '.join(samples.SAMPLES)} or delaunay:N:SEED.")
    return network


def has_views(question: str) -> bool:
    """Return whether the choice of view applies to a question's map."""
    return question in ("hub", "edit", "new-road", "limits")


def questions_for(network: Network) -> dict[str, str]:
    """Return the questions that can be asked about a network."""
    needs_places = ("new-road", "suggest") if network.lonlat is None else ()
    return {name: text for name, text in QUESTIONS.items() if name not in needs_places}
