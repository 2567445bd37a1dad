"""The model's spectrum: log S is a sum of cubic B-splines in log f, whose heights are fitted.

It holds no model of turbulence. A weak prior against sharp bends decides where the data do not.
"""

from dataclasses import dataclass, replace

import numpy as np

from ..._support.checks import Floats

PER_DECADE = 6
# The prior's standard deviations. They are wide: they only act where the data say nothing.
_BEND = 2.0  # second difference of log S between neighbouring knots
_DETAIL = 2.0  # height of an added narrow spline
# Bias splines are centred on 10**(k/2) times the data rate; k: prior per unit of `Shape.bias`.
_BIAS = {-5: 2.0, -4: 2.0, -3: 1.0, -2: 0.7, -1: 0.5, 0: 0.2, 1: 0.2}

Spline = tuple[int, int]  # (n, k): n knots a decade, centred on 10**(k/n) Hz


@dataclass(frozen=True)
class Shape:
    """Six splines a decade from `f_min` to `f_max`, and narrower ones where a peak needs them.

    Velocity bias makes the blocks see S times a smooth factor, which a few wide splines of their
    own take up. Their prior is in proportion to `bias`, the shift of the mean that the weights
    make, in standard deviations. The parameters are the log of the noise variance, then the
    heights of those splines, of the base ones and of the details.
    """

    f_min: float
    f_max: float
    rate: float
    bias: float
    details: tuple[Spline, ...] = ()

    @property
    def base(self) -> list[Spline]:
        low, high = PER_DECADE * np.log10([self.f_min, self.f_max])
        return [(PER_DECADE, k) for k in range(int(np.floor(low)) - 1, int(np.ceil(high)) + 2)]

    def with_details(self, splines: list[Spline]) -> "Shape":
        return replace(self, details=tuple(dict.fromkeys([*self.details, *splines])))

    def start(self, log_noise: float, heights: Floats) -> Floats:
        """The parameters for those base heights, with no bias and no details."""
        return np.concatenate([[log_noise], np.zeros(len(_BIAS)), heights])

    def design(self, frequency: Floats, *, biased: bool = False) -> Floats:
        """The matrix from parameters to log S, which is flat below `f_min`."""
        columns = evaluate([*self.base, *self.details], np.maximum(frequency, self.f_min))
        bias = evaluate([(2, k) for k in _BIAS], np.clip(frequency / self.rate, 0.01, 1.0))
        return np.hstack([np.zeros((len(frequency), 1)), bias * biased, columns])

    def penalty(self) -> Floats:
        """R such that |R·parameters|²/2 is minus the log of the prior."""
        rows = np.eye(1 + len(_BIAS) + len(self.base) + len(self.details))
        bias, base, details = np.split(rows[1:], np.cumsum([len(_BIAS), len(self.base)]))
        spread = max(self.bias, 1e-3) * np.array([*_BIAS.values()])[:, None]
        return np.vstack([bias / spread, np.diff(base, 2, axis=0) / _BEND, details / _DETAIL])


def evaluate(splines: list[Spline], frequency: Floats) -> Floats:
    """One column for each spline."""
    per_decade, centre = np.array(splines, dtype=float).reshape(-1, 2).T
    return _b_spline(np.log10(frequency)[:, None] * per_decade - centre)


def project(rows: Floats, frequency: Floats, per_decade: int, centres: range) -> Floats:
    """`rows @ evaluate(...)` for a run of equal splines, of which four cover any one frequency."""
    x = np.log10(frequency) * per_decade - centres.start
    near = np.floor(x).astype(int) + np.arange(-1, 3)[:, None]
    values = _b_spline(x - near) * ((near >= 0) & (near < len(centres)))
    near = np.clip(near, 0, len(centres)).ravel()
    return np.array([np.bincount(near, (values * r).ravel(), len(centres) + 1)[:-1] for r in rows])


def _b_spline(x: Floats) -> Floats:
    outer, inner = np.maximum(2 - np.abs(x), 0), np.maximum(1 - np.abs(x), 0)
    return (outer * outer * outer - 4 * inner * inner * inner) / 6
