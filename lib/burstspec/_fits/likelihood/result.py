"""From the fitted parameters to the spectrum and its errors."""

import numpy as np

from ..._core.bands import Band, cell_edges, log_frequencies
from ..._core.estimate import Estimate, slot_ceiling
from ..._core.weights import WeightedBursts
from ..._profile.grids import fine_enough
from ..._profile.outline.peaks import cycles_in_cells
from ..._profile.outline.shape import OnGrid
from ..._profile.profile import Profile
from ..._support.checks import Floats
from ..._support.error_components import standard_error
from ..._support.settings import Settings
from .fit import Fit, Maximum
from .lags import LagGrid

_WITHIN_A_CELL = 8  # frequencies, over which the model is averaged


def constant_result(weighted: WeightedBursts, profile: Profile, band: Band) -> Estimate:
    frequency = log_frequencies(*band)
    settings = _settings(weighted, profile, band, np.zeros(2), True, 0)
    return Estimate(frequency, np.zeros((2, len(frequency))), settings)


def result(
    weighted: WeightedBursts,
    profile: Profile,
    variance: float,
    fit: Fit,
    maximum: Maximum,
    band: Band,
    grid: LagGrid,
) -> tuple[Estimate, Floats]:
    """The estimate, and its spectrum without the cycles. `variance` is that of the turbulence."""
    shape, parameters = fit.shape, maximum.parameters
    from_groups, from_model = fit.errors(maximum.last, weighted.duration)
    of_log_noise = _larger(from_groups, from_model, np.eye(len(parameters))[:, :1])

    per_decade = max([fine_enough(profile.peaks), *(2 * n for n, _ in shape.details)])
    frequency = log_frequencies(*band, per_decade)
    edges, shares = cell_edges(frequency), (np.arange(_WITHIN_A_CELL) + 0.5) / _WITHIN_A_CELL
    width = np.diff(edges)
    within = edges[:-1, None] + np.outer(width, shares)
    model = OnGrid(shape, within.ravel(), np.repeat(width, _WITHIN_A_CELL) / _WITHIN_A_CELL)
    psd = variance * model.psd(parameters) / _WITHIN_A_CELL
    slopes = (psd[:, None] * model.jacobian(parameters)).reshape(*within.shape, -1).sum(axis=1).T
    smooth = psd.reshape(within.shape).sum(axis=1)
    lines = cycles_in_cells(profile.cycles, weighted.bursts.time, edges)
    rows = np.vstack([smooth + lines[0], _larger(from_groups, from_model, slopes), lines[1:]])
    noise = variance * np.exp(parameters[0]) * np.append(1.0, of_log_noise[:, 0])

    settings = _settings(weighted, profile, band, noise, maximum.converged, shape.linear - 1)
    ceiling = slot_ceiling(grid.step) if maximum.converged else 0.0
    return Estimate(frequency, rows, settings, ceiling=ceiling, periods=2.0), smooth


def _larger(from_groups: Floats, from_model: Floats, slopes: Floats) -> Floats:
    """Error components of the quantities with those `slopes` by the parameters.

    The groups' come first. The model's follow, scaled to make up what the groups' fall short of it.
    """
    measured, modelled = from_groups @ slopes, from_model @ slopes
    have, need = np.sum(measured**2, axis=0), np.sum(modelled**2, axis=0)
    missing = np.maximum(1 - have / (need + 1e-300), 0)
    return np.vstack([measured, modelled * np.sqrt(missing)])


def _settings(
    weighted: WeightedBursts,
    profile: Profile,
    band: Band,
    noise: Floats,
    converged: bool,
    splines: int,
) -> Settings:
    # The moments on record are those of all the bursts, as for every other estimator.
    everything, cycles = WeightedBursts(weighted.bursts, weighted.weights), profile.cycles
    settings = everything.settings(
        "likelihood",
        f_min=band[0],
        f_max=band[1],
        noise_variance=float(noise[0]),
        noise_variance_stderr=float(standard_error(noise)),
        mean_without_spikes=weighted.mean,
        rms_without_spikes=weighted.rms,
        splines=splines,
        lines=sum(cycle.shape.shape[1] - 1 for cycle in cycles),
        converged=converged,
    )
    if cycles:
        settings["cycle_frequency"] = cycles[0].phase.frequency
    return settings
