"""A released import path. The code is in `otcore.sources.demand`."""

from otcore.sources.demand.reading import (
    DEMAND_EXTENSIONS,
    AmbiguousColumnError,
    DemandFile,
    demand_template,
    read_demand,
)

__all__ = [
    "DEMAND_EXTENSIONS",
    "AmbiguousColumnError",
    "DemandFile",
    "demand_template",
    "read_demand",
]
