"""The result of `moments`."""

import math
from dataclasses import dataclass, field

from .._support.table import Measured, Shown, Table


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
