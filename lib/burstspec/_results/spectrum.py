"""The result of every estimator."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import theory
from .._core.bands import band_average, between
from .._support.checks import Floats, one_of, positive, whole
from . import forms
from .csv_file import Layout
from .curve import Curve
from .forms import Form, Guide
from .peak import Peak

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Spectrum(Curve):
    """A power spectral density with its errors. Estimators and `Spectrum.load` make these.

    Attributes
    ----------
    frequency : ndarray
        Hz, rising, all above zero.
    psd : ndarray
        One-sided density in m²/s²/Hz, as from `scipy.signal.welch`. Unbiased estimates can be
        negative where noise dominates; they are kept, so that averages stay unbiased.
    stderr : ndarray
        Standard error of `psd`, from the scatter between parts of the measurement.
    trusted_from, trusted_up_to : float
        Hz; both zero if nothing is trusted, and NaN if the spectrum was not assessed.
        Between them, the sampling noise and all known biases
        together are under 15 % in every sixth of a decade. `stderr` can be larger, since it also
        holds the flow's own randomness, which even a perfect probe would see in a record this long.
    peaks : list of Peak
        The peaks of random oscillations and the harmonics of cycles, the most powerful first.
    settings : Settings
        What the estimator was given, chose and found.

    Examples
    --------
    >>> import numpy as np
    >>> import burstspec as bs
    >>> flow = bs.simulate(duration=5.0)
    >>> bands = bs.likelihood_spectrum(flow.bursts).log_average()
    >>> trusted = bands.frequency < bands.trusted_up_to
    >>> ratio = bands.psd[trusted] / flow.true_psd(bands.frequency[trusted])
    >>> round(float(np.median(ratio)), 1)
    1.0
    """

    _LAYOUT = Layout("spectrum", 4, "frequency", "frequencies", "Hz", "m^2/s^2/Hz")

    @property
    def frequency(self) -> Floats:
        return self._frequency

    @property
    def psd(self) -> Floats:
        return self._estimate[0]

    @property
    def stderr(self) -> Floats:
        return self._stderr

    @property
    def peaks(self) -> list[Peak]:
        return list(self._peaks)

    def growing_average(self, *, first: int = 5, last: int = 100) -> "Spectrum":
        """The running mean of the paper's Fig. 12, on the same frequencies.

        The number of neighbours grows with log f from `first` to `last`. Near the two ends the
        window shrinks, so that it stays centred.
        """
        first, last = whole("first", first), whole("last", last)
        log_f = np.log(self.frequency)
        count = np.rint(np.interp(log_f, log_f[[0, -1]], [first, last])).astype(int)
        index = np.arange(len(count))
        count = np.minimum(count, 2 * np.minimum(index, index[::-1]) + 1)
        start = index - count // 2
        running = np.pad(np.cumsum(self._estimate, axis=1), ((0, 0), (1, 0)))
        estimate = (running[:, start + count] - running[:, start]) / count
        return self._derived(self.frequency, estimate, neighbours_first=first, neighbours_last=last)

    def two_sided(self) -> "Spectrum":
        """The paper's convention: half the density, at the same positive frequencies."""
        if self._settings["sides"] == 2:
            return self
        return self._derived(self.frequency, self._estimate / 2, sides=2)

    def undo_averaging(self, processing_time: float) -> "Spectrum":
        """Divide out the sinc² filter of averaging over `processing_time` seconds (Eq. 39).

        Use it on a spectrum without its offset, which was never filtered.
        """
        processing_time = positive("processing_time", processing_time, or_zero=True)
        if "processing_time" in self._settings:
            raise ValueError("This spectrum is already corrected for the processing time.")
        if self.frequency[-1] * processing_time >= 1:
            raise ValueError(
                f"processing_time={processing_time} s leaves nothing to restore at "
                f"{1 / processing_time:.4g} Hz. Estimate the spectrum below that frequency only."
            )
        gain = theory.averaging_filter(self.frequency, processing_time=processing_time)
        return self._derived(self.frequency, self._estimate / gain, processing_time=processing_time)

    def plot(
        self,
        ax: "Axes | None" = None,
        *,
        label: str | None = None,
        form: Form = "density",
        length: float | None = None,
        speed: float | None = None,
        guides: Sequence[Guide] = (),
        **line: Any,
    ) -> "Axes":
        """Draw on log axes, with a band of one standard error, dotted where it is not trusted.

        Values below zero leave gaps; call `log_average` first for a smoother curve.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
        label : str, optional
            By default the method, and whatever tells this spectrum from others on the axes.
        form : {"density", "premultiplied", "compensated", "dimensionless"}
            S, f·S, f^(5/3)·S, or f·S/σ² against f·z/U.
        length, speed : float, optional
            z in m and U in m/s. By default the integral length of the best von Kármán curve, and
            the mean of this component.
        guides : sequence of {"-5/3", "von Karman", "Kaimal"}
            Add a line of that slope, or that curve with this variance and a fitted time scale. Von
            Kármán's is the transverse one if this component lies across the mean flow;
            ``"von Karman longitudinal"`` and ``"von Karman transverse"`` choose for themselves.
        **line
            Go to `matplotlib.axes.Axes.plot`.
        """
        from .plot import add_guide, mark_peaks, plot_curve

        settings = self._settings
        speed = None if speed is None else positive("speed", speed)
        f, estimate, _ = band_average(self.frequency, self._estimate[:1], 6)
        known = between(f, self._trusted)
        if not f[known].size:
            known = slice(None)

        def variance() -> float:
            return forms.rms_of(settings) ** 2 / settings["sides"] or 1.0

        def reference(guide: str) -> tuple[forms.Shape, str, str]:
            if guide == "von Karman":
                guide = forms.von_karman_for(settings["mean"], forms.rms_of(settings), speed)
            return forms.REFERENCES[guide]

        def time_scale(guide: str = "von Karman") -> float:
            shape = reference(guide)[0]
            return forms.fitted_time_scale(f[known], estimate[0, known] / variance(), shape)

        view = forms.in_time(form, settings, length, speed, time_scale)
        curve = self.frequency, self.psd, self.stderr
        ax = plot_curve(ax, view, curve, self._trusted, settings, label, **line)
        mark_peaks(ax, view, curve, self._peaks)
        for guide in [guides] if isinstance(guides, str) else guides:
            one_of("guides", guide, Guide)
            if guide == "-5/3":
                ends, levels = forms.inertial_guide(f[known], estimate[0, known])
                add_guide(ax, view, ends, levels, "slope −5/3", "-.")
            else:
                shape, title, style = reference(guide)
                at = np.geomspace(self.frequency[0], f[known][-1], 100)
                add_guide(ax, view, at, variance() * shape(at, time_scale(guide)), title, style)
        return ax
