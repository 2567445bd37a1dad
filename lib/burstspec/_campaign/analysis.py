"""From one file to its spectrum and its row of a summary."""

import hashlib
import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any

from .._diagnosis.result import diagnose
from .._estimators.methods import estimate_by
from .._read import load
from .._spectrum.curve import annotated
from .._spectrum.result import Spectrum
from .._statistics.spikes import despike
from .._statistics.weights import WeightedBursts
from .._support.checks import one_of
from .._support.choices import Method
from .options import Options

_SHARES = ("share_below", "share_within", "share_above", "share_noise")


def checksum(path: str | os.PathLike[str]) -> str:
    with open(path, "rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


class Analysis:
    """Reads the file at once. Warnings are kept in `notes`, for whoever presents the results."""

    def __init__(
        self, path: str | os.PathLike[str], options: Options, workers: int | None, progress: bool
    ) -> None:
        one_of("method", options.method, Method)
        self.path, self.options, self._workers, self._progress = (
            Path(path),
            options,
            workers,
            progress,
        )
        self.notes: list[str] = []
        with noting(self.notes):
            self.measurement = load(path, options.channel, **options.reading)
            self.bursts = self.measurement.bursts
            if options.despike:
                self.bursts = despike(self.bursts)
        self.weighted = WeightedBursts(self.bursts, options.weights)
        self.diagnosis = diagnose(self.bursts, workers=workers)
        self.sha256 = checksum(path)

    @cached_property
    def spectrum(self) -> Spectrum:
        """By the chosen method, with the file's identity in its settings."""
        spectrum = self.estimate(self.options.method)
        if not spectrum.settings.get("spikes_excluded") and (spikes := self.diagnosis.spikes):
            self.notes.append(f"Gross outliers in this spectrum: {spikes}. Try --despike.")
        if not spectrum.trusted_up_to:
            self.notes.append(
                "No part of the spectrum stands clear of the noise. Measure for longer, or at a "
                "higher data rate."
            )
        identity = {"channel": self.measurement.channel, "sha256": self.sha256}
        return annotated(spectrum, **identity)

    def estimate(self, method: Method) -> Spectrum:
        chosen = {
            key: getattr(self.options, key) for key in ("f_min", "f_max", "weights", "spikes")
        }
        progress = None if self._progress else False
        with noting(self.notes):
            return estimate_by(
                method, self.bursts, progress=progress, workers=self._workers, **chosen
            )

    def summary(self, spectrum: Spectrum | None) -> dict[str, Any]:
        """Plain values, which survive JSON and pickling."""
        weighted, position = self.weighted, self.measurement.position or (None, None, None)
        settings = {} if spectrum is None else spectrum.settings
        noise, time_scale = settings.get("noise_variance"), self.diagnosis.time_scale
        return {
            **dict(zip(("x_m", "y_m", "z_m"), position, strict=True)),
            "channel": self.measurement.channel,
            "bursts": weighted.size,
            "rate_hz": weighted.rate,
            "weights": weighted.weights,
            "arithmetic_mean_m_s": float(self.bursts.velocity.mean()),
            "mean_m_s": weighted.mean,
            "rms_m_s": weighted.rms,
            "integral_time_scale_s": None if time_scale is None else float(time_scale),
            "noise_rms_m_s": None if noise is None else noise**0.5,
            "trusted_up_to_hz": None if spectrum is None else spectrum.trusted_up_to,
            "concerns": ", ".join(f.topic.lower() for f in self.diagnosis.findings if f.concern),
            "trusted_from_hz": None if spectrum is None else spectrum.trusted_from,
            "integral_time_scale_stderr_s": None if time_scale is None else time_scale.stderr,
            **self._with_and_without_spikes(settings),
            **{key: settings.get(key) for key in _SHARES},
        }

    def _with_and_without_spikes(self, settings: dict[str, Any]) -> dict[str, Any]:
        """The moments of all the file's bursts, and of those that the spectrum is made from."""
        everything = WeightedBursts(self.measurement.bursts, self.options.weights)
        return {
            "spikes_left_out": everything.size
            - self.weighted.size
            + settings.get("spikes_excluded", 0),
            "mean_with_spikes_m_s": everything.mean,
            "rms_with_spikes_m_s": everything.rms,
            "mean_without_spikes_m_s": settings.get("mean_without_spikes", self.weighted.mean),
            "rms_without_spikes_m_s": settings.get("rms_without_spikes", self.weighted.rms),
        }


@contextmanager
def noting(notes: list[str]) -> Iterator[None]:
    """Add the text of each new warning to `notes`, instead of printing it."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        yield
    texts = [str(w.message) for w in caught if issubclass(w.category, UserWarning | RuntimeWarning)]
    notes[:] = dict.fromkeys(notes + texts)
