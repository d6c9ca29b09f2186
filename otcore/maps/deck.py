"""A panel as deck.gl layers, and layers as a pydeck map."""

import json
import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pydeck

from otcore.maps import rows
from otcore.maps.picture import Dots, Panel, Strokes
from otcore.network import Network

#: A row that the pointer can find has a name `n`, lines of text `t`, and its number `i`.
TOOLTIP = {
    "html": "<b>{n}</b><br/>{t}",
    "style": {"whiteSpace": "pre-line", "fontSize": "13px", "borderRadius": "6px", "color": "#fff"},
}
PATHS = {
    "@@type": "PathLayer",
    "getPath": "@@=p",
    "getWidth": "@@=w",
    "getColor": "@@=c",
    "positionFormat": "XY",
    "widthUnits": "pixels",
    "capRounded": True,
    "jointRounded": True,
}
DISCS = {
    "@@type": "ScatterplotLayer",
    "getPosition": "@@=p",
    "getRadius": "@@=r",
    "getFillColor": "@@=c",
    "radiusUnits": "pixels",
}

#: Turns a layer's id and rows into JSON text for its ``data``: the rows, or their URL.
Deliver = Callable[[str, str], str]


@dataclass(frozen=True)
class Layer:
    """deck.gl settings, and rows as JSON text in which no ``<`` stands unescaped."""

    settings: dict[str, Any]
    rows: str

    @classmethod
    def of(cls, name: str, settings: dict[str, Any], each_row: Iterable[str]) -> "Layer":
        return cls(settings | {"id": name}, f"[{','.join(each_row)}]")


class Map(pydeck.Deck):
    """A deck whose layers are already serialised. `basemap` is "light", "dark" or None."""

    def __init__(
        self,
        layers: Sequence[Layer],
        view: dict[str, float],
        basemap: str | None = None,
        deliver: Deliver | None = None,
    ):
        style = {"map_style": basemap} if basemap else {"map_provider": None}
        super().__init__(initial_view_state=pydeck.ViewState(**view), tooltip=TOOLTIP, **style)
        parts = []
        for layer in layers:
            data = deliver(layer.settings["id"], layer.rows) if deliver else layer.rows
            parts.append(f'{json.dumps(layer.settings)[:-1]},"data":{data}}}')
        frame = json.loads(super().to_json())
        frame.pop("layers", None)
        self.__dict__["_text"] = f'{json.dumps(frame)[:-1]},"layers":[{",".join(parts)}]}}'

    def to_json(self) -> str:
        return self.__dict__["_text"]


def panel_layers(network: Network, panel: Panel, ground: tuple[int, ...]) -> list[Layer]:
    """Return one layer for each of a panel's, with tooltips on the very shapes that are drawn."""
    return [
        _paths(network, layer, panel)
        if isinstance(layer, Strokes)
        else discs(network, layer, ground)
        for layer in panel.layers
    ]


def discs(network: Network, layer: Dots, ground: tuple[int, ...]) -> Layer:
    kept, tips = rows.pieces(network), layer.tips or [""] * len(layer.nodes)
    columns = layer.nodes.tolist(), layer.radius.tolist(), layer.colour.tolist(), tips
    ring = {
        "stroked": True,
        "lineWidthUnits": "pixels",
        "getLineWidth": 2.5,
        "getLineColor": ground,
    }
    return Layer.of(
        layer.name,
        DISCS | {"pickable": True} | (ring if layer.ringed else {}),
        (
            f'{kept.named_junctions[node]},"p":{kept.places[node]},"r":{radius:.1f},'
            f'"c":{colour},"t":{rows.text(tip)}}}'
            for node, radius, colour, tip in zip(*columns, strict=True)
        ),
    )


def stroke_styles(layer: Strokes) -> list[str]:
    """Return the end of each stroke's row, formatting each distinct style once."""
    code = (layer.width * 10).round().astype(np.int64) << 24 | layer.colour @ (1 << 16, 1 << 8, 1)
    distinct, which = np.unique(code, return_inverse=True)
    styles = [
        f',"w":{(x >> 24) / 10},"c":[{x >> 16 & 255},{x >> 8 & 255},{x & 255}]}}'
        for x in distinct.tolist()
    ]
    return [styles[index] for index in which.tolist()]


def fitted_view(network: Network, width: float, height: float) -> dict[str, float]:
    """Return the camera that shows a whole network on a map of that many pixels."""
    lon, lat = network.positions().T
    north = np.degrees(np.arcsinh(np.tan(np.radians(np.clip(lat, -85, 85)))))
    fit = min(width / max(np.ptp(lon), 1e-4), height / max(np.ptp(north), 1e-4))
    middle = math.radians((north.min() + north.max()) / 2)
    return {
        "longitude": float(lon.min() + lon.max()) / 2,
        "latitude": math.degrees(math.atan(math.sinh(middle))),
        "zoom": min(math.log2(0.94 * fit * 360 / 512), 18),
    }


def _paths(network: Network, layer: Strokes, panel: Panel) -> Layer:
    kept = rows.pieces(network)
    columns = layer.roads.tolist(), rows.tips(panel, layer.roads), stroke_styles(layer)
    return Layer.of(
        layer.name,
        PATHS | {"pickable": True},
        (
            f'{kept.named_roads[road]},"p":{kept.paths[road]},"t":{tip}{style}'
            for road, tip, style in zip(*columns, strict=True)
        ),
    )
