"""A cycle that has been fitted to a record."""

from dataclasses import dataclass, replace

import numpy as np

from ..._bursts import Bursts
from ..._core.weights import WeightedBursts
from ..._support.blas import serial_blas
from ..._support.checks import Floats
from . import harmonics
from .harmonics import Amplitudes

_REMOVED = "cycle removed"


@dataclass(frozen=True)
class Phase:
    """The `turns` at each burst, their mean `frequency` in Hz, and where they came from.

    `error` is the rms error of the turns, where that is known. `wander` is the rms of the speed
    over its mean, and is zero for a fixed frequency. `lost` is the share of the record in which
    tracking has lost the cycle.
    """

    turns: Floats
    frequency: float
    origin: str
    error: float | None = None
    wander: float = 0.0
    frequency_stderr: float = 0.0
    lost: float = 0.0

    def at(self, time: Floats, own_time: Floats) -> "Phase":
        """The same at other bursts' `time`, where the turns belong to bursts at `own_time`."""
        if np.array_equal(time, own_time):
            return self
        lead = self.turns - self.frequency * (own_time - own_time[0])
        turns = self.frequency * (time - own_time[0]) + np.interp(time, own_time, lead)
        return replace(self, turns=turns)


@dataclass(frozen=True)
class Cycle:
    """The `shape` against that `phase`, with its error components; see `harmonics`.

    Its constant term makes the cycle's weighted mean over the bursts zero.
    """

    phase: Phase
    shape: Amplitudes
    significance: float

    @classmethod
    def fitted(cls, weighted: WeightedBursts, phase: Phase) -> "Cycle":
        time, u, weight, _ = weighted.whole()
        with serial_blas():
            shape, significance = harmonics.fit(time, phase.turns, u, weight)
        shape[0, 0] -= np.average(harmonics.evaluate(shape[0], phase.turns), weights=weight)
        return cls(phase, shape, significance)

    def velocity(self) -> Floats:
        """The periodic part of each burst's velocity."""
        return harmonics.evaluate(self.shape[0], self.phase.turns)

    def subtracted_from(self, bursts: Bursts) -> Bursts:
        """The mean and the turbulence, which are what the cycle leaves."""
        source = ", ".join(filter(None, [bursts.source.removesuffix(f", {_REMOVED}"), _REMOVED]))
        return replace(bursts, velocity=bursts.velocity - self.velocity(), source=source)

    def powers(self) -> Floats:
        """The variance in each harmonic, with its error components."""
        amplitude, errors = self.shape[0, 1:], self.shape[1:, 1:]
        by_chance = np.sum(np.abs(errors) ** 2, axis=0)
        power = np.maximum(np.abs(amplitude) ** 2 - by_chance, 0) / 2
        # The last row is the error of second order, which is all that a weak harmonic has.
        return np.vstack([power, (amplitude.conj() * errors).real, by_chance / 2])

    def shares_below(self, time: Floats, frequency: Floats) -> Floats:
        """For each harmonic, the share of its power that lies below each `frequency`.

        A speed that wanders spreads the k-th harmonic k times as widely as the first.
        """
        phase, orders = self.phase, np.arange(1, self.shape.shape[1])
        if not phase.wander:
            return (frequency > phase.frequency * orders[:, None]).astype(float)
        # The lead over a steady cycle, on an even grid over the time that the bursts cover.
        steps = np.diff(time)
        covered = steps < 0.05 * (time[-1] - time[0])
        clock = np.append(0, np.cumsum(steps * covered))
        lead = np.append(0, np.cumsum((np.diff(phase.turns) - phase.frequency * steps) * covered))
        widest = 12 * phase.wander * phase.frequency * orders[-1]
        size = 2 ** int(np.clip(np.log2(widest * clock[-1]) + 1, 8, 20))
        lead = np.interp(np.linspace(0, clock[-1], size), clock, lead)
        offsets = (np.arange(size) - size // 2 + 0.5) / clock[-1]
        taper = np.minimum(np.sin(np.linspace(0, np.pi, size)) * 6, 1)
        shares = []
        for k in orders:
            power = np.abs(np.fft.fftshift(np.fft.fft(taper * np.exp(2j * np.pi * k * lead)))) ** 2
            below = np.cumsum(power) / power.sum()
            shares.append(np.interp(frequency, k * phase.frequency + offsets, below, left=0))
        return np.array(shares)
