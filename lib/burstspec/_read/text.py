"""Tables in a text file, read a block at a time with true line numbers."""

import csv
import re
from array import array
from collections.abc import Collection, Iterator
from contextlib import suppress
from copy import deepcopy
from dataclasses import replace
from functools import partial
from itertools import chain, islice

import numpy as np

from .._support.table import counted
from .blocks import Parsed, Readers, parse_block
from .cells import Dialect, excerpt, filled, numbers_in, split, values_in
from .clock import Clock
from .encoding import decode, find_encoding, transcode
from .layout import Layout, find_layout
from .names import is_header
from .packed import Content
from .programs import NEW_RUN, annotation_lines
from .table import HEAD_LINES, ReadOptions, Rows, Table, check_size, spelled

BLOCK_BYTES = 2**22  # enough to keep Polars' threads busy, and little beside a long record
_LONGEST_LINE = csv.field_size_limit()
_MOST_BLANK = 200_000  # lines above a table, so that a file of nothing else is refused at once
_RECENT_BYTES = 4096  # of the rows with which the last line is compared
_ROWS_TO_COMPARE = 10  # With fewer, a number may have fewer decimals than all others by chance.
_WORDS = re.compile(rb"\n[A-Za-z*]")
_LINE = re.compile(rb"[^\r\n]*(?:\r\n?|\n)|[^\r\n]+")


def text_tables(content: Content, options: ReadOptions) -> Iterator[Table]:
    start, chunks = content.start, content.chunks(BLOCK_BYTES)
    encoding = find_encoding(start, options)
    if encoding:
        chunks = transcode(chunks, encoding)
    elif b"\0" in start.rstrip(b"\0")[:512]:  # Zeros further on are damage, and get a line number.
        raise ValueError(
            "This is a binary file of an unknown kind. Export the bursts as text, or save "
            "them as .xlsx, .npz or .mat."
        )
    lines = max(start.count(b"\n"), start.count(b"\r"))
    check_size(content.size * lines / len(start))
    yield from Text(chunks, options).tables()


