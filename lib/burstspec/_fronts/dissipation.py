"""The dissipation rate, from a wavenumber spectrum."""

from .._fits.dissipation import Orientation, fit_dissipation
from .._results.dissipation import Dissipation
from .._results.wavenumber import WavenumberSpectrum
from .._support.checks import positive


def dissipation(
    spectrum: WavenumberSpectrum, *, viscosity: float, component: Orientation | None = None
) -> Dissipation:
    """The dissipation rate ε with its error, assuming isotropy.

    It is the integral of k²E if that has fallen by the end of the trusted range. If not, the
    integral is only a `lower_bound`, a warning says so, and `value` is the estimate from the
    inertial range, or NaN if there is none. The errors are the spectrum's. They leave out any
    anisotropy, and the 10 % or so to which Kolmogorov's constant is known.

    Parameters
    ----------
    spectrum : WavenumberSpectrum
        The result of `wavenumber_spectrum`.
    viscosity : float
        Kinematic, in m²/s: about 1.5e-5 for air and 1.0e-6 for water at 20 °C.
    component : {"longitudinal", "transverse"}, optional
        Use the textbook factor for such a component, 15 or 7.5. By default the gradients of all
        three components are added, if the spectrum was made from three. Otherwise the factor
        follows from the angle between the component and the velocity of each moment.

    Returns
    -------
    Dissipation
        The `value` in m²/s³ with its `stderr`, the `kind` of estimate, and the scales that follow.

    Raises
    ------
    ValueError
        If too little of the spectrum is trusted.

    Warns
    -----
    AccuracyWarning
        If the trusted range ends before the smallest eddies.

    References
    ----------
    Buchhave and Velte (2019b) for the path. Notebook 18 derives the formulas.

    Examples
    --------
    >>> import burstspec as bs
    >>> along = bs.wavenumber_spectrum(bs.simulate(duration=10.0, frozen=True).bursts)
    >>> dissipation(along, viscosity=1.5e-5).kind
    'integral'
    """
    if not isinstance(spectrum, WavenumberSpectrum):
        raise TypeError(
            f"Expected the result of wavenumber_spectrum, got {type(spectrum).__name__}."
        )
    return fit_dissipation(spectrum, positive("viscosity", viscosity), component)
