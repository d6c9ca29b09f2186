"""The way in for every network: a sample's name, files, an upload or a graph.

Readers are imported on first use, as the libraries behind them take seconds to load.
"""

import os
from typing import Any

from otcore.errors import InputError
from otcore.network import Network
from otcore.sources.osm_filter import check_mode
from otcore.sources.samples import named_network


def load_network(
    source: Any, *, crs: Any = None, mode: str = "drive", main_roads: bool = False
) -> Network:
    """Load a network."""
    check_mode(mode)
    if isinstance(source, Network):
        return source
    if isinstance(source, str) and (network := named_network(source)):
        return network
    if isinstance(source, (str, os.PathLike, list, tuple)):
        raise InputError(f"There is no sample {source}.")
    from otcore.sources.cleaning import clean
    from otcore.sources.graphs import read_graph

    return clean(read_graph(source, crs=crs), main_roads=main_roads)
