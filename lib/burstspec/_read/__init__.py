"""Reading what labs export.

A format's module turns a file into `Table`s: `text`, `excel`, `arrays` or `matlab`. `columns` finds
a table's channels from its `names` and, through `roles`, from its first `values`. `runs` turns one
channel's numbers into bursts. `source` leads a file through those steps, and `keep` picks bursts.
"""

import os
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, Literal

import numpy as np

from .._bursts import Bursts
from .._channels import Channels, Position
from .._support.checks import Floats, one_of, positive, whole
from .._support.columns import Columns
from .._support.default_channel import DEFAULT_CHANNEL
from .keep import Beside, Removal, apply_conditions, parse_conditions
from .mse import check_name
from .names import UNITS
from .runs import Run
from .source import SUFFIXES, Source, naming
from .table import NotBurstData, ReadOptions

__all__ = ["SUFFIXES", "Measurement", "NotBurstData", "load", "read", "read_channels"]


@dataclass(frozen=True)
class Measurement:
    """Bursts with what their file says about them."""

    chosen: Channels
    channels: tuple[str, ...]  # the names of all that the file has
    format: str
    beside: Beside  # the columns that go with the first channel, before `keep` removed any row
    removed: list[Removal]  # by each condition of `keep`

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
    channel: int | str = DEFAULT_CHANNEL,
    *,
    columns: str | Sequence[str] | None = None,
    time_unit: str | None = None,
    residence_unit: str | None = None,
    velocity_unit: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    run: int | None = None,
    sample_rate: float | None = None,
    keep: str | Sequence[str] | None = None,
) -> Bursts:
    """Read one velocity component from a file of bursts.

    Dantec, TSI and MSE exports, and tables whose header gives names and units, need no option.
    A file that leaves something open is refused, and the message names the option to give.

    Parameters
    ----------
    path : str or path
        A text, .xlsx, .npz, .npy or .mat file, which may be packed with gzip.
    channel : int or str
        Index among the velocities, from 0, or a name such as ``"U"``. If it is not given, the
        first that is named as a velocity, and is no reference speed or uncertainty.
    columns : str or sequence of str, optional
        What each column holds: ``time``, ``residence``, ``velocity``, or ``-`` if unused.
        For example ``"-,time,residence,velocity,velocity"``.
    time_unit, residence_unit : {"s", "ms", "us", "ns", "min", "day"}, optional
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
    sample_rate : float, optional
        Samples a second, for an evenly sampled file that has no clock, as from a hot wire.
    keep : str or sequence of str, optional
        Conditions that a burst must meet, such as ``"SNR > 5"`` or ``"0 < U <= 12"``. Each compares
        a column with a number, in the file's own unit. The names ``time``, ``velocity`` and
        ``residence_time`` are always known, and are in SI units.

    Returns
    -------
    Bursts
        In SI units, with the file's name as `source`. Its `columns` are the file's other columns of
        numbers, which are parsed only when they are first used.

    Raises
    ------
    ValueError
        If the file is ambiguous, damaged or too large for memory, or holds no bursts.
    OSError
        If it cannot be opened.

    Warns
    -----
    FileWarning
        If anything is inferred or left out, a stated unit overrules the file's, or the numbers
        make no sense in their units.

    References
    ----------
    The formats are described in ``docs/formats.md``.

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
    return load(
        path, [channel], run=run, sample_rate=sample_rate, keep=keep, **units, **form
    ).bursts


def read_channels(
    path: str | os.PathLike[str], channels: Sequence[int | str] | None = None, **options: Any
) -> Channels:
    """Read every velocity component of a file in one pass, with the probe's position.

    Parameters
    ----------
    path : str or path
        The file to read.
    channels : sequence of int or str, optional
        The names or indices of those to read. By default all but reference speeds and
        uncertainties.
    **options
        Those of `read`, such as `keep`.

    Returns
    -------
    Channels
        The `Bursts` of each component by its name, in SI units.

    Raises
    ------
    ValueError
        If the file is ambiguous or damaged, or holds no bursts.
    OSError
        If it cannot be opened.

    Warns
    -----
    FileWarning
        If anything is inferred or left out.

    References
    ----------
    The formats are described in ``docs/formats.md``.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "run.csv")
    ...     _ = path.write_text("t [ms],U [m/s],W [m/s]\\n1.5,4.2,0.1\\n4.0,4.4,-0.2\\n")
    ...     list(read_channels(path))
    ['U', 'W']
    """
    return load(path, channels, **options).chosen


def load(
    path: str | os.PathLike[str],
    channel: int | str | Sequence[int | str] | None = DEFAULT_CHANNEL,
    *,
    keep: str | Sequence[str] | None = None,
    **options: Any,
) -> Measurement:
    """One channel, several, or with None all, and what the file says about them."""
    wanted: Any = channel if channel is None or isinstance(channel, list | tuple) else [channel]
    file, conditions = Path(path).expanduser(), parse_conditions(keep)
    settings = ReadOptions(file.name, **options)
    if settings.decimal is not None:
        one_of("decimal", settings.decimal, Literal[".", ","])
    if settings.sample_rate is not None:
        positive("sample_rate", settings.sample_rate)
    if settings.run is not None:
        whole("run", settings.run, least=0)
    try:
        "".encode(settings.encoding or "utf-8")
    except LookupError:
        raise ValueError(f"encoding={settings.encoding!r} is unknown; try 'cp1252'.") from None
    if file.is_dir():
        raise IsADirectoryError(f"{file} is a folder. Name one file in it.")
    named: dict[str, Bursts] = {}
    beside: dict[str, Beside] = {}
    with naming(file):
        check_name(settings)
        source = Source(file, wanted, settings)
        for number, run in enumerate(source.runs()):
            name = f"{run.channel} ({number})" if run.channel in named else run.channel
            every = source.columns(number, run)
            further = Columns(run.beside, every.__getitem__, every.size, hidden=run.used)
            if "residence" not in run.columns and wanted and len(wanted) < len(run.channels):
                further = further.with_speed(partial(_speed, run, every))
            named[name], beside[name] = run.bursts(settings, further), Beside(run.beside, every)
    channels = Channels(named, position=run.table.position)
    channels, removed = apply_conditions(conditions, channels, beside, file.name)
    first = next(iter(beside.values()))
    return Measurement(channels, run.channels, run.table.format, first, removed)


def _speed(run: Run, columns: Columns) -> Floats:
    """From this channel, and from those of the file's others that are whole and on its clock."""
    squares = run.columns["velocity"] ** 2
    for name, column in run.beside.items():
        if name in run.channels and name not in run.used and column.unit in UNITS["velocity"]:
            with suppress(ValueError, OSError):
                if np.isfinite(values := columns[name]).all():
                    squares = squares + (values / UNITS["velocity"][column.unit]) ** 2
    return np.sqrt(squares)
