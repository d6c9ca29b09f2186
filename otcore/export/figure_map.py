"""One panel of a picture on a sheet, with its scale bar and north arrow."""

import math
from dataclasses import dataclass

import numpy as np
import shapely
from matplotlib.collections import Collection, PathCollection
from matplotlib.patches import PathPatch, Polygon, Rectangle
from matplotlib.path import Path

from otcore._support.arrays import Bools, Floats
from otcore.export.extent import Extent, distance
from otcore.export.sheet import Sheet
from otcore.maps.picture import Dots, Panel, Strokes
from otcore.network import Network

#: The height of the strip under a map that holds the scale bar and the north arrow.
STRIP = 24.0

# Agg refuses a single path with very many points.
_ROADS_PER_PATH = 1000


@dataclass(frozen=True)
class Box:
    left: float
    top: float
    width: float
    height: float

    @property
    def right(self) -> float:
        return self.left + self.width

    @property
    def bottom(self) -> float:
        return self.top + self.height


def points_per_metre(extent: Extent, box: Box) -> float:
    return min(box.width / extent.size[0], box.height / extent.size[1])


def draw_panel(
    sheet: Sheet, box: Box, network: Network, panel: Panel, extent: Extent, pen: float
) -> None:
    """Centre the extent in a box. `pen` is the points for each of the picture's pixels."""
    zoom = points_per_metre(extent, box)
    middle = np.reshape(extent.window.bounds, (2, 2)).mean(axis=0)
    centre = box.left + box.width / 2, box.top + box.height / 2

    def place(metres: Floats) -> Floats:
        return (metres - middle) * (zoom, -zoom) + centre

    lonlat, offsets = network.shapes()
    points, junctions = place(extent.flatten(lonlat)), place(extent.flatten(network.positions()))
    window = shapely.transform(extent.window, place)
    shapely.prepare(window)
    road_of_point = np.repeat(np.arange(network.n_edges), np.diff(offsets))
    shown = shapely.intersects(window, shapely.linestrings(points, indices=road_of_point))
    rings = shapely.get_rings(shapely.get_parts(window))
    edge = Path.make_compound_path(*(Path(shapely.get_coordinates(r), closed=True) for r in rings))
    shapes = np.split(points, offsets[1:-1])
    for layer in panel.layers:
        if isinstance(layer, Strokes):
            artist = sheet.add(_strokes(layer, shapes, shown, pen))
            if extent.note:
                artist.set_clip_path(edge, sheet.transform)
        else:
            inside = shapely.contains_xy(window, *junctions[layer.nodes].T)
            artist = sheet.add(_dots(sheet, layer, junctions, inside, pen))
        artist.set_gid(f"{layer.name}-{len(sheet.figure.artists)}")
    if extent.note:
        sheet.add(PathPatch(edge, fill=False, edgecolor=sheet.rule, linewidth=0.6))
    else:
        size = box.width, box.height
        sheet.add(Rectangle((box.left, box.top), *size, fill=False, ec=sheet.rule, lw=0.5))
    _scale_bar(sheet, box, zoom)
    _north_arrow(sheet, box.right - 4, box.bottom + 6)


def _strokes(layer: Strokes, shapes: list[Floats], shown: Bools, pen: float) -> Collection:
    """Join roads of one width and colour into one path, which keeps vector files small."""
    keep = shown[layer.roads]
    widths, colours = (layer.width[keep] * pen).round(2), layer.colour[keep]
    groups: dict[tuple[float, ...], list[int]] = {}
    for road, width, colour in zip(layer.roads[keep], widths, colours.tolist(), strict=True):
        groups.setdefault((width, *colour), []).append(road)
    paths, styles = [], []
    for style, roads in groups.items():
        for start in range(0, len(roads), _ROADS_PER_PATH):
            parts = [shapes[road] for road in roads[start : start + _ROADS_PER_PATH]]
            codes = np.full(sum(map(len, parts)), Path.LINETO)
            codes[np.cumsum([0, *map(len, parts[:-1])])] = Path.MOVETO
            paths.append(Path(np.concatenate(parts), codes))
            styles.append(style)
    table = np.reshape(styles, (-1, 4))
    return PathCollection(
        paths,
        facecolors="none",
        edgecolors=table[:, 1:] / 255,
        linewidths=table[:, 0],
        capstyle="round",
        joinstyle="round",
        snap=False,
    )


def _dots(sheet: Sheet, layer: Dots, junctions: Floats, inside: Bools, pen: float) -> Collection:
    discs = zip(junctions[layer.nodes[inside]].tolist(), layer.radius[inside] * pen, strict=True)
    return PathCollection(
        [Path.circle(centre, radius) for centre, radius in discs],
        facecolors=layer.colour[inside] / 255,
        edgecolors=[sheet.ground],
        linewidths=2.5 * pen if layer.ringed else 0,
        snap=False,
    )


def _scale_bar(sheet: Sheet, box: Box, zoom: float) -> None:
    most = min(0.45 * box.width, 130) / zoom
    decade = 10.0 ** math.floor(math.log10(most))
    metres = max(step * decade for step in (1, 2, 5) if step * decade <= most)
    length, top = metres * zoom, box.bottom + 11
    for half, fill in enumerate((sheet.ink, sheet.ground)):
        corner = box.left + half * length / 2, top
        part = Rectangle(corner, length / 2, 3, fc=fill, ec=sheet.ink, lw=0.5, snap=False)
        sheet.add(part).set_gid(f"scale-bar-{len(sheet.figure.artists)}")
    sheet.write(box.left + length + 5, top - 3.3, distance(metres), 60)


def _north_arrow(sheet: Sheet, x: float, top: float) -> None:
    corners = [(x, top), (x + 4, top + 13), (x, top + 10), (x - 4, top + 13)]
    sheet.add(Polygon(corners, facecolor=sheet.ink, linewidth=0))
    sheet.write(x - 7, top + 1.7, "N", 20, bold=True, align="right")
