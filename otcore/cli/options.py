"""From a command's flags to the network and the scenario that they describe."""

import argparse
import sys
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from otcore import links
from otcore.choices import PROJECT_EXTENSION, SAMPLES
from otcore.cli.flags.network import reading_options
from otcore.cli.trips import demand_changes
from otcore.hubs import find_junction
from otcore.network import Network, Note
from otcore.project import Project, load_project
from otcore.roads import find_roads
from otcore.scenario import Edit, Scenario
from otcore.sources.load import load_network


def open_project(args: argparse.Namespace) -> Project:
    """Return the network and scenario that the arguments describe. Notes go to stderr."""
    sources = args.network
    if len(sources) == 1 and sources[0].lower().endswith(PROJECT_EXTENSION):
        project = load_project(sources[0])
    else:
        source = sources[0] if len(sources) == 1 else sources
        network = load_network(source, **reading_options(args))
        project = Project(network, Scenario())
    trips, notes = demand_changes(args, project.network, project.scenario.table)
    changes = _changes(args, project.network, project.scenario) | trips
    project = replace(project, scenario=project.scenario.with_changes(**changes))
    is_sample = sources[0].lower() in SAMPLES
    print_notes([*(() if is_sample else project.network.notes), *notes])
    return project


def print_notes(notes: Iterable[Note]) -> None:
    for note in notes:
        print(f"{'Warning' if note.warning else 'Note'}: {note.text}", file=sys.stderr)


def _changes(args: argparse.Namespace, network: Network, scenario: Scenario) -> dict[str, Any]:
    given = {name: getattr(args, name, None) for name in links.SIMPLE_FIELDS}
    changes = {name: value for name, value in given.items() if value is not None}
    if args.hub:
        changes["hubs"] = [network.node_ids[find_junction(network, text)] for text in args.hub]
    if args.close:
        closures = (Edit(find_roads(network, text), 0, text) for text in args.close)
        changes["edits"] = (*scenario.edits, *closures)
    return changes
