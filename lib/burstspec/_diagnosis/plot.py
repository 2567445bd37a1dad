"""The evidence behind a `Diagnosis`."""

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .._core.weights import WeightedBursts
from .._profile.profile import profile_of
from .._support.style import BLUE, RED, STYLE, literal
from .symptoms import by_speed

_MOST_DOTS = 5000  # more would only hide each other, and be slow to draw


@matplotlib.rc_context(STYLE)
def plot_diagnosis(weighted: WeightedBursts) -> Figure:
    figure = Figure(figsize=(9, 6.4), layout="constrained")
    figure.suptitle(literal(weighted.bursts.source), fontsize="medium")
    panels = (_velocity, _rate, _intervals, _residence)
    for panel, ax in zip(panels, figure.subplots(2, 2).flat, strict=True):
        panel(ax, weighted, slice(None, None, weighted.size // _MOST_DOTS + 1))
        ax.margins(y=0.2)
        if ax.get_legend_handles_labels()[0]:
            ax.legend(loc="best")
    return figure


def _velocity(ax: Axes, weighted: WeightedBursts, some: slice) -> None:
    time, velocity = weighted.bursts.time - weighted.bursts.time[0], weighted.bursts.velocity
    label = "bursts" if some.step == 1 else f"one burst in {some.step}"
    ax.plot(time[some], velocity[some], ".", color=BLUE, markersize=2, label=label)
    if (spikes := weighted.excluded).size:
        ax.plot(time[spikes], velocity[spikes], "x", color=RED, label="spikes")
    ax.set(xlabel="Time (s)", ylabel="Velocity (m/s)")


def _rate(ax: Axes, weighted: WeightedBursts, some: slice) -> None:
    time = weighted.bursts.time - weighted.bursts.time[0]
    counts, edges = np.histogram(time, np.clip(weighted.size // 100, 4, 100))
    ax.stairs(counts / np.diff(edges), edges, color=BLUE, label="measured")
    ax.axhline(weighted.rate, color="black", linestyle="--", label="mean")
    ax.set(xlabel="Time (s)", ylabel="Data rate (1/s)")


def _intervals(ax: Axes, weighted: WeightedBursts, some: slice) -> None:
    intervals = np.diff(weighted.bursts.time)
    # Nothing shorter than this is expected of Poisson arrivals.
    low = min(
        max(3 / (weighted.rate * weighted.size), 3 * profile_of(weighted.bursts).tick),
        0.01 / weighted.rate,
    )
    edges = np.geomspace(low, max(intervals.max(), 5 / weighted.rate), 31)
    expected = -len(intervals) * np.diff(np.exp(-weighted.rate * edges))
    ax.stairs(np.histogram(intervals, edges)[0], edges, color=BLUE, label="measured")
    ax.plot(np.sqrt(edges[1:] * edges[:-1]), expected, "k--", label="Poisson")
    ax.set(xscale="log", yscale="log", xlabel="Interval between bursts (s)", ylabel="Count")
    ax.set_ylim(0.5, weighted.size)


def _residence(ax: Axes, weighted: WeightedBursts, some: slice) -> None:
    velocity, residence = weighted.bursts.velocity, weighted.bursts.residence_time
    if residence is None:
        ax.text(0.5, 0.5, "no residence times", ha="center", transform=ax.transAxes)
        ax.set_axis_off()
        return
    ax.plot(abs(velocity[some]), 1e6 * residence[some], ".", color=BLUE, markersize=2, alpha=0.3)
    speed, mean, _ = by_speed(weighted)
    if speed.size:
        ax.plot(speed, 1e6 * mean, "o", color=RED, label="class means")
        ax.plot(speed, 1e6 * np.median(speed * mean) / speed, "k--", label="∝ 1/speed")
    ax.set(xlabel="Magnitude of the velocity (m/s)", ylabel="Residence time (µs)")
    ax.set_ylim(0, 1.3e6 * float(np.quantile(residence, 0.99)) or None)
