"""Any estimator by its name, with the few options that all of them can take."""

from typing import Any

from .._bursts import Bursts
from .._results.spectrum import Spectrum
from .._support.checks import one_of
from .._support.choices import Method, Spikes, Weights
from .direct import direct_spectrum
from .hold import sample_and_hold_spectrum
from .increment import increment_spectrum
from .likelihood import likelihood_spectrum
from .slotted import slotted_spectrum


def estimate_by(
    method: Method,
    bursts: Bursts,
    *,
    f_min: float | None = None,
    f_max: float | None = None,
    weights: Weights | None = None,
    spikes: Spikes = "exclude",
    progress: bool | None = None,
    workers: int | None = None,
) -> Spectrum:
    """`spikes` and `progress` are for the likelihood alone."""
    one_of("method", method, Method)
    common: dict[str, Any] = {"weights": weights, "workers": workers}
    length = f_min and 1 / f_min
    if method == "likelihood":
        return likelihood_spectrum(
            bursts, f_min=f_min, f_max=f_max, spikes=spikes, progress=progress, **common
        )
    if method == "increment":
        return increment_spectrum(bursts, f_min=f_min, f_max=f_max, **common)
    if method == "slotted":
        width, lag = f_max and 0.5 / f_max, length and length / 2
        return slotted_spectrum(bursts, slot_width=width, max_lag=lag, **common)
    if method == "direct":
        return direct_spectrum(bursts, record_length=length, f_max=f_max, **common)
    return sample_and_hold_spectrum(bursts, record_length=length, f_max=f_max, workers=workers)
