"""Reading what labs export.

A format's module turns a file into `Table`s, `columns` finds the channels among a table's
names, and `runs` turns one channel's numbers into bursts.
"""

import os
import zipfile
from collections.abc import Generator, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any, Literal

from .._bursts import Bursts
from .._channels import Channels, Position
from .._support.checks import one_of, whole
from .arrays import matlab_tables, numpy_tables
from .excel import excel_tables
from .runs import Run, find_runs
from .table import NotBurstData, ReadOptions, Table, ask, damaged, spelled
from .text import text_tables

__all__ = ["SUFFIXES", "Measurement", "NotBurstData", "load", "read", "read_channels"]

SUFFIXES = (".txt", ".csv", ".tsv", ".dat", ".xlsx", ".npz", ".mat")

_RUNS_LISTED = 8
_UNREADABLE = {
    b"MATLAB 7.3": "MATLAB's v7.3 format is not read. Save it again with save(name, '-v7').",
    b"\x89HDF": "HDF5 is not read. Save the bursts as text, as .npz, or as .mat with '-v7'.",
    b"\xd0\xcf\x11\xe0": "Old (.xls) and encrypted Excel files are not read. Save it as .xlsx.",
    b"\x1f\x8b": "The file is compressed. Unpack it first.",
}


@dataclass(frozen=True)
class Measurement:
    """Bursts with what their file says about them."""

    chosen: Channels
    channels: tuple[str, ...]  # the names of all that the file has
    format: str

    @property
    def bursts(self) -> Bursts:
        """Of the first channel chosen."""
        return self.chosen[self.channel]

    @property
    def channel(self) -> str:
        return next(iter(self.chosen))

    @property
    def position(self) -> Position | None:
        return self.chosen.position


def read(
    path: str | os.PathLike[str],
    channel: int | str = 0,
    *,
    columns: str | Sequence[str] | None = None,
    time_unit: str | None = None,
    residence_unit: str | None = None,
    velocity_unit: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    run: int | None = None,
) -> Bursts:
    """Read one velocity component from a file of bursts.

    Dantec, TSI and MSE exports, and tables whose header gives names and units, need no option.
    A file that leaves something open is refused, and the message names the option to give.

    Parameters
    ----------
    path : str or path
        A text, .xlsx, .npz, .npy or .mat file.
    channel : int or str
        Index among the velocities, from 0, or a name such as ``"U"``.
    columns : str or sequence of str, optional
        What each column holds: ``time``, ``residence``, ``velocity``, or ``-`` if unused.
        For example ``"-,time,residence,velocity,velocity"``.
    time_unit, residence_unit : {"s", "ms", "us", "ns", "min"}, optional
        Units of the arrival and residence times. An MSE export also takes ``"ms+us"``.
    velocity_unit : {"m/s", "cm/s", "mm/s", "km/h", "ft/s"}, optional
        Unit of the velocities.
    decimal : {".", ","}, optional
        The decimal mark. The other one may then separate thousands.
    encoding : str, optional
        Encoding of a text file, if it is not UTF-8, UTF-16 or Windows-1252.
    sheet : str, optional
        Name of the sheet, if an Excel file has several tables.
    run : int, optional
        Index of the run, from 0, if the file holds several or its clock is reset.

    Returns
    -------
    Bursts
        In SI units, with the file's name as `source`.

    Raises
    ------
    ValueError
        If the file is ambiguous, damaged or too large for memory, or holds no bursts.
    OSError
        If it cannot be opened.

    Warns
    -----
    UserWarning
        If the last line is cut off, or a stated unit overrules the file's.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "run.csv")
    ...     _ = path.write_text("Time [ms];U [m/s]\\n1,5;4,2\\n4,0;4,4\\n")
    ...     read(path).time
    array([0.0015, 0.004 ])
    """
    units = {
        "time_unit": time_unit,
        "residence_unit": residence_unit,
        "velocity_unit": velocity_unit,
    }
    form = {"columns": columns, "decimal": decimal, "encoding": encoding, "sheet": sheet}
    return load(path, [channel], run=run, **units, **form).bursts


