"""The flags that say where trips start and end."""

import argparse
from typing import Any


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("demand (default: a trip from every junction)").add_argument
    add("--origins", type=int, dest="sample_origins", metavar="N", help="N random origins")
    add("--seed", type=int, metavar="S", help="for the random choices (default: 0)")
    add("--trips-per-origin", type=float, metavar="T")
    add("--population", action="store_true", help="la-serena, coquimbo: a trip for each resident")
    add("--demand", metavar="FILE", help="points, junctions, zones or origin-destination pairs")
    add("--demand-column", metavar="NAME", help="the column that holds the trips")
    add("--demand-crs", metavar="CRS", help="the demand file's coordinate system")


def reading_options(args: argparse.Namespace) -> dict[str, Any]:
    """Return the keywords of `read_demand` that the flags give."""
    return {"crs": args.demand_crs, "column": args.demand_column}
