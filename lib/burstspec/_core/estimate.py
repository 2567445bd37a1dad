"""What an estimator gives, before anything is said about trusting it."""

from dataclasses import dataclass

import numpy as np

from .._support.checks import Floats
from .._support.settings import Settings
from .lag_windows import Window


@dataclass(frozen=True)
class Estimate:
    """A spectrum and its error components, in the `rows`, and what limits the method that made it.

    The lag `window`, if there is one, blurs the spectrum. The method sees nothing above its
    `ceiling` in Hz. At each frequency, it needs pairs of bursts at all lags up to that many
    `periods`.
    """

    frequency: Floats
    rows: Floats
    settings: Settings
    window: Window | None = None
    ceiling: float = np.inf
    periods: float = 5.0


def slot_ceiling(width: float) -> float:
    """Where the sinc² filter of slots `width` seconds wide has taken 12 %."""
    return 0.2 / width


def error_of_a_single_block(rows: Floats, offset: float) -> None:
    """One group of blocks shows no scatter. Its error is then put in from Eq. 35."""
    if len(rows) == 2:
        rows[1] = np.abs(rows[0] + offset)
