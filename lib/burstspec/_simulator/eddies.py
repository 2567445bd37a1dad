"""Small eddies in three dimensions, which the flow carries past the probe along a curved path.

They are a sum of plane waves, each of which moves the fluid across its own direction, so that the
field has no divergence. The directions are random, and so the field is isotropic: it has a true
dissipation rate, which a pattern along one line has not.
"""

from collections.abc import Callable
from dataclasses import dataclass
from types import SimpleNamespace

import numpy as np
from scipy.interpolate import CubicSpline, PPoly

from .._support.checks import Floats
from .signal import OVERSAMPLING

_WAVES = 400  # each is used three times
_LARGEST, _SMALLEST = 0.003, 3.0  # wavenumbers, times Kolmogorov's scale
_PAO = 2.25  # 3/2 of Kolmogorov's constant, in Pao's (1965) form of the viscous cut-off
_CHUNK = 512  # times, for which all waves fit into the processor's cache


@dataclass(frozen=True)
class Eddies:
    """A row for each wave: its `wavevector` in rad/m, its velocity `amplitude` and its `phase`."""

    wavevector: Floats
    amplitude: Floats
    phase: Floats
    travelled: PPoly  # from the time to the fluid's displacement

    @property
    def mean_square_gradient(self) -> float:
        """Summed over all nine gradients, which makes it the dissipation over the viscosity."""
        return float(np.sum(self.wavevector**2, axis=1) @ np.sum(self.amplitude**2, axis=1) / 2)

    def velocity(self, component: int, time: Floats) -> Floats:
        waves, amplitude = self.wavevector.T / (2 * np.pi), self.amplitude[:, component]
        values = np.empty(len(time))
        for start in range(0, len(time), _CHUNK):
            turns = self.phase - self.travelled(time[start : start + _CHUNK]) @ waves
            turns -= np.rint(turns)  # so that single precision will do for the cosine
            cosine = np.cos(np.float32(2 * np.pi) * turns.astype(np.float32))
            values[start : start + _CHUNK] = cosine @ amplitude.astype(np.float32)
        return values


def random_eddies(
    sweep: Callable[[int, Floats], Floats], options: SimpleNamespace, rng: np.random.Generator
) -> Eddies:
    """Carried by the velocity `sweep`, which is a function of the component and the time."""
    # Even steps in the cube root give many waves both to the energy and to the dissipation.
    root = np.linspace(_LARGEST ** (1 / 3), _SMALLEST ** (1 / 3), _WAVES)
    k = root**3
    energy = k ** (-5 / 3) * np.exp(-_PAO * k ** (4 / 3)) * root**2
    axes = np.linalg.qr(rng.standard_normal((_WAVES, 3, 3)))[0]
    wavevector = axes[:, :, 0] * (k / options.kolmogorov_scale)[:, None]
    amplitude = (
        axes[:, :, 1] * np.sqrt(2 * options.small_eddies**2 * energy / energy.sum())[:, None]
    )
    # Each wave comes with its axes exchanged in turn, which makes the three components alike.
    wavevector, amplitude = (
        np.vstack([np.roll(x, shift, axis=1) for shift in range(3)])
        for x in (wavevector, amplitude)
    )
    step = 1 / (OVERSAMPLING * options.bandwidth)
    clock = np.arange(-2, options.duration / step + 3) * step
    velocity = np.column_stack([sweep(component, clock) for component in range(3)])
    travelled = CubicSpline(clock, velocity).antiderivative()
    return Eddies(wavevector, amplitude, rng.random(3 * _WAVES), travelled)
