"""A planner's questions. Each gives a picture, a meaning for clicks, and what stands beside it."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from otcore._support import geo
from otcore._support.text import count, number
from otcore.comparison import Comparison
from otcore.dashboard import state
from otcore.dashboard.feedback import announce, plain
from otcore.dashboard.map import edits, headline, pins, places
from otcore.dashboard.map.answer import Answer, table
from otcore.dashboard.map.map_view import Clicks, palette
from otcore.dashboard.widgets import picked
from otcore.explain import findings, wording
from otcore.hubs import junction_label
from otcore.maps import views
from otcore.network import Note
from otcore.roads import road_label


def framed(result: Comparison, slot: Any) -> Comparison:
    """Return the result as the page and its exports present it: against the chosen case."""
    return result


def answer(result: Comparison, slot: Any) -> Answer:
    """Return the answer to the chosen question; `slot` shows the progress of any more solves."""
    question = state.display().question
    if question == "pins":
        return pins.answer(result, slot)
    return {
        "hub": _overview,
        "routes": _routes,
        "users": _users,
        "edit": edits.answer,
        "investment": _investment,
        "who-pays": _who_pays,
    }[question](result)


def _overview(result: Comparison) -> Answer:
    return Answer(
        views.draw(result, state.display().view, palette()),
        places.hub_clicks(),
        beside=lambda: headline.lorenz(result),
    )


def _routes(result: Comparison) -> Answer:
    space = state.workspace()
    starts = result.constrained.demand.origins

    def toggle(node: int) -> None:
        if node in space.origins:
            space.origins.remove(node)
            return
        if node not in starts:
            lonlat = space.network.positions()
            stretch = geo.metres_per_degree(lonlat[node, 1])
            node = int(starts[(((lonlat[starts] - lonlat[node]) * stretch) ** 2).sum(1).argmin()])
            announce(Note("No trips start there, so the nearest origin is traced."))
        space.origins = list(dict.fromkeys([*space.origins, node]))[-views.MAX_TRACES :]

    def beside() -> None:
        st.markdown("**Click up to three origins** on the map to trace their trips.")
        _street_box("Or trace from a street", lambda name: toggle(places.junction_named(name)))
        for node in space.origins:
            label = plain(junction_label(space.network, node))
            st.button(
                label, f"trace-{node}", "Stop tracing", toggle, (node,), icon=":material/close:"
            )

    picture = views.draw_routes(result, space.origins, palette())
    return Answer(picture, Clicks("Click to trace trips from here", on_junction=toggle), beside)


def _users(result: Comparison) -> Answer:
    space, trips = state.workspace(), result.constrained.trips
    road = space.road

    def choose(chosen: int) -> None:
        space.road = chosen

    def beside() -> None:
        st.markdown("**Click a road** to see where its trips come from.")
        _street_box(
            "Or take a street's busiest road",
            lambda name: choose(max(space.network.streets[name], key=trips.__getitem__)),
        )
        if road is None:
            return
        name = f"**{plain(road_label(space.network, road))}**"
        if not trips[road]:
            st.markdown(f"No trip uses this part of {name}.")
            return
        st.markdown(
            f"{name} carries {count(trips[road], 'trip')} here, "
            f"{result.constrained.traffic[road]:.1%} of all. Its main origins are under the map."
        )

    def below() -> None:
        if road is not None and trips[road]:
            table("The origins that use it most", findings.main_users(result, road))

    picture = views.draw_users(result, road, palette())
    return Answer(picture, Clicks("Click to see who uses it", on_road=choose), beside, below)


def _investment(result: Comparison) -> Answer:
    ranking = findings.investment_ranking(result)

    def beside() -> None:
        if ranking.empty:
            st.markdown("No road is at capacity. Switch on **Capacity**, or lower it.")
        else:
            st.markdown(
                f"More capacity pays most on **{plain(ranking['Street'][0])}**. A shadow price is "
                "the cost that one more unit of capacity would save. The ranking is under the map."
            )
        st.markdown(plain(wording.budget_price(result)))

    def below() -> None:
        if not ranking.empty:
            table("Streets by shadow price, summed over their roads at capacity", ranking)

    return Answer(views.draw(result, "investment", palette()), Clicks(), beside, below)


def _who_pays(result: Comparison) -> Answer:
    def beside() -> None:
        change, unit = findings.trip_length_change(result), result.unit
        change = change[~np.isnan(change)]
        if not np.abs(change).max() > 1e-6:
            st.markdown("No trip changes. Switch on a constraint, or tighten it.")
            return
        st.markdown(
            f"**{(change > 1e-6).mean():.0%}** of origins travel further and "
            f"**{(change < -1e-6).mean():.0%}** less far. The median change is "
            f"{number(np.median(change), signed=True)} {unit}."
        )
        # One bin ends at 0, so that no bar holds both longer and shorter trips.
        step = np.ptp([0, change.min(), change.max()]) / 24
        edges = np.arange(np.floor(change.min() / step), change.max() / step + 2) * step
        counts, ends = np.histogram(change, edges)
        bars = pd.DataFrame({"from": ends[:-1], "to": ends[1:], "Origins": counts})
        tint = {"test": "datum.from + datum.to > 0", "value": headline.ORANGE}
        axis = {"type": "quantitative", "bin": "binned", "title": f"Change in trip length ({unit})"}
        encoding = {
            "x": axis | {"field": "from", "axis": {"tickCount": 4, "format": "+~g"}},
            "x2": {"field": "to"},
            "y": {"field": "Origins", "type": "quantitative"},
            "color": {"condition": tint, "value": headline.BLUE},
        }
        st.vega_lite_chart(bars, {"mark": "bar", "height": 190, "encoding": encoding})

    return Answer(views.draw(result, "who-pays", palette()), Clicks(), beside)


def _street_box(label: str, use: Callable[[str], object]) -> None:
    if streets := list(state.network().streets):
        st.selectbox(label, streets, placeholder="Type a street name", **picked("street", use))
