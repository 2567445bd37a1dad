"""The cross-spectrum from the slotted cross-covariance, under a window that resolves peaks."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from scipy import ndimage

from .._spectrum.bands import cell_edges, log_frequencies
from .._spectrum.cross import CrossSpectrum
from .._statistics.cycles.cycle import Cycle
from .._statistics.facts import strongest_cycle
from .._statistics.pairing import Paired
from .._statistics.weights import WeightedBursts
from .._support.checks import Floats, positive
from .._support.settings import Settings
from .cross_covariance import CrossSlots, cross_slots
from .grids import fine_enough
from .lag_windows import lag_window, variable_window_on_slots
from .resolution import Reference, Window, genuine_outline
from .trust import Budget, peaks_of, slot_ceiling, trusted_range


def by_slots(
    whole: Paired,
    slot_width: float | None,
    max_lag: float | None,
    kappa: float,
    delay: float | None,
    workers: int | None,
) -> CrossSpectrum:
    paired, cycles = _without_a_cycle(whole)
    slots = cross_slots(paired, slot_width, max_lag, workers, count_pairs=False)
    signed = slots.signed
    width, longest = slots.settings["slot_width"], slots.settings["max_lag"]
    if delay is not None and positive("the size of delay", abs(delay), or_zero=True) > longest / 2:
        raise ValueError(f"delay={delay} s is over half of max_lag={longest:.4g} s. Raise max_lag.")
    scale = paired.sides[0].rms * paired.sides[1].rms
    delay = width * (_peak(signed[0], scale) if delay is None else round(delay / width))

    peaks = [peak for side in whole.sides for peak in peaks_of(side)]
    duration = paired.clock.duration
    # Eight records are the fewest that give errors, and a window spans half of one.
    reach = longest - abs(delay)
    most = reach if max_lag is not None else max(reach, duration / 16)
    lowest = min([0.5 / longest, *(peak.frequency / 2 for peak in peaks if most > reach)])
    frequency = log_frequencies(lowest, 0.5 / width, fine_enough(peaks))
    usual = np.minimum(kappa / frequency, np.where(frequency < 0.5 / longest, most, reach))
    lengths = _resolving(paired, frequency, usual, most)
    parts = _transformed(slots, frequency, np.minimum(lengths, reach), delay)
    if (long := lengths > reach).any():
        coarse = max(width, 0.04 / frequency[long].max())  # whose filter takes 0.5 %
        lag = min(lengths.max() + abs(delay) + 2 * coarse, paired.clock.span / 2)
        again = cross_slots(paired, paired.clock.whole_ticks(coarse), lag, workers, False)
        finer = _transformed(again, frequency[long], lengths[long], delay)
        parts = np.pad(parts, ((0, max(len(finer) - len(parts), 0)), (0, 0), (0, 0)))
        parts[..., long] = np.pad(finer, ((0, len(parts) - len(finer)), (0, 0), (0, 0)))

    # A band's mean would cancel where the phase turns, so trust is judged without the delay.
    level = np.sqrt(np.maximum(parts[0, 2], 0) * np.maximum(parts[0, 3], 0))
    judged = np.vstack([level, parts[1:, 0], parts[1:, 1]])
    budget = Budget([slots.bias], Window("hann", lengths), slot_ceiling(width), kappa)
    # The coherence divides by each channel's own spectrum, so that must be trusted as well.
    ranges = [
        trusted_range(side, frequency, estimate, budget)
        for side, own in zip(paired.sides, (parts[:, 2], parts[:, 3]), strict=True)
        for estimate in (judged, own)
    ]
    csd = (parts[:, 0] + 1j * parts[:, 1]) * np.exp(-2j * np.pi * frequency * delay)
    parts[:, 0], parts[:, 1] = csd.real, csd.imag
    if cycles:
        parts = _with_lines(parts, cycles, whole.sides[0].bursts.time, frequency)

    lags, edge = np.linspace(-1, 1, signed.shape[1]), cell_edges(frequency)[0]
    low_pass = 2 * edge * width * np.sinc(2 * edge * longest * lags) * lag_window("hann", lags)
    settings = slots.settings | Settings(
        source=whole.sides[0].bursts.source,
        kappa=kappa,
        delay=delay,
        covariance_below=float(signed[0] @ low_pass),
    )
    return cross_result(frequency, parts, ranges, settings)


def _transformed(slots: CrossSlots, frequency: Floats, lengths: Floats, delay: float) -> Floats:
    """The co- and quadrature spectrum about that `delay`, and each channel's own spectrum."""
    signed, width = slots.signed, slots.settings["slot_width"]
    shift, middle = round(delay / width), signed.shape[1] // 2
    count = middle + 1 - abs(shift)
    after, before = (
        signed[:, middle + shift :][:, :count],
        signed[:, middle + shift :: -1][:, :count],
    )
    transform = partial(variable_window_on_slots, width=width, frequency=frequency, length=lengths)
    even = np.vstack([(after + before) / 2, *(x[:, :count] for x in slots.own)])
    co, *own = np.split(transform(even), 3)
    csd = co - 1j * transform((after - before) / 2, wave=np.sin)
    csd *= np.exp(-2j * np.pi * frequency * (shift * width - delay))  # what the slots rounded off
    return np.stack([csd.real, csd.imag, *own], axis=1)


