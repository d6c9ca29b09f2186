"""What the columns of an edge table or a line layer are called, and what they say of a road."""

import re
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd
import shapely

from otcore import geo
from otcore.arrays import Floats
from otcore.errors import InputError
from otcore.network import Note
from otcore.sources import attributes
from otcore.sources.draft import Draft, measure
from otcore.sources.tables import Table, header_key, quoted

#: The headers of a road's two ends, pair by pair.
END_HEADERS = (
    ("from_node_id", "to_node_id"),
    ("source", "target"),
    ("u", "v"),
    ("from", "to"),
    ("from_node", "to_node"),
    ("from_id", "to_id"),
    ("source_id", "target_id"),
    ("source_node", "target_node"),
    ("start_node", "end_node"),
    ("start_node_id", "end_node_id"),
    ("from_node_no", "to_node_no"),
    ("from_stop_id", "to_stop_id"),
    ("a_node", "b_node"),
    ("f_node", "t_node"),
    ("init_node", "term_node"),
    ("node1", "node2"),
    ("node_a", "node_b"),
    ("src", "dst"),
    ("start", "end"),
    ("a", "b"),
    ("origin", "destination"),
)
LENGTH_HEADERS = tuple(
    f"{word}{unit}"
    for word in ("length", "len", "distance", "dist")
    for unit in ("", "_m", "_metres", "_meters", "_km", "_mi", "_miles", "_ft", "_feet")
)
NAME_HEADERS = (
    *("name", "full_name", "street", "street_name", "st_name", "road_name", "name1"),
    *("label", "nom", "nombre", "strasse"),
)
CLASS_HEADERS = (
    *("highway", "fclass", "facility_type", "road_class", "class", "link_type_name"),
    *("link_type", "road_type", "type"),
)
LANE_HEADERS = ("lanes", "num_lanes", "n_lanes", "lane_count", "number_of_lanes")
SPEED_HEADERS = tuple(
    f"{word}{unit}"
    for word in ("maxspeed", "speed_limit", "free_speed", "speed")
    for unit in ("", "_kph", "_kmh", "_mph")
)
ONEWAY_HEADERS = ("oneway", "directed")
OSM_ID_HEADERS = ("osmid", "osm_way_id")
ROAD_HEADERS = (
    *(header for pair in END_HEADERS for header in pair),
    *LENGTH_HEADERS,
    *NAME_HEADERS,
    *CLASS_HEADERS,
    *LANE_HEADERS,
    *SPEED_HEADERS,
    *ONEWAY_HEADERS,
    *OSM_ID_HEADERS,
)

_METRES_IN = {"metres": 1.0, "kilometres": 1000.0, "miles": 1609.344, "feet": 0.3048}
_UNIT_WORDS = {
    "metres": "m|met(er|re)s?",
    "kilometres": "km|kilomet(er|re)s?",
    "miles": "mi|miles?",
    "feet": "ft|feet|foot",
}


def end_columns(table: Table) -> list[tuple[str, str]]:
    """Return every pair of headers that may name the roads' two ends, the likeliest first."""
    pairs = ((table.find(start), table.find(end)) for start, end in END_HEADERS)
    return [(start, end) for start, end in pairs if start and end]


def describe_roads(table: Table, *, speed_unit: str = "") -> dict[str, Any]:
    """Return the `road_table` columns for name, class, lanes, speed and direction."""

    def column(headers: Sequence[str], parse: Callable[[Any], Any]) -> list[Any]:
        header = table.find(*headers)
        return attributes.parse_each(table.text(header) if header else [""] * len(table), parse)

    in_mph = "mph" in f"{table.find(*SPEED_HEADERS)} {speed_unit}".lower()
    unit = attributes.KMH_PER_MPH if in_mph else 1.0
    return {
        "name": column(NAME_HEADERS, attributes.parse_name),
        "highway": column(CLASS_HEADERS, attributes.parse_class),
        "lanes": column(LANE_HEADERS, attributes.parse_lanes),
        "speed": column(SPEED_HEADERS, lambda value: attributes.parse_speed(value, unit)),
        "oneway": column(ONEWAY_HEADERS, attributes.parse_flag),
    }


def apply_lengths(draft: Draft, table: Table, *, unit: str = "") -> None:
    """Give the draft's roads the table's lengths, in metres, after checking them on the map.

    The unit is the one in the header, or else `unit`, or else the one that fits the map.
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
    ratios = _ratios_to_map(draft, stated)
    named = _named_unit(header) or _named_unit(unit)
    found = named or _fitting_unit(ratios)
    what = f"The lengths in column {quoted(header)} of {table.label}"
    if found != "metres" and not named:
        draft.notes.append(Note(f"{what} fit the map as {found}, and were converted to metres."))
    ratio = float(np.median(ratios)) * _METRES_IN[found] if len(ratios) else 1.0
    if not 0.9 <= ratio <= 2:
        drawn = draft.roads["line"].notna().all()
        action = "the lines were measured instead" if drawn else f"they were kept, as {found}"
        text = f"{what} are about {ratio:.3g} times those on the map; {action}."
        draft.notes.append(Note(f"{text} Check their unit, and the coordinates.", warning=True))
        if drawn:
            return
    draft.roads["length"] = stated * _METRES_IN[found]


def _ratios_to_map(draft: Draft, stated: Floats) -> Floats:
    assert draft.lonlat is not None
    roads = draft.roads
    straight = geo.distance(*draft.lonlat[roads["u"]].T, *draft.lonlat[roads["v"]].T)
    lines = roads["line"].to_numpy()
    on_map = np.where(shapely.is_missing(lines), straight, measure(lines))
    usable = (on_map > 0) & (stated > 0)
    return stated[usable] / on_map[usable]


def _named_unit(text: str) -> str | None:
    ending = re.sub("^(length|len|distance|dist)(in)?", "", header_key(text))
    return next((unit for unit, words in _UNIT_WORDS.items() if re.fullmatch(words, ending)), None)


def _fitting_unit(ratios: Floats) -> str:
    # Bends make a road longer than it looks, so the straightest roads tell the unit best.
    ratio = pd.Series(ratios).quantile(0.25)
    fitting = (unit for unit, metres in _METRES_IN.items() if 0.95 <= ratio * metres <= 1.2)
    return next(fitting, "metres")
