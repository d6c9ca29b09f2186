"""One HTML file that holds the interactive map, the numbers and the model's limits."""

import json
import re
from functools import cache
from importlib import resources
from typing import Any

import jinja2
import pandas as pd

from otcore.choices import VIEWS
from otcore.comparison import Comparison
from otcore.errors import OtcoreError
from otcore.explain import findings, wording
from otcore.export.caption import Caption, in_unit
from otcore.export.extent import Extent
from otcore.maps.deck import panel_layers
from otcore.maps.legend import legend_html
from otcore.maps.picture import Picture
from otcore.maps.scales import DARK, LIGHT
from otcore.maps.views import draw
from otcore.network import Network
from otcore.roads import road_label

_TOP_ROADS = 15
_TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader("otcore.export"),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_TEMPLATES.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
_TEMPLATES.filters["number"] = wording.number


def report_html(
    result: Comparison,
    picture: Picture,
    caption: Caption,
    extent: Extent,
    against: tuple[str, Comparison] | None = None,
) -> str:
    """Return the report, open at `picture` and `extent`, with the other views a click away."""
    network = result.network
    views = _views(result, picture, caption.cases[1] if against else None)
    ranking = findings.investment_ranking(result).head(_TOP_ROADS)
    page = _TEMPLATES.get_template("report.html").render(
        caption=caption,
        network=network,
        views=[
            {
                "name": name,
                "title": view.title,
                "legend": legend_html(view, network.credit),
                "open": view is picture,
            }
            for name, view in views
        ],
        ground=picture.ground,
        subject=caption.cases[1] if against else "",
        maps=_map_data(network, [view for _, view in views]) | {"corners": extent.corners},
        shortest=in_unit(result, result.mean_shortest_path),
        busiest=_rows(_busiest(result, against)),
        ranking=_rows(ranking),
        ranking_columns=list(ranking.columns),
        budget_price=wording.budget_price(result) if result.budget else "",
        limits=wording.MODEL_LIMITS,
        citation=wording.CITATION,
        deck_gl=_deck_gl(),
    )
    return page.encode(errors="replace").decode()


def _views(result: Comparison, picture: Picture, subject: str | None) -> list[tuple[str, Picture]]:
    """Return the standard views by name, with the given picture in its place or before them."""
    palette = DARK if picture.ground == DARK.ground else LIGHT
    views = [
        (name, draw(result, view, palette))
        for view, name in VIEWS.items()
        if view != "investment" or result.roads_at_capacity
    ]
    if any(view.title == picture.title for _, view in views):
        return [(name, picture if view.title == picture.title else view) for name, view in views]
    return [("Between the scenarios" if subject else picture.title, picture), *views]


def _map_data(network: Network, pictures: list[Picture]) -> dict[str, Any]:
    """Return the pictures' layers, with each layer and each road's name and shape stored once."""
    shapes: dict[str, dict[int, Any]] = {}
    layers: list[dict[str, Any]] = []
    known: dict[str, int] = {}
    views = []
    for picture in pictures:
        panels = []
        for panel in picture.panels:
            drawn = panel_layers(network, panel, picture.ground)
            for layer in drawn:
                if known.setdefault(layer.rows, len(layers)) == len(layers):
                    rows = json.loads(layer.rows)
                    kept = shapes.setdefault(layer.settings["@@type"], {})
                    kept |= {row["i"]: {"n": row.pop("n"), "p": row.pop("p")} for row in rows}
                    layers.append({"settings": layer.settings, "rows": rows})
            panels.append({"title": panel.title, "layers": [known[each.rows] for each in drawn]})
        views.append(panels)
    return {"shapes": shapes, "layers": layers, "views": views}


def _busiest(result: Comparison, against: tuple[str, Comparison] | None) -> pd.DataFrame:
    if against is None:
        return findings.busiest_streets(result, _TOP_ROADS)
    streets = [road_label(result.network, road) for road in range(result.network.n_edges)]
    trips = {"first": against[1].constrained.trips, "second": result.constrained.trips}
    table = pd.DataFrame({"street": streets, **trips}).groupby("street", as_index=False).max()
    return table.assign(change=table["second"] - table["first"]).nlargest(_TOP_ROADS, "second")


def _rows(table: pd.DataFrame) -> list[tuple[Any, ...]]:
    return list(table.itertuples(index=False, name=None))


@cache
def _deck_gl() -> str:
    """Return the deck.gl that pydeck ships, fit to stand inside a script element."""
    try:
        bundle = (resources.files("pydeck") / "nbextension/static/index.js").read_text("utf-8")
    except OSError as error:
        raise OtcoreError(
            "This installation of pydeck lacks the map script that a report embeds. "
            "Reinstall it: pip install --force-reinstall pydeck"
        ) from error
    bundle = re.sub(r"(?m)^//# sourceMappingURL=.*$", "", bundle)
    return re.sub(r"(?i)<(?=/script|!--)", r"\\x3c", bundle)
