"""Find a table's ids, whatever their headers, by whether they match junctions or zones."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from otcore.sources.demand.codes import KnownCodes
from otcore.sources.demand.columns import headers as words
from otcore.sources.demand.columns.cells import is_numeric
from otcore.sources.demand.columns.quantities import measures_something_else
from otcore.sources.files.tables import Table, header_key


@dataclass(frozen=True)
class IdColumn:
    """A column that may name places.

    Attributes
    ----------
    share
        How many of its distinct values are junctions or zones, from 0 to 1.
    no_quantity
        It holds text, or its header announces ids. Small counts match junctions' numbers too.
    """

    header: str
    share: float
    no_quantity: bool

    @property
    def direction(self) -> str:
        return words.direction(self.header)

    @property
    def matches(self) -> bool:
        """A region's table has few of its codes in one town, so a header's word counts too."""
        announced = self.direction != words.PLACE or words.says_zone(self.header)
        return self.share > (0 if announced and self.no_quantity else 0.5)


def find_ids(sample: Table, taken: Collection[str], known: KnownCodes) -> list[IdColumn]:
    """Return the columns that are not `taken` and may hold ids, in the table's order."""
    return [
        id_column(sample, header, known)
        for header in sample.headers
        if header not in taken
        and not (words.is_value_header(header) or measures_something_else(header))
        and not words.numbers_rows(header)
        and header_key(header) not in words.POSITION_KEYS
    ]


def id_column(sample: Table, header: str, known: KnownCodes) -> IdColumn:
    no_quantity = words.says_code(header) or not is_numeric(sample, header)
    return IdColumn(header, known.share(sample.ids(header)), no_quantity)


def directed(columns: Sequence[IdColumn], role: str) -> IdColumn | None:
    """Return the best match among the ids whose header names the origin, or the destination."""
    named = [column for column in columns if column.direction == role and column.no_quantity]
    return max(named, key=lambda column: column.share, default=None)


def numbered_pair(columns: Sequence[IdColumn]) -> list[IdColumn]:
    """Return two ids whose headers differ only in a 1 and a 2, as geo_code1 and geo_code2 do."""
    by_key = {header_key(column.header): column for column in columns if column.no_quantity}
    for key, first in by_key.items():
        second = by_key.get(re.sub(r"1$", "2", key), first)
        if second is not first:
            return [first, second]
    return []


def are_alike(columns: Sequence[IdColumn]) -> bool:
    """Whether these are two ids of one kind by their headers, as a trip's ends would be."""
    kinds = {(words.says_zone(c.header), words.says_junction(c.header)) for c in columns}
    return len(columns) == 2 and len(kinds) == 1 and all(c.no_quantity for c in columns)
