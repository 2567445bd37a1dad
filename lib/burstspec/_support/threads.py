"""One thread pool over serial, GIL-free kernels, which Ctrl-C can stop.

No kernel uses OpenMP: two runtimes in one process can abort, and a fork after one has run hangs.
"""

import os
import threading
from collections.abc import Callable, Iterable
from concurrent.futures import CancelledError, ThreadPoolExecutor, wait
from typing import Any, TypeVar, cast

import numba

from .checks import whole

Item = TypeVar("Item")
Result = TypeVar("Result")
Function = TypeVar("Function", bound=Callable[..., Any])

_local = threading.local()


def kernel(function: Function) -> Function:
    """Compile with numba, with a cache on disk wherever one can be written."""
    options: Any = {"nogil": True, "error_model": "numpy", "fastmath": {"contract", "reassoc"}}
    try:
        return cast(Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:
        return cast(Function, numba.njit(**options)(function))


def thread_count(workers: int | None) -> int:
    """`workers`, or the number of CPUs that this process may run on."""
    if workers is not None:
        return whole("workers", workers)
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def checkpoint() -> None:
    """End the calling task if its `thread_map` was interrupted. Long tasks call this often."""
    stop = getattr(_local, "stop", None)
    if stop is not None and stop.is_set():
        raise CancelledError


def thread_map(
    task: Callable[[Item], Result], items: Iterable[Item], workers: int | None
) -> list[Result]:
    """Results in the order of `items`, so that sums do not depend on `workers`."""
    stop = threading.Event()
    pool = ThreadPoolExecutor(thread_count(workers), initializer=_watch, initargs=(stop,))
    try:
        futures = [pool.submit(task, item) for item in items]
        # On Windows, a wait without a timeout ignores Ctrl-C.
        while (state := wait(futures, timeout=0.2)).not_done:
            for future in state.done:
                future.result()
        return [future.result() for future in futures]
    finally:
        stop.set()
        pool.shutdown(cancel_futures=True)


def _watch(stop: threading.Event) -> None:
    _local.stop = stop
