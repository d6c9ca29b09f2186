from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal, localcontext

import numpy as np
import pytest

from otcore import Demand
from otcore.solver.flows.kirchhoff import Kirchhoff
from otcore.solver.flows.traffic import count_traffic
from tests.oracles import (
    DEMAND_KINDS,
    dense_flows,
    incidence,
    random_network,
    some_demand,
    supplies,
)


def graph(network):
    return network.n_nodes, network.u, network.v, network.length


def flows_to_60_digits(network, demand, conductivity):
    """Dense Gauss-Jordan solves, one per origin; doubles are too coarse to judge this range."""
    exact = np.vectorize(Decimal, otypes=[object])
    with localcontext(prec=60):
        signs, weight = exact(incidence(network)[1:]), exact(conductivity / network.length)
        table = np.hstack([(signs * weight) @ signs.T, exact(supplies(network, demand)[1:])])
        for k in range(len(table)):
            row = table[k] / table[k, k]
            table -= np.outer(table[:, k], row)
            table[k] = row
        return (weight[:, None] * (signs.T @ table[:, len(table) :])).astype(float)


@pytest.mark.parametrize("kind", DEMAND_KINDS)
@pytest.mark.parametrize("keep", [1.0, 0.2])
def test_squared_flows_equal_dense_solves(kind, keep):
    network = random_network(90, 1, keep)
    demand = some_demand(network, kind)
    size = np.random.default_rng(2).uniform(0.1, 10, network.n_edges)
    expected = (dense_flows(network, demand, size) ** 2).sum(axis=1)
    found = Kirchhoff(*graph(network), demand).squared_flows(size)
    assert np.abs(found - expected).max() < 1e-11 * expected.max()


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("keep", [1.0, 0.3])
def test_kernel_holds_over_twelve_orders_of_magnitude(seed, keep):
    network = random_network(40, seed, keep)
    demand = Demand.to_hub(network, 0)
    size = 10 ** np.random.default_rng(seed).uniform(-9, 3, network.n_edges)
    expected = (flows_to_60_digits(network, demand, size) ** 2).sum(axis=1)
    found = Kirchhoff(*graph(network), demand).squared_flows(size)
    assert np.abs(found - expected).max() < 1e-8 * expected.max()


@pytest.mark.parametrize("kind", DEMAND_KINDS)
@pytest.mark.parametrize(("n", "keep"), [(60, 1.0), (60, 0.3), (80, 0.05), (12, 0.0), (600, 0.3)])
def test_traffic_and_distances_equal_dense_solves(kind, n, keep):
    network = random_network(n, 3, keep)
    demand = some_demand(network, kind)
    size = np.random.default_rng(4).uniform(0.1, 10, network.n_edges)
    flows = np.abs(dense_flows(network, demand, size))
    trips, distance = count_traffic(*graph(network), size, demand, lambda share: None)
    np.testing.assert_allclose(trips, flows.sum(axis=1), atol=1e-9 * demand.total)
    np.testing.assert_allclose(distance, network.length @ flows, rtol=1e-9)


def test_threads_share_one_kernel():
    network = random_network(400, 5)
    kirchhoff = Kirchhoff(*graph(network), Demand.to_hub(network, 0))
    sizes = np.random.default_rng(6).uniform(0.1, 10, (64, network.n_edges))
    with ThreadPoolExecutor(8) as pool:
        together = list(pool.map(kirchhoff.squared_flows, sizes))
    np.testing.assert_array_equal(together, [kirchhoff.squared_flows(size) for size in sizes])
