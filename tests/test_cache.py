import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from otcore import BoundedCache


def test_the_least_recently_used_value_goes_first():
    cache, made = BoundedCache(max_bytes=200), []
    for key in "abacab":
        cache.get(key, lambda key=key: made.append(key) or np.zeros(10))
    assert made == ["a", "b", "c", "b"]
    assert cache.nbytes == 160


def test_threads_that_ask_together_compute_once():
    cache, calls, together = BoundedCache(), [], threading.Barrier(4)

    def ask(_):
        together.wait()
        return cache.get(
            "key", lambda: calls.append(1) or np.sort(np.random.default_rng(0).random(10**6))
        )

    with ThreadPoolExecutor(4) as pool:
        assert len({id(value) for value in pool.map(ask, range(4))}) == len(calls) == 1


def test_a_failure_is_not_kept():
    cache = BoundedCache()
    with pytest.raises(ZeroDivisionError):
        cache.get("key", lambda: 1 / 0)
    assert cache.get("key", lambda: np.ones(1)) == 1
