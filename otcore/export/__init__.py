"""A result as a file: a figure, a table of roads or a report."""

import os
from pathlib import Path

from otcore._support.arrays import positive
from otcore._support.paths import write_atomically
from otcore.comparison import Comparison
from otcore.errors import InputError
from otcore.export.canvas import FIGURE_TYPES, drawing, figure_bytes
from otcore.export.caption import UNNAMED, describe
from otcore.export.data import DATA_TYPES, data_bytes
from otcore.export.extent import map_extent
from otcore.export.figure import map_figure
from otcore.export.report import report_html
from otcore.maps.picture import Picture
from otcore.maps.views import draw, draw_between

__all__ = ["EXPORT_TYPES", "export_bytes", "save"]

#: MIME type by extension.
EXPORT_TYPES: dict[str, str] = {**FIGURE_TYPES, **DATA_TYPES, ".html": "text/html"}


def export_bytes(
    result: Comparison,
    extension: str,
    *,
    picture: Picture | None = None,
    radius: float | None = None,
    title: str | None = None,
    against: tuple[str, Comparison] | None = None,
) -> bytes:
    """Return a result as the content of a file of one of the `EXPORT_TYPES`.

    The keywords shape figures and the report. Data files always hold every road of `result`.

    Parameters
    ----------
    picture
        What the map shows, from `otcore.maps.views`. Default: both cases side by side.
    radius
        Show this many metres around the hub, in place of the whole network.
    title
        The heading. Default: the network's title.
    against
        For a `draw_between` picture, its first scenario, as (name, result). The metrics and
        parameters are then those of that scenario and of `result`.
    """
    kind = f".{extension.lower().removeprefix('.')}"
    if kind not in EXPORT_TYPES:
        raise _unknown(f"as {extension!r}")
    if radius is not None:
        radius = positive(radius, "The radius in metres")
    if result.network.lonlat is None and kind != ".csv":
        raise InputError(
            f"This network has no coordinates, which a {kind} file needs. Export .csv instead, "
            "or give its junctions a longitude and a latitude."
        )
    if kind in DATA_TYPES:
        return data_bytes(result, kind)

    if against and against[1].network.fingerprint != result.network.fingerprint:
        raise InputError(f"“{against[0]}” is on another network. Compare scenarios of one network.")
    if picture is None and against:
        picture = draw_between(against, (UNNAMED, result))
    picture = picture or draw(result, "side-by-side")
    if len(picture.panels[0].layers[0].colour) != result.network.n_edges:
        raise InputError("The picture shows another network. Draw it from this result.")
    extent = map_extent(result, radius)
    caption = describe(result, picture, title, against)
    if kind == ".html":
        return report_html(result, picture, caption, extent, against).encode()
    with drawing():
        figure = map_figure(result.network, picture, caption, extent)
        return figure_bytes(figure, kind, title=caption.title)


def save(
    result: Comparison,
    path: str | os.PathLike[str],
    *,
    picture: Picture | None = None,
    radius: float | None = None,
    title: str | None = None,
    against: tuple[str, Comparison] | None = None,
) -> None:
    """Write `export_bytes` of the path's extension. A failure leaves an earlier file whole."""
    extension = Path(path).suffix.lower()
    if extension not in EXPORT_TYPES:
        raise _unknown(f"to {path}")
    data = export_bytes(
        result, extension, picture=picture, radius=radius, title=title, against=against
    )
    write_atomically(path, data)


def _unknown(target: str) -> InputError:
    return InputError(f"Cannot export {target}. Use one of {', '.join(EXPORT_TYPES)}.")
