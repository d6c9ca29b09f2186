"""One OSMnx call, made in a thread of its own so that the caller can watch it and give up."""

import io
import json
import math
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from typing import Any

import requests
import urllib3

from otcore.errors import Cancelled, DownloadError, LimitError
from otcore.sources.download.settings import OVERPASS, USER_AGENT, Service, osmnx_settings

MAX_REPLY_BYTES = 400 * 2**20

_BUSY_STATUSES = (429, 502, 503, 504)
_current = threading.local()


def failure(cause: str, remedy: str = "Try again later") -> DownloadError:
    """Build the error for a failed download, which always names the ways that work offline."""
    return DownloadError(
        f"{cause[0].upper()}{cause[1:]}. {remedy}, or open one of the samples or upload a file."
    )


def unreachable(service: Service) -> DownloadError:
    return failure(f"cannot reach {service}", "Check the internet connection")


class Busy(Exception):
    """The server asked to be tried again, in `retry_after` seconds if it said when."""

    def __init__(self, status: int, retry_after: float) -> None:
        self.status, self.retry_after = status, retry_after


class Attempt:
    """Runs `call`, which makes one request through OSMnx, and shows how far it has come.

    Attributes
    ----------
    alive
        The server has shown some sign of life.
    answered, received, complete
        The reply has begun; its bytes so far; it has arrived whole.
    finished
        Set once `result` can be called.
    """

    def __init__(self, service: Service, call: Callable[[], Any]) -> None:
        self.service = service
        self.alive = self.answered = self.complete = self.abandoned = False
        self.received = 0
        self.finished = threading.Event()
        self._probed = False
        self._value: Any = None
        self._error: Exception | None = None
        # A daemon, because a blocked socket or name look-up cannot be interrupted.
        threading.Thread(target=self._run, args=(call,), name="otcore-fetch", daemon=True).start()

    def result(self) -> Any:
        if self._error is not None:
            raise self._error
        return self._value

    def probe(self) -> None:
        """Ask once for the status page, which tells a server at work from one that is gone."""
        if not self._probed:
            self._probed = True
            url = f"{self.service.url}/status"
            threading.Thread(target=self._probe, args=(url,), daemon=True).start()

    def _probe(self, url: str) -> None:
        with suppress(OSError):
            requests.get(url, headers={"User-Agent": USER_AGENT}, timeout=8, stream=True).close()
            self.alive = True

    def _run(self, call: Callable[[], Any]) -> None:
        _current.attempt = self
        try:
            with osmnx_settings(_response_hook):
                self._value = call()
        except requests.exceptions.SSLError:
            self._error = failure(
                f"the secure connection to {self.service} failed",
                "Check the computer's date, and any proxy or Wi-Fi sign-in page",
            )
        except (requests.RequestException, urllib3.exceptions.HTTPError):
            cut = failure(f"the reply from {self.service} broke off, so nothing was kept")
            self._error = cut if self.answered else unreachable(self.service)
        except Exception as error:  # raised again in the caller's thread
            self._error = error
        finally:
            self.finished.set()

    def inspect(self, response: requests.Response) -> None:
        """Let only a whole, good reply through: OSMnx would retry for ever or use a part."""
        self.alive = True
        if response.is_redirect:
            return
        with response.raw:
            _check_status(response, self.service)
            self.answered = True
            body = self._read(response)
        self.complete = True
        _check_body(body, self.service)
        response.raw = io.BytesIO(body)  # for OSMnx to read in its turn

    def _read(self, response: requests.Response) -> bytes:
        body = io.BytesIO()
        for chunk in response.raw.stream(2**14, decode_content=True):
            if self.abandoned:
                raise Cancelled("The download was stopped.")
            self.received += body.write(chunk)
            if self.received > MAX_REPLY_BYTES:
                raise LimitError(
                    f"The map data of this area is over {MAX_REPLY_BYTES / 2**20:,.0f} MB, which "
                    "is the limit. Choose main roads only or a smaller area."
                )
        return body.getvalue()


def _response_hook(response: requests.Response, **_: Any) -> None:
    # OSMnx's settings are shared, so the program's other threads may pass here too.
    if attempt := getattr(_current, "attempt", None):
        attempt.inspect(response)


def _check_status(response: requests.Response, service: Service) -> None:
    status = response.status_code
    if status in _BUSY_STATUSES:
        raise Busy(status, _retry_after(response.headers.get("Retry-After", "")))
    if status != 200:
        raise failure(
            f"{service} refused the request with HTTP status {status}",
            f"Try again later or set {service.variable} to another server",
        )


def _retry_after(header: str) -> float:
    """Read seconds or a date; 0 where there is neither."""
    with suppress(ValueError):
        return max(seconds, 0) if math.isfinite(seconds := float(header)) else 0
    with suppress(ValueError, OverflowError):
        date: datetime = parsedate_to_datetime(header)
        return max(date.replace(tzinfo=date.tzinfo or UTC).timestamp() - time.time(), 0)
    return 0


def _check_body(body: bytes, service: Service) -> None:
    try:
        reply = json.loads(body)
        if service is OVERPASS:
            _check_whole(reply)
        elif not isinstance(reply, list):
            raise TypeError("not a list of places")
    except (ValueError, TypeError, KeyError, AttributeError, RecursionError):
        raise failure(
            f"the reply from {service} is cut short or is not map data",
            "Check for a proxy or a Wi-Fi sign-in page and try again",
        ) from None


def _check_whole(reply: dict[str, Any]) -> None:
    remark = " ".join(str(reply.get("remark", "")).split())[:120]
    if not remark:
        nodes = {item["id"] for item in reply["elements"] if item["type"] == "node"}
        ways = (item for item in reply["elements"] if item["type"] == "way")
        if all(nodes.issuperset(way["nodes"]) for way in ways):
            return
    raise failure(
        f"{OVERPASS} sent only part of the roads ({remark or 'points are missing'}), "
        "so nothing was kept",
        "Choose a smaller area or main roads only",
    )