class Text:
    """A position in a stream of text."""

    def __init__(self, chunks: Iterator[bytes], options: ReadOptions, place: str = "line") -> None:
        self.chunks, self.options, self.place = chunks, options, place
        self.buffer = b""
        self.line = 1  # the number of the buffer's first line
        self.ended = False

    def tables(self) -> Iterator[Table]:
        """The tables in turn. Each one's rows must be read before the next is asked for."""
        names: list[str] = []
        while self._fill():
            head = self._head()
            if max(map(len, head)) > _LONGEST_LINE:
                raise ValueError("The lines are too long for a table. Write one burst a line.")
            lines = [decode(line) for line in head]
            if names and (passed := annotation_lines(lines)):
                self._advance(sum(map(len, head[:passed])), passed)
                continue
            layout = find_layout(lines, self.line, names, self.options)
            header = layout.header
            self._advance(sum(map(len, head[: header.start])), header.start)
            table = Table(
                header.format,
                layout.columns,
                layout.preview,
                partial(self._rows, layout),
                header.position,
                header.even_clock,
                header.segment,
            )
            names = table.names
            yield table

    def _head(self) -> list[bytes]:
        """The lines that show the layout. Blank ones do not count, within reason."""
        head, left = [], HEAD_LINES
        for match in islice(_LINE.finditer(self.buffer), _MOST_BLANK):
            head.append(match[0])
            if not (left := left - bool(match[0].strip())):
                break
        return head

    def _fill(self) -> bool:
        """Top the buffer up to a block, and say whether any text is left."""
        parts, held = [self.buffer], len(self.buffer)
        while held < BLOCK_BYTES and not self.ended:
            parts.append(next(self.chunks, b""))
            held += len(parts[-1])
            self.ended = not parts[-1]
        self.buffer = b"".join(parts)
        return held > 0

    def _advance(self, size: int, lines: int) -> None:
        self.buffer, self.line = self.buffer[size:], self.line + lines

    def _rows(self, layout: Layout, wanted: list[int], ends: Collection[int]) -> Rows:
        dialect, header = layout.dialect, layout.header
        readers = {i: dialect.reader(i) for i in wanted}
        if clocks := [i for i in wanted if i in dialect.origins]:
            origin = dialect.origins[clocks[0]]
            self.options.warn(f"Reading clock times as seconds from the whole second of {origin}.")
        parts: list[list] = [[np.empty(0)] for _ in wanted]
        numbers, count, recent = [], 0, b""
        while self._fill():
            # A return at the very end of the buffer may be half of a Windows line end.
            size = self.buffer.rfind(b"\n") + 1 or self.buffer.rfind(b"\r", 0, -1) + 1
            if header.segment and NEW_RUN.match(decode(self.buffer[:80].splitlines()[0])):
                break  # a field such as "Channels 1" must not pass for a row
            if header.segment and (following := _WORDS.search(self.buffer, 0, size)):
                size = following.start() + 1  # segments can be many and short
            block, unmoved = (
                self.buffer[:size] or self._last_line(dialect, recent),
                deepcopy(readers),
            )
            parsed = parse_block(block, dialect, readers, self.line) if size else None
            # Only the slow way can tell an empty cell from a row of them, which it passes over.
            if parsed and (ends or not np.isnan(parsed.columns[0]).any()):
                self._advance(size, parsed.line_count)
            else:
                readers = unmoved
                parsed = self._parse_lines(block, dialect, readers, ends)
            for part, column in zip(parts, parsed.columns, strict=True):
                part.append(column)
            numbers.append(parsed.lines)
            count += len(parsed.lines)
            check_size(count * len(wanted) / 3)  # the first lines may have misled
            recent = (recent + block[-_RECENT_BYTES:])[-_RECENT_BYTES:]
            if parsed.ends_run:
                break

        if header.announced not in (None, count):
            self.options.warn(
                f"The zone announces {header.announced:,} points, but holds {count:,}.",
                "Check whether the file is complete.",
            )
        if any(isinstance(read, Clock) and read.passed_midnight for read in readers.values()):
            self.options.warn("The time of day falls by over 23 hours, which is taken as midnight.")

        def where(row: int) -> str:
            return f"{self.place} {next(islice(chain.from_iterable(numbers), row, None))}"

        return Rows({i: np.concatenate(parts.pop(0)) for i in wanted}, where)

    def _last_line(self, dialect: Dialect, recent: bytes) -> bytes:
        """What follows the last line end, or nothing if it was cut off."""
        if not self.ended:
            raise ValueError(f"Line {self.line} does not end. The file is damaged from there on.")
        text = decode(self.buffer[:_LONGEST_LINE])
        cells = split(text, dialect.separator)
        if self.buffer.endswith(b"\r") or not any(cells):
            return self.buffer

        def decimals(cell: str) -> int:
            return len(cell.partition(dialect.decimal)[2])

        rows = [split(decode(line), dialect.separator) for line in recent.splitlines()[1:]]
        # Rows may have ended early for a while, after the end of a shorter channel.
        last = min([dialect.width, *(len(row) for row in rows if any(row))]) - 1
        above = [row[last] for row in rows if len(row) > last]
        cut = len(cells) <= last
        if not cut and above and values_in(above) == above:
            # A number that lost its last digits still parses, but it is shorter than those above.
            shorter = len(above) >= _ROWS_TO_COMPARE and decimals(cells[last]) < min(
                map(decimals, above)
            )
            cut = len(cells) == last + 1 and (shorter or not values_in(cells[last:]))
        if cut:
            self.options.warn(f"Line {self.line} is cut off and was left out: {excerpt(text)}")
            self.buffer = b""
        return self.buffer

    def _parse_lines(
        self, block: bytes, dialect: Dialect, readers: Readers, ends: Collection[int]
    ) -> Parsed:
        """Parse line by line, as far as this run goes, and move on by as much."""
        values, numbers, size, count, new_run = [], [], 0, 0, False
        for line in block.splitlines(keepends=True):
            text = decode(line[:_LONGEST_LINE])
            cells = split(text, dialect.separator)
            if any(cells) and not (dialect.comment and cells[0].startswith(dialect.comment)):
                try:
                    values.append(_row(cells, dialect, readers, ends))
                except ValueError as error:
                    new_run = bool(NEW_RUN.match(text)) or is_header(cells)
                    if new_run:
                        break
                    raise ValueError(
                        f"{self.place.capitalize()} {self.line + count} {error} {excerpt(text)}"
                    ) from None
                numbers.append(self.line + count)
            size, count = size + len(line), count + 1
        self._advance(size, count)
        columns = np.array(values, dtype=float).reshape(-1, len(readers)).T
        return Parsed(list(columns), array("q", numbers), count, new_run)


def _row(
    cells: list[str], dialect: Dialect, readers: Readers, ends: Collection[int]
) -> list[float]:
    if dialect.remarks and not numbers_in(cells[dialect.width :]):
        cells = cells[: dialect.width]
    if dialect.trailing and len(cells) == dialect.width and not cells[-1] and not ends:
        cells = cells[:-1]  # what follows the last separator is no cell
    if len(cells) != dialect.width:
        count = min(len(cells), max(filled(cells), dialect.width))
        if count != dialect.width and not (count < dialect.width and count in ends):
            raise ValueError(
                f"has {counted(count, 'cell')}, not {dialect.width}. Mend or delete it:"
            )
        cells = cells + [""] * (dialect.width - count)
    row = []
    for i, read in readers.items():
        try:
            row.append(read(cells[i]))
        except ValueError:
            belongs = "a time with a clear date" if isinstance(read, Clock) else "a number"
            raise ValueError(
                f"has {excerpt(cells[i])!r} in column {i + 1}, where {belongs} belongs. "
                f"{_mend(cells[i], dialect)}:"
            ) from None
    return row


def _mend(cell: str, dialect: Dialect) -> str:
    if dialect.other_mark not in cell or not numbers_in([cell]):
        return "Mend or delete it"
    with suppress(ValueError):
        replace(dialect, decimal_is_stated=True).number(cell)
        return (
            f"If the {dialect.other_mark!r} separates thousands, give "
            f"{spelled(decimal=dialect.decimal)}. Otherwise use one decimal mark throughout"
        )
    return "Use one decimal mark throughout"
