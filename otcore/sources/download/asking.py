"""Ask a server politely and for a bounded time, reporting progress in the caller's thread."""

import math
import threading
from collections.abc import Callable
from time import monotonic, sleep
from typing import Any, TypeVar

from otcore.sources.download.attempt import Attempt, Busy, failure, unreachable
from otcore.sources.download.settings import NOMINATIM, OVERPASS, QUERY_SECONDS, Service

Progress = Callable[[str], object]
Result = TypeVar("Result")

# These leave a few seconds of the promised 15 and 45 for starting Python and importing OSMnx.
REACH_SECONDS = 8.0
BUSY_SECONDS = 38.0
LARGE_SECONDS = QUERY_SECONDS + 10.0
TRANSFER_SECONDS = 900.0
PROBE_SECONDS = 2.0
BACK_OFF_SECONDS = (5.0, 10.0, 15.0)
TICK_SECONDS = 0.1

#: A search that has had this long has been sent, and no longer holds up the next one.
SEARCH_TURN_SECONDS = 3.0

_not_before: dict[str, float] = {}  # by server, so that Retry-After binds every tab
_search_lock = threading.Lock()
_last_search: tuple[Attempt, float] | None = None


def ask(
    service: Service,
    call: Callable[[], Result],
    progress: Progress | None,
    *,
    large: bool = False,
) -> Result:
    """Return the result of `call`, an OSMnx function that sends one request to `service`.

    The server may work in silence for longer on a `large` request.
    """
    watch = _Watch(service, progress, LARGE_SECONDS if large else BUSY_SECONDS)
    status = 429
    for back_off in (0.0, *BACK_OFF_SECONDS):
        watch.pause(back_off, status)
        try:
            return watch.follow(watch.start(call), retry=back_off > 0)
        except Busy as busy:
            status = busy.status
            _not_before[service.url] = max(
                _not_before.get(service.url, 0), monotonic() + busy.retry_after
            )
    raise watch.busy(status)


class _Watch:
    """The clock and the progress messages of one request, across its attempts."""

    def __init__(self, service: Service, progress: Progress | None, patience: float) -> None:
        self.service, self.progress, self.patience = service, progress, patience
        self.deadline = monotonic() + BUSY_SECONDS
        self.said = ""

    def say(self, message: str) -> None:
        if self.progress and message != self.said:
            self.said = message
            self.progress(message)

    def asked_wait(self) -> float:
        return _not_before.get(self.service.url, -math.inf) - monotonic()

    def busy(self, status: int) -> Exception:
        cause = f"{self.service} is busy (HTTP status {status})"
        if (wait := self.asked_wait()) > 1:
            return failure(cause, f"Try again in {wait:,.0f} s, as it asks")
        return failure(cause, "Try again in a few minutes")

    def pause(self, back_off: float, status: int) -> None:
        until = monotonic() + back_off
        while (left := max(until - monotonic(), self.asked_wait())) > 0:
            if monotonic() + left > self.deadline - 1:
                raise self.busy(status)
            self.say(f"The server is busy; trying again in {math.ceil(left)} s")
            sleep(min(left, TICK_SECONDS))

    def start(self, call: Callable[[], Any]) -> Attempt:
        self.say(f"Asking {self.service}")
        if self.service is not NOMINATIM:
            return Attempt(self.service, call)
        while (attempt := _start_search(call)) is None:
            if monotonic() > self.deadline:
                raise failure("too many place searches are waiting", "Try again in a moment")
            self.say("Waiting for another search to finish")
            sleep(TICK_SECONDS)
            self.pause(0, 429)
        return attempt

    def follow(self, attempt: Attempt, *, retry: bool) -> Any:
        started = heard = monotonic()
        received = 0
        try:
            while not attempt.finished.wait(TICK_SECONDS):
                now = monotonic()
                if attempt.received != received:
                    received, heard = attempt.received, now
                if not attempt.complete:
                    self._check_time(attempt, now - started, now - heard, retry=retry)
                if now - started >= 1:
                    self.say(f"{self._stage(attempt)} ({now - started:.0f} s)")
        finally:
            attempt.abandoned = True
        return attempt.result()

    def _check_time(self, attempt: Attempt, elapsed: float, silent: float, *, retry: bool) -> None:
        if not attempt.alive and elapsed > PROBE_SECONDS and self.service is OVERPASS:
            attempt.probe()
        if not attempt.alive and elapsed > REACH_SECONDS:
            raise unreachable(self.service)
        late = retry and not attempt.answered and monotonic() > self.deadline
        if late or silent > self.patience or elapsed > TRANSFER_SECONDS:
            raise failure(f"{self.service} is too busy to answer in time")

    def _stage(self, attempt: Attempt) -> str:
        if attempt.complete:
            return "Building the road network" if self.service is OVERPASS else "Reading the reply"
        if attempt.answered:
            return f"Received {attempt.received / 2**20:,.0f} MB"
        return f"Waiting for {self.service}"


def _start_search(call: Callable[[], Any]) -> Attempt | None:
    """Start a search unless another is under way.

    OSMnx waits a second before each search, so searches in single file keep Nominatim's limit
    of one a second. No lock is held meanwhile, so an aborted search blocks nobody.
    """
    global _last_search
    with _search_lock:
        if _last_search is not None:
            previous, started = _last_search
            if not previous.finished.is_set() and monotonic() < started + SEARCH_TURN_SECONDS:
                return None
        _last_search = Attempt(NOMINATIM, call), monotonic()
        return _last_search[0]
