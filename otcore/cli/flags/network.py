"""The flags that name a network, and say how to read it."""

import argparse
from typing import Any

from otcore.choices import MODES, PROJECT_EXTENSION, SAMPLES
from otcore.sources.roads.reading import LENGTH_UNITS, NODE_ROLES, ROAD_ROLES, SPEED_UNITS


def add_arguments(parser: argparse.ArgumentParser, *, required: bool = True) -> None:
    parser.add_argument(
        "network",
        nargs="+" if required else "*",
        metavar="NETWORK",
        help=f"{', '.join(SAMPLES)}, delaunay[:N[:SEED]], a network file or folder, a node and "
        f"an edge table, or a {PROJECT_EXTENSION} project",
    )
    group = parser.add_argument_group("reading a file")
    group.add_argument(
        "--crs",
        help="the file's coordinate system, if it names none: EPSG:32619, or local for a plane",
    )
    add_road_arguments(group)
    group.add_argument(
        "--role",
        action="append",
        type=_role,
        metavar="ROLE=COLUMN",
        help=f"which column is which; may be repeated. Roads: {', '.join(ROAD_ROLES)}. "
        f"Nodes: {', '.join(NODE_ROLES)}. ROLE= leaves a role without a column",
    )
    group.add_argument("--length-unit", choices=LENGTH_UNITS, help="default: found on the map")
    group.add_argument("--speed-unit", choices=SPEED_UNITS, help="default: found from the file")
    group.add_argument("--encoding", metavar="NAME", help="of text that is not Unicode: cp1250")


def add_road_arguments(group: Any) -> None:
    group.add_argument("--mode", choices=MODES, default="drive", help="which ways to take")
    group.add_argument("--main-roads", action="store_true", help="motorway to tertiary only")


def reading_options(args: argparse.Namespace) -> dict[str, Any]:
    """Return the keywords of `load_network` that the flags give."""
    names = ("crs", "mode", "main_roads", "length_unit", "speed_unit", "encoding")
    return {name: getattr(args, name) for name in names} | {"roles": dict(args.role or ())}


def _role(text: str) -> tuple[str, str]:
    role, equals, header = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"write ROLE=COLUMN, such as length=LAENGE, not {text!r}")
    return role.strip().lower(), header.strip()
