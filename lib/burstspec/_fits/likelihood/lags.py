"""The model's covariance C(τ) = ∫ S(f) cos(2πfτ) df, tabled on an even grid of lags.

The batches look C up in that table. The same integral, read backwards, turns a derivative by C into
one by S.
"""

import math
from typing import Any

import numpy as np

from ..._core.fourier_sums import plan
from ..._profile.grids import round_down
from ..._support.checks import Floats
from ..._support.threads import thread_map

_PER_DECADE = 768
_ROWS = 16  # that one thread transforms together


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
        self.size = 2 ** math.ceil(math.log2(max(1.7 * batch / rate / step, 4)))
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
        self._angle = 2 * np.pi * step * self.frequency
        # The phase moves finufft's modes, which lie about zero, to the lags from zero.
        self._factor = self.width * np.exp(0.5j * self.size * self._angle)

    def tables(self, psd: Floats, noise: Floats, workers: int | None = 1) -> Floats:
        """One table for each row of `psd` and each noise variance."""
        tables = np.zeros((len(psd), self.size + 2))

        # A cosine is half a wave at +f and half at −f, and those two add up to a real number. So
        # one complex transform serves two rows, as its real and its imaginary part.
        angle = np.append(self._angle, -self._angle)
        factor = np.append(self._factor, self._factor.conj()) / 2

        def transform(start: int) -> None:
            real, imaginary = slice(start, start + _ROWS, 2), slice(start + 1, start + _ROWS, 2)
            pairs, second = psd[real].astype(complex), len(psd[imaginary])
            pairs.imag[:second] = psd[imaginary]
            modes = self._transform(1, angle, np.ascontiguousarray(np.tile(pairs, 2) * factor))
            tables[real, :-2], tables[imaginary, :-2] = modes.real, modes.imag[:second]

        if len(psd) == 1:
            transform(0)
        else:
            thread_map(transform, range(0, len(psd), _ROWS), workers)
        tables[:, -1] = tables[:, 0] + noise
        return tables

    def gradients(self, by_entry: Floats) -> tuple[Floats, Floats]:
        """Rows of derivatives by table entry, turned into those by `psd` and by the noise."""
        by_lag = by_entry[:, :-2].astype(complex)
        by_lag[:, 0] += by_entry[:, -1]
        by_psd = self._transform(2, self._angle, by_lag) * self._factor
        return by_psd.real, by_entry[:, -1]

    def _transform(self, kind: int, angle: Floats, rows: Any) -> Any:
        planned = plan(kind, self.size, len(rows), self._tolerance, 1, upsampfac=2.0)
        planned.setpts(angle)
        return planned.execute(rows).reshape(len(rows), -1)
