"""The spectrum from velocity increments: C(τ) = σ² − D(τ)/2, under a variable window."""

from dataclasses import dataclass

import numpy as np

from .._support.checks import Floats
from .._support.error_components import standard_error
from .bands import Band, log_frequencies
from .bridge import parabola
from .estimate import Estimate
from .lag_windows import Window, variable_window_on_nodes
from .structure_function import Structure, structure_function
from .weights import WeightedBursts

_LEAST_PAIRS = 10.0  # in a slot


@dataclass(frozen=True)
class Increments:
    """The `estimate` of the spectrum, D/2 at each `lag`, and the `noise`, all with their errors.

    `shortest` is the least lag that was measured, and `first` is D/2 there.
    """

    estimate: Estimate
    lag: Floats
    half: Floats
    noise: Floats
    shortest: float
    first: float


def from_increments(
    weighted: WeightedBursts, band: Band, kappa: float, tick: float, workers: int | None
) -> Increments:
    frequency = log_frequencies(*band)
    max_lag = max(min(kappa / band[0], weighted.duration / 16), 1 / band[0])
    structure = structure_function(weighted, max_lag, tick, workers).merged(48, _LEAST_PAIRS)
    used = np.searchsorted(structure.lag, max_lag) + 1
    lag, half = structure.lag[:used], structure.estimate()[:, :used] / 2
    noise, first = _towards_zero_lag(structure, weighted.rate)
    if lag[0] > 0:
        x = np.linspace(0, 1, 8, endpoint=False)
        lag = np.append(x * lag[0], lag)
        half = np.hstack([parabola(noise, first, x), half])
    rows = variable_window_on_nodes(structure.variance - half, lag, frequency, kappa)
    settings = weighted.settings(
        "increment",
        f_min=band[0],
        f_max=band[1],
        kappa=kappa,
        noise_variance=max(float(noise[0, 0]), 0.0),
        noise_variance_stderr=float(standard_error(noise[:, 0])),
    )
    window = Window.variable(frequency, kappa, lag[-1])
    estimate = Estimate(frequency, rows, settings, window, periods=kappa)
    shortest = float(structure.lag[0])
    return Increments(estimate, lag, half, noise[:, 0], shortest, first[0, 0])


def _towards_zero_lag(structure: Structure, rate: float) -> tuple[Floats, Floats]:
    """Estimates of D/2 at zero lag and at the shortest, from a fit of a + bτ² + cτ⁴."""
    shortest = structure.lag[0]
    weight = structure.weight.sum(axis=0)
    coarse = structure.merged(8, np.clip(weight[structure.lag < 1 / rate].sum() / 500, 30, 1000))
    lag, half = coarse.lag, coarse.estimate() / 2
    # The fit ends where the flow has outgrown the noise, and never spans more than an interval.
    grown = (half[0] > 4 * half[0, 0]) & (lag > 2 * lag[0]) | (lag > 1 / rate)
    count = max(int(np.argmax(grown)), 4)
    x, half = lag[:count] / lag[:count][-1], half[:, :count]
    powers = np.array([0, 2, 4] if len(x) > 5 else [0, 2])
    design, pairs = x[:, None] ** powers, coarse.weight.sum(axis=0)[:count]
    level = np.full(len(x), half[0].mean())
    for _ in range(3):  # a slot scatters in proportion to its fitted level
        root = np.sqrt(pairs) / np.maximum(level / (half[0].mean() or 1.0), 1e-3)
        fit = half @ (np.linalg.pinv(design * root[:, None]) * root).T
        level = np.maximum(design @ fit[0], half[0].min())
    return fit[:, :1], fit @ (shortest / lag[:count][-1]) ** powers[:, None]
