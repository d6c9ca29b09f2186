"""A picture as a table of roads, for a network that has no coordinates to draw it by."""

import numpy as np
import pandas as pd
import streamlit as st

from otcore.dashboard import state
from otcore.dashboard.feedback import errors_announced
from otcore.dashboard.map.answer import number_formats
from otcore.dashboard.map.map_view import Clicks
from otcore.maps.picture import Picture
from otcore.network import Network

_HEIGHT, _ROWS_IN_SIGHT = 440, 11


def show(picture: Picture, clicks: Clicks) -> None:
    """List the numbers that a map would show. A click on a cell stands for one on the map."""
    network = picture.network or state.network()
    rows = roads(picture, network)
    # A new key forgets the last click, so that the same cell can be clicked again.
    turn = st.session_state.get("table_clicks", 0)
    target = "any cell of a road" if clicks.on_road else "a junction in the From or To column"
    action = clicks.hint.replace("Click", f"Click {target}", 1).replace(" here", " there")
    hint = f" {action}." if action else ""
    st.caption(
        f"This network has no coordinates, so its roads are listed. Export has them as CSV.{hint}"
    )
    table = st.dataframe(
        rows,
        height=_HEIGHT if len(rows) > _ROWS_IN_SIGHT else "content",
        hide_index=True,
        column_config=number_formats(rows),
        placeholder="",
        key=f"road_table_{turn}",
        on_select="rerun",
        selection_mode="single-cell",
    )
    for row, column in table.selection.cells:
        st.session_state["table_clicks"] = turn + 1
        road = int(rows.index[row])
        with errors_announced():
            if clicks.on_road:
                clicks.on_road(road)
            elif clicks.on_junction and column in ("From", "To"):
                clicks.on_junction(network.node_index[rows[column][road]])
        st.rerun()


def roads(picture: Picture, network: Network) -> pd.DataFrame:
    """Return a row for each road, indexed by its number, with the largest first number on top."""
    ids = np.array(network.node_ids)
    rows = pd.DataFrame({"From": ids[network.u], "To": ids[network.v]})
    if network.streets:
        rows.insert(0, "Street", network.names)
    numbers = {label: values for panel in picture.panels for label, values in panel.tips}
    rows = rows.assign(**numbers)
    if not numbers:
        return rows
    return rows.sort_values(next(iter(numbers)), key=abs, ascending=False, kind="stable")
