"""Drawing a spectrum: solid where it is trusted, and dotted elsewhere."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from .._support.checks import Floats
from .bands import between
from .style import literal

_UNTRUSTED = "dotted: not to be trusted"


def plot_spectrum(
    ax: Axes | None,
    f: Floats,
    psd: Floats,
    stderr: Floats,
    trusted: tuple[float, float],
    settings: dict[str, Any],
    label: str | None,
    **line: Any,
) -> Axes:
    if ax is None:
        import matplotlib.pyplot as plt

        ax = plt.subplots(layout="constrained")[1]
    shown = np.where(psd > 0, psd, np.nan)
    solid = between(f, trusted)
    label = literal(settings["method"]) if label is None else label
    (drawn,) = ax.plot(f[solid], shown[solid], label=label, **line)
    color = drawn.get_color()
    dotted: Any = {"linestyle": ":", "color": color, "linewidth": 1.3, "gid": _UNTRUSTED}
    if solid.start > 0:
        ax.plot(f[: solid.start + 1], shown[: solid.start + 1], **dotted)
    if solid.stop < len(f):
        beyond = slice(max(solid.stop - 1, 0), None)
        ax.plot(f[beyond], shown[beyond], **dotted)
    ax.set_xscale("log")
    if (psd > 0).any():
        ax.set_yscale("log")
        # Added without autoscaling: the lower edge of the band can reach zero.
        limits = ax.dataLim.frozen()
        low = np.maximum(psd - stderr, shown / 10)
        ax.fill_between(f[solid], low[solid], (psd + stderr)[solid], color=color, alpha=0.25, lw=0)
        ax.dataLim = limits
        _limit_depth(ax)
    else:
        ax.text(0.5, 0.5, "no power above zero", transform=ax.transAxes, ha="center")
    sides = "Two" if settings["sides"] == 2 else "One"
    ax.set(xlabel="Frequency (Hz)", ylabel=f"{sides}-sided spectrum (m²/s²/Hz)")
    if settings.get("source") and not ax.get_title():
        ax.set_title(literal(settings["source"]))
    marked = any(other.get_gid() == _UNTRUSTED for other in ax.get_lines())
    ax.legend(loc="lower left", title=_UNTRUSTED if marked else None)
    return ax


def _limit_depth(ax: Axes) -> None:
    """Keep untrusted values that plunge from squeezing the rest of the plot."""
    solid = [np.asarray(c.get_ydata(), float) for c in ax.get_lines() if c.get_gid() != _UNTRUSTED]
    values = np.concatenate(solid)
    values = values[values > 0]
    if values.size and ax.get_autoscaley_on():
        ax.dataLim.intervaly = max(ax.dataLim.y0, values.min() / 100), ax.dataLim.y1
        ax.autoscale_view()
