"""What a question puts on the map page."""

from collections.abc import Callable
from dataclasses import dataclass

import pandas as pd
import streamlit as st

from otcore.comparison import Comparison
from otcore.dashboard.map.map_view import Clicks
from otcore.maps.picture import Picture


@dataclass(frozen=True)
class Answer:
    """The map, and functions that draw what stands `beside` and `below` it.

    Where the map sets two scenarios against each other, `between` names them.
    """

    picture: Picture
    clicks: Clicks
    beside: Callable[[], None]
    below: Callable[[], None] = lambda: None
    between: tuple[tuple[str, Comparison], tuple[str, Comparison]] | None = None


def table(heading: str, rows: pd.DataFrame) -> None:
    st.markdown(f"**{heading}**")
    numbers = rows.select_dtypes("float").columns
    formats = {name: st.column_config.NumberColumn(format=_format(rows[name])) for name in numbers}
    st.dataframe(rows, hide_index=True, column_config=formats, placeholder="")


def _format(column: pd.Series) -> str:
    return "%,.0f" if column.abs().median() >= 100 or (column % 1 == 0).all() else "%,.3f"
