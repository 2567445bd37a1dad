"""Running jobs on this machine's cores, or on the caller's executor.

The processes are plain children that import burstspec alone. Those of `multiprocessing` would run
the caller's script again, unless it has a ``__main__`` guard.
"""

import os
import pickle
import subprocess
import sys
from collections.abc import Callable, Generator
from concurrent.futures import FIRST_COMPLETED, Executor, ThreadPoolExecutor, wait
from contextlib import suppress
from dataclasses import replace
from queue import SimpleQueue
from typing import Any

from .._support.memory import memory_size
from .job import Job, Result, run

Results = Generator[tuple[int, Result], None, None]

_IDLE_PROCESS = 500e6  # bytes
_GROWTH = 40  # bytes of memory for each of a file, with room for compressed ones
_THREADS = ("POLARS_MAX_THREADS", "OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS")
# Ctrl-C is the parent's to handle. Collecting garbage among the libraries' objects is slow.
_CHILD = (
    "import gc, signal; signal.signal(signal.SIGINT, signal.SIG_IGN); "
    f"gc.set_threshold(200_000, 3, 3); from {__name__} import serve; serve()"
)


def process_count(sizes: list[int], cores: int) -> int:
    """As many as have two files each, and as can hold the largest in half of the memory."""
    fit = memory_size() / 2 / (_IDLE_PROCESS + _GROWTH * max(sizes, default=0))
    return max(min(cores, len(sizes) // 2, int(fit)), 1)


def on_this_machine(jobs: dict[int, Job], workers: int | None, progress: bool) -> Results:
    usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    cores, sizes = workers or usable or 1, {i: _size(job) for i, job in jobs.items()}
    count = process_count(list(sizes.values()), cores)
    if count == 1 or not sys.executable or getattr(sys, "frozen", False):
        yield from ((i, run(replace(job, progress=progress))) for i, job in jobs.items())
        return
    children = [_Child(cores // count) for _ in range(count)]
    idle: SimpleQueue[_Child] = SimpleQueue()
    for child in children:
        idle.put(child)

    def delegate(job: Job) -> Result:
        child = idle.get()
        try:
            return child.run(job)
        finally:
            idle.put(child)

    with ThreadPoolExecutor(count) as threads:
        try:  # the largest first, so that no core is left alone with one at the end
            order = sorted(jobs, key=lambda i: -sizes[i])
            yield from _collect(threads, delegate, {i: jobs[i] for i in order})
        finally:
            for child in children:
                child.close()


def on_executor(jobs: dict[int, Job], executor: Executor) -> Results:
    context = getattr(executor, "_mp_context", None)
    if context is not None and context.get_start_method() == "fork" and "polars" in sys.modules:
        raise ValueError(
            "This executor forks, and the table parser hangs in a fork of a process that has "
            "used it. Give the executor mp_context=multiprocessing.get_context('spawn')."
        )
    yield from _collect(executor, run, jobs)


def worker_failed(error: BaseException) -> Result:
    return Result("failed", [f"Its worker failed: {error!r}. Run this file again."])


def _collect(executor: Executor, task: Callable[[Job], Result], jobs: dict[int, Job]) -> Results:
    futures = {executor.submit(task, job): i for i, job in jobs.items()}
    try:
        while futures:  # on Windows, a wait without a timeout ignores Ctrl-C
            for future in wait(futures, 0.2, FIRST_COMPLETED).done:
                try:
                    result = future.result()
                except Exception as error:
                    result = worker_failed(error)
                yield futures.pop(future), result
    finally:
        for future in futures:
            future.cancel()


def _size(job: Job) -> int:
    with suppress(OSError):
        return job.path.stat().st_size
    return 0


class _Child:
    """A process that runs one job after another, and is replaced if it dies."""

    def __init__(self, threads: int) -> None:
        self._threads, self._closed = threads, False
        self._start()

    def _start(self) -> None:
        environment = os.environ | dict.fromkeys(_THREADS, str(self._threads))
        environment["PYTHONPATH"] = os.pathsep.join(map(os.path.abspath, sys.path))
        self._process: Any = subprocess.Popen(
            [sys.executable, "-P", "-c", _CHILD],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=environment,
        )

    def run(self, job: Job) -> Result:
        try:
            pickle.dump(replace(job, workers=self._threads), self._process.stdin)
            self._process.stdin.flush()
            return pickle.load(self._process.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            self._end()
            if not self._closed:
                self._start()
            text = "Its process died, perhaps for lack of memory. Run again with --workers 1."
            return Result("failed", [text])

    def close(self) -> None:
        self._closed = True
        self._end()

    def _end(self) -> None:
        self._process.kill()
        self._process.wait()
        for pipe in (self._process.stdin, self._process.stdout):
            with suppress(OSError):
                pipe.close()


def serve() -> None:
    """A child's life: jobs in and results out, until the parent is gone."""
    with suppress(EOFError, BrokenPipeError), os.fdopen(os.dup(1), "wb") as results:
        os.dup2(2, 1)  # whatever is printed must not get among the results
        while True:
            pickle.dump(run(pickle.load(sys.stdin.buffer)), results)
            results.flush()
