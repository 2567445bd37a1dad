"""The result of `slotted_covariance`."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._support.checks import Floats, Integers


@dataclass(frozen=True, eq=False)
class Covariance:
    """The slotted autocovariance, as `slotted_covariance` returns it.

    Attributes
    ----------
    lag : ndarray
        Centres of the slots in s, from zero.
    covariance, stderr : ndarray
        m²/s².
    pairs : ndarray
        Pairs of different bursts in each slot, each pair counted once.
    bridged : ndarray of bool
        Slots whose value was taken from their neighbours for want of pairs.
    sampling : ndarray
        The measured sampling covariance of Eq. 42 without self-products: 1 − τ/T for ideal
        sampling, and zero inside a dead time.
    settings : dict
    """

    lag: Floats
    covariance: Floats
    stderr: Floats
    pairs: Integers
    bridged: NDArray[np.bool_]
    sampling: Floats
    settings: dict[str, Any]
