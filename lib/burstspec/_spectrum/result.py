"""The result of every estimator."""

import os
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .. import theory
from .._support.checks import Floats, frozen, one_of, positive, whole
from .._support.stack import standard_error
from . import csv_file, forms
from .bands import band_average, between
from .forms import Form, Guide

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Spectrum:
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
        Hz; both zero if nothing is trusted. Outside them, noise, bias or lags that the bursts
        never offered make averages over a sixth of a decade worse than 20 %. Inside, only the
        lowest bands, which hold few periods, can be less certain, and their `stderr` shows it.
    settings : dict
        What the estimator was given, chose and found.
    """

    _trusted_from = 0.0  # for pickles that have none

    def __init__(
        self,
        frequency: ArrayLike,
        stack: ArrayLike,
        trusted_up_to: float,
        settings: Mapping[str, Any],
        *,
        trusted_from: float = 0.0,
    ) -> None:
        self._frequency = frozen(frequency)
        self._stack = np.asarray(stack, dtype=float)  # see _support.stack
        self._stack.flags.writeable = False
        self._stderr = frozen(standard_error(self._stack))
        self._trusted_from = float(trusted_from)
        self._trusted_up_to = float(trusted_up_to)
        self._settings = {"sides": 1, **settings}

    @property
    def frequency(self) -> Floats:
        return self._frequency

    @property
    def psd(self) -> Floats:
        return self._stack[0]

    @property
    def stderr(self) -> Floats:
        return self._stderr

    @property
    def trusted_from(self) -> float:
        return min(max(self._trusted_from, float(self.frequency[0])), self._trusted_up_to)

    @property
    def trusted_up_to(self) -> float:
        return self._trusted_up_to

    @property
    def settings(self) -> dict[str, Any]:
        return dict(self._settings)

    def __repr__(self) -> str:
        return (
            f"<Spectrum: {self._settings['method']}, {len(self.frequency):,} frequencies from "
            f"{self.frequency[0]:.3g} to {self.frequency[-1]:.5g} Hz, "
            f"trusted from {self.trusted_from:.3g} up to {self.trusted_up_to:.4g} Hz>"
        )

    def log_average(self, *, per_decade: int = 12) -> "Spectrum":
        """Average over bands with edges at 10**(k / per_decade) Hz.

        Each band stands at the mean of its frequencies. Its error comes from the scatter of that
        band's average, because sampling noise is correlated between frequencies.
        """
        per_decade = whole("per_decade", per_decade)
        frequency, stack, _ = band_average(self.frequency, self._stack, per_decade)
        return self._derived(frequency, stack, bands_per_decade=per_decade)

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
        running = np.pad(np.cumsum(self._stack, axis=1), ((0, 0), (1, 0)))
        stack = (running[:, start + count] - running[:, start]) / count
        return self._derived(self.frequency, stack, neighbours_first=first, neighbours_last=last)

    def two_sided(self) -> "Spectrum":
        """The paper's convention: half the density, at the same positive frequencies."""
        if self._settings["sides"] == 2:
            return self
        return self._derived(self.frequency, self._stack / 2, sides=2)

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
        return self._derived(self.frequency, self._stack / gain, processing_time=processing_time)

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
        guides : sequence of {"-5/3", "von Karman"}
            Add a line of that slope, or that curve with this variance and a fitted time scale.
        **line
            Go to `matplotlib.axes.Axes.plot`.
        """
        from .plot import add_guide, plot_curve

        settings = self._settings | ({} if speed is None else {"speed": positive("speed", speed)})
        f, stack, _ = band_average(self.frequency, self._stack[:1], 6)
        known = between(f, self._trusted) if np.any(f[between(f, self._trusted)]) else slice(None)

        def variance() -> float:
            return forms.rms_of(settings) ** 2 / settings["sides"] or 1.0

        def time_scale() -> float:
            return forms.fitted_time_scale(f[known], stack[0, known] / variance())

        view = forms.in_time(form, settings, length, time_scale)
        curve = self.frequency, self.psd, self.stderr
        ax = plot_curve(ax, view, curve, self._trusted, settings, label, **line)
        for guide in [guides] if isinstance(guides, str) else guides:
            one_of("guides", guide, Guide)
            if guide == "-5/3":
                add_guide(
                    ax, view, *forms.inertial_guide(f[known], stack[0, known]), "slope −5/3", "-."
                )
            else:
                at = np.geomspace(self.frequency[0], f[known][-1], 100)
                add_guide(
                    ax,
                    view,
                    at,
                    variance() * forms.von_karman(at, time_scale()),
                    "von Kármán",
                    "--",
                )
        return ax

    def save(self, path: str | os.PathLike[str], *, overwrite: bool = False) -> None:
        """Write a versioned CSV file that `Spectrum.load` reads back."""
        if not overwrite and os.path.exists(path) and os.path.getsize(path):
            raise FileExistsError(f"{path} exists. Choose another name, or pass overwrite=True.")
        csv_file.write(path, self.frequency, self._stack, self._trusted, self._settings)

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> "Spectrum":
        """Read a file that `save` wrote."""
        frequency, stack, (low, high), settings = csv_file.read(path)
        return cls(frequency, stack, high, settings, trusted_from=low)

    @property
    def _trusted(self) -> tuple[float, float]:
        return self.trusted_from, self.trusted_up_to

    def _derived(self, frequency: Floats, stack: Floats, **settings: Any) -> "Spectrum":
        low, high = self._trusted
        return Spectrum(frequency, stack, high, self._settings | settings, trusted_from=low)


def annotated(spectrum: Spectrum, **settings: Any) -> Spectrum:
    """The same spectrum with further `settings`."""
    return spectrum._derived(spectrum.frequency, spectrum._stack, **settings)
