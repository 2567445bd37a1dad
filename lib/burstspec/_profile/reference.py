"""What an estimator's limited resolution does to this very spectrum.

A lag window smooths a spectrum. That lowers a peak, raises its flanks, and leaks power from strong
frequencies into weak ones. The record's outline shows where the power is, so the window is applied
to the outline, and the difference is a known bias.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from .._core.bands import band_average, band_starts, cell_edges
from .._core.lag_windows import Window
from .._support.checks import Floats
from .outline.peaks import around
from .profile import Profile


class Reference:
    """The best that is known of the true spectrum, short of the likelihood.

    That is the outline with the cycles and, beyond its reach, an estimate's own band means.
    """

    def __init__(self, profile: Profile, frequency: Floats, psd: Floats) -> None:
        self.outline, self._cycles = profile.outline, profile.cycles
        # Where an estimate is lost in its noise, its size is still the most that S can be.
        centre, (mean,), _ = band_average(frequency, psd[None], 3)
        self._beyond = np.log(centre), np.log(np.abs(mean) + 1e-300)

    def random_part(self, frequency: Floats) -> Floats:
        """The spectrum without the cycles."""
        inside, (log_f, log_psd) = frequency <= self.outline.reach, self._beyond
        log_at = np.log(frequency)
        psd = np.exp(np.interp(log_at, log_f, log_psd) - 3 * np.maximum(log_at - log_f[-1], 0))
        psd[inside] = self.outline.psd(frequency[inside])
        return psd

    def bias(self, frequency: Floats, window: Window) -> Floats:
        """The relative bias that the `window` leaves at each frequency.

        On an even grid it is that of means over a 24th of a decade, as they are plotted.
        """
        if np.ndim(window.length):
            return self.bias_by_length(frequency)(np.asarray(window.length), slice(None))
        edges, starts = cell_edges(frequency), band_starts(frequency, 24)[1]
        edges = np.append(edges[starts], edges[-1])
        tiles, power, true = self._tiles(edges, fine=False)
        seen = window.in_cells(edges, tiles, power / np.diff(tiles))
        return np.repeat(seen / true - 1, np.diff(starts, append=len(frequency)))

    def bias_by_length(self, frequency: Floats) -> Callable[[Floats, Any], Floats]:
        """The same for a variable window, as a function of its lengths and of where it is asked."""
        edges = cell_edges(frequency)
        tiles, power, true = self._tiles(edges, fine=True)

        def bias(lengths: Floats, some: Any) -> Floats:
            # A window that resolves single tiles has no bias left that they could show.
            window = Window("hann", np.minimum(lengths, 1 / np.diff(edges))[some])
            seen = window.at_points(frequency[some], (tiles[1:] + tiles[:-1]) / 2, power)
            return seen / true[some] - 1

        return bias

    def _tiles(self, edges: Floats, fine: bool) -> tuple[Floats, Floats, Floats]:
        """Limits that cut the spectrum into tiles, the power in each, and each cell's density.

        Each cell is a tile, or two if `fine`. A narrow peak gets more, and a line a thin one.
        """
        shape, parameters = self.outline.shape, self.outline.parameters
        steps = np.arange(0, len(edges) - 1, 0.5 if fine else 1)
        inner = np.interp(steps, np.arange(len(edges)), edges)
        limits = [np.linspace(0, edges[0], 16), inner, edges[-1] * np.geomspace(1, 3, 12)]
        for k, peak in enumerate(shape.peaks):
            if peak.width < 2 * np.interp(peak.centre, edges[1:], np.diff(edges)):
                limits.append(around(shape, parameters, k, 61))
        lines = [
            (cycle.phase.frequency * k, power)
            for cycle in self._cycles
            for k, power in enumerate(cycle.powers()[0], 1)
        ]
        limits += [at + shape.lowest * np.array([-0.05, 0.05]) for at, _ in lines]
        tiles = np.unique(np.concatenate(limits))
        power = self.random_part((tiles[1:] + tiles[:-1]) / 2) * np.diff(tiles)
        for at, in_line in lines:
            power[np.searchsorted(tiles, at) - 1] += in_line
        cell = np.searchsorted(edges, (tiles[1:] + tiles[:-1]) / 2)
        return (
            tiles,
            power,
            np.bincount(cell, power, len(edges) + 1)[1:-1] / np.diff(edges) + 1e-300,
        )
