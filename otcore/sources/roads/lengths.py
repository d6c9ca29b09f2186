"""Lengths from a table: finding their unit, and checking them on the map."""

import re

import numpy as np
import shapely

from otcore._support import geo
from otcore._support.arrays import Floats
from otcore.errors import InputError
from otcore.network import Note
from otcore.sources.files.tables import Table, header_key, quoted
from otcore.sources.roads.columns import LENGTH_HEADERS
from otcore.sources.roads.draft import Draft, measure

_METRES_IN = {"metres": 1.0, "kilometres": 1000.0, "miles": 1609.344, "feet": 0.3048}
_UNIT_WORDS = {
    "metres": "m|met(er|re)s?",
    "kilometres": "km|kilomet(er|re)s?",
    "miles": "mi|miles?",
    "feet": "ft|feet|foot",
}
#: How many times its length on the map a road may be, if the map shows its bends and if not.
_DRAWN, _STRAIGHT = (0.9, 1.1), (0.8, 2.5)
#: Feet are close enough to metres for long detours to pass for them, so they must fit well.
_MAX_FEET_RATIO = 1.25


def apply_lengths(draft: Draft, table: Table, *, unit: str = "") -> None:
    """Give the draft's roads the table's lengths, in metres.

    The unit is the one in the header, or else `unit`, or else metres. Where that does not fit the
    map, it is the one that does. Where none does, lines that show their bends are measured.
    """
    header = table.find(*LENGTH_HEADERS)
    if header is None:
        return
    stated = table.numbers(header)
    if (stated < 0).any():
        row = int((stated < 0).argmax())
        raise InputError(
            f"{table.where(row)}: {quoted(header)} is {stated[row]:g}. Give a length of 0 or more."
        )
    what = f"The lengths in column {quoted(header)} of {table.label}"
    n_points = shapely.get_num_points(draft.roads["line"].to_numpy())
    drawn = n_points.min() >= 2 and n_points.max() > 2
    if not (stated > 0).any():
        draft.notes.append(Note(f"{what} are all empty or 0, so the map was measured instead."))
        return
    named = _named_unit(header) or _named_unit(unit)
    found = named or "metres"
    ratio = _ratio_to_map(draft, stated)
    low, high = _DRAWN if drawn else _STRAIGHT
    fitting = [name for name, metres in _METRES_IN.items() if low <= ratio * metres <= high]
    if found != "feet" and "feet" in fitting and ratio * _METRES_IN["feet"] > _MAX_FEET_RATIO:
        fitting.remove("feet")
    if fitting and found not in fitting:
        found = min(fitting, key=lambda name: abs(np.log(ratio * _METRES_IN[name] / 1.1)))
        text = f"{what} fit the map as {found}, not {named or 'metres'}, and were read so."
        draft.notes.append(Note(text, warning=bool(named)))
    elif not fitting and np.isfinite(ratio):
        action = "the lines were measured instead" if drawn else f"they were kept, as {found}"
        text = f"{what} are about {ratio * _METRES_IN[found]:.3g} times those on the map; {action}."
        draft.notes.append(Note(f"{text} Check their unit, and the coordinates.", warning=True))
        if drawn:
            return
    draft.roads["length"] = stated * _METRES_IN[found]


def _ratio_to_map(draft: Draft, stated: Floats) -> float:
    assert draft.lonlat is not None
    roads = draft.roads
    straight = geo.distance(*draft.lonlat[roads["u"]].T, *draft.lonlat[roads["v"]].T)
    lines = roads["line"].to_numpy()
    on_map = np.where(shapely.is_missing(lines), straight, measure(lines))
    usable = (on_map > 0) & (stated > 0)
    return float(np.median(stated[usable] / on_map[usable])) if usable.any() else np.nan


def _named_unit(text: str) -> str | None:
    ending = re.sub("^(length|len|distance|dist)(in)?", "", header_key(text))
    return next((unit for unit, words in _UNIT_WORDS.items() if re.fullmatch(words, ending)), None)
