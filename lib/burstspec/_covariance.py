"""From sums over pairs to a covariance (Eqs. 43 and 45), bridged where pairs are missing."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.fft
from numpy.typing import NDArray

from ._checks import Floats, Integers
from ._threads import thread_count

# Slots are judged by their fill: their sum of pair weights over that of ideal Poisson sampling.
_THIN = 0.1
_DEAD = 0.75  # an emptier first slot means that the slots resolve a dead time,
_RECOVERED = 0.98  # which still favours short, fast bursts until the fill is back to this.
_SELECTION = 0.3  # the most that this favouring changes the covariance, as a share of the variance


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


def bridge(stack: Floats, fill: Floats, variance: Floats) -> tuple[NDArray[np.bool_], float]:
    """Replace thin slots of a covariance stack in place, by interpolation in τ².

    Returns those slots, and a bound on the flat error that missing short lags can leave in the
    spectrum, as a density per second of slot width.
    """
    thin = fill < _THIN
    if fill[0] < _DEAD:
        end = max(int(np.argmax(fill >= _RECOVERED)), 1)
        hole = np.sum(1 - fill[:end]) - (1 - fill[0]) / 2  # the dead time, in slots
        # A wide slot that only touches the dead time is better than any bridge across it.
        thin[: end if hole > 1 else min(end, math.ceil(3 * hole))] = True
    known = np.flatnonzero(~thin)
    if not known.size:
        raise ValueError("Too few bursts: no slot holds a pair. Use longer records and lags.")
    gap = int(known[0])
    if gap:
        # One noisy slot must not set the whole gap, so several pin its far end.
        near = known[known <= 1.5 * gap]
        edge = np.average(stack[:, near], axis=1, weights=fill[near])[:, None]
        share = np.arange(gap) ** 2 / np.average(near**2.0, weights=fill[near])
        stack[:, :gap] = variance + (edge - variance) * share
        bias = (2 * gap - 1) * abs(variance[0, 0] - edge[0, 0])
    else:
        missing = max(1 - fill[0], 0.0)
        unresolved = abs(variance[0, 0] - stack[0, 0]) + _SELECTION * variance[0, 0]
        bias = 2 * missing / (1 - missing) * unresolved
    holes = gap + np.flatnonzero(thin[gap:])
    after = np.searchsorted(known, holes)
    left, right = known[after - 1], known[np.minimum(after, len(known) - 1)]
    share = (holes**2.0 - left**2.0) / np.maximum(right**2.0 - left**2.0, 1)
    stack[:, holes] = stack[:, left] + (stack[:, right] - stack[:, left]) * share
    return thin, float(bias)


def cosine_transform(values: Floats, workers: int | None = 1) -> Floats:
    """The Fourier transform of an even sequence, given from zero to its half period. In place."""
    return scipy.fft.dct(values, type=1, overwrite_x=True, workers=thread_count(workers))
