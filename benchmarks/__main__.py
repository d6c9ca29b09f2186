"""`python -m benchmarks [PART ...]`: print the tables of docs/speed.md."""

import argparse
import importlib
import os
import platform
from pathlib import Path

PARTS = ("solver", "loading", "slider", "classroom")


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(PARTS)}")
    parser.add_argument("--data", type=Path, default=Path(__file__).parents[2] / "shared" / "data")
    args = parser.parse_args()
    if unknown := set(args.parts) - set(PARTS):
        parser.error(f"there is no part {unknown.pop()}; choose from {', '.join(PARTS)}")
    if not (args.data / "porto.osm.pbf").exists():
        parser.error(f"{args.data} has no porto.osm.pbf; name the folder of extracts with --data")
    print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}")
    for part in args.parts or PARTS:
        print(f"\n## {part}\n")
        for line in importlib.import_module(f"benchmarks.{part}").run(args.data):
            print(line, flush=True)


if __name__ == "__main__":
    main()
