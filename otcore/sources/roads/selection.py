"""Which rows of an edge table or a line layer are roads for a mode of travel."""

import re

import numpy as np

from otcore._support.arrays import Bools
from otcore._support.text import count
from otcore.errors import InputError
from otcore.network import Note
from otcore.sources.files.tables import Table, header_key
from otcore.sources.roads import attributes
from otcore.sources.roads.columns import CLASS_HEADERS
from otcore.sources.roads.osm.rules import FILTER_KEYS, is_road

SELECTION_HEADERS = ("allowed_uses", "modes", *FILTER_KEYS)

#: The words of GMNS's `allowed_uses` that serve each mode.
_USES = {
    "drive": re.compile(r"\b(all|auto\w*|cars?|drive|motor\w*|sov|hov\w*|trucks?|veh\w*)\b"),
    "bike": re.compile(r"\b(all|bikes?|bicycles?|cycl\w*)\b"),
    "walk": re.compile(r"\b(all|walk\w*|ped\w*|foot)\b"),
}
#: GMNS's facilities for which `allowed_uses` is often left empty.
_NO_CARS = ("sidewalk", "crosswalk", "bikeway")
#: The letters of AequilibraE's `modes`.
_LETTERS = {"drive": "c", "bike": "b", "walk": "w"}


def model_links(table: Table, mode: str) -> tuple[Bools, list[Note]]:
    """Keep the links of a transport model that are real roads, and open to the mode."""
    header = table.find(*CLASS_HEADERS)
    classes = table.text(header) if header else [""] * len(table)
    kinds = np.array(attributes.parse_each(classes, header_key), dtype=object)
    real = kinds != "centroidconnector"
    allowed = _allowed(table, mode)
    if mode == "drive" and table.find("allowed_uses"):
        allowed &= ~np.isin(kinds, _NO_CARS)
    _require_some(real & allowed, table, mode)
    notes = []
    if left_out := (~real).sum():
        notes.append(Note(f"Left out {count(left_out, 'centroid connector')}: not real roads."))
    if left_out := (real & ~allowed).sum():
        notes.append(Note(f"Left out {count(left_out, 'link')} closed to the mode {mode}."))
    return real & allowed, notes


def osm_roads(table: Table, mode: str) -> tuple[Bools, list[Note]]:
    """Filter lines that carry OpenStreetMap's tags as a download would."""
    highway = table.find("highway", "fclass")
    if highway is None:
        return np.ones(len(table), dtype=bool), []
    tags = {key: table.text(header) for key in FILTER_KEYS if (header := table.find(key))}
    tags["highway"] = table.text(highway)
    rows = (zip(tags, values, strict=True) for values in zip(*tags.values(), strict=True))
    wanted = np.array([is_road({key: value for key, value in row if value}, mode) for row in rows])
    _require_some(wanted, table, mode)
    text = f"Left out {count((~wanted).sum(), 'line')}: not roads for the mode {mode}."
    return wanted, [] if wanted.all() else [Note(text)]


def _allowed(table: Table, mode: str) -> Bools:
    """Go by a column of uses, unless it is in words or letters of the model's own."""
    if header := table.find("allowed_uses"):
        cells = [text.lower().replace("_", " ") for text in table.text(header)]
        serves = {text: [m for m in _USES if _USES[m].search(text)] for text in set(cells)}
    elif table.find("a_node") and (header := table.find("modes")):
        cells = table.text(header)
        serves = {text: [m for m in _LETTERS if _LETTERS[m] in text] for text in set(cells)}
    else:
        serves = {}
    if not any(serves.values()):
        return np.ones(len(table), dtype=bool)
    return np.array([attributes.is_blank(text) or mode in serves[text] for text in cells])


def _require_some(wanted: Bools, table: Table, mode: str) -> None:
    if not wanted.any():
        raise InputError(f"{table.label} has no roads for the mode {mode}. Choose another mode.")
