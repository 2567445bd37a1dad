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
    from ._estimators.direct import direct_spectrum
    from ._estimators.hold import sample_and_hold_spectrum
    from ._estimators.increment import increment_spectrum
    from ._estimators.likelihood import likelihood_spectrum
    from ._estimators.likelihood.bound import cramer_rao_bound
    from ._estimators.noise_function import noise_function
    from ._estimators.slotted import slotted_spectrum
    from ._read import read, read_channels
    from ._simulator.simulation import simulate
    from ._spectrum import Spectrum
    from ._spectrum.covariance import Covariance
    from ._statistics.moments import moments
    from ._statistics.spikes import despike
    from ._statistics.time_scale import integral_time_scale

# Names load on first use, so that `burstspec --help` imports neither NumPy nor numba.
_HOMES = {
    "read_channels": "_read",
    "Channels": "_channels",
    "Bursts": "_bursts",
    "Covariance": "_spectrum.covariance",
    "Spectrum": "_spectrum",
    "cramer_rao_bound": "_estimators.likelihood.bound",
    "despike": "_statistics.spikes",
    "diagnose": "_diagnosis.result",
    "direct_spectrum": "_estimators.direct",
    "increment_spectrum": "_estimators.increment",
    "integral_time_scale": "_statistics.time_scale",
    "likelihood_spectrum": "_estimators.likelihood",
    "moments": "_statistics.moments",
    "noise_function": "_estimators.noise_function",
    "process_files": "_campaign.batch",
    "read": "_read",
    "sample_and_hold_spectrum": "_estimators.hold",
    "simulate": "_simulator.simulation",
    "slotted_covariance": "_estimators.autocovariance",
    "slotted_spectrum": "_estimators.slotted",
}

__all__ = [
    "Bursts",
    "Channels",
    "Covariance",
    "Spectrum",
    "__version__",
    "cramer_rao_bound",
    "despike",
    "diagnose",
    "direct_spectrum",
    "increment_spectrum",
    "integral_time_scale",
    "likelihood_spectrum",
    "moments",
    "noise_function",
    "process_files",
    "read",
    "read_channels",
    "sample_and_hold_spectrum",
    "simulate",
    "slotted_covariance",
    "slotted_spectrum",
    "theory",
]

# A `Covariance` that version 0.1 pickled asks for its class in this module.
sys.modules[f"{__name__}._covariance"] = sys.modules[__name__]


def __getattr__(name: str) -> Any:
    if name == "theory":
        return import_module(".theory", __name__)
    if name in _HOMES:
        return getattr(import_module(f".{_HOMES[name]}", __name__), name)
    raise AttributeError(f"module 'burstspec' has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
