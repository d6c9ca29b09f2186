"""The flags that say where trips start and end."""

import argparse
from typing import Any


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("demand (default: a trip from every junction)").add_argument
    add("--origins", type=int, dest="sample_origins", metavar="N", help="N random origins")
    add("--seed", type=int, metavar="S", help="for the random choices (default: 0)")
    add("--trips-per-origin", type=float, metavar="T")
    add("--population", action="store_true", help="la-serena, coquimbo: a trip for each resident")
    add("--demand", metavar="FILE", help="points, polygons, pairs, a matrix or desire lines")
    add("--zones", metavar="FILE", help="where the demand's zones are: polygons, points or centres")

    add = parser.add_argument_group("reading a demand file, where otcore cannot tell").add_argument
    add("--demand-column", metavar="NAME", help="the column, sheet or matrix that holds the trips")
    add("--count-rows", action="store_true", help="count each row as one trip")
    add(
        "--demand-role",
        action="append",
        type=_role,
        metavar="ROLE=COLUMN",
        help="origin, origin_x, origin_y, destination, destination_x, destination_y or trips; "
        "repeat it for each",
    )
    add("--demand-ids", choices=("zones", "junctions"), help="what the file's ids name")
    add("--demand-crs", metavar="CRS", help="the coordinate system of the demand or the zones")
    add("--zones-column", metavar="NAME", help="the column, or OMX lookup, of the zones' codes")


def reading_options(args: argparse.Namespace) -> dict[str, Any]:
    """Return the keywords of `read_demand` that the flags give."""
    return {
        "crs": args.demand_crs,
        "column": args.demand_column,
        "count_rows": args.count_rows,
        "roles": dict(args.demand_role or ()),
        "zones": args.zones,
        "zones_column": args.zones_column,
        "ids": args.demand_ids,
    }


def _role(text: str) -> tuple[str, str]:
    role, _, column = text.partition("=")
    if not column:
        raise argparse.ArgumentTypeError(f"write ROLE=COLUMN, such as origin=home, not {text!r}")
    return role.strip().lower().replace("-", "_"), column.strip()
