"""The time scale of a record, and the default grids that follow from it."""

import math
import warnings
from collections.abc import Callable
from functools import cached_property

import numpy as np

from ._bursts import Bursts
from ._checks import positive
from ._options import Weights
from ._series import LEAST_BURSTS, Series
from ._spectrum import Spectrum
from ._structure import structure_function

Band = tuple[float, float]  # Hz

# Bursts in an integral time scale, below which intervals say too little about the speed.
DENSE_ENOUGH = 5.0
_SAMPLE = 250_000  # bursts that are enough to choose a grid from


def integral_time_scale(
    bursts: Bursts, *, weights: Weights | None = None, workers: int | None = None
) -> float:
    """The autocorrelation integrated up to its first zero, in s.

    Where the autocorrelation stays positive this is S(0)/(2σ²), with S two-sided. White noise
    counts as variance, and so shortens the result. A constant signal gives zero. `weights` and
    `workers` are those of `slotted_spectrum`.
    """
    return _time_scale(Series(bursts, weights, least=LEAST_BURSTS), workers)


def _time_scale(series: Series, workers: int | None) -> float:
    if series.moments.variance == 0:
        return 0.0
    structure = structure_function(series, series.duration / 16, workers).merged(4, 200.0)
    lag = np.append(0.0, structure.lag)
    correlation = 1 - structure.stack()[0] / (2 * series.moments.variance)
    correlation = np.append(correlation[0], correlation)
    positive = np.logical_and.accumulate(correlation > 0)
    return float(np.trapezoid(correlation * positive, lag))


def round_down(value: float) -> float:
    """The largest of 1, 2 or 5 times a power of ten that is not above `value`."""
    exponent = math.floor(math.log10(value) + 1e-3)
    leading = max(m for m in (1, 2, 5) if m * 10.0**exponent <= value * 1.003)
    return float(f"{leading}e{exponent}")


class Defaults:
    """Round grid settings from the rate and time scale, which is measured only if asked for."""

    def __init__(self, series: Series, workers: int | None) -> None:
        self._series = series
        self._workers = workers

    @cached_property
    def time_scale(self) -> float:
        series = self._series
        if series.size > _SAMPLE:
            spikes = series.excluded_from(0, _SAMPLE)
            series = Series(series.bursts[:_SAMPLE], series.weights).without(spikes)
        return _time_scale(series, self._workers)

    def check_weights(self) -> None:
        series = self._series
        if series.weights == "interarrival" and series.rate * self.time_scale < DENSE_ENOUGH:
            warnings.warn(
                f"The data rate is too low for inter-arrival weights: there are "
                f"{series.rate * self.time_scale:.2g} bursts in an integral time scale, and they "
                f"need {DENSE_ENOUGH:g}. Much of the velocity bias remains.",
                stacklevel=3,
            )

    @property
    def record_length(self) -> float:
        """Hundreds of time scales and thousands of bursts, as far as 16 records allow."""
        series = self._series
        wanted = max(400 * self.time_scale, 4000 / series.rate)
        records = 32 if series.duration / 32 > 30 * self.time_scale else 16
        shortest = max(8 / series.rate, min(40 * series.tick, series.duration / 4))
        return round_down(max(min(wanted, series.duration / records), shortest))

    @property
    def f_max(self) -> float:
        """A few times the rate, or more in a fast flow, as far as the pairs and the clock allow."""
        series = self._series
        flow = min(20 / max(self.time_scale, 1e-300), 100 * series.rate)
        enough_pairs = series.size * series.rate / 400
        wanted = round_down(max(min(max(5 * series.rate, flow), enough_pairs), series.rate))
        return min(wanted, 0.5 / series.tick)

    @property
    def band(self) -> Band:
        """For the estimators on log-spaced frequencies."""
        return 1 / self.record_length, min(2 * self.f_max, 0.5 / self._series.tick)

    def over_band(
        self, estimate: Callable[[Band], Spectrum], f_min: float | None, f_max: float | None
    ) -> Spectrum:
        """Estimate between the limits given. A default top rises until it is past the trust."""
        series = self._series
        low = self.band[0] if f_min is None else positive("f_min", f_min)
        high = self.band[1] if f_max is None else positive("f_max", f_max)
        if low * series.duration < 3.8:
            raise ValueError(
                f"f_min={low} Hz has under four periods in {series.duration:.4g} s of data. "
                "Raise it, or leave it out."
            )
        highest = min(500 * series.rate, 0.5 / series.tick)
        if high > highest * 1.001:
            raise ValueError(
                f"f_max={high} Hz is above the {highest:.4g} Hz that the data rate and the clock "
                "allow. Lower it, or leave it out."
            )
        spectrum = estimate((low, high))
        while f_max is None and spectrum.trusted_up_to > 0.6 * high and 5 * high < highest:
            high *= 5
            spectrum = estimate((low, high))
        return spectrum