def read_channels(
    path: str | os.PathLike[str], channels: Sequence[int | str] | None = None, **options: Any
) -> Channels:
    """Read every velocity component of a file in one pass, with the probe's position.

    `channels` picks some, by name or index. The other options are those of `read`.
    """
    return load(path, channels, **options).chosen


def load(
    path: str | os.PathLike[str],
    channel: int | str | Sequence[int | str] | None = 0,
    **options: Any,
) -> Measurement:
    """One channel, several, or with None all, and what the file says about them."""
    wanted: Any = channel if channel is None or isinstance(channel, list | tuple) else [channel]
    file = Path(path).expanduser()
    settings = ReadOptions(file.name, **options)
    if settings.decimal is not None:
        one_of("decimal", settings.decimal, Literal[".", ","])
    if settings.run is not None:
        whole("run", settings.run, least=0)
    try:
        "".encode(settings.encoding or "utf-8")
    except LookupError:
        raise ValueError(f"encoding={settings.encoding!r} is unknown; try 'cp1252'.") from None
    if file.is_dir():
        raise IsADirectoryError(f"{file} is a folder. Name one file in it.")
    mse = file.name.lower().endswith(".speed.msebp.txt")
    try:
        with closing(_tables(file, settings)) as tables:
            runs = (run for table in tables for run in find_runs(table, wanted, settings, mse))
            chosen = _choose_run(runs, settings.run)
        named: dict[str, Bursts] = {}
        for run in chosen:
            name = f"{run.channel} ({len(named)})" if run.channel in named else run.channel
            named[name] = run.bursts(settings)
    except ValueError as error:
        kind = NotBurstData if isinstance(error, NotBurstData) else ValueError
        raise kind(f"{file.name}: {error}") from error.__cause__
    return Measurement(Channels(named, position=run.table.position), run.channels, run.table.format)


def _tables(path: Path, options: ReadOptions) -> Generator[Table, None, None]:
    """The file's tables, by its first bytes rather than its suffix."""
    with path.open("rb") as file:
        start = file.read(16)
    if not start:
        raise ValueError("The file is empty. Export it again.")
    for signature, message in _UNREADABLE.items():
        if start.startswith(signature):
            raise ValueError(message)
    members = []
    if start.startswith(b"PK\x03\x04"):
        with damaged("Excel file or archive"), zipfile.ZipFile(path) as archive:
            members = archive.namelist()
    if "xl/workbook.xml" in members:
        yield from excel_tables(path, options)
    elif start.startswith(b"\x93NUMPY") or any(name.endswith(".npy") for name in members):
        yield from numpy_tables(path)
    elif members:
        raise ValueError("This archive is neither .xlsx nor .npz. Unpack it, or save it as one.")
    elif start.startswith(b"MATLAB 5.0") or (path.suffix.lower() == ".mat" and b"\0" in start):
        yield from matlab_tables(path)
    else:
        yield from text_tables(path, options)


def _choose_run(runs: Iterator[tuple[Run, ...]], index: int | None) -> tuple[Run, ...]:
    listing: list[str] = []
    problem = ""
    for count, together in enumerate(islice(runs, _RUNS_LISTED if index is None else None), 1):
        run = together[0]
        if count - 1 == index:
            return together
        if count == 2:
            problem = "The file holds several runs."
        if count == 2 and run.start:
            problem = (
                f"The arrival time goes backwards on {run.where(run.start)}. If rows are out of "
                "order, sort them; if the clock was reset, each stretch is a run."
            )
        if count <= _RUNS_LISTED:
            listing.append(f"  run {count - 1}: {run.extent()}")
    if not listing:
        raise ValueError("The file is empty. Export it again.")
    if index is not None:
        raise ValueError(f"There is no run {index}. For the last, give {spelled(run=count - 1)}.")
    if problem:
        more = ["  ..."] * (count == _RUNS_LISTED)
        raise ask(f"{problem} Choose one.", "\n".join(listing + more), run=0)
    return together
