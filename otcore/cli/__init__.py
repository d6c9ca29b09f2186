"""The `otcore` command."""

import argparse
import re
import sys
from collections.abc import Sequence
from importlib.metadata import version
from typing import Any, NoReturn

from otcore.cli import app, fetch, solve, sweep
from otcore.errors import OtcoreError


class _Parser(argparse.ArgumentParser):
    """Reports a mistake in one line, and takes ``--hub -29.9,-71.2`` for a value."""

    def __init__(self, *args: Any, **options: Any):
        super().__init__(*args, **options)
        self._negative_number_matcher = re.compile(r"-\.?\d")

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"otcore: {message}. See {self.prog} --help.\n")


def main(argv: Sequence[str] | None = None) -> int:
    parser = _Parser(
        prog="otcore", description="Constrained optimal-transport traffic on road networks."
    )
    parser.add_argument("--version", action="version", version=f"otcore {version('otcore')}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND")
    for command in (app, solve, fetch, sweep):
        command.add_parser(commands)
    args = parser.parse_args(argv)
    if "run" not in args:
        parser.print_help()
        return 0
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # a Windows console may have no β
            stream.reconfigure(errors="replace")
    try:
        return args.run(args)
    except OtcoreError as error:
        print(f"otcore: {' '.join(str(error).split())}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("otcore: stopped.", file=sys.stderr)
        return 130
    except BrokenPipeError:  # the reader, such as head, has seen enough
        sys.stdout = None
        return 0
