"""The flags that say what `otcore solve` prints and writes."""

import argparse

from otcore.choices import PROJECT_EXTENSION, VIEWS


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("output").add_argument
    add("--json", action="store_true", help="print JSON in place of the table")
    add(
        "--out",
        action="append",
        default=[],
        metavar="FILE",
        help=f"write .png, .svg, .pdf, .csv, .geojson, .gpkg, .html or {PROJECT_EXTENSION}; "
        "repeatable",
    )
    add("--view", choices=VIEWS, help="what a figure shows (default: side-by-side)")
    add("--radius", type=float, metavar="M", help="show only M metres around the hub")
    add("--title", help="the title of a figure or report")
