"""The likelihood's biases. A model can be wrong, so it is checked against the periodogram."""

import numpy as np

from .._core.bands import cell_edges
from .._core.estimate import Estimate
from .._core.weights import WeightedBursts
from .._fits.likelihood.estimate import Fitted
from .._profile.outline.whittle import Whittle
from .._profile.profile import Profile
from .._results.spectrum import Spectrum
from .._support.checks import Floats
from .._support.error_components import standard_error
from .biases import selection_bias
from .trust import Biases, assessed

# Standard errors by which the periodogram may differ from the fit by chance. Hundreds of
# bands are compared, so fewer would often cut a sound range in two.
_BY_CHANCE = 4.0


def assessed_likelihood(
    found: Fitted | Estimate, weighted: WeightedBursts, profile: Profile
) -> Spectrum:
    if isinstance(found, Estimate):
        return assessed(found, weighted, profile, [], found.rows[0])
    estimate, smooth, grid = found.estimate, found.smooth, found.grid
    frequency = estimate.frequency
    # Where close bursts are mostly lone pairs, the batches see just what the increments do.
    lag = np.append(0.0, np.geomspace(grid.step, grid.step * grid.size, 60))
    power = smooth * np.diff(cell_edges(frequency))
    half = (1 - np.cos(2 * np.pi * np.outer(lag, frequency))) @ power
    most = smooth + 2 * standard_error(estimate.rows)
    selected = selection_bias(weighted, profile, lag, half, frequency, 5.0, most)
    # What was taken for noise may be flow that decorrelates before the shortest lags.
    shortest = profile.dead_time.mean + 0.001 / weighted.rate
    too_fast = estimate.settings["noise_variance"] * shortest
    disagreement = _against_the_periodogram(found.whittle, frequency)
    biases: Biases = [selected, too_fast, disagreement * smooth]
    return assessed(estimate, weighted, profile, biases, smooth)


def _against_the_periodogram(whittle: Whittle, frequency: Floats) -> Floats:
    """By what share the fit differs from the periodogram, beyond what chance explains."""
    worst = np.zeros(len(frequency))
    cells = cell_edges(frequency)
    for low, high, ratio, gain in whittle.departures():
        errors = np.sqrt(2 * gain)
        # The narrower the runs, the more of them there are, and the further the worst will be.
        chance = np.sqrt(
            _BY_CHANCE**2 + 2 * np.log(1 + low / (high - low + low[0] / 1e3)).clip(max=8)
        )
        for i in np.flatnonzero(errors > chance):
            first, last = np.searchsorted(cells, [low[i], high[i]])
            cell = np.searchsorted(whittle.periodogram.frequency, low[i])
            share = abs(ratio[i] - 1) * whittle.level[cell] / whittle.psd[cell]
            some = slice(max(first - 1, 0), last)
            worst[some] = np.maximum(worst[some], share * (1 - chance[i] / errors[i]))
    return worst
