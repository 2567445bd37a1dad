"""The model's spectrum: a smooth background, times one plus its peaks.

The log of the background is a sum of cubic B-splines in log f, whose heights are fitted. It holds
no model of turbulence, and a weak prior against sharp bends decides where the data do not.

A peak is h (1 + k x²)^(−t), with x = (f² − c²) / (g f) and k = 2^(1/t) − 1. So c is its centre,
g its full width at half height, and h its height over the background. The exponent t is free: 1
gives the long skirts of a damped oscillator, and a large one gives a bell.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..._support.checks import Floats
from ..._support.splines import b_spline, equal_splines

PER_DECADE = 6  # knots of the background
_PER_LOW_DECADE = 2  # far below `f_min`, where a decade holds few periods

# The prior's standard deviations. They are wide: they only act where the data say little.
# First, for the change of the slope d log S / d log f over a sixth of a decade. Von Kármán's knee
# has 0.3. Dissipation, or a probe's filter, bends the top of a spectrum far more sharply.
_BEND, _BEND_AT_THE_TOP = 1.0, 5.0
_DETAIL = 2.0  # height of an added narrow spline, in log S
_KNEE = 1.5  # a change of bend, twice the most that Eq. 44 has where it can be seen
_TOP = 0.4  # the least fall of log S from knot to knot at the top, about that of 1/f
_INVISIBLE = 1e-4  # of the noise, spread up to `f_max`: the level that S should not fall below
# A peak's parameters, in this order: the shift of c in first-guess widths, log g, log hg and log t.
_PEAK_SPREAD = np.array([3.0, 1.5, 3.0, 1.0])
_USUAL_LOG_T = 0.5  # between an oscillator and a bell
# No real peak has just that form: it may be lopsided, or have a weaker one on its flank. Splines
# about it take that up, and put what the data leave open into the errors.
_FLANK_KNOTS = np.arange(-5, 6)
_FLANK = 0.3  # the prior's standard deviation of their heights, in log S

Spline = tuple[int, int]  # (n, k): n knots a decade, centred on 10**(k/n) Hz


@dataclass(frozen=True)
class PeakGuess:
    """Where a peak was first seen: its centre and width in Hz, and its height.

    One that is not `certain` may be chance. It is fitted, lest it be real, but not reported.
    """

    centre: float
    width: float
    height: float
    certain: bool = True

    def position(self, frequency: Floats) -> Floats:
        """In knots of the peak's own splines: half a width apart at its top, and further beyond."""
        return 2 * np.arcsinh(self.centre * np.log(frequency / self.centre) / self.width)

    @property
    def parameters(self) -> Floats:
        return np.array([0.0, np.log(self.width), np.log(self.height * self.width), _USUAL_LOG_T])


