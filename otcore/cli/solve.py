"""`otcore solve`: compare one scenario with its unconstrained case."""

import argparse
import json
import sys
from pathlib import Path
from typing import Any

from otcore._support.arrays import positive
from otcore.cli import options
from otcore.comparison import Comparison, compare
from otcore.errors import InputError
from otcore.explain import wording
from otcore.maps.views import VIEWS, draw
from otcore.network import Note
from otcore.progress import Progress
from otcore.project import PROJECT_EXTENSION, save_project


def add_parser(commands: Any) -> None:
    parser = commands.add_parser("solve", help="solve a scenario, and print or export the result")
    options.add_network_arguments(parser)
    options.add_scenario_arguments(parser)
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
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    _check_outputs(args)
    project = options.open_project(args)
    try:
        result = compare(project.network, project.scenario, progress=_show_progress)
    finally:
        _show_progress(None)
    options.print_notes(Note(text, warning=True) for text in wording.cautions(result))
    for path in args.out:
        if path.lower().endswith(PROJECT_EXTENSION):
            save_project(project, path)
        else:
            from otcore.export import save

            picture = draw(result, args.view) if args.view else None
            save(result, path, picture=picture, radius=args.radius, title=args.title)
        print(f"Wrote {path}", file=sys.stderr)
    print(json.dumps(result.to_dict(), indent=2) if args.json else _table(result))
    return 0


def _check_outputs(args: argparse.Namespace) -> None:
    """Refuse a bad output before the work, not after it."""
    if args.radius is not None:
        positive(args.radius, "The radius")
    if not args.out:
        return
    from otcore.export import EXPORT_TYPES

    known = [*EXPORT_TYPES, PROJECT_EXTENSION]
    inputs = {Path(name).resolve() for name in (*args.network, args.demand) if name}
    for path in map(Path, args.out):
        if path.suffix.lower() not in known:
            raise InputError(f"Cannot write {path}. End its name with {', '.join(known)}.")
        if not path.parent.is_dir():
            raise InputError(
                f"Cannot write {path}: there is no folder {path.parent}. Make it first."
            )
        if path.resolve() in inputs and path.suffix.lower() != PROJECT_EXTENSION:
            raise InputError(f"{path} is an input, and would be lost. Give --out another name.")


def _show_progress(progress: Progress | None) -> None:
    if sys.stderr.isatty():
        text = f"{progress.stage} {progress.fraction:.0%}" if progress else ""
        print(f"\r{text:50}\r", end="", file=sys.stderr, flush=True)


def _table(result: Comparison) -> str:
    network, cases = result.network, (result.baseline, result.constrained)
    rows = [
        ("", "Unconstrained", "Constrained"),
        ("Gini of traffic", *(f"{case.gini:.3f}" for case in cases)),
        (
            f"{wording.path_length_name(result)} ({result.unit})",
            *(f"{result.in_unit(case.mean_path_length):.3f}" for case in cases),
        ),
        ("Path length ratio", "1.000", f"{result.path_length_ratio:.3f}"),
        ("Cost", *(wording.number(case.cost) for case in cases)),
        ("Converged", *("yes" if case.converged else "NO" for case in cases)),
    ]
    if result.scenario.has_capacity or result.roads_at_capacity:
        rows.append(("Roads at capacity", "", f"{result.roads_at_capacity:,}"))
    if result.budget_used is not None:
        rows.append(("Budget used", "", f"{result.budget_used:.0%}"))
    return "\n".join(
        [
            f"{network.title}: {wording.network_size(network)}",
            *wording.parameter_lines(result),
            "",
            *("{:24}{:>15}{:>15}".format(*row) for row in rows),
            "",
            wording.summary(result),
        ]
    )
