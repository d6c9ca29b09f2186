"""The flags that describe a scenario."""

import argparse
from typing import Any

from otcore.choices import CAPACITY_BASES, METHODS, METRICS
from otcore.cli.flags import demand


class _AddRoad(argparse.Action):
    """Collects the keywords of a `NewRoad`, with its ends still as they were typed."""

    def __call__(self, parser: Any, args: Any, ends: Any, flag: str | None = None) -> None:
        args.add_road = [*(args.add_road or ()), {"start": ends[0], "end": ends[1]}]


class _DescribeRoad(argparse.Action):
    def __call__(self, parser: Any, args: Any, value: Any, flag: str | None = None) -> None:
        if not args.add_road:
            parser.error(f"{flag} describes a new road, so put --add-road FROM TO before it")
        args.add_road[-1][self.const] = value


def add_arguments(parser: argparse.ArgumentParser) -> None:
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
    add(
        "--add-road",
        action=_AddRoad,
        nargs=2,
        metavar=("FROM", "TO"),
        help="a straight new road; each end as for --hub; repeatable",
    )
    for name, kind, metavar in (
        ("name", str, "TEXT"),
        ("speed", float, "KMH"),
        ("capacity", float, "C"),
    ):
        add(
            f"--road-{name}",
            action=_DescribeRoad,
            dest="add_road",
            const=name,
            type=kind,
            metavar=metavar,
            help=f"the {name} of the new road before it",
        )
    add(
        "--max-trips",
        action="append",
        metavar="[CLASS=|STREET=]N",
        help="at most N trips on each road, or on each of a class or a street; repeatable",
    )

    demand.add_arguments(parser)

    add = parser.add_argument_group("model").add_argument
    add("--method", choices=METHODS, help="default: fast")
    add("--metric", choices=METRICS, help="what a road costs (default: length)")
    add("--capacity-by", choices=CAPACITY_BASES, help="scale the capacity (default: road)")
    add("--budget-by-length", action=argparse.BooleanOptionalAction, help="weight it by length")
    add("--pooled", action=argparse.BooleanOptionalAction, help="all trips as one commodity")
