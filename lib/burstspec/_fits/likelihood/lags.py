"""The model's covariance C(τ) = ∫ S(f) cos(2πfτ) df, tabled on an even grid of lags.

The batches look C up in that table. The same integral, read backwards, turns a derivative by C into
one by S.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.fft import next_fast_len

from ..._core.fourier_sums import plan
from ..._profile.grids import round_down
from ..._support.checks import Floats
from ..._support.threads import thread_map

_PER_DECADE = 768


class LagGrid:
    """Lags of `step` seconds, and the frequencies at which a spectrum is summed to give them.

    A *table* has the covariance at `size` lags, then a zero for pairs that count as independent,
    then the variance of one burst with its noise. With times rounded to the step, every matrix
    made from the table of a positive spectrum is positive definite.
    """

    def __init__(
        self, rate: float, resolution: float, f_min: float, f_max: float, batch: float
    ) -> None:
        """Cover `batch` mean intervals, in steps well under one interval and 1 / `f_max`."""
        step = round_down(np.clip(0.1 / f_max, 0.002 / rate, 0.01 / rate))
        if resolution > step / 20:
            step = resolution * max(round(step / resolution), 1)
        self.step = step
        self.size = 2 * next_fast_len(math.ceil(max(1.7 * batch / rate / step, 4) / 2), real=True)
        # finufft refuses a tolerance that rounding in the phases would not let it meet.
        self._tolerance = max(3e-16 * self.size, 1e-12)
        f_max = min(f_max, 0.5 / step)
        # Log-spaced cells, until they grow wide enough to alias the longest lags.
        widest = 1 / (2 * self.size * step)
        switch = min(widest * _PER_DECADE / np.log(10), f_max)
        # No cell is narrower than the record's resolution, `f_min`, could make use of.
        knee = min(f_min / 2 * _PER_DECADE / np.log(10), switch / 2)
        lowest = np.linspace(0, knee, int(2 * knee / f_min) + 2)[:-1]
        count = max(int(_PER_DECADE * np.log10(switch / knee)), 2)
        even = np.linspace(switch, f_max, int((f_max - switch) / widest + 1.999))[1:]
        edges = np.concatenate([lowest, np.geomspace(knee, switch, count), even])
        self.frequency, self.width = (edges[1:] + edges[:-1]) / 2, np.diff(edges)
        # A cosine is half a wave at +f and half at −f. The phase moves finufft's modes, which lie
        # about zero, to the lags from zero.
        self._angle = 2 * np.pi * step * np.append(self.frequency, -self.frequency)
        self._factor = np.tile(self.width / 2, 2) * np.exp(0.5j * self.size * self._angle)
        self._idle_plans: dict[int, list[Any]] = {1: [], 2: []}  # one thread at a time may use each

    def tables(self, psd: Floats, noise: Floats, workers: int | None = 1) -> Floats:
        """One table for each row of `psd` and each noise variance."""
        tables = np.zeros((len(psd), self.size + 2))

        def to_lags(row: Any) -> Any:
            return self._transform(1, np.tile(row, 2) * self._factor)

        _in_pairs(to_lags, psd, tables[:, :-2], workers)
        tables[:, -1] = tables[:, 0] + noise
        return tables

    def gradients(self, by_entry: Floats, workers: int | None = 1) -> tuple[Floats, Floats]:
        """Rows of derivatives by table entry, turned into those by `psd` and by the noise."""
        by_psd = np.empty((len(by_entry), len(self.width)))

        def to_frequencies(row: Any) -> Any:
            return (self._transform(2, row) * self._factor).reshape(2, -1).sum(axis=0)

        _in_pairs(to_frequencies, by_entry[:, :-2], by_psd, workers)
        return by_psd + by_entry[:, -1:] * self.width, by_entry[:, -1]

    def _transform(self, kind: int, row: Any) -> Any:
        try:
            planned = self._idle_plans[kind].pop()
        except IndexError:
            planned = plan(kind, self.size, 1, self._tolerance, 1, upsampfac=2.0)
            planned.setpts(self._angle)
        transformed = planned.execute(row)
        self._idle_plans[kind].append(planned)
        return transformed


def _in_pairs(
    transform: Callable[[Any], Any], rows: Floats, results: Floats, workers: int | None
) -> None:
    """A transform that keeps real rows real serves two at once, as a real and an imaginary part."""

    def pair(first: int) -> None:
        second = min(first + 1, len(rows) - 1)
        both = transform(rows[first] + 1j * rows[second])
        results[first], results[second] = both.real, both.imag

    thread_map(pair, range(0, len(rows), 2), workers)
