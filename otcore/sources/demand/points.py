"""Read a table's coordinates, from two columns or from cells like "45.19, 5.72"."""

import re
from itertools import islice

import numpy as np

from otcore._support.arrays import Floats
from otcore.errors import InputError
from otcore.sources.files.numbers import BLANKS
from otcore.sources.files.tables import Table, header_key, quoted

# Both numbers need decimals: "12,5" and "1 234" are ids as spreadsheets write them.
_NUMBER = r"([-+]?\d+[.,]\d+)°?"
_POINT = re.compile(rf"(POINT ?)?[(\[]? ?{_NUMBER}(?: ?[,;] ?| ){_NUMBER} ?[)\]]?", re.IGNORECASE)
_EAST_FIRST = re.compile(r"(lon|lng|long)lat")


def read_axes(table: Table, axes: tuple[str, str], *, degrees: bool) -> Floats:
    """Return rows of x and y; NaN where either is empty, as in a footnote or a row of totals."""
    x, y = (table.columns[axis] for axis in axes)
    filled = [row for row in range(len(table)) if x[row] != "" and y[row] != ""]
    part = table if len(filled) == len(table) else table.select(filled)
    xy = np.full((len(table), 2), np.nan)
    xy[filled] = np.column_stack([part.numbers(axis, degrees=degrees) for axis in axes])
    return xy


def holds_points(table: Table, header: str) -> bool:
    """Whether most of a column's first cells hold two coordinates."""
    sample = list(islice(filter(None, table.columns[header]), 200))
    return 2 * sum(_match(str(cell)) is not None for cell in sample) > len(sample)


def read_points(table: Table, header: str, *, degrees: bool) -> Floats:
    """Return rows of x and y. Degrees have latitude first, unless WKT or the header differs."""
    north_first = degrees and not _EAST_FIRST.search(header_key(header))
    xy = np.full((len(table), 2), np.nan)
    for row, text in enumerate(table.text(header)):
        if found := _match(text):
            first, second = (float(number.replace(",", ".")) for number in found.group(2, 3))
            xy[row] = (second, first) if north_first and not found[1] else (first, second)
        elif text.casefold() not in BLANKS:
            raise InputError(
                f"{table.where(row)}: {quoted(header)} is {quoted(text)}, but other rows have "
                'coordinates there. Write latitude and longitude, like "45.19, 5.72".'
            )
    return xy


def _match(text: str) -> re.Match[str] | None:
    return _POINT.fullmatch(" ".join(text.replace("−", "-").split()))
