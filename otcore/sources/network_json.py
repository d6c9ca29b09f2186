"""A network as plain JSON values: the form of the samples and of a project file's network."""

from typing import Any

import numpy as np

from otcore._support.arrays import Floats, as_floats
from otcore.errors import InputError
from otcore.network import Network, Note
from otcore.zones import Zones


def network_to_dict(network: Network) -> dict[str, Any]:
    """Return everything in the network; `network_from_dict` restores it bit for bit."""
    arrays = ("u", "v", "length", "lonlat", "points", "offsets")
    return {
        "title": network.title,
        "credit": network.credit,
        "synthetic": network.synthetic,
        "presets": [[name, int(node)] for name, node in network.presets],
        "notes": [[note.text, note.warning] for note in network.notes],
        "node_ids": list(network.node_ids),
        "names": list(network.names),
        "classes": list(network.classes),
        "lanes": _with_nulls(network.lanes),
        "speed": _with_nulls(network.speed),
        **{key: None if (a := getattr(network, key)) is None else a.tolist() for key in arrays},
        **({} if network.zones is None else {"zones": network.zones.to_dict()}),
    }


def network_from_dict(data: dict[str, Any]) -> Network:
    """Rebuild a network. Damaged data raises `KeyError`, `TypeError` or `ValueError`."""
    _check_kinds(data)
    columns = ("node_ids", "lonlat", "points", "offsets", "names", "classes", "lanes", "speed")
    return Network.from_edges(
        data["u"],
        data["v"],
        data["length"],
        title=str(data["title"]),
        credit=str(data["credit"]),
        synthetic=bool(data["synthetic"]),
        presets=tuple((str(name), int(node)) for name, node in data["presets"]),
        notes=tuple(Note(str(text), bool(warning)) for text, warning in data["notes"]),
        zones=Zones.from_dict(data["zones"]) if "zones" in data else None,
        **{key: data[key] for key in columns},
    )


def _check_kinds(data: dict[str, Any]) -> None:
    """Refuse what `Network.from_edges` would convert or fill in, but was never written."""
    for key in ("node_ids", "names", "classes"):
        if not isinstance(data[key], list) or not set(map(type, data[key])) <= {str}:
            raise InputError(f"{key} must be a list of texts.")
    for key in ("lanes", "speed"):
        if np.isinf(as_floats(data[key], key)).any():
            raise InputError(f"{key} must be finite numbers.")
    if data["offsets"] is not None and data["offsets"][:1] != [0]:
        raise InputError("offsets must start at 0.")


def _with_nulls(values: Floats) -> list[float | None]:
    return [None if np.isnan(value) else value for value in values.tolist()]
