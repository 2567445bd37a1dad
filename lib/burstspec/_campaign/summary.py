"""The table and the plot of a traverse."""

import csv
import io
import re
from typing import Any

import numpy as np

from .job import Outcome

SIGNATURE = "burstspec summary"
START = b'"file","status","x_m",'  # of the table
_VERSION = 2  # the columns of version 1, and more after them
_PANELS = {
    "mean_m_s": "Mean velocity (m/s)",
    "rms_m_s": "rms velocity (m/s)",
    "rate_hz": "Data rate (1/s)",
    "integral_time_scale_s": "Integral time scale (s)",
}


def table(outcomes: list[Outcome]) -> bytes:
    """One row an input, those with results first and in order of position."""
    done = _by_position(outcomes)[0]
    rows = [
        {"file": str(o.path), "status": o.status, **o.summary, "notes": " ".join(o.notes)}
        | {"results": o.outputs[0].name if o.outputs else "", "format": f"{SIGNATURE} {_VERSION}"}
        for o in done + [o for o in outcomes if o.status != "done"]
    ]
    text = io.StringIO()
    names, last = list(rows[0]), ["notes", "results", "format"]
    split = names.index("concerns") + 1
    names = names[:split] + last + [name for name in names[split:] if name not in last]
    writer = csv.DictWriter(text, names, quoting=csv.QUOTE_NONNUMERIC)
    writer.writeheader()
    writer.writerows({key: _inert(value) for key, value in row.items()} for row in rows)
    return text.getvalue().encode("utf-8", "backslashreplace")


def plot(outcomes: list[Outcome]) -> bytes:
    import matplotlib
    from matplotlib.figure import Figure

    from .._support.style import STYLE, literal, render

    done, axes = _by_position(outcomes)
    where = [1e3 * o.summary[axes[0]] for o in done] if axes else range(1, len(done) + 1)
    with matplotlib.rc_context(STYLE):
        figure = Figure(figsize=(9, 6), layout="constrained")
        for ax, (key, label) in zip(figure.subplots(2, 2).flat, _PANELS.items(), strict=True):
            values = np.array([o.summary[key] for o in done], dtype=float)
            ax.plot(where, values, "o-" if len(axes) == 1 else "o")
            ax.set(xlabel=f"{axes[0][0]} (mm)" if axes else "Row of the table", ylabel=label)
        title = f"{len(done)} files, {done[0].path.name} to {done[-1].path.name}"
        figure.suptitle(literal(title), fontsize="medium")
        return render(figure, mark=SIGNATURE)


def _by_position(outcomes: list[Outcome]) -> tuple[list[Outcome], list[str]]:
    """The files with results, and the coordinates that vary among them, widest range first."""
    done = [o for o in outcomes if o.status == "done"]
    if any(o.summary["x_m"] is None for o in done):
        return done, []
    ranges = {key: np.ptp([o.summary[key] for o in done]) for key in ("x_m", "y_m", "z_m")}
    axes = sorted((key for key in ranges if ranges[key] > 0), key=lambda key: -ranges[key])
    return sorted(done, key=lambda o: [o.summary[key] for key in axes]), axes


def _inert(value: Any) -> Any:
    """Text that a spreadsheet cannot take for a formula, whatever it splits the line at."""
    if not isinstance(value, str):
        return value
    return re.sub(r"(^|;) ?([=+@-])", r"\1'\2", " ".join(value.split()))
