"""The course of one fit: a first guess, and rounds of fitting and refining."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from ..._spectrum.curve import annotated
from ..._spectrum.result import Spectrum
from ..._statistics.weights import WeightedBursts
from ..._support.checks import Floats
from ..._support.threads import thread_map
from ..grids import Band, DefaultGrid
from ..increment import Increments, from_increments
from ..model.outline import Outline, outline_of, turbulence_of
from ..model.shape import OnGrid, Shape, Spline
from .block_term import BlockTerm
from .blocks import SIZE
from .fit import Fit
from .lags import LagGrid
from .result import constant_result, result
from .thinning import Thinning

_EARLY = 25_000  # bursts, at least, in a fit on part of a long record
_ROUNDS = 8  # of adding splines
_MOST_DETAILS = 72
_CHECKED = 250_000  # bursts, whose increments give the first guess and check the result
_KAPPA = 3.0  # periods in the increments' window: few, for little scatter


def fit_spectrum(
    weighted: WeightedBursts,
    band: Band,
    defaults: DefaultGrid,
    iterations: int,
    bar: Any,
    workers: int | None,
) -> Spectrum:
    turbulence = turbulence_of(weighted)
    # The model covers more than the default band: power left out of it would bias the rest.
    f_max = min(2 * max(band[1], defaults.band[1]), max(band[1], 0.5 / weighted.tick))
    low = min(max(30 / weighted.duration, weighted.rate / 100), f_max / 20)
    if turbulence.variance == 0:
        return constant_result(weighted, band)

    def for_the_blocks() -> tuple[Increments, Thinning, LagGrid, BlockTerm]:
        increments = from_increments(turbulence.sample(_CHECKED), (low, f_max / 2), _KAPPA, 1)
        thinning = Thinning(turbulence)
        grid = LagGrid(turbulence, 1 / weighted.duration, f_max, SIZE / thinning.share)
        return increments, thinning, grid, BlockTerm(turbulence, thinning, grid, 1.0, workers)

    # Neither of these two can use a second thread, so they run side by side.
    tasks: list[Callable[[], Any]] = [lambda: outline_of(weighted, turbulence), for_the_blocks]
    outline, (increments, thinning, grid, blocks) = thread_map(lambda task: task(), tasks, workers)
    shape = replace(outline.shape, f_max=f_max, stiffness=1.0, free_flanks=True)
    parameters, curvature = _first_guess(shape, outline, increments), None
    for share in (1 / 216, 1 / 36, 1 / 6):  # most of the steps are taken on few of the bursts
        if share * weighted.size > _EARLY:
            some = BlockTerm(turbulence, thinning, grid, share, workers)
            early = Fit(shape, outline.periodogram, some, bar.update, curvature)
            parameters = early.maximise(early.at(parameters), iterations, lambda _: True).parameters
            curvature = early.curvature

    known = None
    for remaining in reversed(range(_ROUNDS)):
        fit = Fit(shape, outline.periodogram, blocks, bar.update, curvature)
        room = _MOST_DETAILS - len(shape.details) if remaining else 0
        knees: Callable[[Floats], list[Spline]] = shape.knees if room else lambda _: []
        top = fit.maximise(fit.at(parameters, known), iterations, knees)
        details = list(dict.fromkeys(fit.missing_details(top.last) + knees(top.parameters)))[:room]
        if not details:
            break
        shape, parameters = shape.extended(top.last.parameters, details)
        known, curvature = top.last.blocks, None
    spectrum = result(weighted, turbulence, fit, top, band, grid, increments)
    return annotated(spectrum, thinnings=thinning.count, thinning_keeps=thinning.share)


def _first_guess(shape: Shape, outline: Outline, increments: Increments) -> Floats:
    """The outline as far as it reaches, then the increments, and a falling line beyond both."""
    old, knots, variance = outline.shape, np.log(shape.knots), outline.variance
    within = old.knots <= outline.reach
    log_f, log_psd = np.log(old.knots[within]), outline.parameters[old.base][within]

    f, estimate = increments.in_bands()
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
