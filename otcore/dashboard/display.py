"""How the map is shown, and its part of the link."""

from dataclasses import dataclass, fields

from otcore import links
from otcore.dashboard import choices

_ALLOWED = {
    "view": choices.VIEWS,
    "question": choices.QUESTIONS,
    "basemap": choices.BASEMAPS,
    "frame": choices.FRAMES,
}


@dataclass
class Display:
    """How the map is shown; no result depends on it."""

    view: str = "constrained"
    question: str = "hub"
    basemap: str = "light"
    frame: str = "network"

    def to_query(self) -> dict[str, list[str]]:
        """Return the link parameters of whatever differs from its default."""
        values = {field: getattr(self, field.name) for field in fields(self)}
        return {field.name: [value] for field, value in values.items() if value != field.default}

    def read(self, query: links.Query) -> list[str]:
        """Take the values that a link gives, and return a sentence for each unusable one."""
        problems = []
        for name, allowed in _ALLOWED.items():
            for text in query.get(name, ()):
                if text in allowed:
                    setattr(self, name, text)
                else:
                    problems.append(links.left_out(name, text))
        return problems
