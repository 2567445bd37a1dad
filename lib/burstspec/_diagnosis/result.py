"""The diagnosis of a record."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from .._bursts import Bursts
from .._statistics.spikes import find_outliers
from .._statistics.time_scale import Uncertain, quick_time_scale
from .._statistics.weights import LEAST_BURSTS, WeightedBursts
from .._support.table import Shown, Table
from .findings import GAP, Finding, on_arrivals, on_velocities, on_weights
from .symptoms import count_repeats, dead_time

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class Diagnosis(Shown):
    """The result of `diagnose`. Print it for the `findings`, and `plot` it for the evidence.

    Attributes
    ----------
    rate : float
        Bursts a second, long pauses aside.
    dead_time : float
        s; zero where the intervals show none.
    clustering : float
        Standard deviation of the intervals over their mean, gaps aside; 1 for Poisson arrivals.
    gaps, repeats, spikes : int
        Intervals of over 50 times the mean, bursts that look counted twice, and false bursts.
    velocity_bias : float
        The arithmetic mean less the weighted one in m/s, spikes aside. The weights are the
        residence times or else the intervals.
    time_scale : float or None
        The integral time scale in s, spikes aside, with its `stderr`; None for too few bursts.
    findings : list of Finding
    """

    rate: float
    dead_time: float
    clustering: float
    gaps: int
    repeats: int
    spikes: int
    velocity_bias: float
    time_scale: Uncertain | None
    findings: list[Finding]
    _weighted: WeightedBursts

    def __str__(self) -> str:
        return "\n".join(f"{'!' if f.concern else ' '} {f.topic}: {f.text}" for f in self.findings)

    def table(self) -> Table:
        """The findings."""
        rows = (
            [f.topic, "⚠\N{NO-BREAK SPACE}check" if f.concern else "fine", f.text]
            for f in self.findings
        )
        return Table(["Topic", "Verdict", "Finding"], rows)

    def plot(self) -> "Figure":
        """Velocity and rate against time, intervals against Poisson, and residence times."""
        from .plot import plot_diagnosis

        return plot_diagnosis(self._weighted)


def diagnose(bursts: Bursts, *, workers: int | None = None) -> Diagnosis:
    """Check a record for what spoils spectra: in its arrival times, velocities and weights."""
    outliers = find_outliers(bursts)
    weighted = WeightedBursts(bursts, None).without(outliers.false)
    intervals = np.diff(bursts.time)
    ordinary = intervals[intervals * weighted.rate <= GAP]
    weights = WeightedBursts(
        bursts, "interarrival" if bursts.residence_time is None else "residence"
    )
    plain, unbiased = (w.without(outliers.false) for w in (WeightedBursts(bursts, "none"), weights))
    dead, clustering = (
        dead_time(ordinary, weighted),
        float(ordinary.std() / (ordinary.mean() or 1.0)),
    )
    gaps, repeats = len(intervals) - len(ordinary), count_repeats(intervals, weighted)
    bias = plain.mean - unbiased.mean
    time_scale = quick_time_scale(weighted, workers) if len(bursts) >= LEAST_BURSTS else None
    findings = [
        *on_arrivals(weighted, dead, clustering, gaps, repeats),
        *on_velocities(weighted, outliers, time_scale),
        *on_weights(weighted, bias, time_scale),
    ]
    return Diagnosis(
        weighted.rate,
        dead,
        clustering,
        gaps,
        repeats,
        len(outliers.false),
        bias,
        time_scale,
        findings,
        weighted,
    )
