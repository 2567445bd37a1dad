"""The fast way through a block of rows, by Polars. Whatever is odd is left to the slow way."""

import sys
import warnings
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from importlib import import_module
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._support.checks import Floats
from .._support.memory import left_under_ulimit, usable_cores
from .cells import Dialect
from .clock import Clock

Readers = dict[int, Callable[[str], float]]  # for the index of each column that is wanted

_TAB, _END, _SPACE, _QUOTE = b'\t\n "'
# Bytes of address space that Polars reserves, with a margin. Little of it is ever used.
_LIBRARY, _EACH_THREAD = 2**30, 2**28
_FORTRAN = bytes.maketrans(b"Dd", b"Ee")


@dataclass
class Parsed:
    """The numbers in a block of lines."""

    columns: list[Floats]
    lines: Any  # the number of each row's line, in a range or an array
    line_count: int  # with the lines that are no rows
    ends_run: bool = False  # whether the header of another run follows


def parse_block(block: bytes, dialect: Dialect, readers: Readers, first_line: int) -> Parsed | None:
    """The columns that have `readers`; None if any line is odd.

    A `Clock` among the readers moves on with each row, even if the block is then declined.
    """
    if not _room_for_polars():
        return None
    if not dialect.origins.keys() & readers and (b"D" in block or b"d" in block):
        block = block.translate(_FORTRAN)
    with suppress(ValueError):  # from a clock
        if b'"' not in block and (columns := _regular(block, dialect.separator, dialect, readers)):
            count = len(columns[0])
            return Parsed(columns, range(first_line, first_line + count), count)
        if (tidy := _tidy(block, dialect.separator)) is not None:
            ends = np.flatnonzero(tidy == _END)
            empty = np.diff(ends, prepend=-1) == 1
            lines: Any = range(first_line, first_line + len(ends))
            if empty.any():
                tidy, lines = np.delete(tidy, ends[empty]), first_line + np.flatnonzero(~empty)
            if columns := _regular(tidy.tobytes().translate(None, b'"'), "\t", dialect, readers):
                return Parsed(columns, lines, len(ends))
    return None


def _tidy(block: bytes, separator: str) -> NDArray[np.uint8] | None:
    """The same lines with one tab between cells, no padding, and quotes only around cells."""
    if b"\t" in block and separator not in "\t ":
        return None
    if b"\r" in block:
        block = block.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    text = np.frombuffer(block, np.uint8)
    between = text == ord(separator)
    if separator == " ":
        between |= text == _TAB
    if quoted := b'"' in block:
        inside = np.logical_xor.accumulate(text == _QUOTE)
        if np.any(inside & (text <= _END)):
            return None
        between &= ~inside
    text = text - between * (text - np.uint8(_TAB))
    if separator == " " or b" " in block:
        text = _without_padding(text, _TAB if separator == " " else _SPACE)
    if quoted:
        # The last byte is a line end, which also serves as the one before the first.
        quotes = np.flatnonzero(text == _QUOTE)
        beside = np.concatenate([text[quotes[::2] - 1], text[quotes[1::2] + 1]])
        if np.any((beside != _TAB) & (beside != _END)):
            return None
    return text


def _without_padding(text: NDArray[np.uint8], pad: int) -> NDArray[np.uint8]:
    """Shorten each run of `pad` to one, and drop those at either end of a cell."""
    for side in (-1, 1):
        edge = (text == pad) | (text == _TAB) | (text == _END)
        drop = (text == pad) & np.roll(edge, side)
        if drop.any():
            # Deleting a marked byte is faster than indexing by a mask. No text holds this one.
            marked = text | drop * np.uint8(255)
            kept = marked.tobytes().translate(None, b"\xff")
            text = text[~drop] if np.any(text == 255) else np.frombuffer(kept, np.uint8)
    return text


def _regular(
    block: bytes, separator: str, dialect: Dialect, readers: Readers
) -> list[Floats] | None:
    """Columns of a block whose lines all have the right cells, with one separator between."""
    # Polars overlooks missing and surplus cells in the columns that it skips, and takes either
    # decimal mark. So first strip the block to its punctuation, which must repeat exactly.
    gap = separator.encode()
    if gap == b" " and (block[:1] == b" " or b"  " in block or b"\n " in block):
        return None
    clocks = {i: read for i, read in readers.items() if isinstance(read, Clock)}
    other = dialect.other_mark.encode()
    counted = clocks and other != gap  # a date may hold that mark, so it is counted below
    marks = gap + b'\t\r\n"#%' + (b"" if counted else other)
    skeleton = block.translate(None, bytes(set(range(256)) - set(marks)))
    line = skeleton[: skeleton.find(b"\n") + 1]
    count, ending = skeleton.count(b"\n"), line.lstrip(gap)
    cells = len(line) - len(ending) + 1
    if (
        ending not in (b"\n", b"\r\n")
        or len(skeleton) != len(line) * count
        or skeleton != line * count
    ):
        return None
    trailing = block.count(gap + ending) if cells != dialect.width or gap == b" " else 0
    if trailing != (cells - dialect.width) * count:
        return None
    if dialect.trailing and cells == dialect.width and gap + ending in block:
        return None
    pl, names = _import_polars(), [f"column_{i + 1}" for i in range(cells)]
    try:
        frame = pl.read_csv(
            block,
            has_header=False,
            separator=separator,
            schema={name: pl.String if i in clocks else pl.Float64 for i, name in enumerate(names)},
            columns=sorted(readers),
            quote_char=None,
            decimal_comma=dialect.decimal == ",",
        )
    except pl.exceptions.PolarsError:
        return None
    in_dates = (frame[names[i]].str.count_matches(dialect.other_mark, literal=True) for i in clocks)
    if frame.height != count or (counted and block.count(other) != sum(n.sum() for n in in_dates)):
        return None
    return [(clocks[i].whole_column if i in clocks else np.array)(frame[names[i]]) for i in readers]


def _room_for_polars() -> bool:
    """Under a tight `ulimit -v` it aborts the whole process, where the slow way still works."""
    needed = _EACH_THREAD * usable_cores() + (0 if "polars" in sys.modules else _LIBRARY)
    return all(left > needed for left in left_under_ulimit())


def _import_polars() -> Any:
    """On a CPU without AVX2, Polars warns and then crashes. So no caller may hold that back."""

    def show(message: Any, *_: Any) -> None:
        print(f"Polars: {message}", file=sys.stderr, flush=True)

    if "polars" not in sys.modules:
        usual, warnings.showwarning = warnings.showwarning, show  # type: ignore[assignment]
        try:
            import_module("polars")
        finally:
            warnings.showwarning = usual
    return import_module("polars")
