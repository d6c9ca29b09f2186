"""Runs on a Dask cluster."""

import logging
import pickle
import queue
import warnings
import zlib
from collections.abc import Generator, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager
from typing import Any

from otcore.errors import InputError, OtcoreError
from otcore.studies.batches import batches
from otcore.studies.local import HEARTBEAT_SECONDS
from otcore.studies.measuring import Measurer, Row
from otcore.studies.sweep import Run, Sweep

#: How long to wait for the scheduler, and then for its first worker.
CONNECT_SECONDS: float = 10
WORKER_SECONDS: float = 30

_SAME_VERSION = "Install the same otcore, with its dask extra, on the scheduler and every worker."


def solve_on_cluster(
    sweep: Sweep, runs: Sequence[Run], address: str
) -> Generator[Row | None, None, None]:
    """Do as `solve_locally` does, on the workers of the scheduler at `address`."""
    with _connect(address) as client:
        threads = sum(client.nthreads().values())
        # The one upload. As a task, unlike scattered data, it outlives the loss of a worker.
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            packed = zlib.compress(pickle.dumps(Measurer(sweep)), 1)
            measurer = client.submit(_unpack, packed, pure=False)
        # Tuples would be taken for tasks, and lists searched for them.
        work = [pickle.dumps(batch) for batch in batches(sweep, runs, max(threads, 1))]
        futures = client.map(_measure, work, measurer=measurer, pure=False)
        finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
        for future in futures:
            future.add_done_callback(finished.put)
        left = len(futures)
        while left:
            try:
                future = finished.get(timeout=HEARTBEAT_SECONDS)
            except queue.Empty:
                if client.status != "running":
                    raise _lost(address) from None
                yield None
                continue
            left -= 1
            yield from _rows(future, address)


@contextmanager
def _connect(address: str) -> Iterator[Any]:
    try:
        from distributed import Client
    except ImportError as error:
        raise InputError(
            'A scheduler needs the dask extra. Install it with pip install ".[dask]" in the '
            "otcore folder, or leave the scheduler out to use this machine's cores."
        ) from error
    if not address.strip():
        raise InputError("The scheduler's address is empty. Give one such as tcp://127.0.0.1:8786.")
    # Dask logs a traceback for each failure that is reported here in one line.
    log = logging.getLogger("distributed.client")
    was_disabled, log.disabled = log.disabled, True
    try:
        try:
            client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            raise InputError(
                f"No Dask scheduler answers at {address}. Start one with `dask scheduler` and "
                "give the address that it prints, such as tcp://127.0.0.1:8786."
            ) from error
        try:
            try:
                client.wait_for_workers(1, timeout=WORKER_SECONDS)
            except TimeoutError as error:
                raise InputError(
                    f"The scheduler at {address} has no workers. "
                    f"Start some with `dask worker {address}`."
                ) from error
            yield client
        finally:
            client.close()
    finally:
        log.disabled = was_disabled


def _rows(future: Any, address: str) -> list[Row]:
    try:
        return future.result()
    except OtcoreError:
        raise
    except (CancelledError, OSError) as error:
        raise _lost(address) from error
    except Exception as error:
        cause = " ".join(str(error).split())[:200]
        raise OtcoreError(
            f"The cluster at {address} could not solve a run ({type(error).__name__}: {cause}). "
            + _SAME_VERSION
        ) from error


def _lost(address: str) -> OtcoreError:
    return OtcoreError(f"The scheduler at {address} went away. Start it, and run the sweep again.")


def _unpack(packed: bytes) -> Measurer:
    return pickle.loads(zlib.decompress(packed))


def _measure(batch: bytes, measurer: Measurer) -> list[Row]:
    return measurer.measure_all(pickle.loads(batch))
