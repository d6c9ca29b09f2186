"""A picture laid out as a finished figure, as wide as the text of an A4 or Letter page."""

from dataclasses import replace

import numpy as np
from matplotlib.figure import Figure

from otcore.export.caption import Caption
from otcore.export.extent import Extent
from otcore.export.figure_map import STRIP, Box, draw_panel, points_per_metre
from otcore.export.figure_notes import write_legend, write_metrics, write_parameters
from otcore.export.sheet import Sheet
from otcore.maps.picture import Picture
from otcore.network import Network

# All in points. The sheet is 180 mm wide.
WIDTH, MARGIN, GAP = 510.24, 12.0, 12.0
_ROOM = WIDTH - 2 * MARGIN
_HEADING = 15.0
_MAPS_HEIGHT, _LOWEST_MAP = 440.0, 70.0
_SIDE_COLUMN, _TALL_MAP_HEIGHT = 225.0, 560.0
_METRICS_WIDTH = 250.0

_READING = (
    "A lower Gini coefficient means more even traffic. "
    "This is a design model, not a traffic forecast. Drawn with otcore."
)
_SOURCE = "Model: Ibrahim, Muehlebach and De Bacco, Phys. Rev. Lett. 133, 057401 (2024)."


def map_figure(network: Network, picture: Picture, caption: Caption, extent: Extent) -> Figure:
    """Return the figure. Call this inside `canvas.drawing`."""
    sheet = Sheet(WIDTH, picture.ground)
    top = sheet.write(MARGIN, MARGIN, caption.title, _ROOM, size=14, bold=True, lines=3)
    top = sheet.write(MARGIN, top, caption.subtitle, _ROOM, size=9.5, colour=sheet.soft, lines=3)
    boxes = _arrange(len(picture.panels), extent, top + 8)
    # Strokes shrink with the map, but not so far that a printer would lose the hairlines.
    drawn = max(extent.size) * points_per_metre(extent, boxes[0])
    pen = float(np.clip(drawn / 900, 0.42, 0.55))
    for panel, box in zip(picture.panels, boxes, strict=True):
        if len(boxes) > 1:
            sheet.write(box.left, box.top - _HEADING, panel.title, box.width, size=9, bold=True)
        draw_panel(sheet, box, network, panel, extent, pen)

    last = boxes[-1]
    if last.right < WIDTH - _SIDE_COLUMN:
        left, room = last.right + GAP, WIDTH - MARGIN - last.right - GAP
        top = write_legend(sheet, left, last.top, room, picture.legend, pen)
        top = write_metrics(sheet, left, top + 16, room, caption)
        top = write_parameters(sheet, left, top + 16, room, caption)
        top = max(top, last.bottom + STRIP)
    else:
        top = write_legend(sheet, MARGIN, last.bottom + STRIP + 2, _ROOM, picture.legend, pen) + 3
        sheet.line([MARGIN, WIDTH - MARGIN], [top, top], sheet.rule)
        left = MARGIN + _METRICS_WIDTH + 1.5 * GAP
        top = max(
            write_metrics(sheet, MARGIN, top + 7, _METRICS_WIDTH, caption),
            write_parameters(sheet, left, top + 7, WIDTH - MARGIN - left, caption),
        )
    return sheet.finish(_write_foot(sheet, top + 5, caption, extent) + MARGIN - 2)


def _arrange(count: int, extent: Extent, top: float) -> list[Box]:
    """Return the maps' boxes, in whichever arrangement suits the extent's shape."""
    shape = extent.size[1] / extent.size[0]

    def box(width: float, highest: float) -> Box:
        height = float(np.clip(width * shape, _LOWEST_MAP, highest))
        return Box(MARGIN, top + _HEADING * (count > 1), width, height)

    if count == 1:
        options = [[box(_ROOM, _MAPS_HEIGHT)], [box(_ROOM - GAP - _SIDE_COLUMN, _TALL_MAP_HEIGHT)]]
    else:
        half = box((_ROOM - GAP) / 2, _MAPS_HEIGHT)
        wide = box(_ROOM, (_MAPS_HEIGHT - STRIP) / 2)
        options = [
            [half, replace(half, left=half.right + GAP)],
            [wide, replace(wide, top=wide.bottom + STRIP + _HEADING + 2)],
        ]
    # The second of each pair must earn its place: it is the less familiar, and the longer.
    usual, other = (points_per_metre(extent, boxes[0]) for boxes in options)
    return options[other > (0.9 if count == 1 else 1.25) * usual]


def _write_foot(sheet: Sheet, top: float, caption: Caption, extent: Extent) -> float:
    for caution in caption.cautions:
        top = sheet.write(MARGIN, top, f"Caution: {caution}", _ROOM, colour=sheet.alert) + 2
    credit = f"Map data: {caption.credit}. " if caption.credit else ""
    for line in (extent.note, _READING, credit + _SOURCE):
        top = sheet.write(MARGIN, top, line, _ROOM, size=6.5, colour=sheet.soft)
    return sheet.write(MARGIN, top, sheet.font_note(), _ROOM, size=6.5, colour=sheet.alert)
