"""Whose trips go where, read off a finished solution with one linear solve.

With a commodity for each origin, that origin's own flow is the answer. Pooled trips have no
flow of their own, so each is taken to leave a junction in proportion to the flows out of it.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csc_array, eye_array
from scipy.sparse.linalg import SuperLU, splu

from otcore._support.arrays import Floats, Ints, as_indices, sum_by
from otcore.network import Network
from otcore.solution import Solution
from otcore.solver.flows.elimination import Elimination


def trace_origin(network: Network, solution: Solution, origin: int) -> Floats:
    """Return where one junction's trips go.

    Parameters
    ----------
    network, solution
        The roads, and a solution on them: a comparison's `network` and any of its cases.
    origin
        The junction's number.

    Returns
    -------
    ndarray
        The share of its trips on each road; all 0 if none start there.
    """
    as_indices([origin], "The origin", network.n_nodes)
    demand, flows = solution.demand, _Flows(network, solution)
    rows = np.flatnonzero(demand.origins == origin)
    trips = np.zeros(network.n_edges)
    if not len(rows):
        return trips
    if demand.is_pooled:
        for walk in flows.walks(demand.commodity[rows]):
            leaving = np.zeros(network.n_nodes)
            leaving[origin] = demand.trips[np.intersect1d(rows, walk.rows)].sum()
            trips[flows.live] += walk.chain.solve(leaving, "T")[walk.tail] * walk.chance
    else:
        trips[flows.live] = np.abs(flows.of(rows))
    return trips / demand.trips[rows].sum()


def road_users(network: Network, solution: Solution, road: int) -> Floats:
    """Return the trips that each junction sends over one road (select-link analysis).

    By reciprocity, the flow on (u, v) from a trip i → j equals the road's conductance times the
    potential difference between i and j that a unit flow u → v causes.

    Parameters
    ----------
    network, solution
        The roads, and a solution on them: a comparison's `network` and any of its cases.
    road
        The road's number.

    Returns
    -------
    ndarray
        For each junction, its trips on that road. They add up to the road's trips.
    """
    as_indices([road], "The road", network.n_edges)
    demand, n = solution.demand, network.n_nodes
    users = np.zeros(n)
    if solution.conductivity[road] == 0:
        return users
    flows = _Flows(network, solution)
    if demand.is_pooled:
        for walk in flows.walks(demand.commodity):
            users += walk.expected(flows.live == road, solution)
        return users
    unit = np.zeros(n)
    unit[[network.u[road], network.v[road]]] = 1, -1
    potential = flows.factor.potentials(unit)
    drop = demand.trips * (potential[demand.origins] - potential[demand.destinations])
    conductance = solution.conductivity[road] / solution.length[road]
    return conductance * np.abs(np.bincount(demand.origins, drop, n))


def trip_lengths(network: Network, solution: Solution) -> Floats:
    """Return how far each junction's trips go.

    Parameters
    ----------
    network, solution
        The roads, and a solution on them: a comparison's `network` and any of its cases.

    Returns
    -------
    ndarray
        For each junction, the mean length of its trips, in metres or seconds; NaN if it has none.
    """
    demand, n = solution.demand, network.n_nodes
    covered = np.zeros(n)
    if demand.is_pooled:
        flows = _Flows(network, solution)
        for walk in flows.walks(demand.commodity):
            covered += walk.expected(solution.length[flows.live], solution)
    else:
        covered[demand.origins] = solution.distance[demand.commodity]
    trips = np.bincount(demand.origins, demand.trips, n)
    return np.divide(covered, trips, out=np.full(n, np.nan), where=trips > 0)


@dataclass(frozen=True)
class _Walk:
    """A commodity's flow as a random walk, which takes a road from its `tail` by `chance`."""

    rows: Ints
    tail: Ints
    chance: Floats
    chain: SuperLU

    def expected(self, toll: np.ndarray, solution: Solution) -> Floats:
        """Return the total toll that each junction's trips pay, given a toll on each road."""
        n, demand = self.chain.shape[0], solution.demand
        per_trip = self.chain.solve(np.bincount(self.tail, self.chance * toll, n))
        return per_trip * np.bincount(demand.origins[self.rows], demand.trips[self.rows], n)


class _Flows:
    """Kirchhoff's law on the roads that a solution uses."""

    def __init__(self, network: Network, solution: Solution):
        self.live = np.flatnonzero(solution.conductivity > 0)
        self._n, self._demand = network.n_nodes, solution.demand
        self._u, self._v = network.u[self.live], network.v[self.live]
        graph = Elimination(self._n, self._u, self._v, solution.demand.destinations[:1])
        self.factor = graph.factorise((solution.conductivity / solution.length)[self.live])

    def of(self, rows: Ints) -> Floats:
        """Return the flow u → v of some rows of the demand, travelling as one commodity."""
        potential = self.factor.potentials(
            self._tally(self._demand.origins, rows) - self._tally(self._demand.destinations, rows)
        )
        return self.factor.conductance * (potential[self._u] - potential[self._v])

    def walks(self, commodities: Ints) -> Iterator[_Walk]:
        n = self._n
        for commodity in np.unique(commodities):
            rows = np.flatnonzero(self._demand.commodity == commodity)
            flow = self.of(rows)
            tail, head = np.where(flow > 0, [self._u, self._v], [self._v, self._u])
            out = np.bincount(tail, np.abs(flow), n) + self._tally(self._demand.destinations, rows)
            chance = np.abs(flow) / np.maximum(out[tail], 1e-300)
            steps = csc_array((chance, (tail.astype(np.int32), head.astype(np.int32))), (n, n))
            yield _Walk(rows, tail, chance, splu(eye_array(n, format="csc") - steps))

    def _tally(self, nodes: Ints, rows: Ints) -> Floats:
        return sum_by(nodes[rows], self._demand.trips[rows], self._n)
