"""The numbers beside the map."""

from typing import Any

import streamlit as st

from otcore import metrics
from otcore.comparison import Comparison
from otcore.dashboard.feedback import plain
from otcore.dashboard.map.answer import Answer
from otcore.explain import wording

GREY, BLUE, ORANGE = "#8a8f98", "#2452a3", "#cc4c02"


def sentence(result: Comparison, answer: Answer) -> str:
    return wording.between(*answer.between) if answer.between else wording.summary(result)


def numbers(result: Comparison, answer: Answer) -> None:
    if answer.between:
        st.caption("The current settings. All pins are under the map.")
    before, after, unit = result.baseline, result.constrained, result.unit
    _metric(
        "Gini of traffic",
        before.gini,
        after.gini,
        3,
        "",
        "0 if all roads carry the same traffic; near 1 if a few carry it all.",
    )
    _metric(
        wording.path_length_name(result),
        result.in_unit(before.mean_path_length),
        result.in_unit(after.mean_path_length),
        2,
        f" {unit}",
        "⟨l⟩, for the average trip. Trips spread over several routes, so it is more than the "
        "mean shortest path.",
    )
    st.caption(
        f"Ratio **{result.path_length_ratio:.3f}**. "
        f"Shortest paths: {result.in_unit(result.mean_shortest_path):.2f} {unit}."
    )
    st.markdown(f"{_capacity_line(result)}  \n{_budget_line(result)}")


def lorenz(result: Comparison) -> None:
    cases = {"Unconstrained": result.baseline, "Constrained": result.constrained}
    rows = [
        {"Case": name, "roads": round(roads, 3), "traffic": round(carried, 4)}
        for name, case in cases.items()
        for roads, carried in zip(*metrics.lorenz(case.traffic, 51), strict=True)
    ]
    axis = {"format": "%", "values": [0, 0.5, 1], "titlePadding": 4, "labelPadding": 4}
    share = {"type": "quantitative", "axis": axis}
    legend = {"orient": "top-left", "offset": 4, "labelFontSize": 12, "padding": 0}
    case = {"field": "Case", "title": None, "sort": list(cases), "legend": legend}
    spec: dict[str, Any] = {
        "title": {"text": "Lorenz curve", "fontSize": 13, "offset": 8},
        "height": 235,
        "mark": {"type": "line", "strokeWidth": 2.5},
        "encoding": {
            "x": share | {"field": "roads", "title": "Roads, quietest first"},
            "y": share | {"field": "traffic", "title": "Traffic carried"},
            "color": case | {"scale": {"range": [GREY, BLUE]}},
            "strokeDash": case | {"scale": {"range": [[5, 3], [1, 0]]}},
        },
    }
    st.vega_lite_chart(rows, spec, width="stretch")


def model_limits() -> None:
    with st.popover("Limits of the model", icon=":material/info:", type="tertiary"):
        for headline, detail in wording.MODEL_LIMITS:
            st.markdown(f"**{plain(headline)}** {plain(detail)}")


def _metric(label: str, before: float, after: float, digits: int, unit: str, meaning: str) -> None:
    change = round(round(after, digits) - round(before, digits), digits)
    st.metric(
        label,
        f"{after:.{digits}f}{unit}",
        f"{change:+.{digits}f}" if change else "same",
        delta_color="off",
        delta_arrow="auto" if change else "off",
        delta_description=f"from {before:.{digits}f} unconstrained",
        help=meaning,
    )


def _capacity_line(result: Comparison) -> str:
    if result.roads_at_capacity:
        return f"Roads at capacity: **{result.roads_at_capacity:,}** of {result.network.n_edges:,}"
    if result.scenario.has_capacity:
        return "Roads at capacity: **0**. :orange[The capacity does not bind.]"
    return "Roads at capacity: no limit is on"


def _budget_line(result: Comparison) -> str:
    if result.budget_used is None:
        return "Budget used: no limit is on"
    slack = "" if result.budget_binds else ". :orange[The budget does not bind.]"
    return f"Budget used: **{result.budget_used:.0%}**{slack}"
