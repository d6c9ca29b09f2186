"""From a command's flags to the demand that they describe."""

import argparse
from typing import Any

from otcore.cli.flags.demand import reading_options
from otcore.errors import InputError
from otcore.network import Network, Note


def demand_changes(
    args: argparse.Namespace, network: Network
) -> tuple[dict[str, Any], tuple[Note, ...]]:
    """Return the changes to a scenario's demand table, and notes on how a file was read."""
    synthetic = args.sample_origins is not None or args.trips_per_origin is not None
    if args.demand is None:
        if args.demand_column or args.demand_crs:
            raise InputError("--demand-column and --demand-crs describe a file. Add --demand FILE.")
        return {"table": None} if synthetic else {}, ()
    if synthetic:
        raise InputError(
            "--demand brings its own trips. Leave out --origins and --trips-per-origin."
        )
    from otcore.sources.demand.reading import read_demand

    demand = read_demand(args.demand, network, **reading_options(args))
    notes = demand.notes
    if args.hub and demand.table.destinations is not None:
        notes += (Note("The table names its own destinations, so --hub plays no part.", True),)
    return {"table": demand.table}, notes
