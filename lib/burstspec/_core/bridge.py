"""Bridging the lags at which deconvolution is 0/0, because a dead time leaves no pairs there."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .._support.checks import Floats

# A slot's *pair fraction* is its sum of pair weights, over what steady Poisson arrivals would give.
THIN = 0.1  # below this, a slot scatters over three times as much as its neighbours
_DEAD = 0.75  # an emptier first slot means that the slots resolve a dead time,
_RECOVERED = 0.98  # which still favours short, fast bursts until the fraction is back to this.
_SELECTION = 0.3  # the most that this favouring changes the covariance, as a share of the variance


@dataclass(frozen=True)
class Bridge:
    """Which `slots` were replaced, of those `width` seconds wide and with that `pair_fraction`.

    `hidden` is the most covariance that the thin slots can hide, summed over both signs of the lag.
    `left` is what each slot still differs from the bridge by, which is zero if that was built.
    """

    slots: NDArray[np.bool_]
    width: float
    pair_fraction: Floats
    hidden: float
    left: Floats


def bridge_slots(
    estimate: Floats, pair_fraction: Floats, variance: Floats, width: float, enabled: bool
) -> Bridge:
    """Replace the thin slots of a covariance in place, if `enabled`."""
    mended = estimate if enabled else estimate[:1].copy()
    thin, hidden = interpolate_thin_slots(mended, pair_fraction, variance[: len(mended)])
    return Bridge(thin & enabled, width, pair_fraction, hidden, estimate[0] - mended[0])


def interpolate_thin_slots(
    estimate: Floats, pair_fraction: Floats, variance: Floats
) -> tuple[NDArray[np.bool_], float]:
    """Fill thin slots by interpolation in τ². Returns them, and the covariance that they hide."""
    thin = pair_fraction < THIN
    if pair_fraction[0] < _DEAD:
        end = max(int(np.argmax(pair_fraction >= _RECOVERED)), 1)
        # The dead time, in slots.
        hole = np.sum(1 - pair_fraction[:end]) - (1 - pair_fraction[0]) / 2
        # A wide slot that only touches the dead time is better than any bridge across it.
        thin[: end if hole > 1 else min(end, math.ceil(3 * hole))] = True
    known = np.flatnonzero(~thin)
    if not known.size:
        raise ValueError("Too few bursts: no slot holds a pair. Use longer records and lags.")
    gap = int(known[0])
    if gap:
        # One noisy slot must not set the whole gap, so several pin its far end.
        near = known[known <= 1.5 * gap]
        edge = np.average(estimate[:, near], axis=1, weights=pair_fraction[near])[:, None]
        middle = np.sqrt(np.average(near**2.0, weights=pair_fraction[near]))
        estimate[:, :gap] = parabola(variance, edge, np.arange(gap) / middle)
        bias = (2 * gap - 1) * abs(variance[0, 0] - edge[0, 0])
    else:
        missing = max(1 - pair_fraction[0], 0.0)
        unresolved = abs(variance[0, 0] - estimate[0, 0]) + _SELECTION * variance[0, 0]
        bias = 2 * missing / (1 - missing) * unresolved
    holes = gap + np.flatnonzero(thin[gap:])
    after = np.searchsorted(known, holes)
    left, right = known[after - 1], known[np.minimum(after, len(known) - 1)]
    share = (holes**2.0 - left**2.0) / np.maximum(right**2.0 - left**2.0, 1)
    estimate[:, holes] = estimate[:, left] + (estimate[:, right] - estimate[:, left]) * share
    return thin, float(bias)


def parabola(at_zero: Floats, at_one: Floats, x: Floats) -> Floats:
    """The bridge from lag zero. A covariance is even in the lag, so it starts as a parabola."""
    return at_zero + (at_one - at_zero) * x**2
