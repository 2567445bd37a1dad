"""The analysis of one velocity component."""

import math
from typing import Any

from .._bursts import Bursts
from .._core.moments import has_mean_flow
from .._core.time_scale import Uncertain
from .._core.weights import LEAST_BURSTS, WeightedBursts
from .._diagnosis.findings import Finding
from .._diagnosis.result import Diagnosis, diagnose
from .._fits.likelihood.batches import LEAST_FOR_A_FIT
from .._fronts.despike import despike
from .._fronts.methods import estimate_by
from .._fronts.moments import moments
from .._results.spectrum import Spectrum
from .._support.choices import Method
from .._support.settings import Settings
from .._support.warning_classes import BurstspecWarning, SpikeWarning
from .notes import Notes, attempt, noting, reason_in
from .options import Options

_SHARES = ("share_below", "share_within", "share_above", "share_noise")
_UNITS = {"mean": "_m_s", "rms": "_m_s", "skewness": "", "flatness": ""}


class Component:
    """`bursts` are to be analysed, and `as_read` are the same before any were removed.

    `moments` are those of `bursts`, and `clean` those of the bursts that the spectrum is made
    from. The `diagnosis` and the `spectrum` are None if they could not be made, and the `notes`
    then say why.
    """

    def __init__(
        self, bursts: Bursts, as_read: Bursts, options: Options, workers: int | None, progress: bool
    ) -> None:
        self.bursts, self._options, self._workers = bursts, options, workers
        self.notes: Notes = []
        self.weighted = WeightedBursts(bursts, options.weights)
        self.as_read = WeightedBursts(as_read, options.weights)
        self.diagnosis: Diagnosis | None = None
        with attempt("diagnosis", self.notes), noting([]):
            self.diagnosis = diagnose(bursts, workers=workers)
        self.method = options.method
        if self.method == "likelihood" and LEAST_BURSTS <= len(bursts) < LEAST_FOR_A_FIT:
            self.method = "increment"
            self._note(
                f"The likelihood needs {LEAST_FOR_A_FIT} bursts and there are {len(bursts)}, so "
                "this spectrum is by the increment method."
            )
        self.spectrum: Spectrum | None = None
        on_the_spectrum: Notes = []
        with attempt(f"{self.method} spectrum", on_the_spectrum):
            self.spectrum = self.estimate(self.method, progress)
        self.refusal = reason_in(on_the_spectrum)
        self.notes += on_the_spectrum
        self._settings = Settings() if self.spectrum is None else self.spectrum.settings
        excluded = self._settings.get("spikes_excluded", 0)
        self.spikes_left_out = len(as_read) - len(bursts) + excluded
        self._find_moments(excluded)
        spikes = self.diagnosis.spikes if self.diagnosis else 0
        if spikes and self.spectrum is not None and not excluded:
            self.notes.append(SpikeWarning(f"Gross outliers in this spectrum: {spikes}."))

    @property
    def time_scale(self) -> Uncertain | None:
        return self.diagnosis.time_scale if self.diagnosis else None

    @property
    def findings(self) -> list[Finding]:
        return self.diagnosis.findings if self.diagnosis else []

    @property
    def noise_variance(self) -> float | None:
        """In m²/s², if the method tells noise from flow."""
        noise = self._settings.get("noise_variance")
        return None if noise is None else max(noise, 0.0)

    def _note(self, cause: str) -> None:
        self.notes.append(BurstspecWarning(cause))

    def estimate(
        self, method: Method, progress: bool = False, bursts: Bursts | None = None
    ) -> Spectrum:
        """With the user's options, of these bursts or of others that were made from them."""
        chosen = {k: getattr(self._options, k) for k in ("f_min", "f_max", "weights", "spikes")}
        bar = None if progress else False
        return estimate_by(
            method, bursts or self.bursts, progress=bar, workers=self._workers, **chosen
        )

    def _find_moments(self, excluded: int) -> None:
        weights = self._options.weights
        with noting([] if excluded else self.notes):
            self.moments = self.clean = moments(self.bursts, weights=weights)
        if excluded:
            with noting([]):
                kept = despike(self.bursts)
            with noting(self.notes):
                self.clean = moments(kept, weights=weights)

    def row(self) -> dict[str, Any]:
        weighted, spectrum, scale = self.weighted, self.spectrum, self.time_scale
        noise = self.noise_variance
        row = {
            "channel": self.bursts.channel,
            "bursts": weighted.size,
            "rate_hz": weighted.rate,
            "weights": weighted.weights,
            "arithmetic_mean_m_s": self.bursts.velocity.mean(),
            "mean_m_s": weighted.mean,
            "rms_m_s": weighted.rms,
            "integral_time_scale_s": scale,
            "noise_rms_m_s": None if noise is None else noise**0.5,
            "trusted_up_to_hz": None if spectrum is None else spectrum.trusted_up_to,
            "concerns": ", ".join(f.topic.lower() for f in self.findings if f.concern),
            "trusted_from_hz": None if spectrum is None else spectrum.trusted_from,
            "integral_time_scale_stderr_s": None if scale is None else scale.stderr,
            "spikes_left_out": self.spikes_left_out,
            "mean_with_spikes_m_s": self.as_read.mean,
            "rms_with_spikes_m_s": self.as_read.rms,
            **{key: self._settings.get(key) for key in _SHARES},
            "method": None if spectrum is None else self.method,
            "duration_s": self.bursts.duration,
        }
        for kind, found in (("", self.moments), ("_without_spikes", self.clean)):
            for name, unit in _UNITS.items():
                row.setdefault(f"{name}{kind}{unit}", getattr(found, name))
                row[f"{name}{kind}_stderr{unit}"] = getattr(found, f"{name}_stderr")
        return row

    def intensity_columns(self, speed: float) -> dict[str, Any]:
        """The rms over the mean `speed`, with and without the white noise; if that speed sweeps."""
        found, noise = self.clean, self.noise_variance
        columns = dict.fromkeys(["intensity", "intensity_stderr", "intensity_without_noise"])
        if has_mean_flow(speed, found.rms):
            error = math.hypot(found.rms_stderr, found.rms * found.mean_stderr / speed)
            columns |= {"intensity": found.rms / speed, "intensity_stderr": error / speed}
            if noise is not None:
                columns["intensity_without_noise"] = max(found.variance - noise, 0) ** 0.5 / speed
        return columns

    def peak_columns(self) -> dict[str, Any]:
        """The number of peaks, and the most powerful one."""
        peaks = [] if self.spectrum is None else self.spectrum.peaks
        columns: dict[str, Any] = {"peaks": None if self.spectrum is None else len(peaks)}
        main = peaks[0] if peaks else None
        for name, unit in (("frequency", "_hz"), ("width", "_hz"), ("power", "_m2_s2")):
            columns |= value_and_error(main, name, f"peak_{name}", unit)
        return columns


def value_and_error(result: object, member: str, column: str, unit: str) -> dict[str, Any]:
    """The summary's two columns for that member of a result; empty ones if the result is None."""
    return {
        f"{column}{unit}": getattr(result, member, None),
        f"{column}_stderr{unit}": getattr(result, f"{member}_stderr", None),
    }
