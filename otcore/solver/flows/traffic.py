"""Exact traffic Σᵢ|Fⁱ| and each commodity's distance, for finished conductivities."""

from collections.abc import Callable

import numpy as np

from otcore._support.arrays import Floats, Ints, sum_by
from otcore.demand import Demand
from otcore.solver.flows.elimination import Elimination
from otcore.solver.flows.kirchhoff import has_single_pairs, supply_matrix
from otcore.solver.flows.mixtures import mixture_sums
from otcore.solver.flows.skeleton import Chains, find_chains, peel_trees

Report = Callable[[float], None]


def count_traffic(
    n: int, u: Ints, v: Ints, length: Floats, conductivity: Floats, demand: Demand, report: Report
) -> tuple[Floats, Floats]:
    """Return the trips on each road, and the total distance each commodity's trips cover."""
    trips_on = np.zeros(len(u))
    live = np.flatnonzero(conductivity > 0)
    u, v, length = u[live], v[live], length[live]
    conductance = conductivity[live] / length
    if not has_single_pairs(demand):
        factor = Elimination(n, u, v, demand.destinations[:1]).factorise(conductance)
        sums = factor.block_sums(supply_matrix(n, demand), length, report=report)
        trips_on[live] = sums.absolute
        return trips_on, sums.distance

    pinned = np.bincount(demand.destinations, minlength=n) > 0
    trees = peel_trees(u, v, length, sum_by(demand.origins, demand.trips, n), pinned)
    trips_on[live] = trees.traffic
    distance = trees.depth[demand.origins]

    # Origins that leave the trees at one junction, for one hub, travel on as one.
    entry = trees.exit[demand.origins]
    onward = entry != demand.destinations
    if onward.any():
        core = ~trees.roads
        chains = find_chains(u[core], v[core], length[core], 1 / conductance[core], pinned)
        pairs, group = np.unique((entry * n + demand.destinations)[onward], return_inverse=True)
        trips = sum_by(group, demand.trips[onward])
        on_chains, covered = _cross_chains(chains, pairs // n, pairs % n, trips, report)
        trips_on[live[core][chains.roads]] = on_chains
        distance[onward] += (covered / trips)[group]
    return trips_on, sum_by(demand.commodity, distance * demand.trips)


def _cross_chains(
    chains: Chains, origins: Ints, hubs: Ints, trips: Floats, report: Report
) -> tuple[Floats, Floats]:
    """Return the trips at each position of `chains.roads`, and each origin's total distance.

    To every other chain, an origin inside a chain looks like two origins at that chain's ends,
    which share its trips in inverse proportion to the resistance on the way there. Its own
    chain carries the through-flow that this causes, plus those two shares running outwards.
    """
    last = chains.start[1:] - 1
    resistance, span = chains.resistance[last], chains.distance[last]
    chain_at = np.repeat(np.arange(len(last)), np.diff(chains.start))
    step = chains.step[origins]
    inside, own = step >= 0, chain_at[step]
    to_head = np.where(inside, trips * chains.resistance[step] / resistance[own], 0.0)
    to_tail = trips - to_head

    ends = np.unique(np.concatenate([chains.tail, chains.head]))
    number = np.zeros(len(chains.step), np.int64)
    number[ends] = np.arange(len(ends))
    # A chain that returns to its own tail carries no through-flow.
    through = np.flatnonzero(chains.tail != chains.head)
    passing, distance, own_flow = np.zeros(len(last)), np.zeros(len(trips)), np.zeros(len(trips))
    if len(through):
        tails, heads = number[chains.tail[through]], number[chains.head[through]]
        graph = Elimination(len(ends), tails, heads, np.unique(number[hubs]))
        sources = [np.where(inside, end[own], origins) for end in (chains.tail, chains.head)]
        mixture = number[np.column_stack(sources)], np.column_stack([to_tail, to_head])
        watch = np.searchsorted(through, own).clip(max=len(through) - 1)
        factor = graph.factorise(1 / resistance[through])
        sums = mixture_sums(factor, span[through], *mixture, number[hubs], watch, report)
        passing[through], distance = sums.traffic, sums.distance
        own_flow = np.where(through[watch] == own, sums.watched, 0.0)

    own, step, own_flow = own[inside], step[inside], own_flow[inside]
    before = np.abs(own_flow - to_tail[inside]) - np.abs(own_flow)
    after = np.abs(own_flow + to_head[inside]) - np.abs(own_flow)
    reached = chains.distance[step]
    distance[inside] += before * reached + after * (span[own] - reached)
    changes = np.bincount(
        np.concatenate([chains.start[own], step + 1, chains.start[own + 1]]),
        np.concatenate([before, after - before, -after]),
        len(chain_at) + 1,
    )
    return np.maximum(passing[chain_at] + np.cumsum(changes)[:-1], 0.0), distance
