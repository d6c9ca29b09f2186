"""Names for downloaded files, which tell scenarios and pictures apart."""

import re

from otcore._support.arrays import digest
from otcore.maps.picture import Picture
from otcore.network import Network
from otcore.scenario import Scenario

# The settings that a name spells out where they are not at their default.
_SPELLED = {
    "capacity_percentile": "capacity-p",
    "capacity": "capacity-",
    "budget_fraction": "budget-",
    "budget": "budget-",
    "delta": "delta-",
}
_LONGEST_PART = 48  # bytes, which is what file systems count


def file_stem(network: Network, scenario: Scenario, picture: Picture | None = None) -> str:
    """Return the place, the main settings, the picture, and a code for all other settings.

    >>> import otcore
    >>> file_stem(otcore.load_network("denver"), Scenario(1.2, capacity_percentile=90))
    'downtown-denver-colorado_beta-1.2_capacity-p90'
    """
    parts = [slug(network.title) or "otcore"]
    spelled = Scenario()
    # The title of a picture of two scenarios names them, and one's settings would mislead.
    if not (picture and picture.between):
        settings = {name: getattr(scenario, name) for name in _SPELLED}
        chosen = {
            name: float(f"{value:g}")
            for name, value in settings.items()
            if value != getattr(spelled, name)
        }
        spelled = Scenario(float(f"{min(scenario.beta, 1.99999):g}")).with_changes(**chosen)
        parts.append(f"beta-{spelled.beta:g}")
        parts += [f"{_SPELLED[name]}{value:g}" for name, value in chosen.items()]
        if scenario.has_edits:
            parts.append("edited")
    if picture:
        parts.append(slug("-".join(picture.between) if picture.between else picture.title))
    if scenario != spelled:
        parts.append(digest(scenario)[:5])
    return "_".join(filter(None, parts))


def slug(text: str) -> str:
    """Return the words of a text, in any script, as part of a file's name."""
    words = re.sub(r"[\W_]+", "-", text.lower())
    return words.encode()[:_LONGEST_PART].decode(errors="ignore").strip("-")
