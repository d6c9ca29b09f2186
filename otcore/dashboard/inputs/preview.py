"""A table's first rows, with a box for each column in which the user can correct its role."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial

import streamlit as st

from otcore.dashboard.feedback import plain
from otcore.dashboard.widgets import bound

SHOWN_ROWS = 3
SHOWN_COLUMNS = 60

_UNUSED = ""
_LONGEST_CELL = 18
_COLUMNS_WITHOUT_SCROLLING = 7


def column_roles(
    cells: Mapping[str, Sequence[str]],
    roles: Mapping[str, str],
    labels: Mapping[str, str],
    *,
    key: str,
    store: Callable[[dict[str, str]], object],
) -> None:
    """Show each column with its first cells and its role.

    Parameters
    ----------
    cells
        Each column's first cells, by header.
    roles
        The header of each role that a column has now.
    labels
        Every role that can be chosen, with its name on screen.
    key
        Tells this table's widgets from any other's.
    store
        Is given all the roles after a correction. A role moves from the column that had it.
    """
    role_of = {header: role for role, header in roles.items() if role in labels}
    names = {_UNUSED: "Not used", **labels}

    def assign(header: str, role: str) -> None:
        others = {other: column for other, column in roles.items() if column != header}
        store(others if role == _UNUSED else others | {role: header})

    shown = [h for place, h in enumerate(cells) if place < SHOWN_COLUMNS or h in role_of]
    scrolls = len(shown) > _COLUMNS_WITHOUT_SCROLLING
    with st.container(border=True, height=400 if scrolls else "content", gap="xsmall"):
        for header in shown:
            values, choice = st.columns([3, 2], vertical_alignment="center")
            first = " · ".join(map(_shortened, cells[header][:SHOWN_ROWS]))
            values.markdown(f"**{plain(header)}** &nbsp; :gray[{plain(first)}]")
            choice.selectbox(
                f"Role of {plain(header)}",
                list(names),
                format_func=names.__getitem__,
                label_visibility="collapsed",
                **bound(f"{key}_{header}", role_of.get(header, _UNUSED), partial(assign, header)),
            )
    if len(shown) < len(cells):
        st.caption(f"Showing {len(shown):,} of {len(cells):,} columns.")


def _shortened(cell: str) -> str:
    if len(cell) > _LONGEST_CELL:
        return f"{cell[: _LONGEST_CELL - 1]}…"
    return cell or "(empty)"
