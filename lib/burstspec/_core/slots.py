"""The slotted autocovariance: the weighted mean product in each slot of lag (Eq. 45)."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from .._support.checks import Floats, one_of
from .._support.error_components import GROUPS, ratio, standard_error
from .._support.memory import fits_in_memory
from .._support.settings import Settings
from .._support.threads import thread_count, thread_map
from . import pair_sums
from .bands import log_frequencies
from .blocks import Blocks, cut
from .bridge import Bridge, bridge_slots
from .estimate import Estimate, error_of_a_single_block, slot_ceiling
from .lag_windows import LagWindow, Window, cosine_transform, lag_window, variable_window_on_slots
from .weights import WeightedBursts

Algorithm = Literal["quantized", "pairs"]
Normalization = Literal["global", "local"]

_ENOUGH_PAIRS = 30  # in a slot, for its scatter to give its error


@dataclass(frozen=True)
class SlotGrid:
    blocks: Blocks
    width: float
    slots: int
    algorithm: Algorithm
    fuzzy: bool
    bridge: bool

    @property
    def max_lag(self) -> float:
        return self.width * (self.slots - 1)


@dataclass(frozen=True)
class SlotEstimate:
    estimate: Floats
    weight: Floats
    pairs: Floats
    bridge: Bridge
    settings: Settings


def slot_errors(
    estimate: Floats, pairs: Floats, bridged: NDArray[np.bool_], variance: float
) -> Floats:
    """From the scatter, but no less than chance gives where there is too little to measure it."""
    stderr = standard_error(estimate)
    single_group = len(estimate) == 2
    few = ((pairs < _ENOUGH_PAIRS) & ~bridged) | single_group
    return np.where(few, np.maximum(stderr, variance / np.sqrt(np.maximum(pairs, 1))), stderr)


def slot_grid(
    weighted: WeightedBursts,
    width: float,
    max_lag: float,
    length: float | None,
    workers: int | None,
    algorithm: Algorithm = "quantized",
    fuzzy: bool = False,
    bridge: bool = True,
) -> SlotGrid:
    """Slots of that `width` up to `max_lag`, in blocks of that `length` or ten times the lag."""
    one_of("algorithm", algorithm, Algorithm)
    if fuzzy and algorithm != "pairs":
        raise ValueError(
            "fuzzy=True needs algorithm='pairs'. Quantized arrival times already spread a lag "
            "over its two nearest slots, on average in the same shares."
        )
    if max_lag < 2 * width:
        raise ValueError(f"max_lag={max_lag} s must be at least twice slot_width={width} s.")
    if max_lag > (weighted.span if length is None else length) * (1 + 1e-9):
        limit = f"the data, {weighted.span:.6g}" if length is None else f"record_length={length}"
        raise ValueError(f"max_lag={max_lag} s is longer than {limit} s. Shorten it.")
    if length is None:
        wanted = min(max(10 * max_lag, 2000 / weighted.rate), weighted.duration / GROUPS)
        longest = max(wanted, 2 * max_lag, 4 / weighted.rate)
        # Equal blocks that just cover the measurement.
        covered = weighted.span + 1 / weighted.rate
        length = covered / max(int(covered / longest + 1e-3), 1)
    on_grid = length / width if algorithm == "quantized" else 0.0
    fits_in_memory(
        8 * (8 * GROUPS * max_lag / width + 40 * thread_count(workers) * on_grid),
        f"A grid of {max(max_lag / width, on_grid):.3g} slots",
        "Raise slot_width, or lower max_lag and record_length.",
    )
    return SlotGrid(
        cut(weighted, length),
        width,
        round(max_lag / width) + 1,
        algorithm,
        bool(fuzzy),
        bool(bridge),
    )


def estimate_slots(
    weighted: WeightedBursts,
    grid: SlotGrid,
    normalization: Normalization,
    workers: int | None,
    count_pairs: bool,
) -> SlotEstimate:
    one_of("normalization", normalization, Normalization)
    local, blocks = normalization == "local", grid.blocks
    variance = np.zeros((len(blocks.groups()), 2))
    # Each block has a row of w·u', one of w, and for local normalization one of w·u'². With
    # inter-arrival weights the later burst of a pair has other weights, and so rows of its own.
    two_weights = weighted.weights == "interarrival"
    rows_a_weight = 3 if local else 2
    later = rows_a_weight if two_weights else 0
    products = [(0, later), (1, later + 1)]
    if local:
        products += [(2, later + 1), (1, later + 2)]
    if count_pairs:  # by a last row of ones
        products.append((later + rows_a_weight, later + rows_a_weight))

    def rows(g: int) -> Iterator[pair_sums.Block]:
        for time, u, weight, weight_if_later in blocks.chunks(weighted, blocks.groups()[g]):
            variance[g] += np.sum(weight * u * u), weight.sum()
            values = []
            for w in [weight, weight_if_later] if two_weights else [weight]:
                values += [w * u, w, w * (u * u)] if local else [w * u, w]
            if count_pairs:
                values.append(np.ones_like(u))
            yield time, np.array(values)

    sums = sum_pairs(weighted, grid, rows, products, workers)
    variances = ratio(variance[:, :1], variance[:, 1:])
    estimate, weight, pair_fraction = mean_products(weighted, grid, sums[:, 0], sums[:, 1])
    if local:
        first, second = (ratio(sums[:, row], sums[:, 1]) for row in (2, 3))
        estimate = _normalize_locally(estimate, first, second, variances)
    bridge = bridge_slots(estimate, pair_fraction, variances, grid.width, grid.bridge)
    settings = weighted.settings(
        "slotted",
        algorithm=grid.algorithm,
        slot_width=grid.width,
        max_lag=grid.max_lag,
        record_length=blocks.length,
        records=len(blocks),
        fuzzy=grid.fuzzy,
        normalization=normalization,
        bridge=grid.bridge,
        bridged_slots=int(bridge.slots.sum()),
    )
    pairs = sums[:, -1].sum(axis=0) if count_pairs else np.empty(0)
    return SlotEstimate(estimate, weight, pairs, bridge, settings)


def sum_pairs(
    clock: WeightedBursts,
    grid: SlotGrid,
    rows: Callable[[int], Iterator[pair_sums.Block]],
    products: pair_sums.Products,
    workers: int | None,
) -> Floats:
    """Sums by group, product and slot. `rows` gives the blocks of a group."""
    sums = np.empty((len(grid.blocks.groups()), len(products), grid.slots))

    def add_group(g: int) -> None:
        common = rows(g), products, grid.width, grid.slots, 2 * clock.rounding + 1e-7 * grid.width
        if grid.algorithm == "pairs":
            sums[g] = pair_sums.all_pairs(*common, grid.fuzzy)
        else:
            sums[g] = pair_sums.quantized(*common, grid.blocks.length, clock.rate)

    thread_map(add_group, range(len(sums)), workers)
    return sums


def mean_products(
    clock: WeightedBursts, grid: SlotGrid, products: Floats, weights: Floats
) -> tuple[Floats, Floats, Floats]:
    """Eq. 45's estimate, the weight in each slot, and that over what steady arrivals would give."""
    weight = weights.sum(axis=0)
    empty = weight < 1e-11 * weight.max()  # but for the FFT's rounding
    weights[:, empty] = weight[empty] = 0.0
    weight[0] *= 2  # slot zero also takes the negative lags
    blocks, lag = grid.blocks, np.arange(grid.slots) * grid.width
    last = min(clock.span - blocks.start[-1], blocks.length)
    overlap = (len(blocks) - 1) * (blocks.length - lag) + np.maximum(last - lag, 0)
    ideal = overlap * weight.sum() / overlap.sum()
    pair_fraction = np.divide(
        weight, ideal, out=np.zeros_like(weight), where=ideal > 1e-9 * ideal[0]
    )
    return ratio(products, weights), weight, pair_fraction


