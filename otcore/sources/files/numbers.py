"""Numbers as people write them: 1234.5, 1234,5, 1,234.5, 1.234,5, 1 234,5 and 1'234.5."""

import math
import re

from otcore.sources.files.rows import Cell

#: What spreadsheets, R, pandas and databases write for "no value".
BLANKS = frozenset({"", "-", "–", "—", "na", "n/a", "#n/a", "nan", "null", "none", "\\n", "<na>"})

_SPACES = " \u00a0\u202f\u2009'’"


def _pattern(mark: str, group: str) -> re.Pattern[str]:
    # Groups of three digits; in India, all but the last have two.
    grouped = rf"[1-9]\d{{0,2}}(?:[{group}]\d\d)*(?:[{group}{_SPACES}]\d{{3}})+"
    digits = rf"(?:(?:\d+|{grouped})(?:[{mark}]\d*)?|[{mark}]\d+)"
    return re.compile(rf"[-+]?{digits}(?:[eE][-+]?\d+)?")


_NUMBER = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_PLAIN = {".": str.maketrans("", "", "," + _SPACES), ",": str.maketrans(",", ".", "." + _SPACES)}
_SIMPLE = re.compile(r"-?[0-9]+(?:\.[0-9]+)?")
_EITHER_WAY = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_TO_ASCII = str.maketrans("０１２３４５６７８９．，＋－−", "0123456789.,+--")


def _usual(text: str) -> str:
    """Rewrite East Asian digits, a real minus and an accountant's (12) or 12- in plain ASCII."""
    if not text.isascii():
        text = text.translate(_TO_ASCII)
    if text.endswith("-"):
        return f"-{text[:-1]}"
    return f"-{text[1:-1]}" if text.endswith(")") and text.startswith("(") else text


def parse(cell: Cell, mark: str) -> float:
    """Return the number in a cell whose decimal mark is `mark`, or NaN if there is none."""
    if isinstance(cell, float):
        value = cell
    elif mark == "." and _SIMPLE.fullmatch(cell):  # most cells, at a fraction of the cost
        value = float(cell)
    elif _NUMBER[mark].fullmatch(text := _usual(cell)):
        value = float(text if text.isdecimal() else text.translate(_PLAIN[mark]))
    else:
        return math.nan
    return value if math.isfinite(value) else math.nan


def is_ambiguous(cell: Cell) -> bool:
    """Whether a cell, like 1.234, is a number with either decimal mark, but not the same one."""
    return isinstance(cell, str) and _EITHER_WAY.fullmatch(_usual(cell)) is not None


def proven_mark(cell: Cell) -> str | None:
    """Return the only decimal mark with which the cell is a number, if there is just one."""
    if isinstance(cell, float) or cell.isdecimal():
        return None
    text = _usual(cell)
    point, comma = _NUMBER["."].fullmatch(text), _NUMBER[","].fullmatch(text)
    return None if bool(point) == bool(comma) else "." if point else ","
