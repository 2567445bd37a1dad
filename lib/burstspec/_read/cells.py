"""Lines of text into cells, and cells into numbers."""

import csv
import re
from dataclasses import dataclass

import numpy as np

from .._support.checks import Floats

_SPACES = " \u00a0\u202f\u2009'’"  # what may stand between thousands, besides a point or a comma
_DIGITS = rf"\d+[.,]?\d*|[.,]\d+|\d{{1,3}}(?:[.,{_SPACES}]\d{{3}})+(?:[.,]\d*)?"
_NUMBER = re.compile(rf"[-+−]?(?:{_DIGITS})(?:[eE][-+−]?\d+)?")
_COMMENT = re.compile(r"\s*[#%]+(\s|$)")  # "#N/A" is a broken cell, not a comment
_WORD = re.compile(r'"[^"]*"|\S+(?:\s+[\[(][^\])]*[\])])?')  # a unit stays with its name


def split(line: str, separator: str) -> list[str]:
    """The trimmed cells of a line; a comment has none. The separator " " is any white space."""
    if _COMMENT.match(line):
        return []
    if separator == " ":
        cells = _WORD.findall(line)
    elif '"' in line:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    else:
        cells = line.split(separator)
    return [cell.strip().strip('"').strip() for cell in cells]


def filled(cells: list[str]) -> int:
    """The number of cells, less the empty ones at the end."""
    count = len(cells)
    while count and not cells[count - 1]:
        count -= 1
    return count


def numbers_in(cells: list[str]) -> list[str]:
    return [cell for cell in cells if _NUMBER.fullmatch(cell)]


@dataclass(frozen=True)
class Dialect:
    separator: str
    width: int
    decimal: str
    decimal_is_stated: bool

    @property
    def other_mark(self) -> str:
        return "." if self.decimal == "," else ","

    def number(self, cell: str) -> float:
        """A cell's value, NaN if it is empty. Raises ValueError for anything doubtful."""
        text = cell.replace("−", "-")
        if self.other_mark in text or not text.isascii() or " " in text or "'" in text:
            # "1,234.5" is plain. "1,234" among decimal points may be either kind of number.
            sure = self.decimal_is_stated or self.decimal in text
            gap = f"[{_SPACES}{self.other_mark if sure else ''}]"
            if re.fullmatch(rf"[-+]?[1-9]\d{{0,2}}({gap}\d{{3}})+([{self.decimal}]\d*)?", text):
                text = re.sub(gap, "", text)
        if self.other_mark in text or "_" in text:
            raise ValueError(cell)
        return float(text.replace(",", ".") or "nan")

    def parse_regular(self, block: bytes, wanted: list[int]) -> list[Floats] | None:
        """Columns of a block whose lines all have the right cells, or None if any line is odd."""
        import polars as pl

        # Polars overlooks missing and surplus cells in the columns that it skips, and takes either
        # decimal mark. So first strip the block to its punctuation, which must repeat exactly.
        separator = self.separator.encode()
        marks = separator + b'\t\r\n"#%' + self.other_mark.encode()
        skeleton = block.translate(None, bytes(set(range(256)) - set(marks)))
        line = skeleton[: skeleton.find(b"\n") + 1]
        count, ending = skeleton.count(b"\n"), line.lstrip(separator)
        cells = len(line) - len(ending) + 1
        if ending not in (b"\n", b"\r\n") or skeleton != line * count:
            return None
        if cells != self.width and not (
            cells == self.width + 1 and block.count(separator + ending) == count
        ):
            return None
        if separator == b" " and (block[:1] == b" " or b"  " in block or b"\n " in block):
            return None
        try:
            frame = pl.read_csv(
                block,
                has_header=False,
                separator=self.separator,
                schema={f"column_{i + 1}": pl.Float64 for i in range(cells)},
                columns=sorted(wanted),
                quote_char=None,
                decimal_comma=self.decimal == ",",
            )
        except pl.exceptions.PolarsError:
            return None
        if frame.height != count:
            return None
        return [np.array(frame[f"column_{i + 1}"].to_numpy()) for i in wanted]
