"""Small networks, and slow but plain ways to get the answers that otcore computes."""

import numpy as np
from scipy.spatial import Delaunay

from otcore import Demand, Network


def random_network(n, seed, keep=1.0):
    """A planar network. With `keep` below 1 it has trees, chains, loops and parallel roads."""
    rng = np.random.default_rng(seed)
    points = rng.random((n, 2)) * 1000
    corners = Delaunay(points).simplices
    sides = np.concatenate([corners[:, :2], corners[:, 1:], corners[:, ::2]])
    edges = rng.permutation(np.unique(np.sort(sides), axis=0))
    part, kept = np.arange(n), []
    for a, b in edges:
        if part[a] != part[b] or rng.random() < keep:
            kept.append((a, b))
            part[part == part[a]] = part[b]
    u, v = np.array(kept + (kept[:3] if keep < 1 else [])).T
    length = np.linalg.norm(points[u] - points[v], axis=1) * rng.uniform(1, 1.2, len(u))
    return Network.from_edges(u, v, length, lonlat=points / 111_195)


def grid(side):
    index = np.arange(side * side).reshape(side, side)
    u = np.concatenate([index[:-1].ravel(), index[:, :-1].ravel()])
    v = np.concatenate([index[1:].ravel(), index[:, 1:].ravel()])
    return Network.from_edges(u, v, np.full(len(u), 100.0))


def some_demand(network, kind, seed=0):
    rng, n = np.random.default_rng(seed), network.n_nodes
    weights = rng.integers(0, 5, n)
    if kind == "pairs":
        return Demand.from_pairs(network, *rng.integers(0, n, (2, 2 * n)), rng.random(2 * n))
    if kind == "scattered":
        return Demand.from_pairs(network, np.arange(n), rng.permutation(n), weights)
    demand = Demand.to_hubs(network, [0, 1, 2] if kind == "hubs" else [0], weights)
    return demand.pooled() if kind == "pooled" else demand


DEMAND_KINDS = ["hub", "hubs", "pairs", "scattered", "pooled"]


def incidence(network):
    matrix = np.zeros((network.n_nodes, network.n_edges))
    matrix[network.u, np.arange(network.n_edges)] = 1
    matrix[network.v, np.arange(network.n_edges)] = -1
    return matrix


def supplies(network, demand):
    matrix = np.zeros((network.n_nodes, demand.n_commodities))
    np.add.at(matrix, (demand.origins, demand.commodity), demand.trips)
    np.add.at(matrix, (demand.destinations, demand.commodity), -demand.trips)
    return matrix


def dense_flows(network, demand, conductivity):
    """Flows, roads by commodities: the least-energy solution of mass conservation."""
    root = np.sqrt(conductivity / network.length)
    scaled = np.linalg.lstsq(incidence(network) * root, supplies(network, demand), rcond=1e-13)[0]
    return root[:, None] * scaled


def dense_cost(network, demand, conductivity, beta):
    squared = (dense_flows(network, demand, conductivity) ** 2).sum(axis=1)
    live = conductivity > 0
    size, length = conductivity[live], network.length[live]
    return (length * (squared[live] / size + size ** (2 - beta) / (2 - beta))).sum() / 2
