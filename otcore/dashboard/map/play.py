"""Playing β through its range, a frame at a time. The whole of it is one step to undo."""

from dataclasses import dataclass, field

import streamlit as st

from otcore.dashboard import state
from otcore.dashboard.work.history import History

LOWEST_BETA, HIGHEST_BETA = 0.1, 1.9

_STRIDE = 0.1
_FRAME_SECONDS = 0.5
_MOST_ECHOES = 3


@dataclass
class _Film:
    """A play that began from the history `before`, and whose last frame left the one `after`.

    A busy browser reports the slider where an earlier frame had it. Such `echoes` are no move.
    """

    before: History
    after: History
    paused: bool = False
    echoes: list[float] = field(default_factory=list)


def is_playing() -> bool:
    film = _film()
    return film is not None and not film.paused


def button() -> None:
    # Two keys, so that a Pause that arrives after the last frame does not start a new play.
    with st.container(key="player", width="content"):
        if is_playing():
            st.button("Pause", "pause", on_click=_pause, type="tertiary", icon=":material/pause:")
        else:
            st.button("Play", "play", on_click=_play, type="tertiary", icon=":material/play_arrow:")


def set_beta(beta: float) -> None:
    """Take a value from the slider. During a play, that pauses it there."""
    if (film := _film()) and beta in film.echoes:
        return
    if is_playing():
        _show(beta)
        _pause()
    else:
        state.change(beta=beta)


def go_on() -> None:
    """Have the browser ask for the next frame once it has shown this one. Call it last."""
    film = _film()
    if film is None:
        return
    if film.paused:
        film.echoes.clear()
        return
    frame_is_new = True

    @st.fragment(run_every=_FRAME_SECONDS)
    def timer() -> None:
        nonlocal frame_is_new
        if frame_is_new:
            frame_is_new = False
        else:
            _advance()
            st.rerun()

    timer()


def _advance() -> None:
    """Go on to the next frame; the last one ends the play."""
    if not is_playing():
        return
    beta = min(round(state.scenario().beta + _STRIDE, 2), HIGHEST_BETA)
    _show(beta)
    if beta == HIGHEST_BETA:
        _pause()


def _film() -> _Film | None:
    """Return the play under way. Any other change, an undo too, has ended it."""
    film = st.session_state.get("film")
    if film is not None and film.after != state.workspace().history:
        del st.session_state["film"]
        return None
    return film


def _play() -> None:
    if (film := _film()) and state.scenario().beta < HIGHEST_BETA:
        film.paused = False
        return
    history = state.workspace().history
    st.session_state["film"] = _Film(history, history)
    _show(LOWEST_BETA)


def _pause() -> None:
    if film := _film():
        film.paused = True


def _show(beta: float) -> None:
    film, space = st.session_state["film"], state.workspace()
    film.echoes = [*film.echoes, space.scenario.beta][-_MOST_ECHOES:]
    state.change(beta=beta)
    film.after = space.history = film.before.after(space.step())
