"""Power spectra from the randomly timed bursts of a laser Doppler anemometer.

Units are SI, frequencies are in Hz, and spectra are one-sided densities.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ._version import __version__

if TYPE_CHECKING:
    from . import theory
    from ._bursts import Bursts
    from ._covariance import Covariance
    from ._despike import despike
    from ._diagnosis import diagnose
    from ._direct import direct_spectrum
    from ._hold import sample_and_hold_spectrum
    from ._increment import increment_spectrum
    from ._likelihood import likelihood_spectrum
    from ._likelihood.bound import cramer_rao_bound
    from ._many import process_files
    from ._noise_function import noise_function
    from ._read import read
    from ._scales import integral_time_scale
    from ._series import moments
    from ._simulate import simulate
    from ._slotted import slotted_covariance, slotted_spectrum
    from ._spectrum import Spectrum

# Names load on first use, so that `burstspec --help` imports neither NumPy nor numba.
_HOMES = {
    "Bursts": "_bursts",
    "Covariance": "_covariance",
    "Spectrum": "_spectrum",
    "cramer_rao_bound": "_likelihood.bound",
    "despike": "_despike",
    "diagnose": "_diagnosis",
    "direct_spectrum": "_direct",
    "increment_spectrum": "_increment",
    "integral_time_scale": "_scales",
    "likelihood_spectrum": "_likelihood",
    "moments": "_series",
    "noise_function": "_noise_function",
    "process_files": "_many",
    "read": "_read",
    "sample_and_hold_spectrum": "_hold",
    "simulate": "_simulate",
    "slotted_covariance": "_slotted",
    "slotted_spectrum": "_slotted",
}

__all__ = [
    "Bursts",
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
    "sample_and_hold_spectrum",
    "simulate",
    "slotted_covariance",
    "slotted_spectrum",
    "theory",
]


def __getattr__(name: str) -> Any:
    if name == "theory":
        return import_module(".theory", __name__)
    if name in _HOMES:
        return getattr(import_module(f".{_HOMES[name]}", __name__), name)
    raise AttributeError(f"module 'burstspec' has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
