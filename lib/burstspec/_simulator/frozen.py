"""Frozen turbulence: a pattern along a path, which its own speed sweeps past the probe.

Such a flow is rougher in time while it is fast, as real turbulence is and a signal made in time is
not. The pattern is laid out in *mean-speed time*, the path over the mean speed.
"""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy import signal

from .._support.checks import Floats
from .signal import CHUNK, Psd, Spline, chunks

_NODES = 80  # of the quadrature over each Gaussian velocity
_ROUNDS = 50  # of correcting the mean and the rms, which is ample for them to settle


@dataclass(frozen=True)
class Swept:
    """One component in time. `clock` has the time at which each of its coefficients passes."""

    pattern: Spline
    clock: Floats

    def __call__(self, time: Floats) -> Floats:
        return self.pattern(self._position(time))

    def bounds(self, start: float, stop: float) -> tuple[float, float]:
        """Limits that the signal keeps to between two times."""
        return self.pattern.bounds(*self._position(np.array([start, stop])))

    def _position(self, time: Floats) -> Floats:
        laps, time = np.divmod(time, self.clock[-1])
        cell = np.minimum(np.searchsorted(self.clock, time, side="right"), len(self.clock) - 1) - 1
        within = (time - self.clock[cell]) / (self.clock[cell + 1] - self.clock[cell])
        return (laps * (len(self.clock) - 1) + cell + within) / self.pattern.rate


def along_the_path(mean: float, rms: float, transverse: float) -> tuple[float, float, float]:
    """The pattern's mean and rms that give these in time, and the mean speed.

    Slow fluid lingers, so a time average weights the pattern by one over the speed.
    """
    x, x_weight = np.polynomial.hermite_e.hermegauss(_NODES)
    y, y_weight = np.polynomial.laguerre.laggauss(_NODES)  # half the square of the two others
    centre, spread = mean, rms
    for _ in range(_ROUNDS):
        u = centre + spread * x
        weight = x_weight * (
            (1 / np.sqrt(u[:, None] ** 2 + 2 * (transverse * spread) ** 2 * y)) @ y_weight
        )
        found = np.average(u, weights=weight)
        centre += mean - found
        spread *= rms / np.sqrt(np.average((u - found) ** 2, weights=weight))
    return centre, spread, float(x_weight.sum() / weight.sum())


def sweep(patterns: list[Spline], centre: float, mean_speed: float) -> list[Swept]:
    """The three components in time. The first has the mean `centre` along the path."""
    size, rate = len(patterns[0].coefficients), patterns[0].rate
    clock = np.zeros(size + 1)
    for index in chunks(0, size):
        u, v, w = (pattern((index + 0.5) / rate) for pattern in patterns)
        clock[index + 1] = mean_speed / rate / np.sqrt((centre + u) ** 2 + v * v + w * w)
    np.cumsum(clock, out=clock)
    return [Swept(pattern, clock) for pattern in patterns]


def spectrum_in_time(component: Swept, duration: float) -> Psd:
    """Welch's spectrum of the dense record, for want of a closed form."""
    rate = 2 * component.pattern.rate  # fast fluid raises the frequencies
    size = max(int(duration * rate), 64)
    length = min(2 ** math.ceil(math.log2(rate / 4)), size)
    mean = component(np.linspace(0, duration, min(size, CHUNK))).mean()
    total = np.zeros(length // 2 + 1)
    edges = np.linspace(0, size, size // max(4 * CHUNK, length) + 2).astype(int)
    for start, stop in pairwise(edges):
        values = component(np.arange(start, stop) / rate) - mean
        f, psd = signal.welch(values, rate, nperseg=length, detrend=False)
        total += psd * (stop - start) / size
    return lambda frequency: np.interp(frequency, f[1:], total[1:], right=0.0)
