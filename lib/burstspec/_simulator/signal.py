"""Stationary random signals of a given spectrum, which can be read at any time."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import scipy.fft
from numpy.typing import NDArray

from .._support.checks import Floats
from .._support.threads import kernel

Psd = Callable[[Floats], Floats]

# Grid points to a period of the highest frequency. The spline's images are then under 0.4 % of
# the power that they mirror, and all lie above the bandwidth.
OVERSAMPLING = 3.0
_PIECE = 1 << 20
_ENVELOPE_TIME = 0.02  # s; the log of an intermittent envelope has the correlation exp(−τ²/2t²)


@dataclass(frozen=True)
class Signal:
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


def gaussian(psd: Psd, bandwidth: float, period: float, rng: np.random.Generator) -> Signal:
    """A Gaussian signal with the one-sided spectrum `psd` up to `bandwidth`, and none above."""
    rate = OVERSAMPLING * bandwidth
    size = 2 * scipy.fft.next_fast_len(int(period * rate / 2) + 2, real=True)
    modes = np.zeros(size // 2 + 1, np.complex64)
    top = int(size / OVERSAMPLING)
    for start in range(1, top + 1, _PIECE):
        x = np.arange(start, min(start + _PIECE, top + 1)) / size
        # The spline will filter by sinc⁴.
        gain = np.sqrt(psd(x * rate) * (rate / size / 4)) / np.square(np.square(np.sinc(x)))
        noise = rng.standard_normal(2 * len(x), np.float32).view(np.complex64)
        modes[start : start + len(x)] = noise * gain.astype(np.float32)
    return Signal(scipy.fft.irfft(modes, size, norm="forward", overwrite_x=True), rate)


def modulate(signal: Signal, strength: float, rng: np.random.Generator) -> None:
    """Multiply in place by a slow envelope of mean square 1, whose log has the rms `strength`."""

    def psd(f: Floats) -> Floats:
        return np.sqrt(8 * np.pi) * _ENVELOPE_TIME * np.exp(-2 * (np.pi * f * _ENVELOPE_TIME) ** 2)

    size = len(signal.coefficients)
    log = gaussian(psd, 2 / _ENVELOPE_TIME, max(size / signal.rate, 20.0), rng)
    for start in range(0, size, _PIECE):
        time = np.arange(start, min(start + _PIECE, size)) / signal.rate
        signal.coefficients[start : start + _PIECE] *= np.exp(strength * (log(time) - strength))


def broadened(psd: Psd, strength: float, frequency: Floats) -> Floats:
    """The spectrum after `modulate`: a convolution with that of the envelope."""
    lag = np.fft.fftfreq(256, 1 / (40 * _ENVELOPE_TIME))
    shares = np.fft.ifft(np.exp(strength**2 * np.expm1(-0.5 * (lag / _ENVELOPE_TIME) ** 2))).real
    shifts = np.fft.fftfreq(256, lag[1])
    total = np.zeros_like(frequency)
    for share, shift in zip(shares, shifts, strict=True):
        if share > 1e-8:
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

    own: Signal
    other: Signal
    gain: float
    delay: float

    def __call__(self, time: Floats) -> Floats:
        return self.own(time) + self.gain * self.other(time - self.delay)

    def bounds(self, start: float, stop: float) -> tuple[float, float]:
        """Limits that the signal keeps to between two times."""
        low, high = self.own.bounds(start, stop)
        share = [self.gain * x for x in self.other.bounds(start - self.delay, stop - self.delay)]
        return low + min(share), high + max(share)
