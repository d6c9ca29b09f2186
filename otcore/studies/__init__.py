"""Sweeps: one setting varied over a range, for one hub or many.

>>> import otcore
>>> sweep = Sweep(otcore.delaunay(60), otcore.Scenario(), "capacity_percentile", (50, 90))
>>> tight, loose = run_sweep(sweep, workers=1).curves["Constrained"]
>>> tight.gini < loose.gini
True

Files are in `tables`, `journal` and `figure`; the last loads matplotlib.
"""

from otcore.studies.measuring import Row
from otcore.studies.paper import figure_2, figure_3
from otcore.studies.parameters import PARAMETERS, evenly_spaced
from otcore.studies.running import run_sweep
from otcore.studies.study import Point, Study
from otcore.studies.sweep import UNCONSTRAINED, RandomNetworks, Series, Sweep

__all__ = [
    "PARAMETERS",
    "UNCONSTRAINED",
    "Point",
    "RandomNetworks",
    "Row",
    "Series",
    "Study",
    "Sweep",
    "evenly_spaced",
    "figure_2",
    "figure_3",
    "run_sweep",
]
