"""The MapLibre styles that lie under a map."""

import os

OPENFREEMAP = {
    "light": "https://tiles.openfreemap.org/styles/positron",
    "dark": "https://tiles.openfreemap.org/styles/dark",
}
OPENFREEMAP_CREDIT = "OpenFreeMap © OpenMapTiles, data from OpenStreetMap"


def style_url(theme: str) -> str | None:
    """Return the style for the "light" or "dark" theme, or None where the host has turned it off.

    OTCORE_BASEMAP_LIGHT and OTCORE_BASEMAP_DARK each name another style, or "none".
    """
    chosen = os.environ.get(f"OTCORE_BASEMAP_{theme.upper()}", "").strip() or OPENFREEMAP[theme]
    return None if chosen.lower() == "none" else chosen


def credit(url: str) -> str:
    """Return whom to credit for a style whose sources name nobody."""
    return OPENFREEMAP_CREDIT if url in OPENFREEMAP.values() else ""
