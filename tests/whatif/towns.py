"""Networks small enough to work out by hand."""

import numpy as np

from otcore import Network
from otcore._support.geo import METRES_PER_DEGREE


def laid_out(places, roads, **columns):
    """A network of straight roads between places that are given in metres."""
    places = np.array(places, float)
    u, v = np.array(roads).T
    length = np.linalg.norm(places[u] - places[v], axis=1)
    return Network.from_edges(u, v, length, lonlat=places / METRES_PER_DEGREE, **columns)


def horseshoe():
    """A street of five roads, whose ends 0 and 5 lie 100 m apart."""
    places = [(0, 0), (0, 500), (0, 1000), (100, 1000), (100, 500), (100, 0)]
    return laid_out(places, [(k, k + 1) for k in range(5)], names=["Loop"] * 5)


def two_ways():
    """From junction 1 to junction 0 by the Lane (600 m), or by the Bypass (1,000 m)."""
    names, classes = ["Lane", "Bypass", "Bypass"], ["residential", "primary", "primary_link"]
    places = [(0, 0), (600, 0), (300, 400)]
    return laid_out(places, [(0, 1), (1, 2), (2, 0)], names=names, classes=classes)


def removable(network, road):
    return network.components(np.arange(network.n_edges) != road).max() == 0
