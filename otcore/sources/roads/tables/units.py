"""Lengths and speeds from a table: finding their units, and checking them on the map."""

import re

import numpy as np
import shapely

from otcore._support import geo
from otcore._support.arrays import Floats
from otcore.errors import InputError
from otcore.network import Note
from otcore.sources.files.tables import header_key, quoted
from otcore.sources.roads import attributes
from otcore.sources.roads.draft import Draft, measure
from otcore.sources.roads.reading import LENGTH_UNITS, Reading
from otcore.sources.roads.tables.columns import Sheet

METRES_IN = {"metres": 1.0, "kilometres": 1000.0, "miles": 1609.344, "feet": 0.3048}
_KMH_IN = {"km/h": 1.0, "mph": attributes.KMH_PER_MPH, "ft/min": 0.018288, "m/s": 3.6}
_SECONDS_IN = {"minutes": 60.0, "seconds": 1.0, "hours": 3600.0}
#: How headers and settings spell the units. For lengths, it is what follows the first word.
_LENGTH_WORDS = {
    "metres": "m|met(er|re)s?",
    "kilometres": "km|kilomet(er|re)s?",
    "miles": "mi|miles?",
    "feet": "ft|feet|foot",
}
_SPEED_WORDS = {
    "mph": "mph|mile|mi/h",
    "ft/min": r"(ft|feet)\W*(per\W*)?min|fpm",
    "m/s": r"\bm/s|mps|\bmet(er|re)s?\W*(per\W*)?sec",
    "km/h": "maxspeed|kph|km",  # OpenStreetMap's maxspeed is in km/h by definition
}
_TIME_WORDS = {"minutes": r"\bmin", "seconds": r"\bs(ec\w*)?\b", "hours": r"\bh(rs?|ours?)?\b"}
#: How many times its length on the map a road may be, if the map shows its bends and if not.
_DRAWN, _STRAIGHT = (0.9, 1.1), (0.8, 2.5)
#: Feet are close enough to metres for long detours to pass for them, so they must fit well.
_MAX_FEET_RATIO = 1.25
#: A typical road is longer than this in metres, and a typical speed lies between these in km/h.
_MIN_METRES, _SPEEDS = 20.0, (3.0, 150.0)
_GIVE_LENGTH_UNIT = "with --length-unit (in Python, length_unit=)"
_GIVE_SPEED_UNIT = "If that is wrong, give their unit with --speed-unit (in Python, speed_unit=)."


def apply_units(draft: Draft, links: Sheet, reading: Reading, *, on_globe: bool) -> None:
    """Give the draft's roads the table's lengths in metres, and its speeds in km/h."""
    unit, notes = _apply_lengths(draft, links, reading, on_globe)
    metres = None if draft.map_units else draft.roads["length"].to_numpy(np.float64)
    draft.roads["speed"], assumed = read_speeds(links, reading, metres, unit)
    draft.notes += assumed + notes


def read_speeds(
    links: Sheet, reading: Reading, metres: Floats | None = None, length_unit: str = ""
) -> tuple[Floats, list[Note]]:
    """Return the speeds in km/h, and what was assumed.

    The unit is the user's, or else the file's, or else the one that agrees with the roads' lengths
    in `metres` and their times. Failing that, lengths in miles or feet suggest mph.
    """

    def in_unit(unit: str) -> Floats:
        parsed = attributes.parse_each(texts, lambda t: attributes.parse_speed(t, _KMH_IN[unit]))
        return np.array(parsed, dtype=np.float64)

    texts, pace = links.text("speed"), _metres_per_time(links, metres)
    plain = in_unit("km/h")
    if np.isnan(plain).all():
        return _speeds_from_times(links, pace)
    unit = reading.speed_unit or _named(links, "speed", _SPEED_WORDS)
    if unit or not any(text[-1:].isdigit() for text in texts):
        return in_unit(unit) if unit else plain, []
    start = f"Speeds with no unit in column {quoted(links.roles['speed'])} were read as"
    if unit := _unit_by_times(plain, pace):
        return in_unit(unit), [Note(f"{start} {unit}, which fits the roads' lengths and times.")]
    if length_unit in ("miles", "feet"):
        unit = "mph" if np.nanmedian(plain) < _SPEEDS[1] else "ft/min"
        text = f"{start} {unit}, as the lengths are in {length_unit}. {_GIVE_SPEED_UNIT}"
        return in_unit(unit), [Note(text, warning=True)]
    if np.nanmedian(plain) > _SPEEDS[1]:
        return plain, [Note(f"{start} km/h, which is too fast. {_GIVE_SPEED_UNIT}", warning=True)]
    return plain, [Note(f"{start} km/h. If they are in mph, name the column speed_mph.")]


def _metres_per_time(links: Sheet, metres: Floats | None) -> Floats:
    if metres is None or not links.has("time"):
        return np.full(len(links), np.nan)
    times = links.table.numbers(links.roles["time"], lenient=True)
    return np.where(metres > 0, metres, np.nan) / np.where(times > 0, times, np.nan)


