"""A cache that threads share and that cannot outgrow a memory bound."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

T = TypeVar("T")


class BoundedCache:
    """Keeps the most recently used values, up to `max_bytes` of their ``nbytes``.

    Threads that ask for one key at the same moment compute it once. If that thread fails or is
    cancelled, the next one takes over.
    """

    def __init__(self, max_bytes: int = 200_000_000):
        self.max_bytes = max_bytes
        self.nbytes = 0
        self._values: OrderedDict[Hashable, Any] = OrderedDict()
        self._pending: set[Hashable] = set()
        self._changed = threading.Condition()

    def __len__(self) -> int:
        return len(self._values)

    def get(self, key: Hashable, compute: Callable[[], T]) -> T:
        with self._changed:
            self._changed.wait_for(lambda: key not in self._pending)
            if key in self._values:
                self._values.move_to_end(key)
                return self._values[key]
            self._pending.add(key)
        try:
            value = compute()
            self._keep(key, value)
            return value
        finally:
            with self._changed:
                self._pending.remove(key)
                self._changed.notify_all()

    def _keep(self, key: Hashable, value: Any) -> None:
        with self._changed:
            self._values[key] = value
            self.nbytes += value.nbytes
            while self.nbytes > self.max_bytes:
                self.nbytes -= self._values.popitem(last=False)[1].nbytes
