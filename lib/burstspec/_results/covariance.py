"""The result of `slotted_covariance` and `cross_covariance`."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._support.checks import Floats, Integers
from .._support.settings import Settings
from .._support.table import Measured, Shown, Table, optional


@dataclass(frozen=True, eq=False, repr=False)
class Covariance(Shown):
    """The covariance by slot of lag, as `slotted_covariance` and `cross_covariance` return it.

    Attributes
    ----------
    lag : ndarray
        Centres of the slots in s: from zero, or of both signs for two channels.
    covariance, stderr : ndarray
        m²/s².
    pairs : ndarray
        Pairs of different bursts in each slot, each pair counted once.
    bridged : ndarray of bool
        Slots whose value was taken from their neighbours for want of pairs.
    sampling : ndarray
        The measured sampling covariance of Eq. 42 without self-products: 1 − τ/T for ideal
        sampling, and zero inside a dead time.
    settings : Settings
        What the method was given, chose and found.

    Examples
    --------
    >>> import burstspec as bs
    >>> bursts = bs.simulate(duration=2.0).bursts
    >>> found = bs.slotted_covariance(bursts, slot_width=1e-4, max_lag=0.05)
    >>> bool(found.covariance[1] > found.covariance[-1])  # the flow forgets
    True
    """

    lag: Floats
    covariance: Floats
    stderr: Floats
    pairs: Integers
    bridged: NDArray[np.bool_]
    sampling: Floats
    settings: Settings

    def table(self) -> Table:
        """The grid, and the largest value."""
        peak = int(np.argmax(np.abs(self.covariance)))
        rows = [
            ["slots", len(self.lag), None, ""],
            ["slots bridged", int(self.bridged.sum()), None, ""],
            ["slot width", self.settings["slot_width"], None, "s"],
            ["longest lag", self.lag[-1], None, "s"],
            ["largest in size", self.covariance[peak], self.stderr[peak], "m²/s²"],
            ["its lag", self.lag[peak], None, "s"],
        ]
        return Measured("Covariance", rows)

    def to_data_frame(self) -> Any:
        """As a `pandas.DataFrame`, a row for each slot."""
        names = ("covariance", "stderr", "pairs", "bridged", "sampling")
        return optional("pandas").DataFrame(
            {"lag_s": self.lag} | {n: getattr(self, n) for n in names}
        )
