"""`otcore fetch`: download a road network from OpenStreetMap."""

import argparse
import re
import sys
from pathlib import Path

from otcore._support.geo import read_degrees
from otcore._support.paths import write_atomically
from otcore.cli import options
from otcore.errors import InputError
from otcore.sources import download
from otcore.sources.roads.graphml import graphml_bytes


def run(args: argparse.Namespace) -> int:
    out = Path(args.out)
    if out.suffix.lower() != ".graphml" or not out.parent.is_dir():
        raise InputError(f"Cannot write {out}. Name a .graphml file in a folder that exists.")
    area = _area(args)
    print(f"Area: {area.label}, {area.km2:,.1f} km²", file=sys.stderr)
    options.print_notes(area.notes)
    if area.is_large and not area.is_too_large and not args.yes and not _agreed():
        raise InputError("Nothing was downloaded. Choose a smaller area, or add --main-roads.")
    network = download.download_network(
        area, mode=args.mode, main_roads=args.main_roads, refresh=args.refresh, progress=_Lines()
    )
    options.print_notes(note for note in network.notes if note not in area.notes)
    write_atomically(out, graphml_bytes(network))
    print(f"Wrote {out}: {network.n_nodes:,} junctions, {network.n_edges:,} roads")
    return 0


def _area(args: argparse.Namespace) -> download.Area:
    radius = download.DEFAULT_RADIUS if args.radius is None else args.radius
    if args.point is not None:
        lat, lon = read_degrees(args.point, "LAT,LON")
        return download.around_point(lat, lon, radius)
    if args.bbox is not None:
        return download.in_bbox(*read_degrees(args.bbox, "W,S,E,N"))
    areas = download.find_place(args.place, radius=radius, refresh=args.refresh, progress=_Lines())
    if not 1 <= args.match <= len(areas):
        raise InputError(f"--match must be from 1 to {len(areas)} for this name.")
    for rank, other in enumerate(areas, 1):
        if rank != args.match:
            print(f"Also --match {rank}: {other.label}, {other.km2:,.1f} km²", file=sys.stderr)
    return areas[args.match - 1]


def _agreed() -> bool:
    if not (sys.stdin and sys.stdin.isatty()):
        return True
    try:
        return input("This may take minutes. Download it? [y/N] ").strip().lower().startswith("y")
    except EOFError:
        return False


class _Lines:
    """Prints progress: every report on a terminal, and each new stage elsewhere."""

    def __init__(self) -> None:
        self._last = ""

    def __call__(self, message: str) -> None:
        stage = re.sub(r" \(\d+ s\)$|[\d,]", "", message)
        if stage != self._last:
            print(message, file=sys.stderr)
        elif sys.stderr.isatty():
            print(f"\x1b[A\x1b[K{message}", file=sys.stderr)
        self._last = stage
