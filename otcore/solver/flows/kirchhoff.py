"""Kirchhoff's law: the squared flow |F|² on each road, summed over all commodities."""

import numpy as np
from scipy.sparse import csc_array

from otcore._support.arrays import Floats, Ints
from otcore.demand import Demand
from otcore.solver.flows.elimination import Elimination

# Each hub can add an entry to every column of the pattern; past this, block solves can win.
_MAX_HUBS = 64


def supply_matrix(n: int, demand: Demand) -> csc_array:
    """Return one column per commodity: its trips out at origins and in at destinations."""
    nodes = np.concatenate([demand.origins, demand.destinations])
    trips = np.concatenate([demand.trips, -demand.trips])
    shape = n, demand.n_commodities
    return csc_array((trips, (nodes, np.tile(demand.commodity, 2))), shape=shape)


def has_single_pairs(demand: Demand) -> bool:
    """Whether every commodity runs from one origin to one destination."""
    return demand.n_commodities == len(demand.trips)


class Kirchhoff:
    """Flows of a fixed demand on fixed roads, for any conductivities.

    Where each origin has one of a few hubs, one factorisation serves all origins. Join origin i
    to its hub by a link of weight t·tripsᵢ², and let R(t) be the effective resistance; then
    Σᵢ (pⁱᵤ − pⁱᵥ)² = −dRᵤᵥ/dt at t = 0. Any other demand is solved in blocks of commodities.
    """

    def __init__(self, n: int, u: Ints, v: Ints, length: Floats, demand: Demand):
        self._n, self._u, self._v, self._length, self._demand = n, u, v, length, demand
        hubs = np.unique(demand.destinations)
        self._supplies = None
        if has_single_pairs(demand) and len(hubs) <= _MAX_HUBS:
            ends = np.concatenate([u, demand.origins]), np.concatenate([v, demand.destinations])
            self._graph = Elimination(n, *ends, hubs, n_roads=len(u))
            self._links = demand.trips**2
        else:
            busiest = np.array([np.bincount(demand.destinations, demand.trips).argmax()])
            self._graph = Elimination(n, u, v, busiest)
            self._supplies = supply_matrix(n, demand)

    def on_roads(self, roads: Ints) -> "Kirchhoff":
        """Return the law on some of the roads, which must still serve every trip."""
        return Kirchhoff(self._n, self._u[roads], self._v[roads], self._length[roads], self._demand)

    def squared_flows(self, conductivity: Floats) -> Floats:
        """Return |F|² for conductivities that are all above zero."""
        conductance = conductivity / self._length
        if self._supplies is not None:
            factor = self._graph.factorise(conductance)
            return factor.block_sums(self._supplies, self._length).squared
        factor = self._graph.factorise(np.concatenate([conductance, self._links]))
        return np.maximum(-factor.resistance_slopes(), 0.0) * conductance**2
