"""The evidence behind a `Diagnosis`."""

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ._diagnosis import residence_by_speed
from ._plot import BLUE, RED, STYLE, literal
from ._series import Series


@matplotlib.rc_context(STYLE)
def plot_diagnosis(series: Series) -> Figure:
    figure = Figure(figsize=(9, 6.4), layout="constrained")
    figure.suptitle(literal(series.bursts.source), fontsize="medium")
    panels = (_velocity, _rate, _intervals, _residence)
    for panel, ax in zip(panels, figure.subplots(2, 2).flat, strict=True):
        panel(ax, series, slice(None, None, series.size // 5000 + 1))
        ax.margins(y=0.2)
        if ax.get_legend_handles_labels()[0]:
            ax.legend(loc="best")
    return figure


def _velocity(ax: Axes, series: Series, some: slice) -> None:
    time, velocity = series.bursts.time - series.bursts.time[0], series.bursts.velocity
    label = "bursts" if some.step == 1 else f"one burst in {some.step}"
    ax.plot(time[some], velocity[some], ".", color=BLUE, markersize=2, label=label)
    if (spikes := series.excluded).size:
        ax.plot(time[spikes], velocity[spikes], "x", color=RED, label="spikes")
    ax.set(xlabel="Time (s)", ylabel="Velocity (m/s)")


def _rate(ax: Axes, series: Series, some: slice) -> None:
    time = series.bursts.time - series.bursts.time[0]
    counts, edges = np.histogram(time, np.clip(series.size // 100, 4, 100))
    ax.stairs(counts / np.diff(edges), edges, color=BLUE, label="measured")
    ax.axhline(series.rate, color="black", linestyle="--", label="mean")
    ax.set(xlabel="Time (s)", ylabel="Data rate (1/s)")


def _intervals(ax: Axes, series: Series, some: slice) -> None:
    intervals = np.diff(series.bursts.time)
    # Nothing shorter than this is expected of Poisson arrivals.
    low = min(max(3 / (series.rate * series.size), 3 * series.tick), 0.01 / series.rate)
    edges = np.geomspace(low, max(intervals.max(), 5 / series.rate), 31)
    expected = -len(intervals) * np.diff(np.exp(-series.rate * edges))
    ax.stairs(np.histogram(intervals, edges)[0], edges, color=BLUE, label="measured")
    ax.plot(np.sqrt(edges[1:] * edges[:-1]), expected, "k--", label="Poisson")
    ax.set(xscale="log", yscale="log", xlabel="Interval between bursts (s)", ylabel="Count")
    ax.set_ylim(0.5, series.size)


def _residence(ax: Axes, series: Series, some: slice) -> None:
    velocity, residence = series.bursts.velocity, series.bursts.residence_time
    if residence is None:
        ax.text(0.5, 0.5, "no residence times", ha="center", transform=ax.transAxes)
        ax.set_axis_off()
        return
    ax.plot(abs(velocity[some]), 1e6 * residence[some], ".", color=BLUE, markersize=2, alpha=0.3)
    speed, mean = residence_by_speed(series)
    if speed.size:
        ax.plot(speed, 1e6 * mean, "o", color=RED, label="class means")
        ax.plot(speed, 1e6 * np.median(speed * mean) / speed, "k--", label="∝ 1/speed")
    ax.set(xlabel="Magnitude of the velocity (m/s)", ylabel="Residence time (µs)")
    ax.set_ylim(0, 1.3e6 * np.quantile(residence, 0.99) or None)
