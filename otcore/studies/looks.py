"""The colour and marker of each curve, alike on the page and in the figure."""

from dataclasses import dataclass
from itertools import cycle

from otcore.studies.sweep import UNCONSTRAINED, Sweep

UNCONVERGED = "Not converged"
UNCONVERGED_COLOUR = "#b00020"


@dataclass(frozen=True)
class Look:
    """A colour, and one symbol three times: for matplotlib, for Vega and as a character."""

    colour: str
    marker: str
    shape: str
    character: str


_BASELINE = Look("#666666", "o", "circle", "●")
# Okabe and Ito's colours, which colour-blind readers can tell apart.
_SERIES = (
    Look("#0072b2", "s", "square", "■"),
    Look("#d55e00", "^", "triangle-up", "▲"),
    Look("#009e73", "D", "diamond", "◆"),
    Look("#cc79a7", "v", "triangle-down", "▼"),
)


def looks(sweep: Sweep) -> dict[str, Look]:
    labels = (series.label for series in sweep.series if series.label != UNCONSTRAINED)
    return {UNCONSTRAINED: _BASELINE, **dict(zip(labels, cycle(_SERIES)))}