def _unit_by_times(speeds: Floats, pace: Floats) -> str | None:
    """Return the unit in which speed × time is the length, for a time in any usual unit."""
    known = np.isfinite(speeds * pace)
    if known.any():
        ratio = 3.6 * np.median(pace[known] / speeds[known])
        for unit, kmh in _KMH_IN.items():
            agrees = any(abs(ratio / seconds / kmh - 1) < 0.05 for seconds in _SECONDS_IN.values())
            if agrees and _SPEEDS[0] < np.median(speeds[known]) * kmh < _SPEEDS[1]:
                return unit
    return None


def _speeds_from_times(links: Sheet, pace: Floats) -> tuple[Floats, list[Note]]:
    """Use times that the user chose, or whose unit the file declares. Others are often costs."""
    if np.isnan(pace).all() or not ("time" in links.chosen or "time" in links.facts):
        return np.full(len(links), np.nan), []
    named = _named(links, "time", _TIME_WORDS)
    typical = 3.6 * np.nanmedian(pace)
    likeliest = min(_SECONDS_IN, key=lambda unit: abs(np.log(typical / _SECONDS_IN[unit] / 40)))
    unit = named or likeliest
    text = f"Worked out the speeds from the times in column {quoted(links.roles['time'])}"
    return 3.6 * pace / _SECONDS_IN[unit], [Note(f"{text}, read as {unit}.", warning=not named)]


def _named(links: Sheet, role: str, units: dict[str, str]) -> str | None:
    words = f"{links.roles[role]} {links.facts.get(role, '')}".lower().replace("_", " ")
    return next((unit for unit, pattern in units.items() if re.search(pattern, words)), None)


def _apply_lengths(
    draft: Draft, links: Sheet, reading: Reading, on_globe: bool
) -> tuple[str, list[Note]]:
    """Fill in the lengths, and return the unit that they were in."""
    if not links.has("length"):
        return "", []
    table, header = links.table, links.roles["length"]
    stated = table.numbers(header)
    if (stated < 0).any():
        row = int((stated < 0).argmax())
        raise InputError(
            f"{table.where(row)}: {quoted(header)} is {stated[row]:g}. Give a length of 0 or more."
        )
    what = f"The lengths in column {quoted(header)} of {table.label}"
    if not (stated > 0).any():
        return "", [Note(f"{what} are all empty or 0, so the map was measured instead.")]
    given = LENGTH_UNITS.get(reading.length_unit or "")
    named = given or _length_unit(header) or _length_unit(links.facts.get("length", ""))
    if on_globe:
        unit, notes = _unit_on_map(draft, stated, what, named, insist=bool(given))
    elif named:
        unit, notes = named, []
    else:
        draft.map_units = bool(np.median(stated[stated > 0]) < _MIN_METRES)
        action = "are too short for metres, so they are shown as map units"
        text = f"{what} have no unit, and {action if draft.map_units else 'were read as metres'}."
        unit, notes = "metres", [Note(f"{text} You can give it {_GIVE_LENGTH_UNIT}.")]
    if unit:
        draft.roads["length"] = stated * METRES_IN[unit]
    return unit, notes


def _unit_on_map(
    draft: Draft, stated: Floats, what: str, named: str | None, *, insist: bool
) -> tuple[str, list[Note]]:
    """Take the named unit, or else metres. Where that does not fit the map, take one that does.

    Where none does, lines that show their bends are to be measured, and the unit is "".
    """
    n_points = shapely.get_num_points(draft.roads["line"].to_numpy())
    drawn = n_points.min() >= 2 and n_points.max() > 2
    unit = named or "metres"
    ratio = _ratio_to_map(draft, stated)
    low, high = _DRAWN if drawn else _STRAIGHT
    fitting = [name for name, metres in METRES_IN.items() if low <= ratio * metres <= high]
    if unit != "feet" and "feet" in fitting and ratio * METRES_IN["feet"] > _MAX_FEET_RATIO:
        fitting.remove("feet")
    if unit in fitting or np.isnan(ratio):
        return unit, []
    if fitting and not insist:
        best = min(fitting, key=lambda name: abs(np.log(ratio * METRES_IN[name] / 1.1)))
        return best, [
            Note(f"{what} fit the map as {best}, not {unit}, and were read so.", bool(named))
        ]
    measured = drawn and not insist
    action = "the lines were measured instead" if measured else f"they were kept, as {unit}"
    text = f"{what} are about {ratio * METRES_IN[unit]:.3g} times those on the map; {action}."
    return "" if measured else unit, [Note(f"{text} Check their unit, and the coordinates.", True)]


def _ratio_to_map(draft: Draft, stated: Floats) -> float:
    assert draft.lonlat is not None
    roads = draft.roads
    straight = geo.distance(*draft.lonlat[roads["u"]].T, *draft.lonlat[roads["v"]].T)
    lines = roads["line"].to_numpy()
    on_map = np.where(shapely.is_missing(lines), straight, measure(lines))
    usable = (on_map > 0) & (stated > 0)
    return float(np.median(stated[usable] / on_map[usable])) if usable.any() else np.nan


def _length_unit(text: str) -> str | None:
    ending = re.sub("^(length|len|distance|dist)(in)?", "", header_key(text))
    return next(
        (unit for unit, words in _LENGTH_WORDS.items() if re.fullmatch(words, ending)), None
    )
