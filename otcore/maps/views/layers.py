"""The layers and legends that the pictures share."""

from collections.abc import Sequence

import numpy as np

from otcore._support.arrays import Bools, Floats
from otcore._support.text import number
from otcore.comparison import Comparison
from otcore.maps.picture import Dots, Key, Panel, Picture, Strokes, Swatch, strokes
from otcore.maps.scales import UNUSED_WIDTH, Palette, Scale
from otcore.maps.views.marks import marked, marks_key
from otcore.network import Network
from otcore.solution import Solution

#: Smaller shares of the largest value are the solver's noise, or too little to see.
NEGLIGIBLE = 1e-4

Tips = tuple[tuple[str, Floats], ...]


def traffic(solution: Solution, scale: Scale, palette: Palette) -> Strokes:
    """Return the roads that a case has, each as wide as its trips."""
    trips = solution.own_traffic * solution.demand.total
    unused = trips <= 0
    colour = np.where(unused[:, None], palette.unused, scale.colour(trips))
    width = np.where(unused, UNUSED_WIDTH, scale.width(trips))
    return strokes("roads", np.arange(len(trips)), width, colour)


def traffic_key(scale: Scale, palette: Palette) -> Key:
    unused = Swatch("unused", palette.unused, UNUSED_WIDTH)
    return Key("Trips on a road", (unused, *map(scale.swatch, scale.ticks())))


def difference(
    change: Floats, top: float, palette: Palette, faded: Bools | None = None
) -> tuple[Strokes, Key]:
    """Return every road as wide as its gain or loss, with the `faded` ones in grey."""
    gain, loss = Scale(top, palette.gain), Scale(top, palette.loss)
    same = np.abs(change) <= NEGLIGIBLE * top
    colour = np.where(change[:, None] > 0, gain.colour(change), loss.colour(change))
    if faded is not None:
        colour[faded] = palette.faded[0]
    colour[same] = palette.unused
    width = np.where(same, UNUSED_WIDTH, gain.width(change))
    swatches = signed_swatches(loss, gain, 2)
    swatches.insert(len(swatches) // 2, Swatch("0", palette.unused, UNUSED_WIDTH))
    layer = strokes("roads", np.arange(len(change)), width, colour)
    return layer, Key("Trips lost or gained", tuple(swatches))


def signed_swatches(below: Scale, above: Scale, each: int) -> list[Swatch]:
    ticks = above.ticks(each)
    return [
        (above if value > 0 else below).swatch(value, number(value, signed=True))
        for value in [*(-tick for tick in reversed(ticks)), *ticks]
    ]


def over_faded(
    result: Comparison,
    title: str,
    layers: Sequence[Strokes | Dots],
    keys: Sequence[Key],
    palette: Palette,
    tips: Tips = (),
) -> Picture:
    """Return layers over the constrained traffic in grey."""
    grey = traffic(result.constrained, Scale(top_of(result, palette), palette.faded), palette)
    panel = marked(Panel(title, (grey, *layers), (*tips_of(result), *tips)), result, palette)
    return finished(title, [panel], keys, palette, result.network, top_of(result, palette))


def finished(
    title: str,
    panels: Sequence[Panel],
    keys: Sequence[Key],
    palette: Palette,
    network: Network,
    top: float,
) -> Picture:
    legend = (*keys, *marks_key(panels, palette))
    return Picture(title, tuple(panels), legend, palette.ground, network=network, top=top)


def top_of(result: Comparison, palette: Palette) -> float:
    """Return the trips that are drawn widest, which are the same in every view of a result."""
    return palette.top or max(case.peak_trips for case in result.cases.values())


def tips_of(result: Comparison) -> Tips:
    """Return each case's trips, with NaN on the roads that it does not have."""
    labels = {"baseline": "Unconstrained trips", "constrained": "Constrained trips"}
    if result.unedited is not None:
        labels |= {"unedited": "Trips before the edits", "constrained": "Trips with the edits"}
    tips = []
    for name, case in result.cases.items():
        trips = case.trips
        trips[len(case.own_traffic) :] = np.nan
        tips.append((labels[name], trips))
    if result.trip_limit is not None:
        limit = np.where(np.isfinite(result.trip_limit), result.trip_limit, np.nan)
        tips.append(("Limit in trips", limit))
    return tuple(tips)


def dot_radius(dots_shown: float) -> float:
    return float(np.clip(140 / np.sqrt(max(dots_shown, 1)), 1.6, 6))
