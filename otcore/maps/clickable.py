"""A panel as layers that stay quick to draw and to click, even with no graphics card.

Software WebGL spends about 35 µs on each instance, which is each vertex of a path and each disc,
and deck.gl drops a click whose search takes over 250 ms. Polygons are not instanced. So the
pointer meets only unseen polygons, and hairlines, which need no joints, are plain segments.
"""

import numpy as np

from otcore.maps import rows
from otcore.maps.deck import PATHS, Layer, discs, stroke_styles
from otcore.maps.picture import Dots, Panel, Strokes
from otcore.network import Network

#: The layers whose rows are roads. Those of all others that can be clicked are junctions.
ROAD_LAYERS = ("road-areas", "near-roads")

_HAIRLINE = 1.5
_FEW_DOTS = 100
_LINES = {
    "@@type": "LineLayer",
    "getSourcePosition": "@@=a",
    "getTargetPosition": "@@=b",
    "getWidth": "@@=w",
    "getColor": "@@=c",
}
_AREAS = {
    "@@type": "SolidPolygonLayer",
    "getPolygon": "@@=p",
    "positionFormat": "XY",
    "getFillColor": [0, 0, 0, 0],
    "pickable": True,
}


def clickable_layers(
    network: Network, panel: Panel, ground: tuple[int, ...], target: str | None, hint: str
) -> list[Layer]:
    """Return the layers. Near each `target`, "junction" or "road", the tooltip gives the `hint`."""
    kept = rows.pieces(network)
    tips = rows.tips(panel, np.arange(network.n_edges))
    roads = (f'{area},"t":{tips[road]}}}' for road, area in kept.road_areas)
    areas = [Layer.of("road-areas", _AREAS, roads)]
    if target == "junction":
        areas.insert(0, _hinted("near-junctions", kept.wide_junction_areas, hint))
        areas.append(_hinted("junctions", kept.junction_areas, hint))
    elif target == "road":
        # In drawing order, so that a near miss goes to the widest road there.
        ground_up = panel.layers[0].roads.tolist() if isinstance(panel.layers[0], Strokes) else []
        areas.insert(0, _hinted("near-roads", [kept.wide_road_areas[i] for i in ground_up], hint))

    drawn = []
    for layer in panel.layers:
        if isinstance(layer, Strokes):
            drawn += _strokes(network, layer, split=layer is panel.layers[0])
        elif len(layer.nodes) <= _FEW_DOTS:
            drawn.append(discs(network, layer, ground))
        else:
            many = discs(network, layer, ground)
            drawn.append(Layer(many.settings | {"pickable": False}, many.rows))
            areas.append(_dot_areas(f"{layer.name}-areas", kept.junction_areas, layer))
            if target is None:
                areas.insert(0, _dot_areas(f"near-{layer.name}", kept.wide_junction_areas, layer))
    return [*areas, *drawn]


def _strokes(network: Network, layer: Strokes, *, split: bool) -> list[Layer]:
    kept = rows.pieces(network)
    styled = list(zip(layer.roads.tolist(), stroke_styles(layer), strict=True))
    thin = int(np.searchsorted(layer.width, _HAIRLINE)) if split else 0
    paths = (f'{{"p":{kept.paths[road]}{style}' for road, style in styled[thin:])
    segments = [part + style for road, style in styled[:thin] for part in kept.segments[road]]
    hairlines = [Layer.of("hairlines", _LINES | {"pickable": False}, segments)] * split
    return [*hairlines, Layer.of(layer.name, PATHS | {"pickable": False}, paths)]


def _hinted(name: str, areas: list[str], hint: str) -> Layer:
    tail = f',"t":{rows.text(hint)}}}'
    return Layer.of(name, _AREAS, [f"{tail},".join(areas) + tail])


def _dot_areas(name: str, areas: list[str], layer: Dots) -> Layer:
    tipped = zip(layer.nodes.tolist(), layer.tips, strict=True)
    return Layer.of(name, _AREAS, (f'{areas[node]},"t":{rows.text(tip)}}}' for node, tip in tipped))
