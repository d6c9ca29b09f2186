"""The pictures of a comparison."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from otcore._support.arrays import Floats, sum_by
from otcore._support.text import count, number
from otcore.choices import VIEWS
from otcore.comparison import Comparison
from otcore.errors import InputError
from otcore.explain.findings import trip_length_change
from otcore.hubs import junction_label
from otcore.maps.picture import Dots, Key, Panel, Picture, Strokes, Swatch, dots, strokes
from otcore.maps.scales import LIGHT, UNUSED_WIDTH, Palette, Scale
from otcore.roads import road_label
from otcore.routes import road_users, trace_origin

MAX_TRACES = 3

# Smaller shares of the largest value are the solver's noise, or too little to see.
_NEGLIGIBLE = 1e-4


def draw(result: Comparison, view: str = "constrained", palette: Palette = LIGHT) -> Picture:
    """Return one of the `VIEWS`. Traffic and its change have the same widths in all."""
    if view not in VIEWS:
        raise InputError(f"The view must be one of {', '.join(VIEWS)}, not {view!r}.")
    if view == "investment":
        return _investment(result, palette)
    if view == "who-pays":
        return _who_pays(result, palette)
    if view == "difference":
        picture = _difference(result.change, _top(result, palette), _tips(result), palette)
        return _marked(replace(picture, title="Trips gained and lost"), result, palette)
    scale = Scale(_top(result, palette), palette.traffic)
    cases = {"unconstrained": result.baseline, "constrained": result.constrained}
    panels = tuple(
        Panel(VIEWS[name], (_traffic(case.trips, scale, palette),), _tips(result))
        for name, case in cases.items()
        if view in (name, "side-by-side")
    )
    unused = Swatch("unused", palette.unused, UNUSED_WIDTH)
    key = Key("Trips on a road", (unused, *map(scale.swatch, scale.ticks())))
    title = "Unconstrained and constrained" if len(panels) > 1 else VIEWS[view]
    return _marked(Picture(f"{title} traffic", panels, (key,), palette.ground), result, palette)


def draw_between(
    first: tuple[str, Comparison], second: tuple[str, Comparison], palette: Palette = LIGHT
) -> Picture:
    """Return what each road gains or loses from one named scenario to another."""
    (name_a, a), (name_b, b) = first, second
    before, after = a.constrained.trips, b.constrained.trips
    tips = ((f"{name_a}, trips", before), (f"{name_b}, trips", after))
    top = palette.top or float(max(before.max(), after.max()))
    picture = _difference(after - before, top, tips, palette)
    title = f"Trips gained and lost from “{name_a}” to “{name_b}”"
    picture = replace(picture, title=title, between=(name_a, name_b), top=top)
    return _marked(picture, replace(b, hubs=tuple(dict.fromkeys(a.hubs + b.hubs))), palette)


def draw_routes(result: Comparison, origins: Sequence[int], palette: Palette = LIGHT) -> Picture:
    """Return the routes of up to `MAX_TRACES` origins, over the faded traffic."""
    lines, marks, swatches, tips = [], [], [], list(_tips(result))
    for rank, (origin, colour) in enumerate(zip(origins, palette.traces, strict=False)):
        share = trace_origin(result.network, result.constrained, origin)
        roads, label = np.flatnonzero(share > 0.01), junction_label(result.network, origin)
        width = Scale(1, (colour, colour), 9).width(share[roads])
        lines.append(strokes(f"route-{rank}", roads, width, colour))
        marks.append(dots(f"origin-{rank}", [origin], 7, colour, ringed=True, tips=["Origin"]))
        swatches.append(Swatch(label, colour, 11, dot=True))
        tips.append((f"Per cent of the trips from {label}", 100 * share))
    layers: list[Strokes | Dots] = []
    keys = [Key("All traffic", (Swatch("", palette.faded[-1], 4),))]
    if lines:
        # One layer, so that a thin route is drawn over a wide one and none is hidden.
        columns = zip(*((line.roads, line.width, line.colour) for line in lines), strict=True)
        roads, width, colour_rows = map(np.concatenate, columns)
        order = np.argsort(-width, kind="stable")
        layers = [Strokes("routes", roads[order], width[order], colour_rows[order]), *marks]
        ink = Scale(1, (palette.closed, palette.closed), 9)
        shares = tuple(ink.swatch(share, f"{share:.0%}") for share in (0.1, 0.5, 1))
        keys = [Key("Routes from", tuple(swatches)), Key("Share of its trips", shares), *keys]
    starts = np.unique(result.constrained.demand.origins)
    if len(starts) < result.network.n_nodes / 2:
        grey, radius = palette.faded[-1], _dot_radius(4 * len(starts))
        layers.insert(0, dots("starts", starts, radius, grey, tips=["Origin"] * len(starts)))
        keys.append(Key("", (Swatch("Origin", grey, 8, dot=True),)))
    picture = _over_faded(result, "Where the trips go", layers, keys, palette)
    return replace(picture, panels=(replace(picture.panels[0], tips=tuple(tips)),))


def draw_users(result: Comparison, road: int | None, palette: Palette = LIGHT) -> Picture:
    """Return the origins whose trips use a road, with dot areas in proportion to those trips."""
    if road is None:
        return draw_routes(result, (), palette)
    network = result.network
    users = road_users(network, result.constrained, road)
    # A short road beside a hub would vanish under the hub's marker.
    width = 30 if {network.u[road], network.v[road]} & set(result.hubs) else 12
    layers: list[Strokes | Dots] = [strokes("chosen", [road], width, palette.traces[0])]
    keys = [Key("", (Swatch("Chosen road", palette.traces[0], 8),))]
    if (total := users.sum()) > 0:
        layer, swatches = _bubbles(
            users,
            lambda trips: (
                f"{trips:.2f} trips on the chosen road, {trips / total:.2%} of its traffic"
            ),
            palette,
        )
        layers.insert(0, layer)
        keys.insert(0, Key("Trips that an origin sends over it", swatches))
    title = f"Who uses {road_label(result.network, road)}"
    return _over_faded(result, title, layers, keys, palette)


def draw_origins(result: Comparison, palette: Palette = LIGHT) -> Picture:
    """Return where the trips start."""
    demand = result.constrained.demand
    starting = sum_by(demand.origins, demand.trips, result.network.n_nodes)
    layer, swatches = _bubbles(starting, lambda n: f"{count(n, 'trip')} from here", palette)
    key = Key("Trips that start here", swatches)
    return _over_faded(result, "Where the trips start", [layer], [key], palette)


def _bubbles(
    values: Floats, tip: Callable[[float], str], palette: Palette
) -> tuple[Dots, tuple[Swatch, ...]]:
    """Return dots with areas in proportion to each junction's value, and their legend."""
    scale = Scale(values.max(), palette.traffic, bend=1)
    nodes = np.flatnonzero(values > 10 * _NEGLIGIBLE * scale.top)
    nodes = nodes[np.argsort(values[nodes], kind="stable")]
    shown, largest = values[nodes], _dot_radius(values.sum() / scale.top)
    radius = np.maximum(largest * np.sqrt(shown / scale.top), 1)
    layer = dots("bubbles", nodes, radius, scale.colour(shown), tips=list(map(tip, shown.tolist())))
    return layer, tuple(
        replace(scale.swatch(tick), size=2 * largest * np.sqrt(tick / scale.top), dot=True)
        for tick in (scale.ticks(3) if np.ptp(shown) > 1e-6 * scale.top else [scale.top])
    )


