"""A picture as an interactive map, and what a click on it means."""

import json
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import streamlit as st
from streamlit import runtime

from otcore.dashboard import state
from otcore.dashboard.feedback import errors_announced, plain
from otcore.maps import deck
from otcore.maps.clickable import ROAD_LAYERS, clickable_layers
from otcore.maps.legend import legend_html
from otcore.maps.picture import Panel, Picture
from otcore.maps.scales import DARK, LIGHT, Palette

# Streamlit parses a map with JSON5, many times slower than the browser parses a file.
_INLINE_BYTES = 30_000


@dataclass(frozen=True)
class Clicks:
    """What a click does, to a junction or to a road, and the hint that says so."""

    hint: str = ""
    on_junction: Callable[[int], None] | None = None
    on_road: Callable[[int], None] | None = None


def palette() -> Palette:
    return DARK if state.display().basemap == "dark" else LIGHT


def show(
    picture: Picture, clicks: Clicks, hubs: tuple[int, ...], width: int = 720, height: int = 520
) -> None:
    """Draw a picture and its legend. Python cannot read the real `width`, so it is an estimate."""
    network, display, count = state.network(), state.display(), len(picture.panels)
    basemap = None if network.synthetic or display.basemap == "none" else display.basemap
    height -= 28 * (count > 1)
    camera = deck.fitted_view(network, width / count, height)
    if display.frame == "hub" and hubs:
        lon, lat = network.positions()[hubs[0]].tolist()
        camera = {"longitude": lon, "latitude": lat, "zoom": max(camera["zoom"] + 1, 13.5)}
    # Offline, the basemap does not load, and this ground shows in its place.
    st.html(f"<style>.stDeckGlJsonChart{{background:rgb{picture.ground}}}</style>")
    with st.container(gap=None, key="map"):
        for side, (column, panel) in enumerate(zip(st.columns(count), picture.panels, strict=True)):
            # The camera lasts as long as the key does.
            key = f"map-{network.fingerprint}-{display.frame}-{height}-{side}"
            layers = _layers(panel, picture, clicks)
            with column:
                if count > 1:
                    st.caption(f"**{plain(panel.title)}**")
                st.pydeck_chart(
                    deck.Map(layers, camera, basemap, partial(_data, key)),
                    height=height,
                    key=key,
                    on_select=_click_handler(key, clicks),
                    alt=f"Map: {picture.title}",
                )
        st.html(legend_html(picture, network.credit))


def _layers(panel: Panel, picture: Picture, clicks: Clicks) -> list[deck.Layer]:
    network = state.network()
    target = "junction" if clicks.on_junction else "road" if clicks.on_road else None
    layers = clickable_layers(network, panel, picture.ground, target, clicks.hint)
    # A selection fades the map until its layer goes, so a clicked layer comes back under a new id.
    clicked = st.session_state.setdefault("layer_clicks", {})
    return [
        replace(layer, settings=layer.settings | {"id": f"{name}#{clicked.get(name, 0)}"})
        for layer in layers
        for name in [layer.settings["id"]]
    ]


def _data(key: str, layer: str, rows: str) -> str:
    """Return the rows, or the address at which this server offers them while they are shown."""
    if len(rows) <= _INLINE_BYTES or not runtime.exists():
        return rows
    files = runtime.get_instance().media_file_mgr
    path = files.add(rows.encode(), "application/json", f"{key}/{layer.partition('#')[0]}")
    base = st.get_option("server.baseUrlPath").strip("/")
    return json.dumps(f"/{base}{path}" if base else f".{path}")


def _click_handler(key: str, clicks: Clicks) -> Callable[[], None]:
    def handle() -> None:
        network, clicked = state.network(), st.session_state["layer_clicks"]
        for layer, rows in st.session_state[key]["selection"]["objects"].items():
            name, _, turn = layer.partition("#")
            if not rows or turn != str(clicked.get(name, 0)):
                continue
            clicked[name] = int(turn) + 1
            index, is_junction = rows[0]["i"], name not in ROAD_LAYERS
            with errors_announced():
                if clicks.on_junction:
                    nearer = network.v if "v" in rows[0] else network.u
                    clicks.on_junction(index if is_junction else int(nearer[index]))
                elif clicks.on_road and not is_junction:
                    clicks.on_road(index)

    return handle
