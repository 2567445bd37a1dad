"""Small tables that read well as text, which nbval compares, and as HTML."""

import html
from collections.abc import Iterable, Sequence


class Table:
    """Rows under a header. Floats get three significant digits, and text stays text."""

    def __init__(self, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
        self._rows = [[_text(cell) for cell in row] for row in (header, *rows)]

    def __repr__(self) -> str:
        widths = [max(map(len, column)) for column in zip(*self._rows, strict=True)]
        return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in self._rows)

    def _repr_html_(self) -> str:
        def line(tag: str, row: list[str]) -> str:
            cells = (f'<{tag} style="text-align:left">{html.escape(c)}</{tag}>' for c in row)
            return f"<tr>{''.join(cells)}</tr>"

        body = "\n".join(line("td", row) for row in self._rows[1:])
        # The classes keep MathJax from typesetting a $ in a file's name.
        classes = "tex2jax_ignore mathjax_ignore"
        return f'<table class="{classes}">{line("th", self._rows[0])}\n{body}</table>'


def _text(cell: object) -> str:
    if isinstance(cell, float):
        return f"{float(f'{cell:.3g}'):g}"
    return "–" if cell is None else str(cell)