def _investment(result: Comparison, palette: Palette) -> Picture:
    price = result.constrained.capacity_price
    roads = np.flatnonzero(result.constrained.at_capacity & (price > 0))
    if not len(roads):
        none = Key("No road is at capacity", ())
        return _over_faded(result, VIEWS["investment"], [], [none], palette)
    scale = Scale(price.max(), palette.gain, bend=0.35, thinnest=2.5)
    layer = strokes("prices", roads, scale.width(price[roads]), scale.colour(price[roads]))
    key = Key("Shadow price of capacity", tuple(map(scale.swatch, scale.ticks())))
    picture = _over_faded(result, VIEWS["investment"], [layer], [key], palette)
    tips = (*_tips(result), ("Shadow price", price))
    return replace(picture, panels=(replace(picture.panels[0], tips=tips),))


def _who_pays(result: Comparison, palette: Palette) -> Picture:
    change = trip_length_change(result)
    nodes = np.flatnonzero(~np.isnan(change))
    nodes = nodes[np.argsort(np.abs(change[nodes]), kind="stable")]
    values, radius = change[nodes], _dot_radius(len(nodes))
    # A few far-flung origins must not wash out the colours of all the others.
    top = max(float(np.percentile(np.abs(values), 98)), 1e-3)
    longer, shorter = Scale(top, palette.gain), Scale(top, palette.loss)
    colour = np.where(values[:, None] > 0, longer.colour(values), shorter.colour(values))
    tips = [f"Its trips change by {value:+.2f} {result.unit}" for value in values]
    samples = (replace(s, size=10, dot=True) for s in _signed_swatches(shorter, longer, 2))
    key = Key(f"Change in an origin's trip length ({result.unit})", tuple(samples))
    layer = dots("origins", nodes, radius, colour, tips=tips)
    return _over_faded(result, VIEWS["who-pays"], [layer], [key], palette)