def _resolving(paired: Paired, frequency: Floats, usual: Floats, most: float) -> Floats:
    """The lengths of the window: longer than `usual` near a peak, until it blurs by under 4 %."""
    lengths = usual.copy()
    for side in paired.sides:
        outline = genuine_outline(side)
        near = np.zeros(len(frequency), bool)
        for peak in outline.shape.peaks:
            near |= np.abs(np.log(frequency / peak.centre)) < 0.8
        if not near.any():
            continue
        bias_of = Reference(side, frequency, outline.psd(frequency)).bias_by_length(frequency)
        bias, blurred = np.zeros(len(frequency)), near
        while blurred.any():
            bias[blurred] = np.abs(bias_of(lengths, blurred))
            # The bias passes through zero on each flank, where the window is no less too short.
            blurred = near & (ndimage.maximum_filter1d(bias, 3) > 0.04) & (lengths < most)
            lengths[blurred] = np.minimum(1.4 * lengths[blurred], most)
    return lengths


def _without_a_cycle(paired: Paired) -> tuple[Paired, list[Cycle]]:
    """The channels less the strongest cycle that either shows, and that cycle in each."""
    found = strongest_cycle(side.bursts for side in paired.sides)
    if found is None:
        return paired, []
    leader, strongest = found
    cycles, rest = [], []
    for side in paired.sides:
        phase = strongest.phase.at(side.bursts.time, leader.time)
        cycles.append(Cycle.fitted(side, phase))
        rest.append(WeightedBursts(cycles[-1].subtracted_from(side.bursts), side.weights))
    return Paired(*rest), cycles


def _with_lines(parts: Floats, cycles: list[Cycle], time: Floats, frequency: Floats) -> Floats:
    """Add each harmonic's products conj(A)·B, |A|² and |B|², with error components of their own."""
    rows, count = min(len(c.shape) for c in cycles), max(c.shape.shape[1] for c in cycles)
    a, b = (np.pad(c.shape[:rows], ((0, 0), (0, count - c.shape.shape[1]))) for c in cycles)
    edges = cell_edges(frequency)
    density = np.diff(replace(cycles[0], shape=a).shares_below(time, edges)) / np.diff(edges)

    def product(x: Any, y: Any) -> Any:
        both = np.vstack([x[0].conj() * y[0], x[0].conj() * y[1:] + x[1:].conj() * y[0]])
        return both[:, 1:] / 2 @ density

    cross = product(a, b)
    lines = np.stack([cross.real, cross.imag, product(a, a).real, product(b, b).real], axis=1)
    parts[0] += lines[0]
    return np.concatenate([parts, lines[1:]])


def _peak(covariance: Floats, scale: float) -> int:
    """The middle of the top of the peak, in slots from zero lag; zero if the top reaches that."""
    middle = len(covariance) // 2
    noise = np.median(np.abs(np.diff(covariance))) / 0.954  # of one slot, were it Gaussian
    to_one_percent = (noise / (0.01 * scale or 1.0)) ** 2  # the slots that must be averaged
    count = 1 + 2 * int(min(to_one_percent, middle / 20) / 2)
    smoothed = ndimage.uniform_filter1d(covariance, count)
    size = np.abs(smoothed[middle - middle // 2 : middle + middle // 2 + 1])
    margin = 3 * noise / np.sqrt(count) + 0.1 * size.max()
    lags = np.arange(len(size)) - middle // 2
    label = ndimage.label(size >= size.max() - margin)[0]
    top = label == label[np.argmin(np.where(label > 0, np.abs(lags), np.inf))]
    distinct = size.max() > 6 * np.median(size) and not top[middle // 2]
    if not distinct:
        return 0
    return round(np.average(lags[top], weights=size[top] - size[top].min() + margin / 10))


def cross_result(
    frequency: Floats,
    parts: Floats,
    ranges: list[tuple[float, float]],
    settings: Settings,
) -> CrossSpectrum:
    """Trusted where all of the `ranges` are."""
    low, high = max(r[0] for r in ranges), min(r[1] for r in ranges)
    return CrossSpectrum(frequency, parts, high * (low < high), settings, trusted_from=low)