@dataclass(frozen=True)
class Shape:
    """Splines from `lowest` to `f_max`, narrower `details` where the data ask, and `peaks`.

    The parameters are the log of the noise variance, the heights of the base splines and of the
    details, and four for each peak. `lowest` is the record's resolution, and the knots thin out
    below `f_min`. Sharp bends are expected only from about the data `rate` up. `stiffness`
    narrows the prior on bends by that factor. With `free_flanks`, each peak has splines of its own,
    whose heights come before those of the details.
    """

    lowest: float
    f_min: float
    f_max: float
    rate: float
    details: tuple[Spline, ...] = ()
    peaks: tuple[PeakGuess, ...] = ()
    stiffness: float = 1.0
    free_flanks: bool = False

    @cached_property
    def knots(self) -> Floats:
        """The frequency on which each base spline is centred."""
        table = np.geomspace(self.lowest / 100, 10 * self.f_max, 2000)
        return np.exp(np.interp(self._numbers, self._position(table), np.log(table)))

    @property
    def base(self) -> slice:
        """Where the heights of the base splines are among the parameters."""
        return slice(1, 1 + len(self.knots))

    @property
    def linear(self) -> int:
        """How many parameters come before those of the peaks."""
        return self.flanks.stop + len(self.details)

    @property
    def flanks(self) -> slice:
        """Where the heights of the peaks' own splines are."""
        count = len(_FLANK_KNOTS) * len(self.peaks) if self.free_flanks else 0
        return slice(self.base.stop, self.base.stop + count)

    def extended(
        self, parameters: Floats, details: Sequence[Spline] = (), peaks: Sequence[PeakGuess] = ()
    ) -> tuple["Shape", Floats]:
        """The shape with further details of no height and further peaks, and its parameters."""
        old, new = np.split(parameters, [self.linear]), [peak.parameters for peak in peaks]
        shape = replace(self, details=(*self.details, *details), peaks=(*self.peaks, *peaks))
        return shape, np.concatenate([old[0], np.zeros(len(details)), old[1], *new])

    def knees(self, parameters: Floats) -> list[Spline]:
        """Finer splines for where S turns abruptly into a steep fall, above half the data rate.

        The base splines round off a knee, such as a filter's. Batches blur it too much for their
        score to ask for more, but the freedom belongs in the errors.
        """
        heights = parameters[self.base]
        seen = (self.knots > self.rate / 2) & (heights + np.log(self.knots) > parameters[0])
        falls = -np.diff(heights)
        steep = np.maximum.reduce([falls[:-2], falls[1:-1], falls[2:]]) > np.log(10)
        abrupt = (np.abs(np.diff(falls, 2)) > _KNEE) & steep & seen[1:-2] & seen[2:-1]
        nearest = np.rint(PER_DECADE * np.log10(self.knots[1:-2][abrupt]))
        finer = [(2 * PER_DECADE, int(2 * k + step)) for k in nearest for step in (-1, 1, 3)]
        return [spline for spline in dict.fromkeys(finer) if spline not in self.details]

    def design(self, frequency: Floats) -> Floats:
        """The matrix from the `linear` parameters to the log of the background."""
        frequency = np.maximum(frequency, self.lowest)
        position = self._position(frequency) - self._numbers[0]
        matrix = np.zeros((len(frequency), self.linear))
        matrix[:, self.base] = equal_splines(position, len(self.knots)).T.toarray()
        if self.free_flanks and self.peaks:
            matrix[:, self.flanks] = np.hstack(
                [b_spline(peak.position(frequency)[:, None] - _FLANK_KNOTS) for peak in self.peaks]
            )
        for column, (n, k) in enumerate(self.details, self.flanks.stop):
            matrix[:, column] = b_spline(np.log10(frequency) * n - k)
        return matrix

    def prior(self, parameters: Floats) -> tuple[Floats, Floats]:
        """Values r such that |r|²/2 is minus the log of the prior, and their derivatives."""
        always, centres, limits, bounds = self._prior
        passed = limits @ parameters - bounds
        values = np.append(always @ parameters - centres, passed[passed > 0])
        return values, np.vstack([always, limits[passed > 0]])

    @cached_property
    def _prior(self) -> tuple[Floats, Floats, Floats, Floats]:
        """Rows that are drawn to their centres, and rows that are only held under their bounds."""
        rows = np.eye(self.linear + 4 * len(self.peaks))
        base, of_peaks = rows[self.base], rows[self.linear :]
        spacing, inner = np.diff(np.log(self.knots)), self.knots[1:-1]
        bends = np.diff(np.diff(base, axis=0) / spacing[:, None], axis=0)
        usual = np.interp(np.log10(inner / self.rate), [-1, 0], [_BEND, _BEND_AT_THE_TOP])
        usual *= np.sqrt(spacing[1:] * PER_DECADE / np.log(10))  # a slope strays as a random walk
        spread = np.tile(_PEAK_SPREAD, len(self.peaks))
        guesses = np.ravel([peak.parameters for peak in self.peaks])
        added = np.vstack(
            [rows[self.flanks] / _FLANK, rows[self.flanks.stop : self.linear] / _DETAIL]
        )
        always = np.vstack(
            [bends * self.stiffness / usual[:, None], added, of_peaks / spread[:, None]]
        )
        centres = np.append(np.zeros(len(always) - len(guesses)), guesses / spread)

        # A slope must not run on for ever once it has sunk into the noise, and the top of S must
        # fall, or it could pass for the noise. A peak narrower than two of the record's
        # frequencies would be a cycle, and one wider than half its frequency is background. So
        # is one whose skirts fall much more slowly than an oscillator's.
        log_width, centre = of_peaks[1::4], np.array([peak.centre for peak in self.peaks])
        limits = [
            (rows[0] - base, np.full(len(base), -np.log(_INVISIBLE / self.f_max))),
            (np.diff(base[-6:], axis=0) / _TOP, np.full(5, -1.0)),
            (-3 * log_width, np.full(len(centre), -3 * np.log(2 * self.lowest))),
            (3 * log_width, 3 * np.log(centre / 2)),
            (-5 * of_peaks[3::4], np.full(len(centre), 1.0)),
        ]
        return always, centres, np.vstack([x[0] for x in limits]), np.hstack([x[1] for x in limits])

    @cached_property
    def _numbers(self) -> Floats:
        low, high = self._position(np.array([self.lowest, self.f_max]))
        return np.arange(np.floor(low) - 1, np.ceil(high) + 2)

    def _position(self, frequency: Floats) -> Floats:
        """On an axis along which the knots are at the whole numbers."""
        above = (PER_DECADE - _PER_LOW_DECADE) * np.log10(frequency + self.f_min)
        return _PER_LOW_DECADE * np.log10(frequency) + above


