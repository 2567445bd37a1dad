"""The integral time scale."""

import numpy as np

from .._support.error_components import standard_error
from .structure_function import structure_function
from .weights import WeightedBursts

TIME_SCALE_SAMPLE = 200_000  # bursts, which are enough to choose a grid or to judge a data rate
_SURE = 0.02  # a correlation with less error than this is known, however small it is


class Uncertain(float):
    """A number that also has a `stderr`.

    Parameters
    ----------
    value : float
        The number.
    stderr : float
        Its standard error, in the same unit.

    Examples
    --------
    >>> scale = Uncertain(0.003, 0.0002)
    >>> 2 * scale, scale.stderr
    (0.006, 0.0002)
    """

    stderr: float

    def __new__(cls, value: float, stderr: float = 0.0) -> "Uncertain":
        number = super().__new__(cls, value)
        number.stderr = float(stderr)
        return number


def measure_time_scale(weighted: WeightedBursts, tick: float, workers: int | None) -> Uncertain:
    if weighted.variance == 0:
        return Uncertain(0.0)
    structure = structure_function(weighted, weighted.duration / 16, tick, workers).merged(4, 200.0)
    lag, variance = np.append(0.0, structure.lag), structure.variance / weighted.variance
    correlation = variance - structure.estimate() / (2 * weighted.variance)
    correlation[1:] -= correlation[0] * variance[1:]
    correlation = np.hstack([correlation[:, :1], correlation])
    steps = (correlation[:, 1:] + correlation[:, :-1]) / 2 * np.diff(lag)
    integral = np.cumsum(steps, axis=1)
    # The scatter that comes of having few pairs, unequally weighted.
    weight = np.minimum(weighted.sample(10_000).whole().weight, 10)
    scatter = np.sqrt(2 / structure.weight.sum(axis=0)) * np.mean(weight**2)
    known = scatter < np.maximum(integral[0] / (4 * lag[1:] + 1e-300), _SURE)
    zeros = np.flatnonzero((correlation[0, 1:] <= 0) & known)
    end = integral[:, zeros[0] if zeros.size else -1]
    return Uncertain(max(float(end[0]), 0.0), float(standard_error(end)))
