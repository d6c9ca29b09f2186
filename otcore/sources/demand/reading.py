"""Read a planner's own demand: points, junction ids, zones, or origin-destination pairs."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from pyproj import CRS

from otcore._support.arrays import Floats, Ints, sum_by
from otcore._support.text import count
from otcore.demand import TripTable
from otcore.errors import InputError
from otcore.network import Network, Note
from otcore.sources.demand.columns import (
    AmbiguousColumnError,
    End,
    choose_value,
    find_column,
    find_ends,
    is_value_header,
    value_choices,
    which_column,
)
from otcore.sources.demand.ends import PlacedEnd, demand_crs, place_end, place_layer
from otcore.sources.demand.notes import Report
from otcore.sources.demand.places import Placement
from otcore.sources.demand.sheets import DEMAND_EXTENSIONS, DemandSource, Sheet, read_sheets
from otcore.sources.demand.template import demand_template
from otcore.sources.files.crs import WGS84
from otcore.sources.files.tables import Table, quoted

__all__ = [
    "DEMAND_EXTENSIONS",
    "AmbiguousColumnError",
    "DemandFile",
    "demand_template",
    "read_demand",
]

MAX_TRIPS = 1e15


@dataclass(frozen=True)
class DemandFile:
    """Trips to put in a `Scenario`, and what the user should know about how they were read."""

    table: TripTable
    notes: tuple[Note, ...]


@dataclass(frozen=True, eq=False)
class _Candidate:
    """A sheet that says where trips are. A layer has no `ends`: its shapes say it."""

    sheet: Sheet
    ends: list[End]
    choices: list[str]

    def qualified(self, header: str | None) -> str:
        return self.sheet.title if header is None else f"{self.sheet.title}: {header}"

    @property
    def options(self) -> list[str]:
        return [self.qualified(header) for header in self.choices] or [self.sheet.title]


def read_demand(
    source: DemandSource, network: Network, *, crs: Any = None, column: str | None = None
) -> DemandFile:
    """Read a demand file, and match it to a network's junctions.

    Parameters
    ----------
    source
        A path, or an upload as (name, content).
    crs
        The reference system of coordinates whose file does not state one.
    column
        The column of trips; "sheet: column" in a file of several sheets or layers.

    Raises
    ------
    AmbiguousColumnError
        If `column` is needed. Any of the error's `choices` will do.
    CrsRequiredError
        If `crs` is needed.
    InputError
        If the file cannot be used. Single rows that cannot are left out, and named in the notes.
    """
    system = demand_crs(crs)
    name, sheets = read_sheets(source, system)
    chosen, column = _choose_sheet(_candidates(sheets), name, column or None)
    table = chosen.sheet.table
    # Places first: nobody should be asked for a column of a file that is for another town.
    ends = _place(chosen, network, system)
    roles = ("origin", "destination") if len(ends) == 2 else ("position",)
    _check_placed(table, ends, roles, network)
    header, assumed = choose_value(table, chosen.choices, column)

    report = Report(table, _trips(table, header))
    for end, role in zip(ends, roles, strict=True):
        report.leave_out_unplaced(end, network, role)
    if header is not None:
        report.leave_out(np.isnan(report.trips), f"with no {quoted(header)}")
        report.leave_out(report.trips < 0, f"whose {quoted(header)} is negative", header)
    trips = (
        _to_hubs(name, ends[0].placement, report) if len(ends) == 1 else _pairs(name, ends, report)
    )
    for end, role in zip(ends, roles, strict=True):
        report.describe_moves(end, role)
        report.warn_of_fringe(end, network, role)
    assumed += [note for end in ends for note in end.notes]
    summary = _summary(trips, report, header, ends)
    return DemandFile(trips, (summary, *table.notes, *assumed, *report.notes))


def _candidates(sheets: Sequence[Sheet]) -> list[_Candidate]:
    found, faults = [], []
    for sheet in sheets:
        if sheet.shapes is None:
            try:
                ends = find_ends(sheet.table)
            except InputError as error:
                faults.append(error)
                continue
            found.append(_Candidate(sheet, ends, value_choices(sheet.table, ends)))
        elif len(sheets) == 1 or not (shapely.get_dimensions(sheet.shapes) == 1).any():
            found.append(_Candidate(sheet, [], value_choices(sheet.table, [])))
        else:
            faults.append(
                InputError(f"{sheet.table.label} holds lines. Supply points or polygons.")
            )
    if not found:
        raise faults[0]
    return found


def _choose_sheet(
    candidates: list[_Candidate], name: str, column: str | None
) -> tuple[_Candidate, str | None]:
    """Return the one sheet that can be meant, and the column if the user named one."""
    if len(candidates) == 1:
        return candidates[0], column
    problem = f"{name} has several sheets or layers that could hold the trips"
    if column is None:
        likely = [c for c in candidates if any(map(is_value_header, c.choices))]
    else:
        for candidate in candidates:
            for header in (*candidate.sheet.table.headers, None):
                if candidate.qualified(header).casefold() == column.casefold():
                    return candidate, header
        likely = [c for c in candidates if find_column(c.sheet.table, column)]
        problem = problem if likely else f"{name} has no column {quoted(column)}"
    if len(likely) == 1:
        return likely[0], column
    raise which_column(problem, [option for c in likely or candidates for option in c.options])


def _place(chosen: _Candidate, network: Network, crs: CRS | None) -> list[PlacedEnd]:
    table, shapes = chosen.sheet.table, chosen.sheet.shapes
    if shapes is not None:
        return [PlacedEnd(place_layer(table, shapes, network, WGS84))]
    return [place_end(table, end, network, crs) for end in chosen.ends]


def _check_placed(
    table: Table, ends: Sequence[PlacedEnd], roles: Sequence[str], network: Network
) -> None:
    for end, role in zip(ends, roles, strict=True):
        if len(end.placement.rows):
            continue
        if end.placement.moved is None:
            header = end.headers[0]
            raise InputError(
                f"{table.label}: no {quoted(header)}, such as {quoted(table.columns[header][0])}, "
                f"is a junction of this network, whose ids are like {quoted(network.node_ids[0])}. "
                "Use the ids in the template, or give longitudes and latitudes."
            )
        if np.isnan(end.placement.moved).all():
            raise InputError(f"{table.label}: every {role} is empty. Fill in the coordinates.")
        lon, lat = np.median(network.positions(), axis=0)
        raise InputError(
            f"{table.label}: every {role} is far outside the network, which lies around longitude "
            f"{lon:.3f}, latitude {lat:.3f}. Check that the file is for this town, and its CRS."
        )


def _trips(table: Table, header: str | None) -> Floats:
    if header is None:
        return np.ones(len(table))
    trips = table.numbers(header)
    total = np.nancumsum(np.clip(trips, 0, 2 * MAX_TRIPS))
    if total[-1] > MAX_TRIPS:
        raise InputError(
            f"{table.where(int(np.argmax(total > MAX_TRIPS)))}: {quoted(header)} adds up to more "
            f"than {MAX_TRIPS:g} trips. Correct it, or choose another column."
        )
    return trips


def _to_hubs(name: str, placement: Placement, report: Report) -> TripTable:
    trips = np.where(report.kept, report.trips, 0)[placement.rows] * placement.shares
    origins, trips = _add_up(placement.nodes, trips, report)
    return TripTable(name, origins, trips)


def _pairs(name: str, ends: Sequence[PlacedEnd], report: Report) -> TripTable:
    starts, stops = np.full((2, len(report.table)), -1)
    for nodes, end in zip((starts, stops), ends, strict=True):
        nodes[end.placement.rows] = end.placement.nodes
    staying = (starts == stops) & (report.trips > 0)
    report.leave_out(staying, "whose origin and destination are one junction")
    base = int(stops.max()) + 1
    pairs, trips = _add_up((starts * base + stops)[report.kept], report.trips[report.kept], report)
    return TripTable(name, pairs // base, trips, pairs % base)


def _add_up(keys: Ints, trips: Floats, report: Report) -> tuple[Ints, Floats]:
    moving = trips > 0
    if not moving.any():
        why = f"left out {'; '.join(report.losses)}" if report.losses else "every row has 0"
        raise InputError(f"{report.table.label} has no trips to use: {why}. Correct the file.")
    distinct, row = np.unique(keys[moving], return_inverse=True)
    return distinct, sum_by(row, trips[moving])


def _summary(
    trips: TripTable, report: Report, header: str | None, ends: Sequence[PlacedEnd]
) -> Note:
    what = count(trips.trips.sum(), "trip") + (f" ({quoted(header)})" if header else "")
    rows = count(report.kept.sum(), report.noun)
    places = " to ".join(", ".join(map(quoted, end.headers)) for end in ends)
    where = (
        f"starting at {count(len(trips.origins), 'junction')}"
        if trips.destinations is None
        else f"between {count(len(trips.origins), 'pair')} of junctions"
    )
    placed = f", placed by {places}" if places else ""
    return Note(f"Read {what} from {rows} of {report.table.label}{placed}, {where}.")
