"""A panel as a pydeck map.

Rows are written as JSON text, joined from pieces kept for each network, because pydeck's own
serialiser would take longer than the solver.
"""

import json
import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
import pydeck
import shapely

from otcore import geo
from otcore.hubs import junction_labels
from otcore.maps.picture import Dots, Panel, Strokes
from otcore.network import Network
from otcore.roads import road_label

#: Every row has a heading `n`, lines of text `t`, and its road or junction number `i`.
TOOLTIP = {
    "html": "<b>{n}</b><br/>{t}",
    "style": {"whiteSpace": "pre-line", "fontSize": "13px", "borderRadius": "6px"},
}

#: Turns a layer's rows, as JSON text, into JSON text for its ``data``: the rows, or their URL.
Deliver = Callable[[str, str], str]


@dataclass(frozen=True)
class Layer:
    """deck.gl settings, and rows as JSON text in which no ``<`` stands unescaped."""

    settings: dict[str, Any]
    rows: str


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
    """Return a panel's layers, all with tooltips."""
    return [
        _paths(network, layer, panel)
        if isinstance(layer, Strokes)
        else _discs(network, layer, ground)
        for layer in panel.layers
    ]


def junction_targets(network: Network, hint: str) -> tuple[Layer, Layer]:
    """Return unseen discs to click: wide ones for under the roads, and exact ones for over them."""
    tail = f',"t":{_text(hint)}}}'
    rows = f"[{(tail + ',').join(_pieces(network).junctions)}{tail}]"
    unseen = _DISCS | {"getFillColor": [0, 0, 0, 0], "radiusUnits": "meters"}
    near = {"id": "near-junctions", "getRadius": 90, "radiusMinPixels": 7, "radiusMaxPixels": 30}
    exact = {"id": "junctions", "getRadius": 14, "radiusMaxPixels": 10}
    return Layer(unseen | near, rows), Layer(unseen | exact, rows)


def road_targets(network: Network, hint: str) -> Layer:
    """Return unseen wide roads, so that a hairline can be clicked."""
    tail = f',"t":{_text(hint)}}}'
    rows = f"[{(tail + ',').join(_pieces(network).roads)}{tail}]"
    return Layer(_PATHS | {"id": "near-roads", "getWidth": 12, "getColor": [0, 0, 0, 0]}, rows)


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


_ACTIVE = re.compile(r"^@(?=@)|\{(?=\w\})|\$(?=[$&`'])")
_PATHS = {
    "@@type": "PathLayer",
    "pickable": True,
    "getPath": "@@=p",
    "positionFormat": "XY",
    "widthUnits": "pixels",
    "capRounded": True,
    "jointRounded": True,
}
_DISCS = {"@@type": "ScatterplotLayer", "pickable": True, "getPosition": "@@=p"}


def _paths(network: Network, layer: Strokes, panel: Panel) -> Layer:
    lines = "\n".join(f"{label.replace('%', '%%')}: %s" for label, _ in panel.tips)
    row = f'%s,"w":%.1f,"c":[%d,%d,%d],"t":{_text(lines)}}}'
    shapes = _pieces(network).roads
    columns = (
        [shapes[road] for road in layer.roads.tolist()],
        layer.width.tolist(),
        *layer.colour.T.tolist(),
        *(_rounded(values[layer.roads]) for _, values in panel.tips),
    )
    rows = ",".join([row % values for values in zip(*columns, strict=True)])
    return Layer(_PATHS | {"id": layer.name, "getWidth": "@@=w", "getColor": "@@=c"}, f"[{rows}]")


def _discs(network: Network, layer: Dots, ground: tuple[int, ...]) -> Layer:
    places = _pieces(network).junctions
    columns = layer.nodes.tolist(), layer.radius.tolist(), layer.colour.tolist()
    rows = ",".join(
        f'{places[node]},"r":{radius:.1f},"c":{colour},"t":{_text(tip)}}}'
        for node, radius, colour, tip in zip(
            *columns, layer.tips or [""] * len(layer.nodes), strict=True
        )
    )
    style = {"id": layer.name, "radiusUnits": "pixels", "getRadius": "@@=r", "getFillColor": "@@=c"}
    ring = {
        "stroked": True,
        "lineWidthUnits": "pixels",
        "getLineWidth": 2.5,
        "getLineColor": ground,
    }
    return Layer(_DISCS | style | (ring if layer.ringed else {}), f"[{rows}]")


def _rounded(values: np.ndarray) -> list[str]:
    """Return numbers as text, formatting each distinct value once."""
    short = np.where(np.abs(values) >= 100, values.round(), values.round(2)) + 0.0
    distinct, which = np.unique(short, return_inverse=True)
    texts = [
        f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}" for value in distinct.tolist()
    ]
    return [texts[index] for index in which.tolist()]


@dataclass(frozen=True)
class _Pieces:
    """The part of each row that no scenario changes, with its closing brace left off."""

    roads: list[str]
    junctions: list[str]


_kept: WeakKeyDictionary[Network, _Pieces] = WeakKeyDictionary()


def _pieces(network: Network) -> _Pieces:
    if network not in _kept:
        points, offsets = network.shapes()
        road = np.repeat(np.arange(network.n_edges), np.diff(offsets))
        # Five decimals resolve a metre, so bends under two cannot show.
        lines = shapely.simplify(
            shapely.linestrings(points, indices=road),
            2 / geo.METRES_PER_DEGREE,
            preserve_topology=False,
        )
        flat = list(map(repr, shapely.get_coordinates(lines).round(5).ravel().tolist()))
        ends = (2 * np.cumsum(shapely.get_num_coordinates(lines))).tolist()
        places = zip(network.positions().round(5).tolist(), junction_labels(network), strict=True)
        _kept[network] = _Pieces(
            [
                f'{{"i":{i},"n":{_text(road_label(network, i))},"p":[{",".join(flat[start:end])}]'
                for i, (start, end) in enumerate(zip([0, *ends], ends, strict=False))
            ],
            [
                f'{{"i":{i},"n":{_text(label)},"p":[{lon},{lat}]'
                for i, ((lon, lat), label) in enumerate(places)
            ],
        )
    return _kept[network]


def _text(text: str) -> str:
    """Return a JSON string that stays text in a script element, and in deck.gl.

    deck.gl evaluates a string that starts with ``@@``, and tooltips fill in ``{t}`` and expand
    patterns such as ``$&``; a word joiner, which does not show, breaks each of these.
    """
    return json.dumps(_ACTIVE.sub("\\g<0>\u2060", text)).replace("<", "\\u003c")
