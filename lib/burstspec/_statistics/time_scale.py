"""The integral time scale."""

import numpy as np

from .._bursts import Bursts
from .._support.choices import Weights
from .structure_function import structure_function
from .weights import LEAST_BURSTS, WeightedBursts

_SAMPLE = 250_000  # bursts


def integral_time_scale(
    bursts: Bursts, *, weights: Weights | None = None, workers: int | None = None
) -> float:
    """The autocorrelation integrated up to its first zero, in s.

    Where the autocorrelation stays positive this is S(0)/(2σ²), with S two-sided. White noise
    counts as variance, and so shortens the result. A constant signal gives zero. `weights` and
    `workers` are those of `slotted_spectrum`.
    """
    return _time_scale(WeightedBursts(bursts, weights, least=LEAST_BURSTS), workers)


def _time_scale(weighted: WeightedBursts, workers: int | None) -> float:
    if weighted.variance == 0:
        return 0.0
    structure = structure_function(weighted, weighted.duration / 16, workers).merged(4, 200.0)
    lag = np.append(0.0, structure.lag)
    correlation = 1 - structure.stack()[0] / (2 * weighted.variance)
    correlation = np.append(correlation[0], correlation)
    positive = np.logical_and.accumulate(correlation > 0)
    return float(np.trapezoid(correlation * positive, lag))


def quick_time_scale(weighted: WeightedBursts, workers: int | None) -> float:
    """From the first bursts only, which is enough to choose a grid or to judge a data rate."""
    if weighted.size > _SAMPLE:
        spikes = weighted.excluded_from(0, _SAMPLE)
        weighted = WeightedBursts(weighted.bursts[:_SAMPLE], weighted.weights).without(spikes)
    return _time_scale(weighted, workers)
