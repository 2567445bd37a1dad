"""The course of one fit: a first guess, and rounds of fitting and refining."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ..._core.bands import Band, band_average
from ..._core.estimate import Estimate
from ..._core.increments import Increments, from_increments
from ..._core.weights import WeightedBursts
from ..._profile.grids import default_band
from ..._profile.outline.fit import Outline
from ..._profile.outline.shape import OnGrid, Shape, Spline
from ..._profile.outline.whittle import Whittle
from ..._profile.profile import Profile
from ..._support.checks import Floats
from ..._support.settings import Settings
from .batch_term import BatchTerm
from .batches import SIZE
from .fit import Fit
from .lags import LagGrid
from .result import constant_result, result
from .thinning import Thinning

_EARLY = 25_000  # bursts, at least, in a fit on part of a long record
_ROUNDS = 8  # of adding splines
_MOST_DETAILS = 72
_GUESSED_FROM = 250_000  # bursts, whose increments give the first guess
_KAPPA = 3.0  # periods in the increments' window: few, for little scatter


@dataclass(frozen=True)
class Fitted:
    """The `estimate`, the same without its cycles as `smooth`, and the `grid` of its lags.

    `whittle` has the fit beside the periodogram, against which it can be checked.
    """

    estimate: Estimate
    smooth: Floats
    whittle: Whittle
    grid: LagGrid


def fit_spectrum(
    weighted: WeightedBursts,
    profile: Profile,
    band: Band,
    iterations: int,
    report: Callable[[], object],
    workers: int | None,
) -> Fitted | Estimate:
    """A constant velocity needs no fit, and gives a bare estimate of zeros."""
    if weighted.variance == 0:
        return constant_result(weighted, profile, band)
    outline = profile.outline_of(weighted)
    turbulence = outline.turbulence
    # The model covers more than the default band: power left out of it would bias the rest.
    f_max = min(2 * max(band[1], default_band(profile)[1]), max(band[1], 0.5 / profile.tick))
    low = min(max(30 / weighted.duration, weighted.rate / 100), f_max / 20)
    sample = turbulence.sample(_GUESSED_FROM)
    increments = from_increments(sample, (low, f_max / 2), _KAPPA, profile.tick, workers)
    thinning = Thinning(turbulence)
    batch = SIZE / thinning.share
    grid = LagGrid(weighted.rate, profile.resolution, 1 / weighted.duration, f_max, batch)
    shape = replace(outline.shape, f_max=f_max, stiffness=1.0, free_flanks=True)
    parameters, curvature, known = _first_guess(shape, outline, increments), None, None

    # On a long record, most steps are taken and most splines are added on a share of the bursts.
    shares = [x for x in (1 / 216, 1 / 36, 1 / 6) if x * weighted.size > _EARLY] + [1.0] * _ROUNDS
    for done, share in enumerate(shares, 1):
        if known is None:
            batches = BatchTerm(turbulence, thinning, grid, share, workers)
        fit = Fit(shape, outline.periodogram, batches, report, curvature)
        room = _MOST_DETAILS - len(shape.details) if done < len(shares) else 0
        knees: Callable[[Floats], list[Spline]] = shape.knees if room else lambda _: []
        provisional = knees if share == 1 else lambda _: True
        maximum = fit.maximise(fit.at(parameters, known), iterations, provisional)
        wanted = fit.missing_details(maximum.last) + knees(maximum.parameters)
        if details := list(dict.fromkeys(wanted))[:room]:
            shape, parameters = shape.extended(maximum.last.parameters, details)
            curvature, known = None, maximum.last.batches if share == 1 else None
        elif share < 1:
            parameters, curvature = maximum.parameters, fit.curvature
        else:
            break
    estimate, smooth = result(weighted, profile, turbulence.variance, fit, maximum, band, grid)
    estimate.settings.update(Settings(thinnings=thinning.count, thinning_keeps=thinning.share))
    return Fitted(estimate, smooth, maximum.last.whittle, grid)


def _first_guess(shape: Shape, outline: Outline, increments: Increments) -> Floats:
    """The outline as far as it reaches, then the increments, and a falling line beyond both.

    The increments also give the noise. Without them the result is nearly the same, but a long
    record can take twice as many passes.
    """
    old, knots, variance = outline.shape, np.log(shape.knots), outline.variance
    within = old.knots <= outline.reach
    log_f, log_psd = np.log(old.knots[within]), outline.parameters[old.base][within]

    f, estimate, _ = band_average(increments.estimate.frequency, increments.estimate.rows, 6)
    clear = estimate[0] > 3 * np.linalg.norm(estimate[1:], axis=0)
    clear &= (np.roll(clear, 1) | np.roll(clear, -1)) & (f > 1.2 * outline.reach)
    for peak in old.peaks:  # the increments spread a peak over their window
        clear &= np.abs(np.log(f / peak.centre)) > 0.6
    on_peaks = 1 + sum(OnGrid(old, f[clear]).peaks(outline.parameters))
    log_f = np.append(log_f, np.log(f[clear]))
    log_psd = np.append(log_psd, np.log(estimate[0, clear] / variance / on_peaks))
    if not log_f.size:
        log_f, log_psd = np.log([shape.rate]), np.log([0.1 / shape.rate])
    fall = -2.0
    if len(log_f) > 2:
        fall = np.clip((log_psd[-1] - log_psd[-3]) / (log_f[-1] - log_f[-3]) - 1, -6, -2)
    heights = np.interp(knots, log_f, log_psd) + fall * np.maximum(knots - log_f[-1], 0)
    noise = max(increments.noise[0], 0.0) + np.linalg.norm(increments.noise[1:])
    log_noise = np.log(max(noise / variance, 1e-7))
    flanks = np.zeros(shape.flanks.stop - shape.flanks.start)
    return np.concatenate([[log_noise], heights, flanks, outline.parameters[old.linear :]])
