"""A reader's messages name flags and keywords. On a page they name its controls."""

import re

_FLAG = re.compile(r"(?:with|use) --([a-z-]+)( local)? \(in Python, [^)]*\)")
_CONTROLS = {
    "crs": "Coordinate system",
    "demand-crs": "Coordinate system",
    "encoding": "Encoding",
    "length-unit": "Length unit",
    "role": "Columns",
    "speed-unit": "Speed unit",
    "zones": "Zones",
}


def offers_a_setting(text: str) -> bool:
    """Say whether a reader's message names a setting that would change the result."""
    return _FLAG.search(text) is not None


def in_page_words(text: str, where: str) -> str:
    """Name the page's own controls, which lie `where`, in place of a message's flags."""

    def control(flag: re.Match[str]) -> str:
        action = "type local " if flag[2] else ""
        label = f"under “{_CONTROLS[flag[1]]}” " if flag[1] in _CONTROLS else ""
        return f"{action}{label}{where}".strip()

    return _FLAG.sub(control, text)
