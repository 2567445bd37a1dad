"""Removing gross outliers."""

import warnings

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from .._bursts import Bursts
from .._support.checks import Integers, positive

THRESHOLD = 7.0
_NEIGHBOURS = 31
_PIECE = 1 << 16


def despike(bursts: Bursts, *, threshold: float = THRESHOLD) -> Bursts:
    """The bursts without their gross outliers. A warning says how many there were.

    A spike is more than `threshold` standard deviations from the median of the whole record, and
    as many local ones from the median of the 31 bursts around it. Both deviations are robust
    ones. The second test spares gusts, which last for several bursts. The count is also added
    to `source`, so that spectra and plots carry it.
    """
    spikes = find_spikes(bursts, positive("threshold", threshold))
    if not spikes.size:
        return bursts
    warnings.warn(f"despike removed {spikes.size} of {len(bursts)} bursts.", stacklevel=2)
    columns = (bursts.time, bursts.velocity, bursts.residence_time)
    kept = [np.delete(column, spikes) for column in columns if column is not None]
    note = f"{spikes.size} spike{'s' * (spikes.size > 1)} removed"
    return Bursts(*kept, source=f"{bursts.source}, {note}" if bursts.source else note)


def find_spikes(bursts: Bursts, threshold: float = THRESHOLD) -> Integers:
    """Indices of the bursts that `despike` removes."""
    velocity = bursts.velocity
    sample = velocity[:: len(velocity) // 1_000_000 + 1]
    centre = np.median(sample)
    distance = np.abs(sample - centre)
    # The 80 % quantile, since coarsely rounded velocities can have a median distance of zero.
    spread = np.quantile(distance, 0.8) / 1.2816 or distance.std()
    windows = sliding_window_view(velocity, min(_NEIGHBOURS, len(velocity)))
    found = []
    for start in range(0, len(velocity), _PIECE):
        far = np.abs(velocity[start : start + _PIECE] - centre) > threshold * spread
        suspects = start + np.flatnonzero(far)
        around = windows[np.clip(suspects - _NEIGHBOURS // 2, 0, len(windows) - 1)]
        level = np.median(around, axis=1)
        local = np.quantile(np.abs(around - level[:, None]), 0.75, axis=1) / 1.1503
        step = np.abs(velocity[suspects] - level)
        found.append(suspects[step > threshold * np.maximum(local, spread / 2)])
    return np.concatenate(found)
