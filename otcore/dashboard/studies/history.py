"""One tab's studies: the one on show, and a few before it."""

from otcore.dashboard import state
from otcore.dashboard.feedback import announce
from otcore.dashboard.studies.job import Job
from otcore.network import Note
from otcore.studies import Sweep

MAX_STUDIES = 8


def current() -> Job | None:
    return next(reversed(state.studies().values()), None)


def busy() -> bool:
    return any(job.running for job in state.studies().values())


def show(fingerprint: str) -> None:
    if not busy():
        state.studies()[fingerprint] = state.studies().pop(fingerprint)


def start(sweep: Sweep) -> None:
    """Show a sweep and solve it; only what is missing, if this tab has begun it before."""
    if busy():
        return
    job = state.studies().setdefault(sweep.fingerprint, Job(sweep, state.workspace().name))
    show(sweep.fingerprint)
    for fingerprint in list(state.studies())[:-MAX_STUDIES]:
        del state.studies()[fingerprint]
    if job.study.complete:
        announce(Note("This study was done before, so here are its results."))
        return
    job.start(state.tab_is_open())
