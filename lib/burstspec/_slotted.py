"""The slotted estimators: the autocovariance, and the spectrum that is its transform."""

import numpy as np

from ._bursts import Bursts
from ._checks import frozen, one_of, positive
from ._covariance import Covariance, cosine_transform
from ._options import Weights
from ._records import Records, standard_error
from ._series import LEAST_BURSTS, Series
from ._slots import Algorithm, Grid, Normalization, choose_grid, estimate_slots
from ._spectrum import Spectrum, log_frequencies
from ._trust import assess, slot_ceiling
from ._windows import LagWindow, lag_window, variable_window_on_slots


def slotted_spectrum(
    bursts: Bursts,
    *,
    slot_width: float | None = None,
    max_lag: float | None = None,
    algorithm: Algorithm = "quantized",
    record_length: float | None = None,
    fuzzy: bool = False,
    normalization: Normalization = "global",
    window: LagWindow = "boxcar",
    kappa: float = 5.0,
    weights: Weights | None = None,
    workers: int | None = None,
) -> Spectrum:
    """The cosine transform of the slotted autocovariance.

    Parameters
    ----------
    bursts : Bursts
    slot_width : float, optional
        s. The highest frequency is 1 / (2 `slot_width`). By default a fraction of the mean
        interval.
    max_lag : float, optional
        s. Frequencies are 1 / (2 `max_lag`) apart. By default tens of integral time scales.
    algorithm : {"quantized", "pairs"}
        Round the arrival times to slots and correlate by FFT, as the paper does, or visit every
        pair of bursts.
    record_length : float, optional
        s. Pairs are formed within records. By default ten times `max_lag`, or less where that
        would leave too few records for error bars.
    fuzzy : bool
        Share each pair between its two nearest slots. Needs ``algorithm="pairs"``.
    normalization : {"global", "local"}
        "local" divides each slot by the variances of the bursts in it (van Maanen and Tummers),
        which lowers the noise where the correlation is near 1.
    window : {"boxcar", "bartlett", "hann", "variable"}
        The lag window. "variable" (Tummers and Passchier) is a Hann window that ends at
        `kappa` / f for each frequency f, and gives 24 frequencies a decade.
    kappa : float
        Periods in the variable window. More resolve peaks better, and fewer give less noise.
    weights : {"residence", "interarrival", "none"}, optional
        By default, the residence times where they are known, and none otherwise. "interarrival"
        weights a pair by the interval before its first burst times that after its second.
    workers : int, optional
        Threads. By default, one for each CPU that the process may use.

    Examples
    --------
    >>> import burstspec as bs
    >>> bursts = bs.simulate(duration=4.0).bursts
    >>> slotted_spectrum(bursts, slot_width=1e-4, max_lag=0.05).frequency[[0, -1]]
    array([  10., 5000.])
    """
    one_of("window", window, LagWindow)
    kappa = positive("kappa", kappa)
    series = Series(bursts, weights, least=LEAST_BURSTS)
    grid = choose_grid(series, slot_width, max_lag, record_length, algorithm, fuzzy, workers)
    return _spectrum(series, grid, normalization, window, kappa, workers)


def plain_slotted(series: Series, records: Records, width: float, workers: int | None) -> Spectrum:
    """The quantized, locally normalised estimate under a Hann window of half a record."""
    grid = Grid(records, width, max(round(records.length / 2 / width), 2) + 1, "quantized", False)
    return _spectrum(series, grid, "local", "hann", 0.0, workers)


def _spectrum(
    series: Series,
    grid: Grid,
    normalization: Normalization,
    window: LagWindow,
    kappa: float,
    workers: int | None,
) -> Spectrum:
    slots = estimate_slots(series, grid, normalization, workers, count_pairs=False)
    settings = slots.settings | {"window": window}
    max_lag = grid.width * (grid.slots - 1)
    if window == "variable":
        frequency = log_frequencies(0.5 / max_lag, 0.5 / grid.width)
        stack = variable_window_on_slots(slots.stack, grid.width, frequency, kappa)
        settings["kappa"] = kappa
    else:
        frequency = np.arange(1, grid.slots) / (2 * max_lag)
        slots.stack[:] *= 2 * grid.width * lag_window(window, np.linspace(0, 1, grid.slots))
        stack = cosine_transform(slots.stack, workers)[:, 1:]
    if len(stack) == 2:  # one group has no scatter, which leaves Eq. 35
        stack[1] = np.abs(stack[0] + 2 * series.moments.variance / series.rate)
    ceiling = slot_ceiling(grid.width)
    return assess(series, frequency, stack, settings, bias=slots.bias, ceiling=ceiling)


def slotted_covariance(
    bursts: Bursts,
    *,
    slot_width: float | None = None,
    max_lag: float | None = None,
    algorithm: Algorithm = "quantized",
    record_length: float | None = None,
    fuzzy: bool = False,
    normalization: Normalization = "global",
    weights: Weights | None = None,
    workers: int | None = None,
) -> Covariance:
    """The autocovariance by slot of lag, with pair counts and the sampling covariance.

    The options are those of `slotted_spectrum`. With a single record there is no scatter, and
    `stderr` is the variance over the root of the number of pairs.
    """
    series = Series(bursts, weights, least=LEAST_BURSTS)
    grid = choose_grid(series, slot_width, max_lag, record_length, algorithm, fuzzy, workers)
    slots = estimate_slots(series, grid, normalization, workers, count_pairs=True)
    stderr = standard_error(slots.stack)
    if len(slots.stack) == 2:
        stderr = series.moments.variance / np.sqrt(np.maximum(slots.pairs, 1))
    return Covariance(
        lag=frozen(np.arange(grid.slots) * grid.width),
        covariance=frozen(slots.stack[0]),
        stderr=frozen(stderr),
        pairs=frozen(np.rint(slots.pairs), np.int64),
        bridged=frozen(slots.bridged, bool),
        sampling=frozen(slots.weight / (series.rate * series.size * grid.width)),
        settings=slots.settings,
    )
