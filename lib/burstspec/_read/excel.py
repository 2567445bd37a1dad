"""A sheet of an Excel file, passed to the text reader with one line for each row."""

import warnings
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Any

from .columns import is_header
from .layout import HEAD_LINES, find_separator
from .table import ReadOptions, Table, ask, damaged
from .text import Text


def excel_tables(path: Path, options: ReadOptions) -> Iterator[Table]:
    import openpyxl

    with path.open("rb") as file:
        with damaged("Excel file"), warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # about styles and charts
            book = openpyxl.load_workbook(file, read_only=True, data_only=True)
        with closing(book):
            sheet = _choose(book.worksheets, options.sheet)
            chunks = (f"{line}\n".encode() for line in _lines(sheet))
            for table in Text(chunks, options, "row").tables():
                yield replace(table, format=f"{table.format}, in an Excel file")


def _lines(sheet: Any) -> Iterator[str]:
    sheet.reset_dimensions()  # some writers understate them, which would lose rows
    width = 0
    with damaged("Excel file"):
        for row in sheet.iter_rows(values_only=True):
            cells = ["" if value is None else " ".join(str(value).split()) for value in row]
            width = max(width, len(cells))
            yield "\t".join(cells + [""] * (width - len(cells)))


def _choose(sheets: list[Any], name: str | None) -> Any:
    if name is None:
        heads = {sheet: list(islice(_lines(sheet), HEAD_LINES)) for sheet in sheets}
        numeric = [sheet for sheet in sheets if find_separator(heads[sheet])]
        named = [s for s in numeric if any(is_header(line.split("\t")) for line in heads[s])]
        found = named or numeric or sheets[:1]
        problem = "Several sheets hold tables. Choose one."
    else:
        found = [sheet for sheet in sheets if sheet.title.casefold() == str(name).casefold()]
        problem = f"There is no sheet {name!r}. Choose one."
    if len(found) != 1:
        titles = [sheet.title for sheet in found or sheets]
        raise ask(problem, "\n".join(f"  {title}" for title in titles), sheet=titles[0])
    return found[0]
