"""The map as a Streamlit component, which sends a browser nothing that it has already.

A message names the parts that the map needs (its script, the shapes, the picture, an overlay),
and encloses those that this tab has not been sent. If one was lost on the way, as when a run is
cut short, the browser says so and gets it again. All goes over the tab's own connection, so no
address exists at which another visitor could find an upload.
"""

import zlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache, partial
from typing import Any

import streamlit as st

from otcore.maps import browser
from otcore.maps.browser.packet import pack

KEY = "traffic-map"

# As many as streamlit.js keeps.
_KEPT_OF_EACH_KIND = 4

_component = st.components.v2.component(
    "otcore_map",
    js=browser.source("packet.js") + browser.source("streamlit.js"),
    isolate_styles=False,
)


@dataclass(frozen=True)
class Part:
    """A `name` that changes with the content, and a function that gives the content, deflated."""

    name: str
    content: Callable[[], bytes]


def mount(
    parts: Mapping[str, Part],
    options: dict[str, Any],
    handlers: Mapping[str, Callable[[Any], None]],
) -> None:
    """Put the map on the page.

    The `options` are those of `TrafficMap.show` in map.js. Each of the `handlers` gets the value
    of the event of its name.
    """
    parts = {"script": Part("script", _script), **parts}
    enclosed = {}
    for kind, part in parts.items():
        earlier = _sent().get(kind, [])
        if part.name not in earlier:
            enclosed[kind] = part.content()
        others = [name for name in earlier if name != part.name]
        _sent()[kind] = [*others, part.name][-_KEPT_OF_EACH_KIND:]
    names = {kind: part.name for kind, part in parts.items()}
    callbacks: dict[str, Any] = {
        f"on_{event}_change": partial(_handle, event, handler)
        for event, handler in {"missing": _forget, **handlers}.items()
    }
    message = {"names": names, "enclosed": enclosed, "options": options}
    _component(key=KEY, data=pack(message), **callbacks)


def _handle(event: str, handler: Callable[[Any], None]) -> None:
    value = st.session_state[KEY].get(event)
    if value is not None:
        handler(value)


def _sent() -> dict[str, list[str]]:
    return st.session_state.setdefault("map_parts_sent", {})


def _forget(kinds: list[str]) -> None:
    for kind in kinds:
        _sent().pop(kind, None)


@cache
def _script() -> bytes:
    return zlib.compress(browser.script().encode())
