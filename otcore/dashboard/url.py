"""The address bar: read when a tab opens, and kept up to date after that."""

from urllib.parse import parse_qs, urlencode

import streamlit as st

from otcore import links
from otcore.dashboard import choices, state
from otcore.dashboard.feedback import announce
from otcore.errors import InputError
from otcore.network import Note

_MISSING = {
    "network": "A link cannot hold an uploaded network, so a sample is shown. Open the file or a "
    "saved project on the Network page.",
    "demand": "A link cannot hold a demand file, so the trips are synthetic, and pins that used "
    "the file are left out. Load it on the Demand page, or open a saved project.",
    "edits": "A link cannot hold so many edits and pins, so the settings are the defaults. Open a "
    "saved project on the Network page.",
}
# Past this, servers and browsers begin to refuse an address, and a reload would fail.
_LONGEST = 30_000


def read_once() -> None:
    """Open what the link asks for, or the first example. Bad values fall back with a notice."""
    if state.workspaces():
        return
    query = {name: st.query_params.get_all(name) for name in st.query_params}
    problems = [_MISSING[what] for what in query.get("missing", ()) if what in _MISSING]
    name = query.get("network", [state.FIRST_NETWORK])[-1]
    try:
        network = choices.network_named(name)
    except InputError as error:
        problems.append(f"{links.left_out('network', name)} {error}")
        name, network = state.FIRST_NETWORK, choices.network_named(state.FIRST_NETWORK)
        query = {
            k: v for k, v in query.items() if k not in ("hub", "edit", "pin", "origin", "road")
        }
    scenario = state.FIRST_SCENARIO
    if query.keys() & set(links.PARAMETERS):
        scenario, more = links.from_query(query, network)
        problems += more
    state.open_network(network, name, scenario)
    problems += state.display().read(query) + _read_marks(query) + _read_pins(query)
    announce(*(Note(text, warning=True) for text in problems[:5]))


def write() -> None:
    query = current_query()
    if query != {name: st.query_params.get_all(name) for name in st.query_params}:
        st.query_params.from_dict(query)


def current_query() -> dict[str, list[str]]:
    """Return the parameters that reopen this tab's work, and name what is `missing`."""
    space, display = state.workspace(), state.display()
    if space.name is None:
        return {"missing": ["network"]}
    query = {"network": [space.name], **links.to_query(space.scenario)}
    query |= display.to_query()
    query["origin"] = [space.network.node_ids[node] for node in space.origins]
    query["road"] = [] if space.road is None else [str(space.road)]
    query["pin"] = [
        urlencode({"name": name, **links.to_query(pinned)}, doseq=True)
        for name, pinned in space.pins.items()
        if pinned.table is None
    ]
    if any(scenario.table for scenario in (space.scenario, *space.pins.values())):
        query["missing"] = ["demand"]
    if len(urlencode(query, doseq=True)) > _LONGEST:
        return {"network": [space.name], "missing": ["edits"]}
    return {name: values for name, values in query.items() if values}


def _read_marks(query: links.Query) -> list[str]:
    space, problems = state.workspace(), []
    for text in query.get("origin", ())[: choices.MAX_TRACES]:
        if text in space.network.node_index:
            space.origins.append(space.network.node_index[text])
        else:
            problems.append(links.left_out("origin", text))
    for text in query.get("road", ()):
        if text.isdecimal() and len(text) < 10 and int(text) < space.network.n_edges:
            space.road = int(text)
        else:
            problems.append(links.left_out("road", text))
    return problems


def _read_pins(query: links.Query) -> list[str]:
    space, problems = state.workspace(), []
    # Opening a project or a study's point can leave more pins than the Pin button allows.
    for text in query.get("pin", ())[: 2 * state.MAX_PINS]:
        inner = parse_qs(text)
        pinned, faults = links.from_query(inner, space.network)
        if faults or "name" not in inner:
            problems.append(links.left_out("pin", text))
        else:
            space.pins[inner["name"][0]] = pinned
    return problems
