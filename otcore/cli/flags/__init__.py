"""Each command's flags. Nothing here imports NumPy, so that `--help` answers at once."""

import argparse
from pathlib import Path
from typing import Any

from otcore.choices import AGAINST, SUGGESTED_LENGTH, SWEPT
from otcore.cli.flags import network, output, scenario

_SWEEP_EXAMPLES = """examples:
  otcore sweep denver --vary budget-fraction --random-hubs 20 -o runs.csv --figure study.png
  otcore sweep denver --vary beta --values 0.5,1,1.5 --capacity-percentile 80
  otcore sweep --paper fig2 --figure fig2.pdf
  otcore sweep la-serena --paper fig3 --scheduler tcp://127.0.0.1:8786

To resume a sweep that was interrupted, give the same command again."""


def add_commands(parser: argparse.ArgumentParser) -> None:
    """Add every command. Each is run by the module of its name in `otcore.cli`."""
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", dest="command")
    for add in (_add_app, _add_solve, _add_suggest, _add_fetch, _add_sweep):
        add(commands)


def _add_app(commands: Any) -> None:
    parser = commands.add_parser("app", help="open the dashboard in a browser")
    parser.add_argument("--port", type=int, metavar="N", help="default: the first free from 8501")
    parser.add_argument(
        "--host",
        default="127.0.0.1",
        metavar="H",
        help="default: 127.0.0.1, this machine only. With 0.0.0.0, anyone who can reach this "
        "machine can use the app: it has no log-in",
    )
    parser.add_argument("--no-browser", action="store_true", help="do not open a browser")


def _add_solve(commands: Any) -> None:
    parser = commands.add_parser("solve", help="solve a scenario, and print or export the result")
    network.add_arguments(parser)
    scenario.add_arguments(parser)
    output.add_arguments(parser)
    add = parser.add_argument_group("reading the result").add_argument
    add(
        "--against",
        choices=AGAINST,
        default="unconstrained",
        help="what pictures compare with; 'unedited' shows the edits' own effect "
        "(default: unconstrained)",
    )
    add("--how-sure", action="store_true", help="give ranges from 8 slightly different copies")


def _add_suggest(commands: Any) -> None:
    parser = commands.add_parser("suggest", help="find the new roads that would help most")
    network.add_arguments(parser)
    scenario.add_arguments(parser)
    add = parser.add_argument_group("the search").add_argument
    add(
        "--max-length",
        type=float,
        default=SUGGESTED_LENGTH,
        metavar="M",
        help=f"the longest road to consider, in metres (default: {SUGGESTED_LENGTH:g})",
    )
    add("--json", action="store_true", help="print JSON in place of the table")
    add("--out", metavar="FILE", help="draw them, as .png, .svg, .pdf or .html")


def _add_fetch(commands: Any) -> None:
    parser = commands.add_parser("fetch", help="download a road network from OpenStreetMap")
    where = parser.add_mutually_exclusive_group(required=True).add_argument
    where("--place", metavar="TEXT", help='a name, such as "Grenoble, France"')
    where("--point", metavar="LAT,LON", help="the centre of a circle")
    where("--bbox", metavar="W,S,E,N", help="a box, in degrees")
    add = parser.add_argument
    add("--radius", type=float, metavar="M", help="metres around a point (default: 2000)")
    add("--match", type=int, default=1, metavar="N", help="take the name's Nth match")
    network.add_road_arguments(parser)
    add("--refresh", action="store_true", help="download again, although a copy is stored")
    add("--yes", action="store_true", help="do not ask before a large download")
    add("--out", required=True, metavar="FILE.graphml")


def _add_sweep(commands: Any) -> None:
    parser = commands.add_parser(
        "sweep",
        help="solve a range of one setting, or one of the paper's experiments",
        description="Solve a range of one setting, and print the Gini and the path-length ratio.",
        usage="%(prog)s [NETWORK ...] (--vary SETTING | --paper {fig2,fig3}) [options]",
        epilog=_SWEEP_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = (group := parser.add_argument_group("the sweep")).add_argument
    either = group.add_mutually_exclusive_group(required=True).add_argument
    names = [name.replace("_", "-") for name in SWEPT]
    either("--vary", choices=names, metavar="SETTING", help=", ".join(names))
    either("--paper", choices=("fig2", "fig3"), help="fig2 makes its own networks")
    add("--values", metavar="LIST", help="0.5,1,1.5 or FIRST:LAST:COUNT; with --paper, of beta")
    add("--random-hubs", type=int, metavar="N", help="repeat it for N random hubs")
    add("--networks", type=int, metavar="N", help="fig2: how many networks (default: 20)")
    add("--all-roads", action="store_true", help="fig2: percentiles of all roads, used or not")

    add = parser.add_argument_group("output").add_argument
    add("-o", "--output", type=Path, metavar="CSV", help="every run (default: sweep-ID.csv)")
    add("--adopt", action="store_true", help="check and continue an earlier otcore's CSV")
    add("--summary", type=Path, metavar="CSV", help="means and standard deviations")
    add("--figure", type=Path, metavar="FILE", help="the plots, as .png, .svg or .pdf")

    either = parser.add_argument_group("where to run").add_mutually_exclusive_group().add_argument
    either("--workers", type=int, metavar="N", help="local cores to use (default: all)")
    either("--scheduler", metavar="ADDRESS", help="a Dask scheduler; needs the dask extra")

    network.add_arguments(parser, required=False)  # fig2 brings its own
    scenario.add_arguments(parser)
