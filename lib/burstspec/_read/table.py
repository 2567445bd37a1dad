"""What every file format is reduced to, and how a refusal is worded."""

import re
import shlex
import sys
import warnings
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

from .._channels import Position
from .._support.checks import Floats, one_of, positive, whole
from .._support.memory import fits_in_memory
from .._support.warning_classes import FileWarning
from .names import Column

SAY_COLUMNS = "columns= in Python, or --columns on the command line"
HEAD_LINES = 300  # how many show the layout, and what the columns hold

# Three columns of doubles, held twice while they are joined or frozen, and masks.
_BYTES_A_BURST = 56


class NotBurstData(ValueError):
    """The file holds statistics or something else, not bursts."""


@dataclass(frozen=True)
class ReadOptions:
    """The keyword arguments of `read`, and the name of the file."""

    source: str
    columns: str | Sequence[str] | None = None
    time_unit: str | None = None
    residence_unit: str | None = None
    velocity_unit: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    run: int | None = None
    sample_rate: float | None = None
    said: set[str] = field(default_factory=set, repr=False)  # each segment would say the same again

    def __post_init__(self) -> None:
        if self.decimal is not None:
            one_of("decimal", self.decimal, Literal[".", ","])
        if self.sample_rate is not None:
            positive("sample_rate", self.sample_rate)
        if self.run is not None:
            whole("run", self.run, least=0)
        try:
            "".encode(self.encoding or "utf-8")
        except LookupError:
            raise ValueError(f"encoding={self.encoding!r} is unknown; try 'cp1252'.") from None

    @cached_property
    def roles(self) -> list[str]:
        """The `columns` option as a list, which is empty if that is not given."""
        if self.columns is None:
            return []
        given = self.columns.split(",") if isinstance(self.columns, str) else self.columns
        roles = [str(role).strip().lower().removesuffix("_time") for role in given]
        if not {"velocity"} <= set(roles) <= {"-", "time", "residence", "velocity"}:
            raise ValueError(
                f"columns={self.columns!r} must give each column one of time, residence, velocity "
                "or - (unused), with at least a velocity, and a time unless sample_rate is given."
            )
        return roles

    def warn(self, cause: str, advice: str = "", kind: type[FileWarning] = FileWarning) -> None:
        if cause not in self.said:
            self.said.add(cause)
            warning = kind(f"{self.source}: {cause}", advice)
            warnings.warn(warning, stacklevel=2)


@dataclass
class Rows:
    """The parsed numbers of some of a table's columns."""

    columns: dict[int, Floats]  # by their index, with NaN where a cell is empty
    where: Callable[[int], str]  # from the index of a row to its place, such as "line 12"


@dataclass
class Table:
    """Columns under one line of names, whose numbers are parsed on demand.

    `rows` takes the indices of the columns to parse, and the numbers of cells after which a row
    may end early because only the padding of other channels would follow.
    """

    format: str  # in words, for the report
    columns: list[Column]
    preview: str  # the first rows, for a refusal
    rows: Callable[[list[int], Collection[int]], Rows]
    position: Position | None = None
    even_clock: tuple[float, float] | None = None  # the first time and the step, if it has no times
    segment: bool = False  # whether the next table may go on with the same record

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]


def spelled(**options: object) -> str:
    """Options as they are typed in Python and on the command line."""
    python = ", ".join(f"{name}={value!r}" for name, value in options.items())
    flags = []
    for name, value in options.items():
        text = str(value)
        if re.search(r'[$`"\\!]', text) and sys.platform != "win32":
            text = shlex.quote(text)
        elif not re.fullmatch(r"[\w./+-]+", text):  # Windows knows only double quotes
            text = '"{}"'.format(text.replace('"', '""'))
        flags.append(f"--{name.replace('_', '-')}{'=' if str(value)[:1] == '-' else ' '}{text}")
    return f"{python} in Python, or {' '.join(flags)} on the command line"


def ask(problem: str, preview: str, **options: object) -> ValueError:
    """The refusal of an ambiguous file: what is unclear, its first rows, the options to give."""
    return ValueError(f"{problem}\n{preview}\nFor example, give {spelled(**options)}.")


def check_size(bursts: float, stored: float = 0) -> None:
    """Raise if this many bursts cannot be held, beside `stored` bytes of the file's own."""
    what = f"A file of about {bursts:,.0f} bursts"
    if stored > bursts * _BYTES_A_BURST:
        what = f"A file that unpacks to {stored / 1e6:,.0f} MB or so"
    mend = "Export the record alone, or in shorter parts."
    try:
        fits_in_memory(bursts * _BYTES_A_BURST + stored, what, mend)
    except ValueError as error:
        raise Refusal(error) from None


class Refusal(ValueError):
    """A refusal that is already in our own words, which `damaged` lets pass."""


@contextmanager
def damaged(kind: str) -> Iterator[None]:
    """Reword the errors of another library's parser, which raises many kinds on a bad file."""
    try:
        yield
    except (MemoryError, Refusal):
        raise
    except Exception as error:
        raise Refusal(f"This {kind} is damaged ({error}). Copy or save it again.") from error
