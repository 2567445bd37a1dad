"""The campaign's page: profiles, spectra, and each file's verdict."""

import os
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any
from urllib.parse import quote

from .._support.table import counted, roughly
from .._version import __version__
from .job import Outcome
from .notes import Notes, attempt
from .page import badge, image, page, tag, text
from .traverses import Traverse, find_traverses, position
from .words import GOOD, GRADES, WEIGHTS, Row, grades_in, measured, stresses

SIGNATURE = "burstspec campaign page"
_APART = 8  # traverses, at most, that get their own figures of spectra


def files(outcomes: list[Outcome], notes: Notes) -> dict[str, bytes]:
    traverses, left = find_traverses(outcomes), [o for o in outcomes if not o.rows]
    root = ""
    with suppress(ValueError):  # on several drives
        root = os.path.commonpath([os.path.abspath(o.path.parent) for o in outcomes if o.rows])
    title = f"Campaign {os.path.basename(root)}".strip()
    grades = Counter(_grade(o) for o in outcomes)
    counts = (f"{grades[g]} {badge(g)}" for g in (*GRADES, "skipped", "failed") if grades[g])
    parts = [
        tag("h1", title),
        f"<p>{counted(len(outcomes), 'file')}: {', '.join(counts)}. "
        '<a href="#files">The table</a> links to the report on each.</p>',
        tag("p", _weights(outcomes)),
        *_missing(outcomes),
        *_figures(traverses, notes),
        '<div id="files"></div>',
    ]
    if left:
        rows = (
            f'<tr><td class="name">{text(o.path)}</td><td>{badge(o.status)}</td>'
            f'<td class="name">{text(" ".join(o.notes))}</td></tr>'
            for o in left
        )
        parts.append(_table("Files without results", ["File", "Verdict", "Reason"], list(rows)))
    parts += [_files(traverse, root) for traverse in traverses]
    parts.append(tag("p", f"A {SIGNATURE}, format version 2, by burstspec {__version__}."))
    return {".html": page(title, parts)}


def _missing(outcomes: list[Outcome]) -> list[str]:
    rows = [
        f'<tr><td class="name">{text(o.path)}</td><td class="name">{text(part)}</td></tr>'
        for o in outcomes
        for part in o.missing
    ]
    return [_table("Missing parts", ["File", "What is missing, and why"], rows)] if rows else []


def _grade(outcome: Outcome) -> str:
    """That of its worst channel."""
    return max((row["verdict"] for row in outcome.rows), key=GRADES.index, default=outcome.status)


def _weights(outcomes: list[Outcome]) -> str:
    used = Counter(w for o in outcomes for w in {row["weights"] for row in o.rows})
    listed = (f"{WEIGHTS[name]} ({counted(count, 'file')})" for name, count in used.items())
    return (
        f"Weights against velocity bias: {', '.join(listed)}. The means, rms values and stresses "
        "here are the columns of summary.csv that have without_spikes in their names."
    )


def _heading(traverse: Traverse) -> str:
    if not traverse.axis:
        return "Files on no traverse"
    return f"Traverse {traverse.number}: {traverse.name}"


def _figures(traverses: list[Traverse], notes: Notes) -> Iterator[str]:
    from .._support.style import render
    from .overview import profile_figure, spectra_figure

    def picture(title: str, draw: Callable[..., Any], *arguments: Any, empty: str = "") -> str:
        with attempt(f"figure “{title}”", notes):
            figure = draw(*arguments)
            return tag("p", empty) if figure is None else image(render(figure), title)
        return tag("p", notes[-1])

    by_axis = {t.axis: [u for u in traverses if u.axis == t.axis] for t in traverses}
    for axis, along in by_axis.items():
        title = f"Profiles along {axis}" if axis else "Files on no traverse, side by side"
        prose = (
            "Bars are one standard error. False bursts that a spectrum leaves out are left out "
            "here too. The integral length is the integral time scale times the mean speed."
        )
        shown = picture(title, profile_figure, along)
        yield f"<section>{tag('h2', title)}{tag('p', prose)}{shown}</section>"
    groups = {_heading(t): [t] for t in traverses}
    if len(groups) > _APART:
        groups = {f"All along {a}" if a else _heading(ts[0]): ts for a, ts in by_axis.items()}
    prose = "Only the trusted parts are drawn. L/U is the integral time scale, and σ the rms."
    for name, group in groups.items():
        heading = tag("h2", f"Spectra. {name}") + tag("p", prose)
        for channel in {r["channel"]: 0 for t in group for o in t.files for r in o.rows}:
            empty = f"No spectrum of {channel} has a trusted part."
            shown = picture(f"Spectra of {channel}", spectra_figure, group, channel, empty=empty)
            yield f"<section>{heading}{shown}</section>"
            heading = ""


def _files(traverse: Traverse, root: str) -> str:
    pairs = {k: v for o in traverse.files for k, v in stresses(o.summary).items()}
    header = ["File", "x, y, z (mm)", "Channel", "Verdict"]
    header += ["Mean (m/s)", "rms (m/s)", "Trusted (Hz)", *(f"{name} (m²/s²)" for name in pairs)]
    rows = []
    for outcome, place in zip(traverse.files, traverse.places, strict=True):
        name = os.path.abspath(outcome.path).removeprefix(root).lstrip(os.sep)
        known = outcome.summary["x_m"] is not None
        where = ", ".join(f"{x:g}" for x in position(outcome)) if known else "–"
        number = "" if traverse.axis else f"{place:g}. "
        span = f'rowspan="{len(outcome.rows)}"'
        before = (
            f'<td class="name" {span}>{number}<a href="./{quote(outcome.outputs[0].name)}">'
            f'{text(name)}</a></td><td class="number" {span}>{where}</td>'
        )
        after = "".join(
            f'<td class="number" {span}>'
            f"{measured(outcome.summary, f'{key}_without_spikes', '_m2_s2')}</td>"
            for key in pairs.values()
        )
        for row in outcome.rows:
            rows.append(f"<tr>{before}{_cells(row)}{after}</tr>")
            before = after = ""
    return _table(_heading(traverse), header, rows)


def _cells(row: Row) -> str:
    numbers = [measured(row, f"{name}_without_spikes", "_m_s") for name in ("mean", "rms")]
    high = row["trusted_up_to_hz"]
    numbers.append(f"{roughly(row['trusted_from_hz'])} to {roughly(high)}" if high else "–")
    grades, verdict = grades_in(row), badge(row["verdict"])
    if row["verdict"] != GOOD:
        good = [name for name, grade in grades.items() if grade == GOOD]
        verdict += f" Doubts: {text(row['doubts'])}." * bool(row["doubts"])
        verdict += f" Good: {', '.join(good)}." * bool(good)
    return f"<td>{text(row['channel'])}</td><td>{verdict}</td>" + "".join(
        f'<td class="number">{number}</td>' for number in numbers
    )


def _table(title: str, header: list[str], rows: list[str]) -> str:
    head, body = "".join(f"<th>{text(name)}</th>" for name in header), "\n".join(rows)
    return (
        f'<section class="long">{tag("h2", title)}<table class="files">'
        f"<thead><tr>{head}</tr></thead><tbody>\n{body}</tbody></table></section>"
    )
