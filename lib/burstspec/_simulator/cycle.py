"""A cycle on top of a simulated flow, at a speed that may wander."""

from dataclasses import dataclass
from types import SimpleNamespace

import numpy as np

from .._support.checks import Floats
from .signal import PERIOD_MARGIN, Signal, slow_signal

WANDER_TIME = 0.2  # s; the speed's correlation is exp(−τ²/2t²) with this t
_STEPS = 200  # in that time, by which the speed is integrated
_MOST_WANDER = 0.2  # The speed is then zero only five standard deviations below its mean.
_PHASES = 1 << 13  # at which the shape is tabled


@dataclass(frozen=True)
class Cyclic:
    """The signal `random` plus a cycle, which has passed `turns` at the times `clock`."""

    random: Signal
    shape: Floats  # from phase 0 to 1, both included, with a mean of zero
    clock: Floats
    turns: Floats

    def __call__(self, time: Floats) -> Floats:
        phases = np.linspace(0, 1, len(self.shape))
        return self.random(time) + np.interp(self.phase(time), phases, self.shape)

    def phase(self, time: Floats) -> Floats:
        return np.interp(time, self.clock, self.turns) % 1

    def bounds(self, start: float, stop: float) -> tuple[float, float]:
        """Limits that the signal keeps to between two times."""
        low, high = self.random.bounds(start, stop)
        return low + self.shape.min(), high + self.shape.max()


def with_cycle(random: Signal, options: SimpleNamespace) -> Cyclic:
    """The wander has random numbers of its own, so the turbulence is that of the same seed."""
    shape = np.asarray(options.cycle(np.arange(_PHASES) / _PHASES), dtype=float)
    if shape.shape != (_PHASES,) or not np.isfinite(shape).all():
        raise ValueError("cycle must give a finite velocity for each of an array of phases.")
    duration, wander = options.duration, options.wander
    if not 0 <= wander <= _MOST_WANDER:
        raise ValueError(f"wander={wander!r} must be from 0 to {_MOST_WANDER}, or it could stall.")
    clock, step = np.linspace(0, duration, int(_STEPS * duration / WANDER_TIME) + 2, retstep=True)
    rng = np.random.default_rng([options.seed, 3])
    drift = slow_signal(WANDER_TIME, PERIOD_MARGIN * duration, rng)(clock[1:])
    turns = np.cumsum(options.frequency * (1 + wander * drift) * step)
    return Cyclic(random, np.append(shape, shape[0]) - shape.mean(), clock, np.append(0, turns))
