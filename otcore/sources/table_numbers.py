"""Numbers as people write them: 1234.5, 1234,5, 1,234.5, 1.234,5, 1 234,5 and 1'234.5."""

import math
import re
from collections.abc import Iterable

from otcore.sources.table_rows import Cell

#: What spreadsheets, R, pandas and databases write for "no value".
BLANKS = frozenset({"", "-", "–", "—", "na", "n/a", "#n/a", "nan", "null", "none", "\\n", "<na>"})

_SPACES = " \u00a0\u202f\u2009'’"


def _pattern(mark: str, group: str) -> re.Pattern[str]:
    western = rf"[1-9]\d{{0,2}}(?:[{group}{_SPACES}]\d{{3}})+"
    indian = rf"[1-9]\d?(?:[{group}]\d\d)+[{group}]\d{{3}}"
    digits = rf"(?:(?:\d+|{western}|{indian})(?:[{mark}]\d*)?|[{mark}]\d+)"
    return re.compile(rf"[-+−]?{digits}(?:[eE][-+]?\d+)?")


_NUMBER = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_PLAIN = {
    ".": str.maketrans({"−": "-"} | dict.fromkeys("," + _SPACES, "")),
    ",": str.maketrans({"−": "-", ",": "."} | dict.fromkeys("." + _SPACES, "")),
}
_EITHER_WAY = re.compile(r"[-+−]?[1-9]\d{0,2}[.,]\d{3}")


def parse(cell: Cell, mark: str) -> float:
    """Return the number in a cell whose decimal mark is `mark`, or NaN if there is none."""
    if isinstance(cell, float):
        value = cell
    elif _NUMBER[mark].fullmatch(cell):
        value = float(cell if cell.isdecimal() else cell.translate(_PLAIN[mark]))
    else:
        return math.nan
    return value if math.isfinite(value) else math.nan


def is_ambiguous(cell: Cell) -> bool:
    """Whether a cell, like 1.234, is a number with either decimal mark, but not the same one."""
    return isinstance(cell, str) and _EITHER_WAY.fullmatch(cell) is not None


def proven_mark(cell: Cell) -> str | None:
    """Return the only decimal mark with which the cell is a number, if there is just one."""
    if isinstance(cell, float) or cell.isdecimal():
        return None
    point, comma = _NUMBER["."].fullmatch(cell), _NUMBER[","].fullmatch(cell)
    return None if bool(point) == bool(comma) else "." if point else ","


def proven_marks(cells: Iterable[Cell]) -> set[str]:
    """Return the decimal marks that the cells prove to be in use."""
    return {mark for cell in set(cells) if (mark := proven_mark(cell))}
