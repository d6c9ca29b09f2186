"""Demand files to start from, filled in for the network at hand."""

import csv
import io

import numpy as np

from otcore._support.text import cell
from otcore.errors import InputError
from otcore.network import Network

_EXAMPLE_ROWS = 5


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
    rows = [[cell(name, reread=True), "1"] for name in network.node_ids]
    if network.lonlat is None:
        return [["node_id", "trips"], *rows]
    rows = [[*row, *_position(network, node)] for node, row in enumerate(rows)]
    return [["node_id", "trips", "lon", "lat"], *rows]


def _pairs(network: Network) -> list[list[str]]:
    ids = [cell(network.node_ids[node], reread=True) for node in _examples(network)]
    rows = [[start, end, "10"] for start, end in zip(ids, [*ids[1:], ids[0]], strict=True)]
    return [["origin", "destination", "trips"], *rows]


def _examples(network: Network) -> list[int]:
    return np.unique(np.linspace(0, network.n_nodes - 1, _EXAMPLE_ROWS).astype(int)).tolist()


def _position(network: Network, node: int) -> list[str]:
    return [f"{degrees:.7f}" for degrees in network.positions()[node]]
