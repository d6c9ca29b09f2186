"""How the map is shown, and its part of the link."""

import math
from dataclasses import dataclass

from otcore import links
from otcore.dashboard import choices
from otcore.maps.camera import Camera

BASEMAPS = {"auto": "Like the page", **choices.BASEMAPS}

_CHOICES = {
    "view": choices.VIEWS,
    "question": choices.QUESTIONS,
    "basemap": BASEMAPS,
    "frame": choices.FRAMES,
}


@dataclass
class Display:
    """How the map is shown; no result depends on it.

    Attributes
    ----------
    frame
        What the map shows until it is `moved`.
    camera
        What the browser last said that it shows; None for the whole network.
    top
        The locked scale: the number of trips that is drawn widest.
    style_url
        The user's own basemap. It may hold a key, so no link does.
    network
        The fingerprint of the network to which `camera` and `top` belong; None for any.
    """

    view: str = "constrained"
    question: str = "hub"
    basemap: str = "auto"
    frame: str = "network"
    labels: bool = True
    camera: Camera | None = None
    moved: bool = False
    top: float | None = None
    style_url: str = ""
    network: str | None = None

    def follow(self, fingerprint: str) -> None:
        """Forget the camera and the locked scale if they are another network's."""
        if self.network not in (None, fingerprint):
            self.camera, self.moved, self.top = None, False, None
        self.network = fingerprint

    def to_query(self) -> dict[str, list[str]]:
        """Return the link parameters of whatever differs from its default."""
        values = {name: getattr(self, name) for name in _CHOICES}
        query = {name: [text] for name, text in values.items() if text != getattr(Display, name)}
        if not self.labels:
            query["labels"] = ["off"]
        if self.moved:
            query["camera"] = [str(self.camera)]
        if self.top:
            query["scale"] = [repr(self.top).removesuffix(".0")]
        return query

    def read(self, query: links.Query) -> list[str]:
        """Take the values that a link gives, and return a sentence for each unusable one."""
        problems = []
        for name in (*_CHOICES, "labels", "camera", "scale"):
            for text in query.get(name, ()):
                try:
                    self._take(name, text)
                except ValueError:
                    problems.append(links.left_out(name, text))
        return problems

    def _take(self, name: str, text: str) -> None:
        if name == "camera":
            self.camera, self.moved = Camera.from_text(text), True
        elif name == "scale" and 0 < float(text) < math.inf:
            self.top = float(text)
        elif name == "labels" and text in ("on", "off"):
            self.labels = text == "on"
        elif text in _CHOICES.get(name, ()):
            setattr(self, name, text)
        else:
            raise ValueError(text)
