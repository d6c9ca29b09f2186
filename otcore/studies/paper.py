"""The two experiments of Ibrahim, Muehlebach and De Bacco (2024), Phys. Rev. Lett. 133, 057401.

docs/paper.md says which settings the paper states and which it leaves open.
"""

from otcore.network import Network
from otcore.scenario import Scenario
from otcore.studies.parameters import evenly_spaced
from otcore.studies.sweep import RandomNetworks, Series, Sweep

BETAS = evenly_spaced(0.2, 1.8, 9)
PERCENTILES = (90, 75, 50, 25)
ALL_ROADS_PERCENTILES = (99, 95, 90)
FIGURE_3_HUBS = 100


def figure_2(
    *,
    networks: int = 20,
    betas: tuple[float, ...] = BETAS,
    seed: int = 0,
    trips_per_origin: float = 1.0,
    method: str = "fast",
    all_roads: bool = False,
) -> Sweep:
    """Capacities against β on Delaunay networks of 300 junctions, from 100 origins to the centre.

    Parameters
    ----------
    networks
        How many random networks to average over.
    betas
        The values of β.
    seed
        That of the first network; the others count up from it.
    trips_per_origin, method
        As in a `Scenario`.
    all_roads
        Take percentiles over every road, not over those in use. They are then higher ones,
        because at β = 1.8 four roads in five have size 0.

    Returns
    -------
    Sweep
        For `run_sweep`, with a series for each percentile.
    """
    series = [Series(f"{p}th percentile", {"capacity_percentile": p}) for p in PERCENTILES]
    if all_roads:
        series = [
            Series(f"{p}th percentile", all_roads_percentile=p) for p in ALL_ROADS_PERCENTILES
        ]
    return Sweep(
        RandomNetworks(networks, 300),
        Scenario(sample_origins=100, trips_per_origin=trips_per_origin, method=method),
        "beta",
        betas,
        seed=seed,
        series=tuple(series),
        title="The paper's Fig. 2: capacities",
    )


def figure_3(
    network: Network,
    *,
    hubs: int | None = None,
    betas: tuple[float, ...] = BETAS,
    seed: int = 0,
    trips_per_origin: float = 10.0,
    method: str = "fast",
) -> Sweep:
    """A budget, and a non-linear budget with a capacity, against β over random hubs.

    Both budgets are b = ½ Σμ of the unconstrained solution; the non-linear one has δ = ½ and
    c = 70. Every other junction is an origin.

    Parameters
    ----------
    network
        The paper's is Grenoble's bus network.
    hubs
        How many random hubs. None: 100, or every junction if there are fewer.
    betas
        The values of β.
    seed
        Draws the hubs.
    trips_per_origin, method
        As in a `Scenario`.

    Returns
    -------
    Sweep
        For `run_sweep`, with the series "Budget" and "Non-linear".
    """
    return Sweep(
        network,
        Scenario(trips_per_origin=trips_per_origin, method=method),
        "beta",
        betas,
        random_hubs=min(FIGURE_3_HUBS, network.n_nodes) if hubs is None else hubs,
        seed=seed,
        series=(
            Series("Budget", {"budget_fraction": 0.5}),
            Series("Non-linear", {"delta": 0.5, "capacity": 70}, linear_budget=0.5),
        ),
        title="The paper's Fig. 3: budgets",
    )
