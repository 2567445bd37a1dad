"""The direct estimator (Eq. 29), and its deconvolution by the sampling function (Eq. 43)."""

from typing import Literal

import numpy as np

from ._bursts import Bursts
from ._checks import Floats, one_of, positive
from ._covariance import bridge, cosine_transform
from ._nufft import PowerTransform
from ._records import Records, cut, ratio
from ._scales import Defaults
from ._series import LEAST_BURSTS, Series
from ._spectrum import Spectrum
from ._threads import thread_map
from ._trust import assess

Correction = Literal["deconvolution", "offset", "none"]
Division = Literal["pooled", "wiener", "constant"]


def direct_spectrum(
    bursts: Bursts,
    *,
    record_length: float | None = None,
    f_max: float | None = None,
    correction: Correction = "deconvolution",
    division: Division = "pooled",
    regularization: float = 0.1,
    weights: Literal["residence", "none"] | None = None,
    workers: int | None = None,
) -> Spectrum:
    """The periodogram of the weighted bursts, averaged over records.

    Parameters
    ----------
    bursts : Bursts
    record_length : float, optional
        s. Frequencies are its inverse apart. By default from the rate and the time scale.
    f_max : float, optional
        Highest frequency in Hz. By default a few times the data rate.
    correction : {"deconvolution", "offset", "none"}
        "none" keeps the self-products, which add a constant. "offset" removes them, and leaves
        the dip that dead time makes. "deconvolution" removes both. The first two use complete
        records only, and `settings["bursts_unused"]` counts the rest.
    division : {"pooled", "wiener", "constant"}
        How to deconvolve. "pooled" sums over records before it divides. The others divide record
        by record as the paper does, by g + ε/g or by g + ε for a sampling covariance g of mean 1.
        The gain that ε costs is restored.
    regularization : float
        That ε.
    weights : {"residence", "none"}, optional
        By default, the residence times where they are known.
    workers : int, optional
        Threads. By default, one for each CPU that the process may use.

    Examples
    --------
    >>> import burstspec as bs
    >>> bursts = bs.simulate(duration=4.0).bursts
    >>> direct_spectrum(bursts, record_length=0.5, f_max=1000.0).frequency[:3]
    array([2., 4., 6.])
    """
    one_of("correction", correction, Correction)
    one_of("division", division, Division)
    regularization = positive("regularization", regularization)
    deconvolve = correction == "deconvolution"
    if division != "pooled" and not deconvolve:
        raise ValueError(f"division={division!r} needs correction='deconvolution'.")
    series = Series(bursts, weights, least=LEAST_BURSTS)
    if series.weights == "interarrival":
        raise ValueError(
            "weights='interarrival' belong to pairs of bursts, which the direct method never "
            "forms. Use slotted_spectrum, increment_spectrum or likelihood_spectrum."
        )
    defaults = Defaults(series, workers)
    length = defaults.record_length if record_length is None else record_length
    records = cut(series, length, keep_partial=deconvolve)
    f_max = defaults.f_max if f_max is None else positive("f_max", f_max)
    transform = PowerTransform(records.length, f_max, workers)
    settings = series.settings(
        "direct", correction=correction, f_max=f_max, **records.settings(series)
    )
    if deconvolve:
        stack, bias, bridged = _deconvolved(
            series, records, transform, division, regularization, workers
        )
        offset = 2 * series.moments.variance / series.rate
        settings |= {"division": division, "bridged_slots": bridged}
        if division != "pooled":
            settings["regularization"] = regularization
    else:
        stack, offsets = _block_average(series, records, transform, workers)
        offset = settings["offset"] = float(offsets[0, 0])
        bias = _dip(series)
    if len(stack) == 2:  # one group has no scatter, which leaves Eq. 35
        stack[1] = np.abs(stack[0] + offset)
    if correction == "none":
        stack += offsets
        bias = abs(offset - bias)
    frequency = np.arange(1, transform.count + 1) / records.length
    return assess(series, frequency, stack[:, 1:], settings, bias=abs(bias))


def _block_average(
    series: Series, records: Records, transform: PowerTransform, workers: int | None
) -> tuple[Floats, Floats]:
    """Stacks of the mean periodogram's cross-products, and of its self-products."""
    groups = records.groups()
    power = np.zeros((len(groups), 1, transform.count + 1))
    own, used = np.zeros((2, len(groups), 1))

    def add_group(g: int) -> None:
        for time, u, weight, _ in records.pieces(series, groups[g]):
            if total := weight.sum():
                strength = weight * u * (np.sqrt(2 * records.length) / total)
                transform.add(time, strength[None], power[g])
                own[g] += np.square(strength).sum()
                used[g] += 1

    thread_map(add_group, range(len(groups)), workers)
    return ratio(power[:, 0], used), ratio(own, used)


def _deconvolved(
    series: Series,
    records: Records,
    transform: PowerTransform,
    division: Division,
    epsilon: float,
    workers: int | None,
) -> tuple[Floats, float, int]:
    """The spectrum's stack, a bound on its bias, and the number of bridged slots.

    Frequencies 1/T apart give circular covariances. The sampling one is then flat, and the ratio
    has the triangular lag window of the plain periodogram.
    """
    groups = records.groups()
    sums = np.zeros((len(groups), 2, transform.count + 1))  # of the signal, and of the sampling
    variance = np.zeros((len(groups), 2))
    sampling = sums[:, 1] if division == "pooled" else np.zeros_like(sums[:, 1])

    def add_group(g: int) -> None:
        for time, u, weight, _ in records.pieces(series, groups[g]):
            strengths = np.stack([weight * u, weight])
            variance[g] += np.sum(strengths[0] * u), weight.sum()
            if division == "pooled":
                transform.add(time, strengths, sums[g])
            elif np.count_nonzero(weight) > 1:
                power = np.zeros_like(sums[g])
                transform.add(time, strengths, power)
                one = cosine_transform(power)
                sampling[g] += one[1]
                one /= one[1].mean()
                # The second row becomes the gain, by which the first is divided below.
                if division == "wiener":
                    sums[g] += one * one[1] / (one[1] ** 2 + epsilon)
                else:
                    sums[g] += one / (one[1] + epsilon)
        if division == "pooled":
            sums[g] = cosine_transform(sums[g])

    thread_map(add_group, range(len(groups)), workers)
    stack, pairs = ratio(sums[:, 0], sums[:, 1]), sampling.sum(axis=0)
    thin, bias = bridge(stack, pairs / pairs.mean(), ratio(variance[:, :1], variance[:, 1:]))
    slot = records.length / (2 * transform.count)
    stack = cosine_transform(stack, workers)
    stack *= 2 * slot
    return stack, bias * slot, int(thin.sum())


def _dip(series: Series) -> float:
    """How far dead time lowers an uncorrected spectrum (Eq. 8); negative for clustered bursts."""
    shortest = float(np.quantile(np.diff(series.bursts.time[:100_000]), 0.1))
    poisson = -np.log(0.9)  # that quantile, in mean intervals beyond the dead time
    dead_time = (shortest - poisson / series.rate) / (1 - poisson)
    # Even sampling is the limit in which the dip, half as deep, cancels the offset.
    return 4 * series.moments.variance * dead_time / (1 + max(dead_time * series.rate, 0) ** 2)