class OnGrid:
    """A `shape` at those frequencies, as seen with a resolution of `blur` Hz.

    The blur widens each peak and keeps its area, so that none can fall between two frequencies.
    """

    def __init__(self, shape: Shape, frequency: Floats, blur: Floats | float = 0.0) -> None:
        self.frequency, self._shape, self._blur = frequency, shape, blur
        self._design = shape.design(frequency)

    def background(self, parameters: Floats) -> Floats:
        return np.exp(np.minimum(self._design @ parameters[: self._shape.linear], 100))

    def peaks(self, parameters: Floats) -> list[Floats]:
        """Each one's height over the background."""
        return [self._peak(k, parameters)[0] for k in range(len(self._shape.peaks))]

    def psd(self, parameters: Floats) -> Floats:
        return self.background(parameters) * (1 + sum(self.peaks(parameters)))

    def jacobian(self, parameters: Floats) -> Floats:
        """The derivative of log S by each parameter, in a column each."""
        if not self._shape.peaks:
            return self._design
        peaks = [self._peak(k, parameters, True) for k in range(len(self._shape.peaks))]
        total = 1 + sum(height for height, *_ in peaks)
        columns = [slope * (height / total) for height, *slopes in peaks for slope in slopes]
        return np.column_stack([self._design, *columns])

    def _peak(self, k: int, parameters: Floats, with_slopes: bool = False) -> list[Floats]:
        """Its height, and perhaps the derivative of the log of that by its four parameters."""
        guess, start, f = self._shape.peaks[k], self._shape.linear + 4 * k, self.frequency
        own_width, area, t = np.exp(np.clip(parameters[start + 1 : start + 4], -40, 40))
        centre = guess.centre + guess.width * parameters[start]
        width = np.sqrt(own_width**2 + self._blur**2)
        x = (f * f - centre**2) / (width * f)
        stretch = np.expm1(min(np.log(2) / t, 50))
        log_fall = np.log1p(stretch * x * x)
        height = area / width * np.exp(-t * log_fall)
        if not with_slopes:
            return [height]
        x_over_fall = x / (1 + stretch * x * x)
        return [
            height,
            4 * t * stretch * x_over_fall * centre / (width * f) * guess.width,
            (2 * t * stretch * x * x_over_fall - 1) * (own_width / width) ** 2,
            np.ones_like(f),
            x * x_over_fall * (stretch + 1) * np.log(2) - t * log_fall,
        ]


def project(rows: Floats, frequency: Floats, per_decade: int, centres: range) -> Floats:
    """The sum of each row over the frequencies, weighted by each of a run of equal details."""
    position = np.log10(frequency) * per_decade - centres.start
    return (equal_splines(position, len(centres)) @ rows.T).T
