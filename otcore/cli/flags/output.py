"""The flags that say what `otcore solve` prints and writes."""

import argparse

from otcore.choices import PROJECT_EXTENSION, SHAPES, VIEWS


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
    add = parser.add_argument_group("figures and the report").add_argument
    add("--view", choices=VIEWS, help="what the map shows (default: side-by-side)")
    add(
        "--shape",
        choices=SHAPES,
        default="page",
        help="a figure for a page (the default), a 16:9 slide, or the map alone",
    )
    add("--title", help="the heading (default: the network's name)")
    add("--radius", type=float, metavar="M", help="show only M metres around the hub")
    add("--camera", metavar="LAT,LON,ZOOM", help="show only this, as in a link from the app")
    add("--scale", type=float, metavar="TRIPS", help="draw TRIPS widest, so that maps compare")
    add("--no-labels", action="store_true", help="leave out the street names")
    add("--overlay", metavar="FILE", help="draw districts or sites from a GIS file")
