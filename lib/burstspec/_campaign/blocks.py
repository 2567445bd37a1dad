"""What the sections of a page are made of. A block has plain text, and a template gives its HTML.

A paragraph is a plain string. The `tag` tells `_templates/macros.html` how to show the others.
"""

import base64
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from .._support.table import Table
from .notes import Notes, attempt, noting


@dataclass(frozen=True)
class Heading:
    title: str
    grade: str = ""  # shown as a badge after the title
    tag: str = "h2"

    def __str__(self) -> str:
        return self.title + self.grade


@dataclass(frozen=True)
class Listing:
    title: str
    lines: list[str]
    tag: str = "ul"

    def __str__(self) -> str:
        return "\n".join([self.title, *(f"- {line}" for line in self.lines)]).lstrip()


@dataclass(frozen=True)
class Sheet:
    table: Table
    look: str = "results"  # its classes in `page.css`
    tag = "table"

    def __str__(self) -> str:
        return repr(self.table)


@dataclass(frozen=True)
class Picture:
    description: str
    png: str  # in base 64
    tag = "img"

    def __str__(self) -> str:
        return f"<Figure: {self.description}>"


Block = str | Heading | Listing | Sheet | Picture
Section = list[Block]


def section(title: str | Heading, *blocks: Block | None) -> Section:
    """The blocks under their heading, less those that are None or empty."""
    heading = Heading(title) if isinstance(title, str) else title
    return [heading, *(b for b in blocks if b and not (isinstance(b, Listing) and not b.lines))]


def picture(description: str, notes: Notes, draw: Callable[..., Any], *results: Any) -> Block:
    """The figure that `draw` makes of the results. If that fails, a paragraph says why."""
    from .._support.style import render

    with attempt(f"plot of the {description}", notes), noting([]):
        return Picture(description, base64.b64encode(render(draw(*results))).decode())
    return str(notes[-1])
