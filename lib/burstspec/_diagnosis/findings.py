"""What is right and wrong with a record, in numbers and in plain words."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from .._bursts import Bursts
from .._estimators.grids import DENSE_ENOUGH
from .._statistics.spikes import find_outliers
from .._statistics.time_scale import quick_time_scale
from .._statistics.weights import LEAST_BURSTS, WeightedBursts
from .symptoms import count_repeats, dead_time, residence_by_speed

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_GAP = 50.0  # mean intervals
_MANY_REPEATS = 0.005  # of the bursts


@dataclass(frozen=True)
class Finding:
    """One check's verdict; `concern` marks those that call for care or action."""

    topic: str
    concern: bool
    text: str


@dataclass(frozen=True, eq=False)
class Diagnosis:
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
        Intervals of over 50 times the mean, bursts that look counted twice, and gross outliers.
    velocity_bias : float
        The arithmetic mean less the weighted one in m/s, spikes aside. The weights are the
        residence times or else the intervals.
    time_scale : float or None
        The integral time scale in s, spikes aside; None where the bursts are too few.
    """

    rate: float
    dead_time: float
    clustering: float
    gaps: int
    repeats: int
    spikes: int
    velocity_bias: float
    time_scale: float | None
    _weighted: WeightedBursts = field(repr=False)

    @property
    def findings(self) -> list[Finding]:
        return [*self._on_arrivals(), *self._on_velocities()]

    def __str__(self) -> str:
        return "\n".join(f"{'!' if f.concern else ' '} {f.topic}: {f.text}" for f in self.findings)

    def plot(self) -> "Figure":
        """Velocity and rate against time, intervals against Poisson, and residence times."""
        from .plot import plot_diagnosis

        return plot_diagnosis(self._weighted)

    def _on_arrivals(self) -> Iterator[Finding]:
        weighted = self._weighted
        text = f"{weighted.size:,} bursts in {weighted.span:.4g} s, {self.rate:,.4g} a second."
        few = weighted.size < 2000
        yield Finding("Data rate", few, text + " That is few for a spectrum." * few)

        lost = self.dead_time * self.rate
        text = "The shortest intervals show none."
        if self.dead_time:
            text = (
                f"Intervals under about {1e6 * self.dead_time:.3g} µs are missing, which costs "
                f"{100 * lost:.2g} % of the bursts. That puts a dip in an uncorrected spectrum; "
                "the corrected estimators allow for it."
            )
        yield Finding("Dead time", lost > 0.1, text)

        # A rate that follows the speed spreads the intervals by itself.
        intensity = weighted.rms / (np.hypot(weighted.mean, weighted.rms) or 1.0)
        expected = np.sqrt(1 + 2 * intensity**2)
        clustered = bool(self.clustering > expected + 0.1 + 3 / np.sqrt(weighted.size))
        text = f"The intervals spread by {self.clustering:.2f} times their mean (Poisson: 1). "
        text += (
            "The bursts come in clusters, probably from uneven seeding. The corrected estimators "
            "allow for that, unless the seeding follows the velocity."
            if clustered
            else "That is no more than usual."
        )
        yield Finding("Clustering", clustered, text)

        longest = np.diff(weighted.bursts.time).max()
        text = f"None; the longest interval is {longest:.3g} s."
        if self.gaps:
            text = (
                f"{self.gaps} of over {_GAP:g} mean intervals, the longest {longest:.3g} s. Check "
                "the seeding and the acquisition, and avoid sample and hold."
            )
        yield Finding("Gaps", self.gaps > 0, text)

        share = self.repeats / weighted.size
        text = "No sign of it."
        if self.repeats:
            text = f"Too close to be another particle: {100 * share:.2g} % of the bursts. " + (
                "Such pairs share their error, which then passes for flow at high frequencies, "
                "even in the trusted range. Check the burst detector."
                if share > _MANY_REPEATS
                else "That is too few to matter."
            )
        yield Finding("Counted twice", share > _MANY_REPEATS, text)

    def _on_velocities(self) -> Iterator[Finding]:
        weighted = self._weighted
        text = "None."
        if self.spikes:
            text = (
                f"Gross outliers: {self.spikes:,}. They inflate the rms and every spectrum but the "
                "likelihood's, which leaves them out. Remove them with --despike or despike()."
            )
        yield Finding("Spikes", self.spikes > 0, text)

        density = None if self.time_scale is None else self.rate * self.time_scale
        text = "There are too few bursts to measure the integral time scale."
        if density is not None:
            text = (
                f"{density:.3g} bursts in an integral time scale of {self.time_scale:.3g} s."
                if density >= 1
                else "Under one burst in an integral time scale, so neighbours are nearly "
                "independent. The rate is low for this flow, or noise is most of the variance."
            )
        yield Finding("Data density", density is None or density < 1, text)

        share = abs(self.velocity_bias) / (weighted.rms or 1.0)
        shift = f"the mean by {-self.velocity_bias:+.3g} m/s, {100 * share:.0f} % of the rms."
        if weighted.bursts.residence_time is None:
            text = f"There are no residence times. Inter-arrival weights would move {shift} "
            text += (
                "The rate is high enough for them: use --weights interarrival."
                if density is not None and density >= DENSE_ENOUGH
                else f"The rate is too low for them, as they need {DENSE_ENOUGH:g} bursts in a "
                "time scale. The bias is harmless if the rms is under a tenth of the mean."
            )
            biased = weighted.rms > 0.1 * abs(weighted.mean)
            yield Finding("Velocity bias", biased, text)
            return
        yield Finding("Velocity bias", False, f"Residence-time weights move {shift}")
        speed, residence = residence_by_speed(weighted)
        if len(speed) > 2 and speed[-1] > 1.2 * speed[0]:
            slope = np.polyfit(np.log(speed), np.log(residence), 1)[0]
            odd = not -1.4 < slope < -0.5
            text = f"They go as the speed to the power {slope:.2f}; −1 is ideal."
            advice = " Other components or a capped gate time may set them: check the weights."
            yield Finding("Residence times", odd, text + advice * odd)


def diagnose(bursts: Bursts, *, workers: int | None = None) -> Diagnosis:
    """Check a record for what spoils spectra: dead time, clusters, gaps, repeats, spikes, bias."""
    weighted = WeightedBursts(bursts, None).without(find_outliers(bursts).false)
    rate, intervals = weighted.rate, np.diff(bursts.time)
    is_gap = intervals * rate > _GAP
    ordinary = intervals[~is_gap]
    weights = WeightedBursts(
        bursts, "interarrival" if bursts.residence_time is None else "residence"
    )
    plain, unbiased = (
        s.without(weighted.excluded) for s in (WeightedBursts(bursts, "none"), weights)
    )
    return Diagnosis(
        rate=rate,
        dead_time=dead_time(ordinary, weighted),
        clustering=float(ordinary.std() / (ordinary.mean() or 1.0)),
        gaps=int(is_gap.sum()),
        repeats=count_repeats(intervals, weighted),
        spikes=len(weighted.excluded),
        velocity_bias=plain.mean - unbiased.mean,
        time_scale=quick_time_scale(weighted, workers) if len(bursts) >= LEAST_BURSTS else None,
        _weighted=weighted,
    )
