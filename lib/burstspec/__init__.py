"""Power spectra from the randomly timed bursts of a laser Doppler anemometer.

Units are SI, frequencies are in Hz, and spectra are one-sided densities.
"""

import lazy_loader

from ._support.old_names import answer_to_old_names

# The public names are listed in __init__.pyi. Each loads on first use, so that `burstspec --help`
# imports neither NumPy nor numba.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)

answer_to_old_names(__getattr__)
