"""The model's spectrum: log S is a sum of cubic B-splines in log f, whose heights are fitted.

It holds no model of turbulence. A weak prior against sharp bends decides where the data do not.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from ..._support.checks import Floats

PER_DECADE = 6
# The prior's standard deviations. They are wide: they only act where the data say nothing.
_BEND = 2.0  # second difference of log S between neighbouring knots
_DETAIL = 2.0  # height of an added narrow spline
_KNEE = 1.5  # a change of bend, twice the most that Eq. 44 has where it can be seen
_TOP = 0.4  # the least fall of log S from knot to knot at the top, about that of 1/f
_INVISIBLE = 1e-4  # of the noise, spread up to `f_max`: the level that S should not fall below

Spline = tuple[int, int]  # (n, k): n knots a decade, centred on 10**(k/n) Hz


@dataclass(frozen=True)
class Shape:
    """Six splines a decade from `f_min` to `f_max`, and narrower ones where a peak needs them.

    The parameters are the log of the noise variance, then the heights of the base splines and of
    the details.
    """

    f_min: float
    f_max: float
    details: tuple[Spline, ...] = ()

    @cached_property
    def base(self) -> list[Spline]:
        low, high = PER_DECADE * np.log10([self.f_min, self.f_max])
        return [(PER_DECADE, k) for k in range(int(np.floor(low)) - 1, int(np.ceil(high)) + 2)]

    def with_details(self, splines: list[Spline]) -> "Shape":
        return replace(self, details=tuple(dict.fromkeys([*self.details, *splines])))

    def knees(self, parameters: Floats, above: float) -> list[Spline]:
        """Finer splines for where S turns abruptly into a steep fall, `above` that frequency.

        The base splines round off a knee, such as a filter's. Blocks blur it too much for their
        score to ask for more, but the freedom belongs in the errors.
        """
        knots, heights = np.array([k for _, k in self.base]), parameters[1 : 1 + len(self.base)]
        frequency = 10 ** (knots / PER_DECADE)
        seen = (frequency > above) & (heights + np.log(frequency) > parameters[0])
        falls = -np.diff(heights)
        steep = np.maximum.reduce([falls[:-2], falls[1:-1], falls[2:]]) > np.log(10)
        abrupt = knots[1:-2][(np.abs(np.diff(falls, 2)) > _KNEE) & steep & seen[1:-2] & seen[2:-1]]
        finer = [(2 * PER_DECADE, int(2 * k + step)) for k in abrupt for step in (-1, 1, 3)]
        return [spline for spline in finer if spline not in self.details]

    def design(self, frequency: Floats) -> Floats:
        """The matrix from parameters to log S, which is flat below `f_min`."""
        columns = evaluate([*self.base, *self.details], np.maximum(frequency, self.f_min))
        return np.hstack([np.zeros((len(frequency), 1)), columns])

    def prior(self, parameters: Floats) -> tuple[Floats, Floats]:
        """Values r such that |r|²/2 is minus the log of the prior, and their derivatives."""
        base, details = self._rows[1 : 1 + len(self.base)], self._rows[1 + len(self.base) :]
        smooth = np.vstack([np.diff(base, 2, axis=0) / _BEND, details / _DETAIL])
        # Two limits act only when they are passed. A slope must not run on for ever once it has
        # sunk into the noise, and the top of S must fall, or it could pass for the noise.
        limits = np.vstack([self._rows[0] - base, np.diff(base[-6:], axis=0) / _TOP])
        passed = limits @ parameters + np.repeat(
            [np.log(_INVISIBLE / self.f_max), 1], [len(base), 5]
        )
        return np.append(smooth @ parameters, passed[passed > 0]), np.vstack(
            [smooth, limits[passed > 0]]
        )

    @cached_property
    def _rows(self) -> Floats:
        return np.eye(1 + len(self.base) + len(self.details))


def evaluate(splines: list[Spline], frequency: Floats) -> Floats:
    """One column for each spline."""
    per_decade, centre = np.array(splines, dtype=float).reshape(-1, 2).T
    return _b_spline(np.log10(frequency)[:, None] * per_decade - centre)


def project(rows: Floats, frequency: Floats, per_decade: int, centres: range) -> Floats:
    """`rows @ evaluate(...)` for a run of equal splines, of which four cover any one frequency."""
    x = np.log10(frequency) * per_decade - centres.start
    near = np.floor(x).astype(int) + np.arange(-1, 3)[:, None]
    values = _b_spline(x - near) * ((near >= 0) & (near < len(centres)))
    near, column = (
        np.clip(near, 0, len(centres) - 1),
        np.broadcast_to(np.arange(len(x)), near.shape),
    )
    matrix = sparse.coo_array(
        (values.ravel(), (near.ravel(), column.ravel())), (len(centres), len(x))
    )
    return (matrix @ rows.T).T


def _b_spline(x: Floats) -> Floats:
    outer, inner = np.maximum(2 - np.abs(x), 0), np.maximum(1 - np.abs(x), 0)
    return (outer * outer * outer - 4 * inner * inner * inner) / 6
