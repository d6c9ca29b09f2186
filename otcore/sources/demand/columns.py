"""What the columns of a demand table mean."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from otcore.errors import InputError
from otcore.network import Note
from otcore.sources.demand.points import holds_points
from otcore.sources.files import tables
from otcore.sources.files.tables import Table, header_key, quoted

VALUE_HEADERS = (
    *("trips", "trip", "demand", "flow", "flows", "volume", "count", "weight", "value"),
    *("population", "pop", "residents", "inhabitants", "people", "persons", "passengers"),
    *("commuters", "workers", "jobs", "households", "num_trips", "n_trips", "trip_count"),
    *("einwohner", "fahrten", "habitants", "trajets", "poblacion", "viajes", "popolazione"),
    *("bevolkerung", "anzahl", "flux", "habitantes", "populacao", "viagens", "abitanti", "viaggi"),
    *("journeys", "total_trips", "number_of_trips", "inwoners"),
)
_SHAPE_HEADERS = ("geometry", "wkt", "geom", "the_geom", "shape")
_POINT_HEADERS = (
    *("coordinates", "coords", "lat_lon", "lat_lng", "lat_long", "geo_point_2d", "geo_point"),
    *("position", "location", "lon_lat", "lng_lat", "long_lat"),
)
_ORIGIN_WORDS = (
    *("origin", "from", "source", "o", "orig", "start", "src", "home", "pickup", "start_station"),
    *("origins", "origine", "origen", "origem", "von", "quelle"),
)
_DESTINATION_WORDS = (
    *("destination", "to", "target", "d", "dest", "end", "dst", "work", "dropoff", "end_station"),
    *("destinations", "destinazione", "destino", "nach", "ziel"),
)
_ID_ENDINGS = ("node_id", "node", "junction", "junction_id", "osmid", "id", "", "zone_id", "zone")

# Census layers add a year or "total": POP2020, tot_pop, population_total.
_VALUE_PATTERN = re.compile(r"(tot|total|daily)?(pop|population|trips)(tot|total|perday)?\d*")
_POSITION_KEYS = {
    header_key(header)
    for axis in (
        tables.LONGITUDE_HEADERS,
        tables.LATITUDE_HEADERS,
        tables.X_HEADERS,
        tables.Y_HEADERS,
    )
    for header in axis
}
_NO_QUANTITY = re.compile(
    r"(?i:(^|[\W_])(id|no|nr|code|zip|fips|year|index|zone|tract|area|length|z)\d*($|[\W_]))"
    r"|(?i:^(fid|gid|objectid|geoid\d*|osmid|shape.*|postcode|unnamed.*)$)"
    r"|(?i:^((state|county)fp|(tract|blkgrp|block)ce|aland|awater|intptl(at|on))\d*$)"
    r"|[a-z]I[dD]$|^#\d+$"
)


class AmbiguousColumnError(InputError):
    """It is unclear which column holds the trips. `choices` lists those that might."""

    def __init__(self, message: str, choices: Sequence[str] = ()) -> None:
        super().__init__(message)
        self.choices = tuple(choices)


@dataclass(frozen=True)
class End:
    """The headers that say where one end of a trip is; None for each that the table lacks."""

    node: str | None = None
    lon: str | None = None
    lat: str | None = None
    x: str | None = None
    y: str | None = None
    shape: str | None = None
    point: str | None = None  # both coordinates in one cell

    @property
    def headers(self) -> list[str]:
        return [header for header in vars(self).values() if header]

    @property
    def axes(self) -> tuple[str, str] | None:
        """The two coordinate columns, east first."""
        if self.lon and self.lat:
            return self.lon, self.lat
        return (self.x, self.y) if self.x and self.y else None

    def __bool__(self) -> bool:
        return bool(self.node or self.axes or self.shape or self.point)


def _synonyms(words: Sequence[str], number: int) -> dict[str, list[str]]:
    axes = {
        "lon": tables.LONGITUDE_HEADERS,
        "lat": tables.LATITUDE_HEADERS,
        "x": tables.X_HEADERS,
        "y": tables.Y_HEADERS,
    }
    synonyms = {"node": [f"{word}_{ending}" for ending in _ID_ENDINGS for word in words]}
    for axis, names in axes.items():
        joined = [text for w in words for n in names for text in (f"{w}_{n}", f"{n}_{w}")]
        synonyms[axis] = [*joined, f"{axis}{number}"]
    synonyms["point"] = [f"{word}_{name}" for name in _POINT_HEADERS for word in words]
    return synonyms


_ORIGIN, _DESTINATION = _synonyms(_ORIGIN_WORDS, 1), _synonyms(_DESTINATION_WORDS, 2)
_PLACE = {
    "node": list(tables.ID_HEADERS),
    "lon": list(tables.LONGITUDE_HEADERS),
    "lat": list(tables.LATITUDE_HEADERS),
    "x": list(tables.X_HEADERS),
    "y": list(tables.Y_HEADERS),
    "shape": list(_SHAPE_HEADERS),
    "point": list(_POINT_HEADERS),
}

KNOWN_HEADERS = (
    *VALUE_HEADERS,
    *(name for end in (_ORIGIN, _DESTINATION, _PLACE) for names in end.values() for name in names),
)


def find_ends(table: Table) -> list[End]:
    """Return the columns of the origin and, in an origin-destination table, the destination."""
    origin, destination, place = (
        _find_end(table, synonyms) for synonyms in (_ORIGIN, _DESTINATION, _PLACE)
    )
    if origin and destination:
        return [origin, destination]
    if place and destination.axes:
        return [place, destination]
    _refuse_matrix(table)
    if destination.node and header_key(destination.node).startswith(("dest", "to")):
        if place:
            return [place, destination]
        table.require("the origin", "origin", "from")
    only_numbered = [header_key(header) for header in place.headers] == ["id"]
    if place and not (origin and only_numbered):
        return [place]
    if origin:
        if all(header in origin.headers or is_value_header(header) for header in table.headers):
            return [origin]
        # Were it read as origins alone, a destination under an unknown header would be lost.
        raise InputError(
            f"{table.label} has an origin but no destination; its columns are {table.listing()}. "
            'Name one "destination", or name the origin "node_id" (or "lon" and "lat") to send '
            "trips to the hubs."
        )
    raise InputError(
        f"{table.label} does not say where trips start; its columns are {table.listing()}. Give "
        'it a header row with "lon" and "lat", or "node_id", or "origin" and "destination".'
    )


def _find_end(table: Table, synonyms: dict[str, list[str]]) -> End:
    end = End(**{part: table.find(*names) for part, names in synonyms.items()})
    if end.point and holds_points(table, end.point):
        return end
    # "Location" is as often a place's name, and "origin" may hold coordinates as well as ids.
    if end.node and holds_points(table, end.node):
        return replace(end, node=None, point=end.node)
    return replace(end, point=None)


def _refuse_matrix(table: Table) -> None:
    first, *others = table.headers
    if len(others) > 1 and len(set(others) & set(table.ids(first))) > len(others) / 2:
        raise InputError(
            f"{table.label} looks like a matrix, with one column for each destination. "
            'Write one row for each pair instead, under "origin", "destination" and "trips".'
        )


def value_choices(table: Table, ends: Sequence[End]) -> list[str]:
    """Return the columns that may hold trips, those with a usual name first."""
    taken = {header for end in ends for header in end.headers}
    free = [
        header
        for header in table.headers
        if header not in taken and header_key(header) not in _POSITION_KEYS
    ]
    named = [header for header in free if is_value_header(header)]
    others = [h for h in free if h not in named and not _NO_QUANTITY.search(h)]
    return named + [header for header in others if _is_numeric(table, header)]


def choose_value(
    table: Table, choices: Sequence[str], wanted: str | None
) -> tuple[str | None, list[Note]]:
    """Return the column of trips, or None to count each row once, and what was assumed."""
    if wanted is not None:
        header = find_column(table, wanted)
        if header is None:
            raise which_column(
                f"{table.label} has no column {quoted(wanted)}", choices or table.headers
            )
        return header, []
    named = [header for header in choices if is_value_header(header)]
    if len(named) == 1:
        others = _listed([header for header in choices if header != named[0]])
        text = f"{quoted(named[0])} was read as trips. Other columns of quantities: {others}."
        return named[0], [Note(text)] if others else []
    if len(choices) > 1:
        raise which_column(f"{table.label} has several columns that could hold the trips", choices)
    if choices:
        text = f"{quoted(choices[0])} is the only column of quantities, so it was read as trips."
        return choices[0], [Note(text, warning=True)]
    text = "No column of trips or population was found, so each row counts as one trip."
    return None, [Note(text, warning=True)]


def find_column(table: Table, wanted: str) -> str | None:
    """Return the header that a user means, whatever their letter case."""
    return wanted if wanted in table.headers else table.find(wanted)


def is_value_header(header: str) -> bool:
    """Whether a header is one of the usual names for trips or people."""
    key = header_key(re.split(r"[(\[]| #", header)[0])
    return key in map(header_key, VALUE_HEADERS) or bool(_VALUE_PATTERN.fullmatch(key))


def _is_numeric(table: Table, header: str) -> bool:
    sample = table.select(range(min(len(table), 200)))
    numbers = np.isfinite(sample.numbers(header, lenient=True)).sum()
    return bool(numbers > sum(map(bool, sample.text(header))) / 2)


def which_column(problem: str, choices: Sequence[str]) -> AmbiguousColumnError:
    """Return the error that asks for one of the choices."""
    return AmbiguousColumnError(
        f"{problem}. Choose one of {_listed(choices)} with --demand-column (in Python, column=).",
        choices,
    )


def _listed(headers: Sequence[str]) -> str:
    return ", ".join(map(quoted, headers[:12])) + (", …" if len(headers) > 12 else "")
