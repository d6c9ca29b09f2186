"""The flags that name a network, and say how to read it."""

import argparse
from typing import Any

from otcore.choices import MODES, PROJECT_EXTENSION, SAMPLES


def add_arguments(parser: argparse.ArgumentParser, *, required: bool = True) -> None:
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


def reading_options(args: argparse.Namespace) -> dict[str, Any]:
    """Return the keywords of `load_network` that the flags give."""
    return {"crs": args.crs, "mode": args.mode, "main_roads": args.main_roads}
