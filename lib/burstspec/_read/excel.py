"""A sheet of an Excel file, passed to the text reader with one line for each row."""

import zipfile
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from .layout import decimal_votes, find_separator
from .names import is_header
from .table import HEAD_LINES, ReadOptions, Table, ask
from .text import Text
from .xlsx import Book, Number


def excel_tables(archive: zipfile.ZipFile, options: ReadOptions) -> Iterator[Table]:
    book = Book(archive)
    sheet = _choose(book, options.sheet)
    # The decimal mark concerns numbers that were typed as text. The others are made to match.
    typed = (c for row in _head(book, sheet) for c in row if not isinstance(c, Number))
    votes, _ = decimal_votes(list(typed))
    rows = book.rows(sheet)
    if options.decimal == "," or (options.decimal is None and votes[","] > votes["."]):
        rows = ([c.replace(".", ",") if isinstance(c, Number) else c for c in row] for row in rows)
    chunks = (("\t".join(row) + "\n").encode() for row in rows)
    for table in Text(chunks, options, "row").tables():
        yield replace(table, format=f"{table.format}, in an Excel file")


def _head(book: Book, title: str) -> list[list[str]]:
    return list(islice(book.rows(title), HEAD_LINES))


def _choose(book: Book, name: str | None) -> str:
    matches = [title for title in book.sheets if title.casefold() == str(name).casefold()]
    if name is not None and matches:
        return matches[0]
    heads = {title: _head(book, title) for title in book.sheets}
    numeric = [t for t, rows in heads.items() if find_separator(list(map("\t".join, rows)))]
    found = [t for t in numeric if any(map(is_header, heads[t]))] or numeric
    found = found or [max(heads, key=lambda title: len(heads[title]))]
    if name is None and len(found) == 1:
        return found[0]
    problem = "Several sheets hold tables." if name is None else f"There is no sheet {name!r}."
    listing = "\n".join(f"  {title}" for title in (found if name is None else heads))
    raise ask(f"{problem} Choose one.", listing, sheet=found[0])
