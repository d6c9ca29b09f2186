"""Constrained optimal-transport traffic on road networks.

>>> import otcore
>>> network = otcore.load_network("denver")
>>> result = otcore.compare(network, otcore.Scenario(beta=1.5, capacity_percentile=80))
>>> result.constrained.gini < result.baseline.gini
True
"""

from typing import TYPE_CHECKING, Any

from otcore.cache import BoundedCache
from otcore.comparison import Comparison, compare
from otcore.constraints import Budget, Capacity, Constraint
from otcore.demand import Demand, TripTable
from otcore.errors import (
    Cancelled,
    CrsRequiredError,
    DownloadError,
    InputError,
    LimitError,
    OtcoreError,
)
from otcore.hubs import central_junction, find_junction
from otcore.network import Network
from otcore.progress import Progress
from otcore.project import Project, load_project, save_project
from otcore.routes import road_users, trace_origin, trip_lengths
from otcore.scenario import Edit, Scenario
from otcore.solution import Solution
from otcore.solver.dynamics import Frame
from otcore.solving import solve
from otcore.sources.load import load_network
from otcore.sources.samples import delaunay
from otcore.studies import Study, Sweep, run_sweep

if TYPE_CHECKING:
    from otcore.sources.demand.reading import read_demand

__all__ = [
    "BoundedCache",
    "Budget",
    "Cancelled",
    "Capacity",
    "Comparison",
    "Constraint",
    "CrsRequiredError",
    "Demand",
    "DownloadError",
    "Edit",
    "Frame",
    "InputError",
    "LimitError",
    "Network",
    "OtcoreError",
    "Progress",
    "Project",
    "Scenario",
    "Solution",
    "Study",
    "Sweep",
    "TripTable",
    "central_junction",
    "compare",
    "delaunay",
    "find_junction",
    "load_network",
    "load_project",
    "read_demand",
    "road_users",
    "run_sweep",
    "save_project",
    "solve",
    "trace_origin",
    "trip_lengths",
]


def __getattr__(name: str) -> Any:
    # Reading demand needs GeoPandas and GDAL, which would slow every import.
    if name == "read_demand":
        from otcore.sources.demand.reading import read_demand

        return read_demand
    raise AttributeError(f"module 'otcore' has no attribute {name!r}")
