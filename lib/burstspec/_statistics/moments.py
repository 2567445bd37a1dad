"""Weighted moments of the velocity, and its integral time scale."""

import math
import warnings
from dataclasses import dataclass, field

import numpy as np

from .._bursts import Bursts
from .._support.checks import Floats
from .._support.choices import Weights
from .._support.error_components import standard_error
from .._support.table import Measured, Shown, Table
from .._support.warning_classes import SpikeWarning
from .facts import RecordFacts
from .jackknife import jackknife, power_sums, segment_count, segment_edges
from .time_scale import Uncertain, measure_time_scale
from .weights import LEAST_BURSTS, WeightedBursts


@dataclass(frozen=True, repr=False)
class Moments(Shown):
    """The result of `moments`, with standard errors that allow for correlation.

    Attributes
    ----------
    mean, mean_stderr, rms_stderr : float
        In m/s, as is the `rms`.
    variance : float
        In m²/s².
    skewness, skewness_stderr : float
        The third moment over the rms cubed, which is 0 for a Gaussian.
    flatness, flatness_stderr : float
        The fourth moment over the variance squared, which is 3 for a Gaussian.

    Examples
    --------
    >>> import burstspec as bs
    >>> found = bs.moments(bs.simulate(duration=10.0).bursts)
    >>> abs(found.mean - 5.0) < 3 * found.mean_stderr
    True
    """

    mean: float
    variance: float
    skewness: float = field(default=math.nan, compare=False)
    flatness: float = field(default=math.nan, compare=False)
    mean_stderr: float = field(default=math.nan, compare=False)
    rms_stderr: float = field(default=math.nan, compare=False)
    skewness_stderr: float = field(default=math.nan, compare=False)
    flatness_stderr: float = field(default=math.nan, compare=False)

    @property
    def rms(self) -> float:
        """Standard deviation, in m/s."""
        return math.sqrt(self.variance)

    def table(self) -> Table:
        """Each moment with its error and unit."""
        units = {"mean": "m/s", "rms": "m/s", "skewness": "", "flatness": ""}
        rows = ([n, getattr(self, n), getattr(self, f"{n}_stderr"), u] for n, u in units.items())
        return Measured("Moment", rows)


def moments(
    bursts: Bursts, *, weights: Weights | None = None, correct_for_mean: bool = False
) -> Moments:
    """Mean, rms, skewness and flatness of the velocity, weighted against velocity bias.

    The errors come from a jackknife over 8 to 32 segments of the record. A record that is too
    short for that draws a warning. If the flow has a cycle, each segment is a whole number of
    cycles, so that the cycle's own swing does not count as scatter.

    Parameters
    ----------
    bursts : Bursts
        The record.
    weights : {"residence", "interarrival", "none"}, optional
        By default, the residence times where they are known and no weights otherwise.
        "interarrival" uses the interval before each burst, capped at 5 mean intervals.
    correct_for_mean : bool
        The record's own mean has taken its error's square out of the variance. Put that back, as
        Bessel's N − 1 does for independent samples. It matters in short records.

    Returns
    -------
    Moments
        The `mean` and `rms` in m/s, the `skewness` and the `flatness`, each with its error.

    Raises
    ------
    ValueError
        If residence times are asked for as weights, and there are none.

    Warns
    -----
    ShortRecordWarning
        If the record is too short for its slowest changes, so that the errors are too small.

    References
    ----------
    Buchhave et al. (1979) for the weights, Benedict and Gould (1996) for the jackknife, and
    Flyvbjerg and Petersen (1989) for the test that its segments are long enough.

    Examples
    --------
    >>> bursts = Bursts(range(200), [2.0, 6.0] * 100, residence_time=[3e-6, 1e-6] * 100)
    >>> round(moments(bursts).mean, 6)
    3.0
    """
    weighted = WeightedBursts(bursts, weights)
    return moments_over(weighted, segment_count(weighted), correct_for_mean)


def moments_over(
    weighted: WeightedBursts, segments: int, correct_for_mean: bool = False
) -> Moments:
    estimate = jackknife(power_sums(weighted, segment_edges(weighted, segments), 4), _four_moments)
    errors = standard_error(estimate).tolist()
    variance = weighted.variance + errors[0] ** 2 if correct_for_mean else weighted.variance
    return Moments(weighted.mean, variance, *estimate[0, 2:].tolist(), *errors)


def _four_moments(sums: Floats) -> Floats:
    _, m, second, third, fourth = sums / sums[0]
    variance = np.maximum(second - m**2, 0)
    skewness = (third - 3 * m * second + 2 * m**3) / variance**1.5
    flatness = (fourth - 4 * m * third + 6 * m**2 * second - 3 * m**4) / variance**2
    return np.array([m, np.sqrt(variance), skewness, flatness])


def integral_time_scale(
    bursts: Bursts, *, weights: Weights | None = None, workers: int | None = None
) -> Uncertain:
    """The time for which the flow remembers its velocity.

    It is the autocorrelation, integrated up to its first zero. A zero counts only where the
    correlation is known well enough to tell it from scatter. White noise counts as variance, and so
    shortens the result. A cycle is subtracted first, since it never loses its correlation, and
    false bursts are left out.

    Parameters
    ----------
    bursts : Bursts
        The record.
    weights : {"residence", "interarrival", "none"}, optional
        The weights against velocity bias. By default the residence times where they are known, and
        none otherwise.
    workers : int, optional
        The number of threads. By default, one for each core that the process may use.

    Returns
    -------
    Uncertain
        The time in s, as a float that also has a `stderr`. It is zero for a constant signal.

    Raises
    ------
    ValueError
        If there are too few bursts, or an option is out of range or needs too much memory.

    Warns
    -----
    SpikeWarning
        If false bursts were left out, or outliers were kept that may be false.

    References
    ----------
    Buchhave and Velte (2019a), below Eq. 44. Where the correlation stays positive, the result is
    S(0)/2σ² of the two-sided spectrum.

    Examples
    --------
    >>> import burstspec as bs
    >>> round(integral_time_scale(bs.simulate(duration=10.0).bursts), 3)
    0.003
    """
    WeightedBursts(bursts, weights, least=LEAST_BURSTS)  # checks the arguments
    facts = RecordFacts(bursts)
    facts.outliers.warn_of_doubt()
    if (false := facts.outliers.false).size:
        cause = (
            f"The integral time scale leaves out {false.size} of {len(bursts)} bursts as spikes, "
            "since their variance would shorten it."
        )
        warnings.warn(SpikeWarning(cause), stacklevel=2)
    return measure_time_scale(WeightedBursts(facts.turbulence, weights).without(false), workers)