def _normalize_locally(product: Floats, first: Floats, second: Floats, variance: Floats) -> Floats:
    """The estimate of variance × product / sqrt(first × second), its errors to first order."""
    if variance[0, 0] == 0:
        return product
    a, b = (np.maximum(side[0], 1e-12 * variance[0, 0]) for side in (first, second))
    estimate = product * (variance[0] / (np.sqrt(a) * np.sqrt(b)))
    estimate[1:] += estimate[0] * (
        variance[1:] / variance[0] - (first[1:] / a + second[1:] / b) / 2
    )
    return estimate


def transform_slots(
    weighted: WeightedBursts,
    slots: SlotEstimate,
    window: LagWindow,
    kappa: float,
    workers: int | None,
) -> Estimate:
    """The spectrum, which is the covariance's cosine transform under a lag window."""
    settings, covariance = slots.settings | Settings(window=window), slots.estimate
    width, max_lag, count = settings["slot_width"], settings["max_lag"], covariance.shape[1]
    if window == "variable":
        settings["kappa"] = kappa
        frequency = log_frequencies(0.5 / max_lag, 0.5 / width)
        applied = Window.variable(frequency, kappa, max_lag)
        rows = variable_window_on_slots(covariance, width, frequency, np.asarray(applied.length))
    else:
        frequency, applied = np.arange(1, count) / (2 * max_lag), Window(window, max_lag)
        covariance *= 2 * width * lag_window(window, np.linspace(0, 1, count))
        rows = cosine_transform(covariance, workers)[:, 1:]
    error_of_a_single_block(rows, 2 * weighted.variance / weighted.rate)
    return Estimate(frequency, rows, settings, applied, slot_ceiling(width))
