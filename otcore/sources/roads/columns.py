"""What the columns of an edge table or a line layer are called, and what they say of a road."""

import re
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from otcore.network import Note
from otcore.sources.files.tables import Table, quoted
from otcore.sources.roads import attributes

#: What the names of tables and layers say of their content.
ROAD_WORDS = re.compile(r"(?i)edge|link|road|street|cent(er|re)_?line|highway|(\b|_)net\b")
NODE_WORDS = re.compile("(?i)node|junction|intersection|vert|stop")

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
    ("f_node_id", "t_node_id"),
    ("from_junction", "to_junction"),
    ("init_node", "term_node"),
    ("tail", "head"),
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
    *("full_stree", "street_nam", "rd_name"),  # a Shapefile cuts headers to ten letters
    *("label", "nom", "nombre", "strasse"),
)
CLASS_HEADERS = (
    *("highway", "fclass", "facility_type", "road_class", "class", "link_type_name"),
    *("link_type", "road_type", "type"),
)
LANE_HEADERS = ("lanes", "num_lanes", "n_lanes", "lane_count", "number_of_lanes")
SPEED_HEADERS = tuple(
    f"{word}{unit}"
    for word in ("maxspeed", "speed_limit", "speed_limi", "free_speed", "speed", "speed_ab")
    for unit in ("", "_kph", "_kmh", "_mph")
)
ONEWAY_HEADERS = ("oneway", "directed", "direction", "dir")
_LANES_EACH_WAY = (("lanes_ab", "ab_lanes"), ("lanes_ba", "ba_lanes"))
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
    *(header for headers in _LANES_EACH_WAY for header in headers),
    "junction",
)


def end_columns(table: Table) -> list[tuple[str, str]]:
    """Return every pair of headers that may name the roads' two ends, the likeliest first."""
    pairs = ((table.find(start), table.find(end)) for start, end in END_HEADERS)
    return [(start, end) for start, end in pairs if start and end]


def describe_roads(table: Table, *, speed_unit: str = "") -> tuple[pd.DataFrame, list[Note]]:
    """Return the `road_table` columns for name, class, lanes, speed and direction, and notes."""

    def texts(headers: Sequence[str]) -> list[str]:
        header = table.find(*headers)
        return table.text(header) if header else [""] * len(table)

    def column(headers: Sequence[str], parse: Callable[[Any], Any]) -> pd.Series:
        return pd.Series(attributes.parse_each(texts(headers), parse))

    direction = attributes.parse_directions(texts(ONEWAY_HEADERS), texts(["junction"]))
    along, against = (column(headers, attributes.parse_lanes) for headers in _LANES_EACH_WAY)
    both = along.mask(direction < 0).add(against.mask(direction > 0), fill_value=0)
    speed_header = table.find(*SPEED_HEADERS) or ""
    unit_words = f"{speed_header} {speed_unit}".lower()
    unit = attributes.KMH_PER_MPH if re.search("mph|mile|mi/h", unit_words) else 1.0
    roads = pd.DataFrame(
        {
            "name": column(NAME_HEADERS, attributes.parse_name),
            "highway": column(CLASS_HEADERS, attributes.parse_class),
            "lanes": column(LANE_HEADERS, attributes.parse_lanes).fillna(both),
            "speed": column(SPEED_HEADERS, lambda value: attributes.parse_speed(value, unit)),
            "oneway": direction != 0,
            "backwards": direction < 0,
        }
    )
    # OpenStreetMap's maxspeed is in km/h by definition.
    stated = re.search("maxspeed|mph|kph|km|mile|mi/h", unit_words)
    bare = any(text[-1:].isdigit() for text in texts(SPEED_HEADERS))
    if stated or not bare or np.isnan(roads["speed"]).all():
        return roads, []
    text = f"Speeds with no unit in column {quoted(speed_header)} were read as km/h."
    return roads, [Note(f"{text} If they are in mph, name the column speed_mph.")]
