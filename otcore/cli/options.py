"""The arguments that name a network and a scenario, shared by the commands."""

import argparse
import sys
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from otcore import links
from otcore.errors import InputError
from otcore.hubs import find_junction
from otcore.network import Network, Note
from otcore.project import PROJECT_EXTENSION, Project, load_project
from otcore.roads import find_roads
from otcore.scenario import CAPACITY_BASES, METRICS, Edit, Scenario
from otcore.solving import METHODS
from otcore.sources.load import load_network
from otcore.sources.roads.osm.rules import MODES
from otcore.sources.samples import SAMPLES


def add_network_arguments(parser: argparse.ArgumentParser, *, required: bool = True) -> None:
    parser.add_argument(
        "network",
        nargs="+" if required else "*",
        metavar="NETWORK",
        help=f"{', '.join(SAMPLES)}, delaunay[:N[:SEED]], a network file or folder, a node and "
        f"an edge table, or a {PROJECT_EXTENSION} project",
    )
    group = parser.add_argument_group("reading a file")
    group.add_argument("--crs", help="the file's coordinate system, if it names none: EPSG:32619")
    add_road_arguments(group)


def add_road_arguments(group: Any) -> None:
    group.add_argument("--mode", choices=MODES, default="drive", help="which ways to take")
    group.add_argument("--main-roads", action="store_true", help="motorway to tertiary only")


def add_scenario_arguments(parser: argparse.ArgumentParser) -> None:
    """Add flags that all default to None, so that a project's own values stand."""
    add = (group := parser.add_argument_group("scenario")).add_argument
    add(
        "--hub",
        action="append",
        metavar="ID|LAT,LON",
        help="a junction id, coordinates, a preset or a street; repeat it for several hubs "
        "(default: the most central junction)",
    )
    add("--beta", type=float, metavar="B", help="consolidation, between 0 and 2 (default: 1.5)")
    either = group.add_mutually_exclusive_group().add_argument
    either("--capacity", type=float, metavar="C", help="the largest size of a road")
    either("--capacity-percentile", type=float, metavar="P", help="of the roads in use")
    either = group.add_mutually_exclusive_group().add_argument
    either("--budget", type=float, metavar="B", help="the limit on the sum of size^delta")
    either("--budget-fraction", type=float, metavar="F", help="of the unconstrained sum")
    add("--delta", type=float, metavar="D", help="the budget's exponent (default: 1)")
    add("--close", action="append", metavar="STREET", help="a street or road number; repeatable")

    add = parser.add_argument_group("demand (default: a trip from every junction)").add_argument
    add("--origins", type=int, dest="sample_origins", metavar="N", help="N random origins")
    add("--seed", type=int, metavar="S", help="for the random choices (default: 0)")
    add("--trips-per-origin", type=float, metavar="T")
    add("--demand", metavar="FILE", help="points, junctions, zones or origin-destination pairs")
    add("--demand-column", metavar="NAME", help="the column that holds the trips")
    add("--demand-crs", metavar="CRS", help="the demand file's coordinate system")

    add = parser.add_argument_group("model").add_argument
    add("--method", choices=METHODS, help="default: fast")
    add("--metric", choices=METRICS, help="what a road costs (default: length)")
    add("--capacity-by", choices=CAPACITY_BASES, help="scale the capacity (default: road)")
    add("--budget-by-length", action=argparse.BooleanOptionalAction, help="weight it by length")
    add("--pooled", action=argparse.BooleanOptionalAction, help="all trips as one commodity")


def open_project(args: argparse.Namespace) -> Project:
    """Return the network and scenario that the arguments describe. Notes go to stderr."""
    sources = args.network
    if len(sources) == 1 and sources[0].lower().endswith(PROJECT_EXTENSION):
        project = load_project(sources[0])
    else:
        source = sources[0] if len(sources) == 1 else sources
        network = load_network(source, crs=args.crs, mode=args.mode, main_roads=args.main_roads)
        project = Project(network, Scenario())
    changes, notes = _changes(args, project.network, project.scenario)
    project = replace(project, scenario=project.scenario.with_changes(**changes))
    is_sample = sources[0].lower() in SAMPLES
    print_notes([*(() if is_sample else project.network.notes), *notes])
    return project


def print_notes(notes: Iterable[Note]) -> None:
    for note in notes:
        print(f"{'Warning' if note.warning else 'Note'}: {note.text}", file=sys.stderr)


def _changes(
    args: argparse.Namespace, network: Network, scenario: Scenario
) -> tuple[dict[str, Any], tuple[Note, ...]]:
    given = {name: getattr(args, name, None) for name in links.SIMPLE_FIELDS}
    changes = {name: value for name, value in given.items() if value is not None}
    if args.hub:
        changes["hubs"] = [network.node_ids[find_junction(network, text)] for text in args.hub]
    if args.close:
        closures = (Edit(find_roads(network, text), 0, text) for text in args.close)
        changes["edits"] = (*scenario.edits, *closures)
    synthetic = changes.keys() & {"sample_origins", "trips_per_origin"}
    if args.demand is None:
        if args.demand_column or args.demand_crs:
            raise InputError("--demand-column and --demand-crs describe a file. Add --demand FILE.")
        return changes | ({"table": None} if synthetic else {}), ()
    if synthetic:
        raise InputError(
            "--demand brings its own trips. Leave out --origins and --trips-per-origin."
        )
    from otcore.sources.demand.reading import read_demand

    demand = read_demand(args.demand, network, crs=args.demand_crs, column=args.demand_column)
    notes = demand.notes
    if args.hub and demand.table.destinations is not None:
        notes += (Note("The table names its own destinations, so --hub plays no part.", True),)
    return changes | {"table": demand.table}, notes
