"""Look up the ids of junctions and the codes of zones, as spreadsheets leave them."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property

import numpy as np

from otcore._support.arrays import Ints
from otcore.sources.files.tables import plain_id

_GROUPED = re.compile(r"\d{1,3}([., ']\d{3})+")
# R writes 100000 so.
_EXPONENT = re.compile(r"[0-9](\.[0-9]+)?e\+[0-9]{2}")


class CodeIndex:
    """Finds a code as it is written or, failing that, as a spreadsheet may have changed it.

    >>> CodeIndex(["007", "North"]).find_all(["7.0", "NORTH", "8"]).tolist()
    [0, 1, -1]
    """

    def __init__(self, codes: Iterable[str]) -> None:
        self._exact = {code: place for place, code in enumerate(dict.fromkeys(codes))}

    @cached_property
    def _loose(self) -> dict[str, int]:
        loose: dict[str, int] = {}
        for place, key in enumerate(map(_loose_code, self._exact)):
            loose[key] = -1 if key in loose else place
        return loose

    def find(self, code: str) -> int:
        """Return a code's place among the distinct codes, or -1."""
        if code in self._exact:
            return self._exact[code]
        return self._loose.get(_loose_code(code), -1) if code else -1

    def find_all(self, codes: Sequence[str]) -> Ints:
        found = {code: self.find(code) for code in set(codes)}
        return np.array([found[code] for code in codes], dtype=np.int64)

    def count(self, codes: Iterable[str]) -> int:
        """Return how many of the distinct codes are found."""
        return sum(self.find(code) >= 0 for code in set(codes))


@dataclass(frozen=True)
class KnownCodes:
    """Every set of codes that a demand file could be using.

    With `zones_given`, the user has supplied a file of zones, and only its codes count.
    """

    indexes: Sequence[CodeIndex]
    zones_given: bool = False

    def share(self, codes: Iterable[str]) -> float:
        """Return how many of the distinct codes are known, from 0 to 1."""
        distinct = set(codes) - {""}
        found = sum(any(index.find(code) >= 0 for index in self.indexes) for code in distinct)
        return found / max(len(distinct), 1)


def _loose_code(code: str) -> str:
    code = plain_id(unicodedata.normalize("NFKC", code).removeprefix("'").strip()).casefold()
    if _EXPONENT.fullmatch(code):
        code = f"{Decimal(code):f}"
    if _GROUPED.fullmatch(code):
        code = re.sub(r"\D", "", code)
    if code.isdecimal():
        return code.lstrip("0") or "0"
    return code
