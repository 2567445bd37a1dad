"""A sheet of an Excel file, passed to the text reader with one line for each row."""

import zipfile
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from .._support.table import counted
from .cells import values_in
from .layout import decimal_votes, find_separator
from .names import Column, is_header
from .table import HEAD_LINES, ReadOptions, Table, ask
from .text import Text
from .xlsx import Book, Number

_MOST_CELLS = 50_000_000  # with the empty ones between them

Row = dict[int, str]  # the cells that are not empty, by the index of their column


def excel_tables(archive: zipfile.ZipFile, options: ReadOptions) -> Iterator[Table]:
    book = Book(archive)
    sheet = _choose(book, options.sheet)
    head = _head(book, sheet)
    width = _width(head)
    # The decimal mark concerns numbers that were typed as text. The others are made to match.
    cells = (cell for row in head for i, cell in row.items() if i < width)
    votes = decimal_votes([cell for cell in cells if not isinstance(cell, Number)])
    commas = options.decimal == "," or (options.decimal is None and votes[","] > votes["."])
    for table in Text(_lines(book, sheet, width, commas, options), options, "row").tables():
        table.format += ", in an Excel file"
        yield table


def _lines(
    book: Book, sheet: str, width: int, commas: bool, options: ReadOptions
) -> Iterator[bytes]:
    written, beside = 0, 0
    for number, row in book.rows(sheet):
        beside += sum(i >= width for i in row)
        if min(row) >= width:
            continue
        if number * width > _MOST_CELLS:
            raise ValueError(
                f"The sheet {sheet!r} is too large: it spans over {_MOST_CELLS:,} cells, which is "
                "the limit. Save the bursts as CSV."
            )
        cells = [row.get(i, "") for i in range(width)]
        if commas:
            cells = [c.replace(".", ",") if isinstance(c, Number) else c for c in cells]
        yield ("\n" * (number - written - 1) + "\t".join(cells) + "\n").encode()
        written = number
    if beside:
        options.warn(
            f"Passing over {counted(beside, 'cell')} to the right of the table, as remarks."
        )


def _head(book: Book, title: str) -> list[Row]:
    return [row for _, row in islice(book.rows(title), HEAD_LINES)]


def _width(head: list[Row]) -> int:
    """The columns up to the last that belongs to the table. Cells beyond it are remarks.

    A column belongs if most rows of data fill it, if it is named as a time or a velocity, or if it
    has any name and adjoins one that belongs.
    """
    numbers = [len(values_in(list(row.values()))) for row in head]
    least = min(max(numbers, default=0), 2)
    data = [row for row, count in zip(head, numbers, strict=True) if count >= least]
    titles = head[: head.index(data[0])] if data else []
    filled = Counter(i for row in data for i in row)
    columns = [i for i, count in filled.items() if 2 * count > len(data)]
    columns += [i for row in titles for i, c in row.items() if filled[i] and Column(c).role != "-"]
    width = max(columns, default=0) + 1
    while any(width in row for row in titles):
        width += 1
    return width


def _choose(book: Book, name: str | None) -> str:
    matches = [title for title in book.sheets if title.casefold() == str(name).casefold()]
    if name is not None and matches:
        return matches[0]
    heads = {title: [list(row.values()) for row in _head(book, title)] for title in book.sheets}
    numeric = [t for t, rows in heads.items() if find_separator(list(map("\t".join, rows)))]
    found = [t for t in numeric if any(map(is_header, heads[t]))] or numeric
    found = found or [max(heads, key=lambda title: len(heads[title]))]
    if name is None and len(found) == 1:
        return found[0]
    problem = "Several sheets hold tables." if name is None else f"There is no sheet {name!r}."
    listing = "\n".join(f"  {title}" for title in (found if name is None else heads))
    raise ask(f"{problem} Choose one.", listing, sheet=found[0])
