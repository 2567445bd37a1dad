"""The slotted autocovariance (Eq. 45), and the spectrum that is its transform."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from . import _slot_sums
from ._bursts import Bursts
from ._checks import Floats, fits_in_memory, frozen, one_of, positive
from ._covariance import Covariance, bridge, cosine_transform
from ._options import Weights
from ._records import GROUPS, Records, cut, ratio, standard_error
from ._scales import Defaults
from ._series import LEAST_BURSTS, Series
from ._spectrum import Spectrum, log_frequencies
from ._threads import thread_count, thread_map
from ._trust import assess, slot_ceiling
from ._windows import LagWindow, lag_window, variable_window_on_slots

Algorithm = Literal["quantized", "pairs"]
Normalization = Literal["global", "local"]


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
    grid = _grid(series, slot_width, max_lag, record_length, algorithm, fuzzy, workers)
    return _spectrum(series, grid, normalization, window, kappa, workers)


def plain_slotted(series: Series, records: Records, width: float, workers: int | None) -> Spectrum:
    """The quantized, locally normalised estimate under a Hann window of half a record."""
    grid = _Grid(records, width, max(round(records.length / 2 / width), 2) + 1, "quantized", False)
    return _spectrum(series, grid, "local", "hann", 0.0, workers)


def _spectrum(
    series: Series,
    grid: "_Grid",
    normalization: Normalization,
    window: LagWindow,
    kappa: float,
    workers: int | None,
) -> Spectrum:
    slots = _estimate(series, grid, normalization, workers, count_pairs=False)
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
    grid = _grid(series, slot_width, max_lag, record_length, algorithm, fuzzy, workers)
    slots = _estimate(series, grid, normalization, workers, count_pairs=True)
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


@dataclass(frozen=True)
class _Grid:
    records: Records
    width: float
    slots: int
    algorithm: Algorithm
    fuzzy: bool


@dataclass(frozen=True)
class _Slots:
    stack: Floats
    weight: Floats
    pairs: Floats
    bridged: NDArray[np.bool_]
    bias: float
    settings: dict[str, Any]


def _grid(
    series: Series,
    width: float | None,
    max_lag: float | None,
    length: float | None,
    algorithm: Algorithm,
    fuzzy: bool,
    workers: int | None,
) -> _Grid:
    one_of("algorithm", algorithm, Algorithm)
    if fuzzy and algorithm != "pairs":
        raise ValueError(
            "fuzzy=True needs algorithm='pairs'. Quantized arrival times already spread a lag "
            "over its two nearest slots, on average in the same shares."
        )
    defaults = Defaults(series, workers)
    defaults.check_weights()
    width = 0.5 / defaults.f_max if width is None else positive("slot_width", width)
    if length is not None:
        length = positive("record_length", length)
    if max_lag is None:
        short = defaults.record_length < 100 * defaults.time_scale
        max_lag = max(defaults.record_length / (2 if short else 4), 8 * width)
        max_lag = max_lag if length is None else min(max_lag, length / 2)
    max_lag = positive("max_lag", max_lag)
    if max_lag < 2 * width:
        raise ValueError(f"max_lag={max_lag} s must be at least twice slot_width={width} s.")
    if max_lag > (series.span if length is None else length) * (1 + 1e-9):
        limit = f"the data, {series.span:.6g}" if length is None else f"record_length={length}"
        raise ValueError(f"max_lag={max_lag} s is longer than {limit} s. Shorten it.")
    if length is None:
        wanted = min(max(10 * max_lag, 2000 / series.rate), series.duration / GROUPS)
        longest = max(wanted, 2 * max_lag, 4 / series.rate)
        # Equal records that just cover the series.
        covered = series.span + 1 / series.rate
        length = covered / max(int(covered / longest + 1e-3), 1)
    on_grid = length / width if algorithm == "quantized" else 0.0
    fits_in_memory(
        8 * (8 * GROUPS * max_lag / width + 40 * thread_count(workers) * on_grid),
        f"A grid of {max(max_lag / width, on_grid):.3g} slots",
        "Raise slot_width, or lower max_lag and record_length.",
    )
    return _Grid(cut(series, length), width, round(max_lag / width) + 1, algorithm, bool(fuzzy))


def _estimate(
    series: Series,
    grid: _Grid,
    normalization: Normalization,
    workers: int | None,
    count_pairs: bool,
) -> _Slots:
    one_of("normalization", normalization, Normalization)
    local, records = normalization == "local", grid.records
    groups = records.groups()
    variance = np.zeros((len(groups), 2))
    sums = np.empty((len(groups), 2 * (1 + local + count_pairs), grid.slots))

    def factors(g: int) -> Iterator[_slot_sums.Record]:
        for time, u, first, second in records.pieces(series, groups[g]):
            variance[g] += np.sum(first * u * u), first.sum()
            a, b = [first * u, first], [second * u, second]
            if local:
                a, b = [*a, first * u * u, first], [*b, second, second * u * u]
            ones = [np.ones_like(u)] * 2 * count_pairs
            rows = np.array(a + ones)
            yield time, rows, rows if first is second and not local else np.array(b + ones)

    def add_group(g: int) -> None:
        common = factors(g), grid.width, grid.slots, 2 * series.rounding + 1e-7 * grid.width
        if grid.algorithm == "pairs":
            sums[g] = _slot_sums.all_pairs(*common, grid.fuzzy)
        else:
            sums[g] = _slot_sums.quantized(*common, records.length, series.rate)

    thread_map(add_group, range(len(groups)), workers)
    variances = ratio(variance[:, :1], variance[:, 1:])
    stack = ratio(sums[:, 0], sums[:, 1])
    if local:
        first, second = (ratio(sums[:, row], sums[:, 1]) for row in (2, 3))
        stack = _normalize_locally(stack, first, second, variances)
    weight = sums[:, 1].sum(axis=0)
    weight[weight < 1e-11 * weight.max()] = 0.0  # the FFT's rounding
    weight[0] *= 2  # slot zero also takes the negative lags
    lag = np.arange(grid.slots) * grid.width
    last = min(series.span - records.start[-1], records.length)
    overlap = (len(records) - 1) * (records.length - lag) + np.maximum(last - lag, 0)
    ideal = overlap * weight.sum() / overlap.sum()
    fill = np.divide(weight, ideal, out=np.zeros_like(weight), where=ideal > 1e-9 * ideal[0])
    bridged, bias = bridge(stack, fill, variances)
    settings = series.settings(
        "slotted",
        algorithm=grid.algorithm,
        slot_width=grid.width,
        max_lag=float(lag[-1]),
        record_length=records.length,
        records=len(records),
        fuzzy=grid.fuzzy,
        normalization=normalization,
        bridged_slots=int(bridged.sum()),
    )
    pairs = sums[:, -1].sum(axis=0) if count_pairs else np.empty(0)
    return _Slots(stack, weight, pairs, bridged, bias * grid.width, settings)


def _normalize_locally(product: Floats, first: Floats, second: Floats, variance: Floats) -> Floats:
    """The stack of variance × product / sqrt(first × second), its errors to first order."""
    if variance[0, 0] == 0:
        return product
    a, b = (np.maximum(side[0], 1e-12 * variance[0, 0]) for side in (first, second))
    stack = product * (variance[0] / (np.sqrt(a) * np.sqrt(b)))
    stack[1:] += stack[0] * (variance[1:] / variance[0] - (first[1:] / a + second[1:] / b) / 2)
    return stack
