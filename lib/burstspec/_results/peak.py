"""A peak of a spectrum."""

from dataclasses import dataclass

from .._support.table import Measured, Shown, Table


@dataclass(frozen=True, repr=False)
class Peak(Shown):
    """A peak that stands out of a spectrum, such as that of vortex shedding.

    Attributes
    ----------
    frequency, frequency_stderr : float
        Where it is highest above the background, in Hz.
    width, width_stderr : float
        Its full width at half that height, in Hz. A harmonic of a steady cycle has none.
    power, power_stderr : float
        The variance that it holds above the background, in m²/s².

    Examples
    --------
    >>> import numpy as np
    >>> import burstspec as bs
    >>> flow = bs.simulate(duration=2.0, rms=0.2, cycle=lambda phase: np.sin(2 * np.pi * phase))
    >>> peak = bs.likelihood_spectrum(flow.bursts).peaks[0]
    >>> round(peak.frequency), round(peak.power, 1)
    (100, 0.5)
    """

    frequency: float
    frequency_stderr: float
    width: float
    width_stderr: float
    power: float
    power_stderr: float

    def table(self) -> Table:
        """Each quantity with its error and unit."""
        units = {"frequency": "Hz", "width": "Hz", "power": "m²/s²"}
        rows = ([n, getattr(self, n), getattr(self, f"{n}_stderr"), u] for n, u in units.items())
        return Measured("Peak", rows)
