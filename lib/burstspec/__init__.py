"""Power spectra from the randomly timed bursts of a laser Doppler anemometer.

Units are SI, frequencies are in Hz, and spectra are one-sided densities.
"""

import sys
from importlib import import_module
from typing import TYPE_CHECKING, Any

from ._version import __version__

if TYPE_CHECKING:
    from . import theory
    from ._bursts import Bursts
    from ._campaign.batch import process_files
    from ._channels import Channels
    from ._diagnosis.result import diagnose
    from ._estimators.autocovariance import slotted_covariance
    from ._estimators.cross import cross_spectrum
    from ._estimators.cross_covariance import cross_covariance
    from ._estimators.direct import direct_spectrum
    from ._estimators.dissipation import dissipation
    from ._estimators.hold import sample_and_hold_spectrum
    from ._estimators.increment import increment_spectrum
    from ._estimators.likelihood import likelihood_spectrum
    from ._estimators.likelihood.bound import cramer_rao_bound
    from ._estimators.noise_function import noise_function
    from ._estimators.slotted import slotted_spectrum
    from ._estimators.wavenumber import wavenumber_spectrum
    from ._read import read, read_channels
    from ._simulator.simulation import simulate
    from ._spectrum import Spectrum
    from ._spectrum.covariance import Covariance
    from ._spectrum.cross import CrossSpectrum
    from ._spectrum.wavenumber import WavenumberSpectrum
    from ._statistics.moments import moments
    from ._statistics.spikes import despike
    from ._statistics.stresses import reynolds_stress, stress_tensor
    from ._statistics.time_scale import integral_time_scale

# Names load on first use, so that `burstspec --help` imports neither NumPy nor numba.
_HOMES = {
    "Bursts": "_bursts",
    "Channels": "_channels",
    "Covariance": "_spectrum.covariance",
    "CrossSpectrum": "_spectrum.cross",
    "Moments": "_statistics.moments",
    "Spectrum": "_spectrum",
    "WavenumberSpectrum": "_spectrum.wavenumber",
    "cramer_rao_bound": "_estimators.likelihood.bound",
    "cross_covariance": "_estimators.cross_covariance",
    "cross_spectrum": "_estimators.cross",
    "despike": "_statistics.spikes",
    "diagnose": "_diagnosis.result",
    "direct_spectrum": "_estimators.direct",
    "dissipation": "_estimators.dissipation",
    "increment_spectrum": "_estimators.increment",
    "integral_time_scale": "_statistics.time_scale",
    "likelihood_spectrum": "_estimators.likelihood",
    "moments": "_statistics.moments",
    "noise_function": "_estimators.noise_function",
    "process_files": "_campaign.batch",
    "read": "_read",
    "read_channels": "_read",
    "reynolds_stress": "_statistics.stresses",
    "sample_and_hold_spectrum": "_estimators.hold",
    "simulate": "_simulator.simulation",
    "slotted_covariance": "_estimators.autocovariance",
    "slotted_spectrum": "_estimators.slotted",
    "stress_tensor": "_statistics.stresses",
    "wavenumber_spectrum": "_estimators.wavenumber",
}

__all__ = [
    "Bursts",
    "Channels",
    "Covariance",
    "CrossSpectrum",
    "Spectrum",
    "WavenumberSpectrum",
    "__version__",
    "cramer_rao_bound",
    "cross_covariance",
    "cross_spectrum",
    "despike",
    "diagnose",
    "direct_spectrum",
    "dissipation",
    "increment_spectrum",
    "integral_time_scale",
    "likelihood_spectrum",
    "moments",
    "noise_function",
    "process_files",
    "read",
    "read_channels",
    "reynolds_stress",
    "sample_and_hold_spectrum",
    "simulate",
    "slotted_covariance",
    "slotted_spectrum",
    "stress_tensor",
    "theory",
    "wavenumber_spectrum",
]

# Pickles of version 0.1 ask for `Covariance` and `Moments` in these modules.
sys.modules[f"{__name__}._covariance"] = sys.modules[f"{__name__}._series"] = sys.modules[__name__]


def __getattr__(name: str) -> Any:
    if name == "theory":
        return import_module(".theory", __name__)
    if name in _HOMES:
        return getattr(import_module(f".{_HOMES[name]}", __name__), name)
    raise AttributeError(f"module 'burstspec' has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
