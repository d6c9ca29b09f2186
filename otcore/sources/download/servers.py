"""Which servers to ask, and OSMnx's process-wide settings while they are being asked."""

import os
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any
from urllib.parse import urlsplit

from otcore.errors import InputError

USER_AGENT = "otcore (optimal-transport traffic dashboard; through OSMnx)"
QUERY_SECONDS = 180


@dataclass(frozen=True)
class Service:
    """One of OpenStreetMap's two servers."""

    name: str
    variable: str
    default: str

    @property
    def url(self) -> str:
        url = os.environ.get(self.variable, "").strip() or self.default
        try:
            parts = urlsplit(url)
            usable = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
        except ValueError:
            usable = False
        if not usable:
            raise InputError(
                f"{self.variable} is not a web address. Set it to one like {self.default}, "
                "or unset it."
            )
        # OSMnx appends the endpoint itself, and servers publish their address with it.
        return url.rstrip("/").removesuffix("/interpreter").removesuffix("/search")

    def __str__(self) -> str:
        return f"{self.name} ({urlsplit(self.url).hostname})"


NOMINATIM = Service(
    "the place search", "OTCORE_NOMINATIM_URL", "https://nominatim.openstreetmap.org"
)
OVERPASS = Service("the road server", "OTCORE_OVERPASS_URL", "https://overpass-api.de/api")

_lock = threading.Lock()
_users = 0
_originals: dict[tuple[Any, str], Any] = {}


@contextmanager
def osmnx_settings(hook: Callable[..., Any]) -> Iterator[None]:
    """Apply otcore's settings, and restore the previous ones when the last thread leaves.

    All threads want the same values, so they share them and no tab waits for another.
    """
    global _users
    with _lock:
        for (module, name), value in _wanted(hook).items():
            _originals.setdefault((module, name), getattr(module, name))
            setattr(module, name, value)
        _users += 1
    try:
        yield
    finally:
        with _lock:
            _users -= 1
            while _originals and not _users:
                (module, name), value = _originals.popitem()
                setattr(module, name, value)


def _wanted(hook: Callable[..., Any]) -> dict[tuple[Any, str], Any]:
    from osmnx import _http, settings

    values = {
        "nominatim_url": NOMINATIM.url,
        "overpass_url": OVERPASS.url,
        "http_user_agent": USER_AGENT,
        "use_cache": False,  # it would write to ./cache; finished networks are stored instead
        "cache_only_mode": False,
        "doh_url_template": None,
        "overpass_rate_limit": False,  # adds a minute wherever /status cannot be read
        "overpass_settings": f"[out:json][timeout:{QUERY_SECONDS}]",
        "max_query_area_size": 1e12,  # one query, so that a retry repeats no finished work
        "requests_timeout": (8, QUERY_SECONDS + 20),
        "requests_kwargs": {**settings.requests_kwargs, "hooks": {"response": hook}},
    }
    wanted: dict[tuple[Any, str], Any] = {(settings, name): value for name, value in values.items()}
    # This function replaces socket.getaddrinfo for good, and no setting turns it off.
    if hasattr(_http, "_config_dns"):
        wanted[_http, "_config_dns"] = lambda url: None
    return wanted
