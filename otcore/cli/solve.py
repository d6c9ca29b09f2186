"""`otcore solve`: compare one scenario with its unconstrained case."""

import argparse
import json
import sys

from otcore._support.text import number
from otcore.cli import options, outputs
from otcore.comparison import Comparison, compare
from otcore.explain import wording
from otcore.network import Note
from otcore.progress import Progress


def run(args: argparse.Namespace) -> int:
    outputs.check(args)
    project = options.open_project(args)
    try:
        result = compare(project.network, project.scenario, progress=_show_progress)
    finally:
        _show_progress(None)
    options.print_notes(Note(text, warning=True) for text in wording.cautions(result))
    outputs.write(args, project, result)
    print(json.dumps(result.to_dict(), indent=2) if args.json else _table(result))
    return 0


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
        ("Cost", *(number(case.cost) for case in cases)),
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
