"""Many files at once, on one machine or several.

A job returns its files as bytes, and only the calling process writes. A job that runs twice,
after the loss of a worker, therefore leaves no trace of its first run.
"""

import os
import sys
from collections.abc import Generator, Iterable
from concurrent.futures import Executor, as_completed
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Any

from tqdm import tqdm

from .._support.checks import one_of, positive, whole
from .._support.choices import Method, Spikes, Weights
from . import summary
from .job import Job, Outcome, Result, run
from .options import Options
from .paths import Outputs, expand


def process_files(
    files: str | os.PathLike[str] | Iterable[str | os.PathLike[str]],
    out: str | os.PathLike[str],
    *,
    report: bool = False,
    channel: int | str = 0,
    method: Method = "likelihood",
    weights: Weights | None = None,
    despike: bool = False,
    spikes: Spikes = "exclude",
    f_min: float | None = None,
    f_max: float | None = None,
    executor: Executor | None = None,
    scheduler: str | None = None,
    workers: int | None = None,
    progress: bool = True,
    **reading: Any,
) -> list[Outcome]:
    """What `burstspec spectrum` and `burstspec report` do: results for each file, and a summary.

    Parameters
    ----------
    files : path or iterable of paths
        Files, folders and wildcard patterns.
    out : path
        The folder for the results. Only earlier results of the same input are ever replaced.
    report : bool
        Write an HTML report and its notebook for each file, instead of a CSV file and a plot.
    channel, method, weights, despike, spikes, f_min, f_max
        As the command's flags. Further keywords go to `read`.
    executor : concurrent.futures.Executor, optional
        Runs the files. Its workers must find the inputs at the same absolute paths.
    scheduler : str, optional
        Instead, the address of a Dask scheduler. Needs the ``dask`` extra.
    workers : int, optional
        Threads for each file.
    progress : bool
        Show a progress bar and a line for each file.

    Returns
    -------
    list of Outcome
        One for each input, in order. A file that fails does not stop the others.
    """
    one_of("method", method, Method)
    one_of("spikes", spikes, Spikes)
    if despike and spikes == "keep":
        raise ValueError("despike removes the spikes that spikes='keep' asks for. Give only one.")
    for name, value in (("f_min", f_min), ("f_max", f_max)):
        if value is not None:
            positive(name, value)
    if workers is not None:
        whole("workers", workers)
    options = Options(
        channel=channel, method=method, weights=weights, despike=despike, spikes=spikes,
        f_min=f_min, f_max=f_max, reading=reading,
    )  # fmt: skip
    inputs = expand([files] if isinstance(files, str | os.PathLike) else files)
    outputs = Outputs(Path(out), inputs)
    alone = progress and executor is None and scheduler is None
    jobs = [Job(path.absolute(), options, report, workers, alone) for path in inputs]
    stems = [
        outputs.stem(path, job.suffixes, job.label) for path, job in zip(inputs, jobs, strict=True)
    ]
    outcomes: dict[int, Outcome] = {}
    with ExitStack() as stack:
        if scheduler is not None:
            executor = _connect(scheduler, executor, stack)
        bar = stack.enter_context(tqdm(total=len(jobs), unit="file", disable=not progress))
        for i, result in stack.enter_context(closing(_results(jobs, executor))):
            outcomes[i] = outputs.store(inputs[i], stems[i], result)
            if progress:
                bar.write(str(outcomes[i]), sys.stdout if result.status == "done" else sys.stderr)
            bar.update()
    ordered = [outcomes[i] for i in range(len(jobs))]
    if len(ordered) > 1 and any(outcome.status == "done" for outcome in ordered):
        written = outputs.store_summary(summary.table(ordered), summary.plot(ordered))
        if progress:
            print(written)
    return ordered


def _results(
    jobs: list[Job], executor: Executor | None
) -> Generator[tuple[int, Result], None, None]:
    if executor is None:
        yield from enumerate(map(run, jobs))
        return
    context = getattr(executor, "_mp_context", None)
    if context is not None and context.get_start_method() == "fork" and "polars" in sys.modules:
        raise ValueError(
            "This executor forks, and the table parser hangs in a fork of a process that has "
            "used it. Give the executor mp_context=multiprocessing.get_context('spawn')."
        )
    futures = {executor.submit(run, job): i for i, job in enumerate(jobs)}
    try:
        for future in as_completed(list(futures)):
            try:
                result = future.result()
            except Exception as error:
                result = Result("failed", [f"Its worker failed: {error!r}. Run this file again."])
            yield futures.pop(future), result
    finally:
        for future in futures:
            future.cancel()


def _connect(scheduler: str, executor: Executor | None, stack: ExitStack) -> Executor:
    if executor is not None:
        raise ValueError("Give either executor or scheduler, not both.")
    try:
        from distributed import Client
    except ImportError as error:
        raise ValueError('A scheduler needs Dask. In the clone: pip install ".[dask]"') from error
    client = stack.enter_context(Client(scheduler, timeout=10, set_as_default=False))
    return client.get_executor(pure=False)
