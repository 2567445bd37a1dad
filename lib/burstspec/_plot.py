"""The one look of all figures, and drawing a `Spectrum`."""

import io
from typing import TYPE_CHECKING, Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

if TYPE_CHECKING:
    from ._spectrum import Spectrum

# Okabe and Ito's palette, which survives the common kinds of colour-blindness.
BLUE, RED, GREEN, ORANGE, PURPLE, SKY = COLOURS = (
    "#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7", "#56B4E9"
)  # fmt: skip
STYLE: Any = {
    "axes.prop_cycle": matplotlib.rcsetup.cycler(color=COLOURS),
    "axes.grid": True,
    "axes.titlesize": "medium",
    "grid.alpha": 0.25,
    "legend.fontsize": "small",
    "legend.title_fontsize": "small",
    "savefig.dpi": 110,
}
_UNTRUSTED = "dotted: not to be trusted"


def literal(text: str) -> str:
    """`text` such that matplotlib shows it as it is, and never as mathematics."""
    return "".join(c if c.isprintable() else " " for c in text).replace("$", r"\$")


def render(figure: Figure, kind: str = "png", mark: str = "burstspec") -> bytes:
    """The figure as a file that holds `mark`, and nothing that changes from run to run."""
    buffer = io.BytesIO()
    metadata = {"Software": mark} if kind == "png" else {"Creator": mark, "CreationDate": None}
    figure.savefig(buffer, format=kind, dpi=STYLE["savefig.dpi"], metadata=metadata)
    return buffer.getvalue()


def plot_spectrum(spectrum: "Spectrum", ax: Axes | None, label: str | None, **line: Any) -> Axes:
    if ax is None:
        import matplotlib.pyplot as plt

        ax = plt.subplots(layout="constrained")[1]
    settings = spectrum.settings
    f, psd, stderr = spectrum.frequency, spectrum.psd, spectrum.stderr
    shown = np.where(psd > 0, psd, np.nan)
    end = int(np.searchsorted(f, spectrum.trusted_up_to, side="right"))
    label = literal(settings["method"]) if label is None else label
    (drawn,) = ax.plot(f[:end], shown[:end], label=label, **line)
    color = drawn.get_color()
    if end < len(f):
        beyond = slice(max(end - 1, 0), None)
        ax.plot(f[beyond], shown[beyond], ":", color=color, linewidth=1.3, gid=_UNTRUSTED)
    ax.set_xscale("log")
    if (psd > 0).any():
        ax.set_yscale("log")
        # Added without autoscaling: the lower edge of the band can reach zero.
        limits = ax.dataLim.frozen()
        low = np.maximum(psd - stderr, shown / 10)
        ax.fill_between(f[:end], low[:end], (psd + stderr)[:end], color=color, alpha=0.25, lw=0)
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


@matplotlib.rc_context(STYLE)
def spectrum_figure(*spectra: "Spectrum") -> Figure:
    """The spectra of one file, those on even grids averaged over bands."""
    figure = Figure(figsize=(8, 5.2))
    figure.subplots_adjust(left=0.1, right=0.97, bottom=0.1, top=0.93)
    ax = figure.subplots()
    for k, spectrum in enumerate(spectra):
        settings, limit = spectrum.settings, spectrum.trusted_up_to
        trust = f"trusted up to {float(f'{limit:.2g}'):g} Hz" if limit else "not trusted anywhere"
        shown = spectrum if "f_min" in settings else spectrum.log_average()
        shown.plot(ax, label=f"{settings['method']} ± standard error, {trust}", zorder=10 - k)
    plain_decades(ax)
    if channel := spectra[0].settings.get("channel"):
        ax.set_title(f"{ax.get_title()}: {literal(channel)}")
    return figure


def plain_decades(ax: Axes) -> None:
    """Label only the decades of wide log axes, as plain text, which halves the time to draw."""
    raised = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
    for axis in (ax.xaxis, ax.yaxis):
        low, high = axis.get_view_interval()
        if axis.get_scale() == "log" and high > 100 * low:
            axis.set_major_formatter(lambda x, _: "10" + str(round(np.log10(x))).translate(raised))
            axis.set_minor_locator(NullLocator())


def _limit_depth(ax: Axes) -> None:
    """Keep untrusted values that plunge from squeezing the rest of the plot."""
    solid = [np.asarray(c.get_ydata(), float) for c in ax.get_lines() if c.get_gid() != _UNTRUSTED]
    values = np.concatenate(solid)
    values = values[values > 0]
    if values.size and ax.get_autoscaley_on():
        ax.dataLim.intervaly = max(ax.dataLim.y0, values.min() / 100), ax.dataLim.y1
        ax.autoscale_view()
