"""The files that `otcore solve --out` writes."""

import argparse
import sys
from pathlib import Path

from otcore._support.arrays import positive
from otcore.choices import PROJECT_EXTENSION
from otcore.comparison import Comparison
from otcore.errors import InputError
from otcore.maps.views import draw
from otcore.project import Project, save_project


def check(args: argparse.Namespace) -> None:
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


def write(args: argparse.Namespace, project: Project, result: Comparison) -> None:
    for path in args.out:
        if path.lower().endswith(PROJECT_EXTENSION):
            save_project(project, path)
        else:
            from otcore.export import save

            picture = draw(result, args.view) if args.view else None
            save(result, path, picture=picture, radius=args.radius, title=args.title)
        print(f"Wrote {path}", file=sys.stderr)
