"""What maps mark: hubs, closures, cut-off origins, new roads, and roads over a limit."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from otcore._support.arrays import Ints
from otcore.comparison import Comparison
from otcore.maps.picture import Dots, Key, Panel, Strokes, Swatch, dots, strokes
from otcore.maps.scales import Palette
from otcore.whatif.trip_limits import over_limit

#: A bluish green that colour-blind readers tell from every ramp, on either ground.
NEW_ROAD = (0, 168, 120)
_OVER_LIMIT = (255, 200, 0)


def marked(panel: Panel, result: Comparison, palette: Palette, case: str = "constrained") -> Panel:
    """Add the marks that belong on a map of a case: "constrained", "unedited" or "baseline"."""
    ground, *others = panel.layers
    assert isinstance(ground, Strokes)
    under: list[Strokes | Dots] = []
    over: list[Strokes | Dots] = []
    if case != "baseline" and result.trip_limit is not None:
        roads = np.flatnonzero(over_limit(result.cases[case], result.trip_limit))
        under += _cased("over-limit", ground, roads, _OVER_LIMIT, 12)
    if case == "constrained":
        under += _cased("new", ground, np.array(result.new_roads, np.int64), NEW_ROAD, 5)
        over += _edit_marks(result, palette)
    hubs = _markers("hubs", result.hubs, 8, palette.hub, "Hub")
    marks = [layer for layer in (*over, hubs) if len(layer.colour)]
    return replace(panel, layers=(ground, *under, *others, *marks))


def marks_key(panels: Sequence[Panel], palette: Palette) -> tuple[Key, ...]:
    """Return the legend of the marks that these panels have, if they have any."""
    swatches = {
        "new": Swatch("New road", NEW_ROAD, 6),
        "closed": Swatch("Closed", palette.closed, 4),
        "cut-off": Swatch("Cut off", palette.traces[2], 9, dot=True),
        "over-limit": Swatch("Over its limit", _OVER_LIMIT, 10),
        "hubs": Swatch("Hub", palette.hub, 13, dot=True),
    }
    names = {layer.name for panel in panels for layer in panel.layers}
    shown = tuple(swatch for name, swatch in swatches.items() if name in names)
    return (Key("", shown),) if shown else ()


def _edit_marks(result: Comparison, palette: Palette) -> list[Strokes | Dots]:
    network, new = result.network, list(result.new_roads)
    # A marker for each closure, since one short road is a speck on a city's map.
    middles = (edit.roads[len(edit.roads) // 2] for edit in result.scenario.edits if edit.roads)
    closures = [network.u[road] for road in middles if result.closed[road]]
    return [
        strokes("closed", np.flatnonzero(result.closed), 4, palette.closed),
        _markers("closures", closures, 6, palette.closed, "Closed"),
        _markers("cut-off", result.cut_off_origins, 4, palette.traces[2], "Cut off: no route"),
        _markers("new-ends", [*network.u[new], *network.v[new]], 4, NEW_ROAD, "End of a new road"),
    ]


def _markers(
    name: str, nodes: Sequence[int], radius: float, colour: Sequence[int], tip: str
) -> Dots:
    return dots(name, nodes, radius, colour, ringed=True, tips=[tip] * len(nodes))


def _cased(
    name: str, ground: Strokes, roads: Ints, colour: Sequence[int], extra: float
) -> list[Strokes]:
    """Return some roads with an outline, so that their own width and colour still show."""
    if not len(roads):
        return []
    rows = np.isin(ground.roads, roads)
    inside = Strokes(f"{name}-inside", ground.roads[rows], ground.width[rows], ground.colour[rows])
    return [strokes(name, inside.roads, inside.width + extra, colour), inside]
