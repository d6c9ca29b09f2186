"""How runs are shared out among workers."""

import math
from collections.abc import Sequence
from itertools import groupby

from otcore.studies.sweep import Run, Sweep

_LONGEST = 10


def batches(sweep: Sweep, runs: Sequence[Run], workers: int) -> list[Sequence[Run]]:
    """Keep runs that share a baseline together, unless that would leave workers idle."""
    size = min(_LONGEST, math.ceil(len(runs) / (4 * workers)))

    def baseline(run: Run) -> tuple[int, float | None]:
        return run.repeat, run.value if sweep.parameter == "beta" else None

    groups = (list(group) for _, group in groupby(runs, baseline))
    return [group[k : k + size] for group in groups for k in range(0, len(group), size)]
