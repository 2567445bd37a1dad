"""The result of `wavenumber_spectrum`."""

import math
from typing import TYPE_CHECKING, Any, Literal

from .._support.checks import Floats, one_of
from .csv_file import Layout
from .curve import Curve
from .dissipation import Dissipation
from .forms import View

if TYPE_CHECKING:
    from matplotlib.axes import Axes

SpaceForm = Literal["density", "premultiplied", "compensated", "kolmogorov"]


class WavenumberSpectrum(Curve):
    """The spectrum of one velocity component along the path of the fluid.

    Attributes
    ----------
    wavenumber : ndarray
        rad/m.
    psd, stderr : ndarray
        One-sided density E(k) in m³/s², which integrates to the variance, and its error.
    trusted_from, trusted_up_to : float
        rad/m. They mean the same as those of `Spectrum`.
    settings : Settings
        With the ``mapping``, and where the speed came from in ``speed_from``.

    Examples
    --------
    >>> import burstspec as bs
    >>> spectrum = bs.wavenumber_spectrum(bs.simulate(duration=2.0, frozen=True).channels)
    >>> bands = spectrum.log_average()
    >>> bool(bands.psd[0] > bands.psd[-1])  # the large eddies hold most of the energy
    True
    """

    _LAYOUT = Layout("wavenumber spectrum", 1, "wavenumber", "wavenumbers", "rad/m", "m^3/s^2")

    @property
    def wavenumber(self) -> Floats:
        return self._frequency

    @property
    def psd(self) -> Floats:
        return self._estimate[0]

    @property
    def stderr(self) -> Floats:
        return self._stderr

    def plot(
        self,
        ax: "Axes | None" = None,
        *,
        label: str | None = None,
        form: SpaceForm = "density",
        dissipation: Dissipation | None = None,
        **line: Any,
    ) -> "Axes":
        """Draw on log axes, with a band of one standard error, dotted where it is not trusted.

        The `form` is E, k·E, k^(5/3)·E, or E in Kolmogorov's scaling. The last needs the result of
        `dissipation`, which also puts the compensated form in that scaling, where its plateau is
        Kolmogorov's constant. Other keywords go to `matplotlib.axes.Axes.plot`.
        """
        from .plot import plot_curve

        curve = self.wavenumber, self.psd, self.stderr
        return plot_curve(
            ax, _view(form, dissipation), curve, self._trusted, self._settings, label, **line
        )


def _view(form: SpaceForm, dissipation: Dissipation | None) -> View:
    one_of("form", form, SpaceForm)
    if form == "kolmogorov" or (form == "compensated" and dissipation is not None):
        if dissipation is None or math.isnan(dissipation.value):
            raise ValueError(
                "Kolmogorov's scaling needs a dissipation rate, and not only a lower bound. Give "
                "dissipation=burstspec.dissipation(spectrum, viscosity=...), or another form."
            )
        rate, viscosity, length = (
            dissipation.value,
            dissipation.viscosity,
            dissipation.kolmogorov_scale,
        )
        if form == "compensated":
            return View("$k\\,η$", "$E\\,k^{5/3} / ε^{2/3}$", 5 / 3, rate ** (-2 / 3), length)
        return View("$k\\,η$", "$E / (ε\\,ν^5)^{1/4}$", 0, (rate * viscosity**5) ** -0.25, length)
    labels = {
        "density": ("One-sided spectrum (m³/s²)", 0.0),
        "premultiplied": ("$k\\,E$ (m²/s²)", 1.0),
        "compensated": ("$k^{5/3}\\,E$ (m$^{4/3}$/s²)", 5 / 3),
    }
    return View("Wavenumber (rad/m)", *labels[form])
