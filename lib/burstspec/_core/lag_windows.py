"""Lag windows, and the transform under a window that shortens as the frequency rises."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np
import scipy.fft
from scipy import special

from .._support.checks import Floats
from .._support.threads import thread_count

LagWindow = Literal["boxcar", "bartlett", "hann", "variable"]


def lag_window(name: LagWindow, x: Floats) -> Floats:
    """A fixed window at the fractions `x` of its length."""
    if name == "hann":
        return np.cos(np.pi / 2 * x) ** 2
    return 1 - x if name == "bartlett" else np.ones_like(x)


def variable_window_on_slots(
    covariance: Floats,
    width: float,
    frequency: Floats,
    length: Floats,
    wave: Callable[[Floats], Floats] = np.cos,
) -> Floats:
    """One-sided spectra of rows of covariances at the lags 0, `width`, 2 `width` and so on.

    Each frequency has a Hann window of its own `length`. The `wave` is the cosine for a covariance
    that is even in the lag, and the sine for an odd one.
    """
    lags = np.arange(covariance.shape[1]) * width
    spectrum = np.empty((len(covariance), len(frequency)))
    for k, (f, end) in enumerate(zip(frequency, length, strict=True)):
        lag = lags[: np.searchsorted(lags, end)]
        weight = 4 * width * lag_window("hann", lag / end) * wave(2 * np.pi * f * lag)
        weight[0] /= 2
        spectrum[:, k] = np.einsum("gk,k->g", covariance[:, : len(lag)], weight)
    return spectrum


def variable_window_on_nodes(
    covariance: Floats, lag: Floats, frequency: Floats, kappa: float
) -> Floats:
    """The same for straight lines between uneven lags from zero, integrated exactly.

    The kernel is a sum of three cosines. Integrating by parts twice makes the weight of a node
    the second divided difference of the kernel's second antiderivative.
    """
    f = frequency[:, None]
    end = np.minimum(kappa / f, lag[-1])
    inside = np.minimum(lag, end)
    twice, area = np.zeros_like(inside), np.zeros_like(end)
    for share, tone in ((0.5, f), (0.25, f - 0.5 / end), (0.25, f + 0.5 / end)):
        twice += share * (inside * np.sinc(tone * inside)) ** 2 / 2
        area += share * end * np.sinc(2 * tone * end)
    slope = np.diff(twice + area * (lag - inside), axis=1) / np.diff(lag)
    weight = np.diff(slope, axis=1, prepend=0.0, append=area)
    return 4 * np.einsum("gk,fk->gf", covariance, weight)


FixedWindow = Literal["boxcar", "bartlett", "hann"]


@dataclass(frozen=True)
class Window:
    """A lag window that ends at `length` seconds. A variable one has one for each frequency."""

    name: FixedWindow
    length: Floats | float

    @classmethod
    def variable(cls, frequency: Floats, kappa: float, max_lag: float) -> "Window":
        return cls("hann", np.minimum(kappa / frequency, max_lag))

    def at_points(self, frequency: Floats, source: Floats, power: Floats) -> Floats:
        """The density that a variable window gives at each `frequency`, for `power` at `source`."""
        length = np.asarray(self.length)[:, None]
        kernel = 0.0
        for side in (source, -source):
            x = 2 * length * (frequency[:, None] - side)
            x = np.where(np.abs(np.abs(x) - 1) < 1e-6, x * (1 + 1e-5), x)  # where this is 0/0
            kernel = kernel + length * np.sinc(x) / (1 - x * x)
        return kernel @ power

    def in_cells(self, edges: Floats, tiles: Floats, density: Floats) -> Floats:
        """The mean density that a fixed window gives between those `edges`, for a spectrum that has
        a constant `density` between each two of the `tiles`.

        That is a double integral of the window's transform, and so a double difference of the
        transform's second antiderivative.
        """
        scale = 2 * np.pi * self.length
        mirrored = self._twice_integrated(scale * (edges[:, None] + tiles))
        direct = self._twice_integrated(scale * (edges[:, None] - tiles))
        below = np.diff(mirrored - direct, axis=1) @ density / (np.pi * scale)
        return np.diff(below) / np.diff(edges)

    def _twice_integrated(self, x: Floats) -> Floats:
        def of_boxcar(x: Floats) -> Floats:
            return x * special.sici(x)[0] + np.cos(x)

        if self.name == "hann":
            return of_boxcar(x) / 2 + (of_boxcar(x - np.pi) + of_boxcar(x + np.pi)) / 4
        if self.name == "bartlett":
            size = np.abs(x) + 1e-12
            return of_boxcar(x) - np.log(size) + special.sici(size)[1]
        return of_boxcar(x)


def cosine_transform(values: Floats, workers: int | None = 1) -> Floats:
    """The Fourier transform of an even sequence, given from zero to its half period. In place."""
    return scipy.fft.dct(values, type=1, overwrite_x=True, workers=thread_count(workers))
