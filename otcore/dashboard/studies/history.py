"""One tab's studies: the one on show, and a few before it."""

import streamlit as st
from streamlit import runtime
from streamlit.runtime.scriptrunner import get_script_run_ctx

from otcore.dashboard import state
from otcore.dashboard.feedback import announce
from otcore.dashboard.studies.job import Job
from otcore.network import Note
from otcore.studies import Sweep

MAX_STUDIES = 8


def jobs() -> dict[str, Job]:
    """Return this tab's studies by their sweep's fingerprint, the one on show last."""
    return st.session_state.setdefault("studies", {})


def current() -> Job | None:
    return next(reversed(jobs().values()), None)


def busy() -> bool:
    return any(job.running for job in jobs().values())


def show(fingerprint: str) -> None:
    if not busy():
        jobs()[fingerprint] = jobs().pop(fingerprint)


def start(sweep: Sweep) -> None:
    """Show a sweep and solve it; only what is missing, if this tab has begun it before."""
    if busy():
        return
    job = jobs().setdefault(sweep.fingerprint, Job(sweep, state.workspace().name))
    show(sweep.fingerprint)
    for fingerprint in list(jobs())[:-MAX_STUDIES]:
        del jobs()[fingerprint]
    if job.study.complete:
        announce(Note("This study was done before, so here are its results."))
        return
    context = get_script_run_ctx()
    if context is None or not runtime.exists():
        job.start()
    else:
        server, tab = runtime.get_instance(), context.session_id
        job.start(lambda: server.is_active_session(tab))
