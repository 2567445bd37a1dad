"""Spectral lines, such as a rotor's: too narrow for any spline, and so measured beforehand.

The model's spectrum is the fitted smooth one plus these lines, which are held fixed. A spline that
tried to follow a line would take hundreds of steps, and dig holes on both sides of it.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage, special

from ..._statistics.records import cut
from ..._statistics.weights import WeightedBursts
from ..._support.checks import Floats
from ..._support.stack import standard_error
from ..biases import first_unseen_lag
from ..slotted import plain_slotted

_SLOTS = 4e6  # in all the records that are searched
_AROUND = 41  # frequencies whose median is a line's background
_FALSE_ALARM = 1e-3  # in a whole search
_WIDEST = 0.005  # of its frequency; the splines can draw what is wider
_WINDOW = 1 / 3  # the variance that the Hann lag window adds to a line, in squared frequency steps


@dataclass(frozen=True)
class Lines:
    """Gaussian lines. `power` is a stack, in units of the velocity's variance."""

    centre: Floats
    width: Floats  # standard deviation, Hz
    extent: Floats  # Hz to either side at which the line was seen
    power: Floats

    def covariance(self, lag: Floats) -> Floats:
        total = np.zeros_like(lag)
        for centre, width, power in zip(self.centre, self.width, self.power[0], strict=True):
            total += (
                power * np.cos(2 * np.pi * centre * lag) * np.exp(-2 * (np.pi * width * lag) ** 2)
            )
        return total

    def cover(self, frequency: Floats) -> NDArray[np.bool_]:
        """Which values of a slotted spectrum, on that even grid, the lines have raised."""
        return (
            np.sum(
                np.abs(frequency[:, None] - self.centre) <= self.extent + 2 * frequency[0], axis=1
            )
            > 0
        )

    def in_bands(self, edges: Floats) -> Floats:
        """The stack of the lines' mean density between those frequencies."""
        below = special.ndtr((edges - self.centre[:, None]) / (self.width[:, None] + 1e-12))
        return self.power @ np.diff(below, axis=1) / np.diff(edges)


def find_lines(weighted: WeightedBursts, f_max: float, workers: int | None) -> Lines:
    """Narrow peaks of the slotted spectrum of the first records."""
    width = weighted.whole_ticks(0.4 / min(f_max, 20 * weighted.rate))
    records = cut(weighted, min(weighted.duration / 16, 4000 / weighted.rate))
    records = records.first(max(int(_SLOTS * width / records.length), 16))
    if first_unseen_lag(weighted) < records.length / 2:  # pulsed seeding makes lines of its own
        return Lines(np.empty(0), np.empty(0), np.empty(0), np.empty((1, 0)))
    f, stack = plain_slotted(weighted, records, width, "global", workers)
    offset, step = 2 / weighted.rate, f[0]
    background, scatter = (
        ndimage.median_filter(x, _AROUND, mode="mirror") for x in (stack[0], standard_error(stack))
    )
    # With its offset, a value scatters as a mean of so many periodograms.
    level = np.maximum(background, 0) + offset
    count = (level / np.maximum(scatter, 1e-6 * level)) ** 2
    chance = special.gammaincc(count, count * np.maximum(stack[0] + offset, 0) / level)
    raised = ndimage.binary_dilation(stack[0] - background > 2.5 * scatter, iterations=2)
    label = ndimage.label(raised)[0]
    spans = ndimage.find_objects(label)
    found, powers = [], []
    for number in np.unique(label[(chance < _FALSE_ALARM / len(f)) & raised]):
        (span,) = spans[number - 1]
        excess = stack[0, span] - background[span]
        if span.start < 4 or span.stop >= len(f) or excess.sum() <= 0:
            continue
        centre = np.clip(np.average(f[span], weights=excess), f[span][0], f[span][-1])
        power = np.append(excess.sum(), stack[1:, span].sum(axis=1))
        squares = ((f[span] - centre) ** 2 - _WINDOW * step**2) / power[0]
        # A line is as narrow as its scatter allows.
        variance = excess @ squares - 2 * standard_error(stack[:, span] @ squares)
        if (spread := np.sqrt(max(variance, 0))) < max(_WIDEST * centre, step / 2):
            found.append([centre, spread, np.abs(f[span] - centre).max()])
            powers.append(power * step / np.sinc(centre * width) ** 2)
    centres, widths, extents = np.reshape(found, (-1, 3)).T
    return Lines(centres, widths, extents, np.reshape(powers, (-1, len(stack))).T)
