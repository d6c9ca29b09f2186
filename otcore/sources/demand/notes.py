"""Tell the user which rows of a demand file were left out, moved or turned round."""

import numpy as np

from otcore._support.arrays import Bools, Floats
from otcore._support.text import count
from otcore.network import Network, Note
from otcore.sources.demand.ends import PlacedEnd
from otcore.sources.demand.places import far_metres
from otcore.sources.files.tables import Table, quoted

_NAMED_ROWS = 8
_LARGE_SHARE = 0.1


class Report:
    """Collects notes, and keeps track of the rows that are still in use."""

    def __init__(self, table: Table, trips: Floats) -> None:
        self.table, self.trips = table, trips
        self.kept = np.ones(len(table), dtype=bool)
        self.notes: list[Note] = []
        self.losses: list[str] = []

    def leave_out(self, rows: Bools, why: str, header: str | None = None) -> None:
        """Drop rows, naming their lines and, if given, their cells under `header`."""
        rows = rows & self.kept
        if not rows.any():
            return
        self.kept &= ~rows
        lost = self.trips[rows & (self.trips > 0)].sum()
        size = count(rows.sum(), self.noun) + (f" ({count(lost, 'trip')})" if lost else "")
        self.losses.append(f"{size} {why}: {self._lines(rows, header)}")
        self.notes.append(Note(f"Left out {self.losses[-1]}.", warning=True))

    @property
    def noun(self) -> str:
        return "feature" if self.table.unit == "feature" else "row"

    def leave_out_unplaced(self, end: PlacedEnd, network: Network, role: str) -> None:
        """Drop the rows whose `role` (position, origin or destination) matched no junction."""
        moved = end.placement.moved
        if moved is None:
            unknown = np.ones(len(self.table), dtype=bool)
            unknown[end.placement.rows] = False
            why = f"whose {quoted(end.headers[0])} is no junction of this network"
            self.leave_out(unknown, why, end.headers[0])
            return
        self.leave_out(np.isnan(moved), f"with no {role}")
        limit = f"{far_metres(network) / 1000:g} km"
        self.leave_out(np.isinf(moved), f"whose {role} is far outside the network (over {limit})")

    def describe_moves(self, end: PlacedEnd, role: str) -> None:
        """Say what was swapped, and how far the rows in use were moved."""
        moved, swapped = end.placement.moved, end.placement.swapped
        if moved is None or swapped is None:
            return
        swapped = swapped & self.kept
        if swapped.any():
            everywhere = swapped.sum() == self.kept.sum()
            where = f"every {self.noun}" if everywhere else self._lines(swapped)
            text = (
                f"Latitude and longitude (or x and y) of the {role} are swapped in {where}; "
                "they were read the other way round."
            )
            self.notes.append(Note(text, warning=True))
        if end.placement.zones:
            self._describe_zones(moved)
            return
        metres = np.where(self.kept, moved, np.nan)
        what = "Points" if role == "position" else f"{role.capitalize()}s"
        text = (
            f"{what} were moved to the nearest junction: {np.nanmedian(metres):,.0f} m at the "
            f"median and {np.nanmax(metres):,.0f} m at most "
            f"({self.table.unit} {self.table.lines[int(np.nanargmax(metres))]})."
        )
        self.notes.append(Note(text))

    def warn_of_fringe(self, end: PlacedEnd, network: Network, role: str) -> None:
        """A file for a whole region piles its neighbours' trips on the network's edge."""
        if end.placement.moved is None:
            return
        metres = far_metres(network) / 4
        fringe = self.kept & (end.placement.moved > metres)
        share = self.trips[fringe].sum() / self.trips[self.kept].sum()
        if share > _LARGE_SHARE:
            text = (
                f"For {share:.0%} of the trips, the {role} was moved more than {metres:,.0f} m: "
                f"{self._lines(fringe)}. If the file covers more than the network, cut it to fit."
            )
            self.notes.append(Note(text, warning=True))

    def _describe_zones(self, moved: Floats) -> None:
        self.notes.append(Note("Each polygon's trips were spread evenly over the junctions in it."))
        vacant = self.kept & (moved > 0)
        if vacant.any():
            text = (
                f"The trips of {count(vacant.sum(), self.noun)} with no junction inside went to "
                f"the nearest one, at most {moved[vacant].max():,.0f} m away: "
                f"{self._lines(vacant)}."
            )
            self.notes.append(Note(text))

    def _lines(self, mask: Bools, header: str | None = None) -> str:
        rows = np.flatnonzero(mask).tolist()
        named = [
            f"{self.table.lines[row]}"
            + (f" ({quoted(self.table.columns[header][row])})" if header else "")
            for row in rows[:_NAMED_ROWS]
        ]
        more = f" and {len(rows) - len(named):,} more" if len(rows) > len(named) else ""
        return f"{self.table.unit}{'s' * (len(rows) > 1)} {', '.join(named)}{more}"