def _difference(
    change: Floats, top: float, tips: tuple[tuple[str, Floats], ...], palette: Palette
) -> Picture:
    gain, loss = Scale(top, palette.gain), Scale(top, palette.loss)
    same = np.abs(change) <= _NEGLIGIBLE * top
    colour = np.where(change[:, None] > 0, gain.colour(change), loss.colour(change))
    colour[same] = palette.unused
    width = np.where(same, UNUSED_WIDTH, gain.width(change))
    layer = strokes("roads", np.arange(len(change)), width, colour)
    swatches = _signed_swatches(loss, gain, 2)
    swatches.insert(len(swatches) // 2, Swatch("0", palette.unused, UNUSED_WIDTH))
    panel = Panel(VIEWS["difference"], (layer,), (*tips, ("Change", change)))
    return Picture("", (panel,), (Key("Trips lost or gained", tuple(swatches)),), palette.ground)


def _signed_swatches(below: Scale, above: Scale, count: int) -> list[Swatch]:
    ticks = above.ticks(count)
    return [
        (above if value > 0 else below).swatch(value, number(value, signed=True))
        for value in [*(-tick for tick in reversed(ticks)), *ticks]
    ]


def _traffic(trips: Floats, scale: Scale, palette: Palette) -> Strokes:
    unused = trips <= 0
    colour = np.where(unused[:, None], palette.unused, scale.colour(trips))
    width = np.where(unused, UNUSED_WIDTH, scale.width(trips))
    return strokes("roads", np.arange(len(trips)), width, colour)


def _over_faded(
    result: Comparison,
    title: str,
    layers: Sequence[Strokes | Dots],
    keys: Sequence[Key],
    palette: Palette,
) -> Picture:
    traffic = _traffic(
        result.constrained.trips, Scale(_top(result, palette), palette.faded), palette
    )
    panel = Panel(title, (traffic, *layers), _tips(result))
    return _marked(Picture(title, (panel,), tuple(keys), palette.ground), result, palette)


def _marked(picture: Picture, result: Comparison, palette: Palette) -> Picture:
    """Add the hubs and, except to the unconstrained case, the closed roads."""
    closed = strokes("closed", np.flatnonzero(result.closed), 4, palette.closed)
    # A marker for each closure, since one short road is a speck on a city's map.
    middles = (edit.roads[len(edit.roads) // 2] for edit in result.scenario.edits if edit.roads)
    nodes = [result.network.u[road] for road in middles if result.closed[road]]
    pins = dots("closures", nodes, 6, palette.closed, ringed=True, tips=["Closed"] * len(nodes))
    hubs = dots("hubs", result.hubs, 8, palette.hub, ringed=True, tips=["Hub"] * len(result.hubs))
    panels, swatches = [], {}
    for panel in picture.panels:
        layers = list(panel.layers)
        if len(closed.roads) and panel.title != VIEWS["unconstrained"]:
            layers += [closed, pins]
            swatches["closed"] = Swatch("Closed", palette.closed, 4)
        if result.hubs:
            layers.append(hubs)
            swatches["hub"] = Swatch("Hub", palette.hub, 13, dot=True)
        panels.append(replace(panel, layers=tuple(layers)))
    keys = [Key("", tuple(swatches.values()))] * bool(swatches)
    top = picture.top or _top(result, palette)
    legend = (*picture.legend, *keys)
    return replace(picture, panels=tuple(panels), legend=legend, network=result.network, top=top)


def _top(result: Comparison, palette: Palette) -> float:
    return palette.top or float(max(result.baseline.trips.max(), result.constrained.trips.max()))


def _tips(result: Comparison) -> tuple[tuple[str, Floats], ...]:
    return (
        ("Unconstrained trips", result.baseline.trips),
        ("Constrained trips", result.constrained.trips),
    )


def _dot_radius(count: float) -> float:
    return float(np.clip(140 / np.sqrt(max(count, 1)), 1.6, 6))
