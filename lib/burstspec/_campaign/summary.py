"""The table and the plot of a campaign."""

import csv
import io
import re
from typing import Any

from .._support.markup import readable
from .job import Outcome
from .notes import Notes, attempt
from .outputs import REPLACED
from .traverses import find_traverses

SIGNATURE = "burstspec summary"
_VERSION = 3  # every version has the columns of the one before, and more


def files(outcomes: list[Outcome], notes: Notes) -> dict[str, bytes]:
    from .._support.style import render
    from .overview import profile_figure

    made = {".csv": _table(outcomes)}
    with attempt("plot of the summary", notes):
        made[".png"] = render(profile_figure(find_traverses(outcomes)), mark=SIGNATURE)
    return made


def _table(outcomes: list[Outcome]) -> bytes:
    """A row for each input and channel, those with results first, traverse by traverse."""
    numbered: list[Any] = [
        (s.outcome, t.number) for t in find_traverses(outcomes) for s in t.stations
    ]
    rows = [
        {"file": str(o.path), "status": o.status, **row, "traverse": number}
        | {"notes": " ".join(note for note in o.notes if note != REPLACED)}
        | {"results": _result(o, k), "format": f"{SIGNATURE} {_VERSION}"}
        for o, number in numbered + [(o, None) for o in outcomes if not o.rows]
        for k, row in enumerate(o.rows or [{}])
    ]
    text = io.StringIO()
    names, last = list({key: 0 for row in rows for key in row}), ["notes", "results", "format"]
    split = names.index("concerns") + 1
    names = names[:split] + last + [name for name in names[split:] if name not in last]
    writer = csv.DictWriter(text, names, quoting=csv.QUOTE_NONNUMERIC)
    writer.writeheader()
    writer.writerows({key: _inert(value) for key, value in row.items()} for row in rows)
    return text.getvalue().encode("utf-8", "backslashreplace")


def _result(outcome: Outcome, k: int) -> str:
    """The name of the report, or of the spectrum of row `k`."""
    names = [path.name for path in outcome.outputs]
    spectra = [name for name in names if name.endswith("_spectrum.csv")]
    if len(spectra) != sum(row["method"] is not None for row in outcome.rows) or not spectra:
        return "".join(name for name in names if name.endswith("_report.html"))
    before = sum(row["method"] is not None for row in outcome.rows[:k])
    return spectra[before] if outcome.rows[k]["method"] else ""


def _inert(value: Any) -> Any:
    """Text that a spreadsheet cannot take for a formula, whatever it splits the line at.

    Line breaks and tabs become spaces, and nothing else is taken out.
    """
    if not isinstance(value, str):
        return value
    one_line = re.sub(r"\s*[\t\n\r]\s*", " ", readable(value))
    return re.sub(r"((?:^|;)\s*)([=+@-])", r"\1'\2", one_line)
