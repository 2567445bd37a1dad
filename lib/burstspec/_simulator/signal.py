"""Stationary random signals of a given spectrum, which can be read at any time."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Protocol

import numpy as np
import scipy.fft
from numpy.typing import NDArray

from .._support.checks import Floats
from .._support.threads import kernel

Psd = Callable[[Floats], Floats]

# Grid points to a period of the highest frequency. The spline's images are then under 0.4 % of
# the power that they mirror, and all lie above the bandwidth.
OVERSAMPLING = 3.0
CHUNK = 1 << 20  # values that are worked on at once, so that temporary arrays stay small
_ENVELOPE_TIME = 0.02  # s; the log of an intermittent envelope has the correlation exp(−τ²/2t²)
# Every signal repeats. Its period is longer than the record, whose ends must not be correlated.
PERIOD_MARGIN = 1.05
_SHORTEST_PERIOD = 20.0  # s. A slow signal that repeats sooner has too few modes to be Gaussian.
_NEGLIGIBLE = 1e-8  # share of the envelope's power, which is not worth a call of the spectrum


class Signal(Protocol):
    """A velocity fluctuation as a function of time."""

    def __call__(self, time: Floats) -> Floats: ...

    def bounds(self, start: float, stop: float) -> tuple[float, float]:
        """Limits that the signal keeps to between two times."""


def chunks(start: int, stop: int) -> Iterator[np.ndarray]:
    """The whole numbers from `start` up to `stop`, a chunk at a time."""
    return (np.arange(i, min(i + CHUNK, stop)) for i in range(start, stop, CHUNK))


@dataclass(frozen=True)
class Spline:
    """A periodic cubic B-spline."""

    coefficients: NDArray[np.float32]
    rate: float  # coefficients a second

    def __call__(self, time: Floats) -> Floats:
        return _spline(self.coefficients, time * self.rate)

    def bounds(self, start: float, stop: float) -> tuple[float, float]:
        """Limits that the signal keeps to between two times."""
        near = np.arange(int(start * self.rate) - 1, int(stop * self.rate) + 3)
        values = self.coefficients.take(near, mode="wrap")
        return float(values.min()), float(values.max())


def gaussian(psd: Psd, bandwidth: float, period: float, rng: np.random.Generator) -> Spline:
    """A Gaussian signal with the one-sided spectrum `psd` up to `bandwidth`, and none above."""
    rate = OVERSAMPLING * bandwidth
    size = 2 * scipy.fft.next_fast_len(int(period * rate / 2) + 2, real=True)
    modes = np.zeros(size // 2 + 1, np.complex64)
    for index in chunks(1, int(size / OVERSAMPLING) + 1):
        x = index / size
        # The spline will filter by sinc⁴.
        gain = np.sqrt(psd(x * rate) * (rate / size / 4)) / np.square(np.square(np.sinc(x)))
        noise = rng.standard_normal(2 * len(x), np.float32).view(np.complex64)
        modes[index] = noise * gain.astype(np.float32)
    return Spline(scipy.fft.irfft(modes, size, norm="forward", overwrite_x=True), rate)


def slow_signal(time_scale: float, period: float, rng: np.random.Generator) -> Spline:
    """Smooth, of unit variance, and with the correlation exp(−τ²/2t²) for the `time_scale` t."""

    def psd(f: Floats) -> Floats:
        return np.sqrt(8 * np.pi) * time_scale * np.exp(-2 * (np.pi * f * time_scale) ** 2)

    return gaussian(psd, 2 / time_scale, max(period, _SHORTEST_PERIOD), rng)


def modulate(signal: Spline, strength: float, rng: np.random.Generator) -> None:
    """Multiply in place by a slow envelope of mean square 1, whose log has the rms `strength`."""
    size = len(signal.coefficients)
    log = slow_signal(_ENVELOPE_TIME, size / signal.rate, rng)
    for index in chunks(0, size):
        signal.coefficients[index] *= np.exp(strength * (log(index / signal.rate) - strength))


def broadened(psd: Psd, strength: float, frequency: Floats) -> Floats:
    """The spectrum after `modulate`: a convolution with that of the envelope."""
    lag = np.fft.fftfreq(256, 1 / (40 * _ENVELOPE_TIME))
    shares = np.fft.ifft(np.exp(strength**2 * np.expm1(-0.5 * (lag / _ENVELOPE_TIME) ** 2))).real
    shifts = np.fft.fftfreq(256, lag[1])
    total = np.zeros_like(frequency)
    for share, shift in zip(shares, shifts, strict=True):
        if share > _NEGLIGIBLE:
            total += share * psd(np.abs(frequency - shift))
    return total


@kernel
def _spline(coefficients: NDArray[np.float32], position: Floats) -> Floats:
    size = len(coefficients)
    values = np.empty(len(position))
    for i in range(len(position)):
        whole = np.floor(position[i])
        x = position[i] - whole
        y = 1 - x
        k = (np.int64(whole) + 2) % size  # negative indices wrap
        values[i] = (
            coefficients[k - 3] * y**3
            + coefficients[k - 2] * (4 - 3 * x * x * (1 + y))
            + coefficients[k - 1] * (4 - 3 * y * y * (1 + x))
            + coefficients[k] * x**3
        ) / 6
    return values


@dataclass(frozen=True)
class Mixture:
    """`own` plus `gain` times what `other` was `delay` seconds earlier."""

    own: Spline
    other: Spline
    gain: float
    delay: float

    def __call__(self, time: Floats) -> Floats:
        return self.own(time) + self.gain * self.other(time - self.delay)

    def bounds(self, start: float, stop: float) -> tuple[float, float]:
        """Limits that the signal keeps to between two times."""
        low, high = self.own.bounds(start, stop)
        share = [self.gain * x for x in self.other.bounds(start - self.delay, stop - self.delay)]
        return low + min(share), high + max(share)
