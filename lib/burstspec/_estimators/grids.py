"""The grids of frequency and lag that an estimator uses when it is given none."""

import math
import warnings
from collections.abc import Callable, Sequence

from .._spectrum.peak import Peak
from .._spectrum.result import Spectrum
from .._statistics.facts import RecordFacts
from .._statistics.weights import WeightedBursts
from .._support.checks import positive
from .._support.warning_classes import AccuracyWarning

Band = tuple[float, float]  # Hz

# Bursts in an integral time scale, below which intervals say too little about the speed.
DENSE_ENOUGH = 5.0


def round_down(value: float) -> float:
    """The largest of 1, 2 or 5 times a power of ten that is not above `value`."""
    exponent = math.floor(math.log10(value) + 1e-3)
    leading = max(m for m in (1, 2, 5) if m * 10.0**exponent <= value * 1.003)
    return float(f"{leading}e{exponent}")


def fine_enough(peaks: Sequence[Peak]) -> int:
    """Frequencies a decade that put four or more across each peak. A line gets a cell of 2.4 %."""
    needed = [4 * math.log(10) * p.frequency / p.width if p.width_stderr else 96 for p in peaks]
    return next((n for n in (24, 48, 96, 192) if n >= max(needed, default=0)), 384)


class DefaultGrid:
    """Round grid settings from the rate and time scale, which is measured only if asked for."""

    def __init__(self, weighted: WeightedBursts, workers: int | None) -> None:
        self._weighted = weighted
        self._facts = RecordFacts(weighted.bursts)
        self._workers = workers

    @property
    def time_scale(self) -> float:
        return self._facts.time_scale(self._workers) or 0.0

    def check_weights(self) -> None:
        weighted = self._weighted
        if weighted.weights == "interarrival" and weighted.rate * self.time_scale < DENSE_ENOUGH:
            warnings.warn(
                AccuracyWarning(
                    f"The data rate is too low for inter-arrival weights: there are "
                    f"{weighted.rate * self.time_scale:.2g} bursts in an integral time scale, and "
                    f"they need {DENSE_ENOUGH:g}. Much of the velocity bias remains."
                ),
                stacklevel=3,
            )

    @property
    def record_length(self) -> float:
        """Hundreds of time scales and thousands of bursts, as far as 16 records allow."""
        weighted = self._weighted
        wanted = max(400 * self.time_scale, 4000 / weighted.rate)
        records = 32 if weighted.duration / 32 > 30 * self.time_scale else 16
        shortest = max(8 / weighted.rate, min(40 * weighted.tick, weighted.duration / 4))
        return round_down(max(min(wanted, weighted.duration / records), shortest))

    @property
    def f_max(self) -> float:
        """A few times the rate, or more in a fast flow, as far as the pairs and the clock allow."""
        weighted = self._weighted
        of_the_flow = min(20 / max(self.time_scale, 1e-300), 100 * weighted.rate)
        wanted = max(5 * weighted.rate, 2 * self._facts.busy_rate, of_the_flow)
        enough_pairs = weighted.size * weighted.rate / 400  # leaves 200 in each slot of lag
        wanted = round_down(max(min(wanted, enough_pairs), weighted.rate))
        return min(wanted, 0.5 / weighted.tick)

    @property
    def band(self) -> Band:
        """For the estimators on log-spaced frequencies."""
        return 1 / self.record_length, min(2 * self.f_max, 0.5 / self._weighted.tick)

    def over_band(
        self,
        estimator: Callable[[Band], Spectrum],
        f_min: float | None,
        f_max: float | None,
        lowest: float | None = None,
    ) -> Spectrum:
        """Estimate between the limits given. A default top rises until it is past the trust."""
        weighted = self._weighted
        low = (lowest or self.band[0]) if f_min is None else positive("f_min", f_min)
        high = self.band[1] if f_max is None else positive("f_max", f_max)
        if low * weighted.duration < 3.8:
            raise ValueError(
                f"f_min={low} Hz has under four periods in {weighted.duration:.4g} s of data. "
                "Raise it, or leave it out."
            )
        highest = min(500 * weighted.rate, 0.5 / weighted.resolution)
        if high > highest * 1.001:
            raise ValueError(
                f"f_max={high} Hz is above the {highest:.4g} Hz that the data rate and the clock "
                "allow. Lower it, or leave it out."
            )
        spectrum = estimator((low, high))
        while f_max is None and spectrum.trusted_up_to > 0.6 * high and 5 * high < highest:
            high *= 5
            spectrum = estimator((low, high))
        return spectrum
