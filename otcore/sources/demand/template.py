"""Demand files to start from, filled in for the network at hand."""

import csv
import io
import re

import numpy as np

from otcore.errors import InputError
from otcore.network import Network

_EXAMPLE_ROWS = 5
_FORMULA = re.compile(r"(?!-\d+\Z)[\s=+\-@']")
_TOO_LONG_FOR_EXCEL = re.compile(r"\d{12,}\Z")  # would be saved again as 1.23457E+11


def demand_template(network: Network, kind: str) -> bytes:
    """Return a CSV file that `read_demand` reads back.

    Parameters
    ----------
    kind
        "points" for a few rows of position and population, "nodes" for every junction with one
        trip, or "pairs" for a few rows of origin, destination and trips.
    """
    makers = {"points": _points, "nodes": _nodes, "pairs": _pairs}
    if kind not in makers:
        raise InputError(f"The template must be points, nodes or pairs, not {kind!r}.")
    stream = io.StringIO()
    csv.writer(stream).writerows(makers[kind](network))
    return stream.getvalue().encode("utf-8-sig")  # without the mark, Excel garbles accents


def _points(network: Network) -> list[list[str]]:
    rows = [[*_position(network, node), "100"] for node in _examples(network)]
    return [["lon", "lat", "population"], *rows]


def _nodes(network: Network) -> list[list[str]]:
    rows = [[_as_text(name), "1"] for name in network.node_ids]
    if network.lonlat is None:
        return [["node_id", "trips"], *rows]
    rows = [[*row, *_position(network, node)] for node, row in enumerate(rows)]
    return [["node_id", "trips", "lon", "lat"], *rows]


def _pairs(network: Network) -> list[list[str]]:
    ids = [_as_text(network.node_ids[node]) for node in _examples(network)]
    rows = [[start, end, "10"] for start, end in zip(ids, [*ids[1:], ids[0]], strict=True)]
    return [["origin", "destination", "trips"], *rows]


def _examples(network: Network) -> list[int]:
    return np.unique(np.linspace(0, network.n_nodes - 1, _EXAMPLE_ROWS).astype(int)).tolist()


def _position(network: Network, node: int) -> list[str]:
    return [f"{degrees:.7f}" for degrees in network.positions()[node]]


def _as_text(name: str) -> str:
    """Put an apostrophe before an id that a spreadsheet would run as a formula, or round."""
    return f"'{name}" if _FORMULA.match(name) or _TOO_LONG_FOR_EXCEL.match(name) else name
