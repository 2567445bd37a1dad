"""From one file to its spectra and its stresses."""

import math
import os
from functools import cached_property
from itertools import combinations
from pathlib import Path

import numpy as np

from .._channels import Channels
from .._fronts.cross import cross_spectrum
from .._fronts.despike import despike
from .._fronts.dissipation import dissipation
from .._fronts.phase_average import phase_average
from .._fronts.stresses import reynolds_stress, stress_tensor
from .._fronts.wavenumber import wavenumber_spectrum
from .._profile.profile import profile_of
from .._read import load
from .._read.triggers import read_triggers
from .._results.cross import CrossSpectrum
from .._results.curve import annotated
from .._results.dissipation import Dissipation
from .._results.phase_average import PhaseAverages
from .._results.stresses import Stress, StressTensor
from .._results.wavenumber import WavenumberSpectrum
from .._support.checks import Floats, one_of, positive
from .._support.choices import Method
from .._support.warning_classes import (
    BurstspecWarning,
    RepeatWarning,
    ShortRecordWarning,
    SpikeWarning,
)
from .alignment import alignment
from .component import Component
from .inputs import checksum
from .notes import Notes, attempt, has_failed, noting, reason_in
from .options import Options

Pair = tuple[str, str]


class Analysis:
    """Reads and analyses the file at once. Warnings are kept for whoever presents the results.

    A part that cannot be made is left out with a note. Only a file that cannot be read, or in which
    no channel has even its moments, raises an error, which then carries the warnings so far.
    """

    def __init__(
        self, path: str | os.PathLike[str], options: Options, workers: int | None, progress: bool
    ) -> None:
        one_of("method", options.method, Method)
        if options.viscosity is not None:
            positive("viscosity", options.viscosity)
        self.path, self.options, self._workers = Path(path).expanduser(), options, workers
        self.sha256 = checksum(self.path)
        self.file_notes: Notes = []
        self.notes_on: dict[str, Notes] = {"phase average": [], "dissipation": []}
        self.output_notes: Notes = []  # on the parts that are made later, such as figures
        try:
            every = self._read()
            self._analyse_each_channel(every, progress)
        except Exception as error:
            for note in self.file_notes:
                error.add_note(str(note))
            raise
        self.stresses: dict[Pair, tuple[Stress, Stress]] = {}  # with spikes, and without
        self.cross_spectra: dict[Pair, CrossSpectrum] = {}
        for pair in combinations(self.channels, 2):
            self._relate(pair)
        self.aligned: StressTensor | None = None  # where the bursts themselves cannot be turned
        if self._alignment and not every.coincident:
            with attempt("alignment of the means and stresses", self.file_notes):
                self._align_statistics(*self._alignment)
        self.cycle: PhaseAverages | None = None
        self._average_over_the_cycle()
        self.turbulence: StressTensor | None = None
        with attempt("kinetic energy", self.file_notes, extra=True), noting([]):
            self.turbulence = self._turbulence()
        self.wavenumber_spectra: dict[str, WavenumberSpectrum] = {}
        self.dissipation: dict[str, Dissipation] = {}
        self.no_dissipation: dict[str, str] = {}  # the reasons
        if options.viscosity is not None:
            for name in self.channels:
                self._follow_the_path(name, options.viscosity)

    def _read(self) -> Channels:
        """The channels with their false bursts, aligned if their bursts can be."""
        with noting(self.file_notes):
            self.measurement = load(self.path, self.options.wanted, **self.options.reading)
            every = self.measurement.chosen
            aligned = self._alignment = alignment(every, self.options)
            if aligned and every.coincident:
                every = every.transform(aligned[0], names=aligned[1])
            self.channels = despike(every) if self.options.despike else every
        return every

    def _analyse_each_channel(self, every: Channels, progress: bool) -> None:
        self.components: dict[str, Component] = {}
        lost: Notes = []
        for name, bursts in self.channels.items():
            with attempt(f"result for {name}", lost):
                self.components[name] = Component(
                    bursts, every[name], self.options, self._workers, progress
                )
        if not self.components:
            raise ValueError(reason_in(lost))
        if lost:
            self.file_notes += lost
            self.channels = Channels({name: c.bursts for name, c in self.components.items()})

    @cached_property
    def clean(self) -> Channels:
        """Without false bursts, if the spectra leave them out."""
        if not any(c.spikes_left_out for c in self.components.values()):
            return self.channels
        with noting([]):
            return despike(self.channels)

    def _relate(self, pair: Pair) -> None:
        weights, names = self.options.weights, " and ".join(pair)
        with attempt(f"stress of {names}", self.file_notes, extra=True):
            every, clean = ([c[name] for name in pair] for c in (self.channels, self.clean))
            first, second = (reynolds_stress(a, b, weights=weights) for a, b in (every, clean))
            self.stresses[pair] = first, second
        low, high = self.options.f_min, self.options.f_max
        with attempt(f"cross-spectrum of {names}", self.file_notes, extra=True):
            clean = [self.clean[name] for name in pair]
            cross = cross_spectrum(
                *clean, slot_width=high and 0.5 / high, max_lag=low and 0.5 / low,
                weights=weights, workers=self._workers,
            )  # fmt: skip
            self.cross_spectra[pair] = annotated(cross, sha256=self.sha256)

    def _align_statistics(self, matrix: Floats, names: list[str]) -> None:
        weights = self.options.weights
        self.aligned = stress_tensor(self.clean, matrix=matrix, names=names, weights=weights)
        cause = (
            "The channels are not coincident, so only the aligned means and stresses are turned. "
            f"All else is of {' and '.join(self.channels)} as they were measured."
        )
        self.file_notes.append(BurstspecWarning(cause))

    def _angle(self) -> Floats | None:
        """In degrees at the first channel's bursts, from the column of that name or number."""
        if (name := self.options.angle) is None:
            return None
        beside, bursts = self.measurement.beside, next(iter(self.channels.values()))
        numbered = {str(column.index + 1): key for key, column in beside.described.items()}
        key = beside.find(str(name)) or numbered.get(str(name))
        if key is None or key not in bursts.columns:
            listing = ", ".join(
                f"{n} ({key})" for n, key in numbered.items() if key in bursts.columns
            )
            raise ValueError(
                f"The angle {name!r} does not name one column; there are {listing or 'none'}."
            )
        in_radians = beside.described[key].unit in ("rad", "radians")
        return np.degrees(bursts.columns[key]) if in_radians else bursts.columns[key]

    def _average_over_the_cycle(self) -> None:
        """At the phase that the user gave, which must work, or else if the bursts show a cycle."""
        options = self.options
        given = any(x is not None for x in (options.frequency, options.triggers, options.angle))
        notes: Notes = []
        with attempt("phase average", notes, extra=not given):
            if given or any(profile_of(b).cycles for b in self.channels.values()):
                triggers = None if options.triggers is None else read_triggers(options.triggers)
                self.cycle = phase_average(
                    self.channels, frequency=options.frequency, triggers=triggers,
                    angle=self._angle(), spikes=options.spikes, weights=options.weights,
                )  # fmt: skip
        self.notes_on["phase average"] = [n for n in notes if not isinstance(n, SpikeWarning)]

    def _follow_the_path(self, name: str, viscosity: float) -> None:
        component = self.components[name]
        notes: Notes = []
        with attempt("dissipation rate", notes, extra=True):
            spectrum = wavenumber_spectrum(
                self.channels, name, method=component.method, spikes=self.options.spikes,
                progress=False, workers=self._workers,
            )  # fmt: skip
            self.wavenumber_spectra[name] = annotated(spectrum, channel=name, sha256=self.sha256)
            with noting([]):  # it warns of a lower bound, which the results name as such
                self.dissipation[name] = dissipation(spectrum, viscosity=viscosity)
        self.no_dissipation[name] = reason_in(notes)
        # What it says of the bursts themselves, the spectrum in time has said.
        new = (n for n in notes if not isinstance(n, SpikeWarning | RepeatWarning))
        self.notes_on["dissipation"] += new

    def _named_notes(self) -> list[tuple[str, BurstspecWarning]]:
        """Each with the name of its channel, if it has one and there are several."""
        shared = (self.file_notes, *self.notes_on.values(), self.output_notes)
        named = [("", note) for notes in shared for note in notes]
        for name, component in self.components.items():
            prefix = f"{name}: " if len(self.components) > 1 else ""
            named += [(prefix, note) for note in component.notes]
        return named

    @property
    def notes(self) -> list[str]:
        """The warnings. The advice to measure for longer is left to `advice`, which has numbers."""
        return list(
            dict.fromkeys(
                name + (note.cause if isinstance(note, ShortRecordWarning) else str(note))
                for name, note in self._named_notes()
            )
        )

    @property
    def missing(self) -> tuple[str, ...]:
        """Those of the `notes` that name a part that failed."""
        failed = (name + str(note) for name, note in self._named_notes() if has_failed(note))
        return tuple(dict.fromkeys(failed))

    def _turbulence(self) -> StressTensor | None:
        """The stresses of two or three components, less any cycle, for the kinetic energy."""
        if not 2 <= len(self.channels) <= 3 or not self.stresses:
            return None
        rest = self.clean
        if self.cycle is not None:
            rest = Channels({name: p.residual for name, p in self.cycle.items()})
            rest = rest if self.clean is self.channels else despike(rest)
        matrix, names = self._alignment if self.aligned and self._alignment else (None, None)
        return stress_tensor(rest, matrix=matrix, names=names, weights=self.options.weights)

    @property
    def speed(self) -> float:
        """The size of the mean velocity, as far as the channels read show it."""
        return math.hypot(*(c.clean.mean for c in self.components.values()))

    def curves(self) -> list[list[list[float]]]:
        """For each channel, the frequencies and densities of its trusted bands."""
        curves: list[list[list[float]]] = []
        for component in self.components.values():
            curves.append([[], []])
            if component.spectrum is not None:
                s = component.spectrum.log_average()
                kept = (s.frequency >= s.trusted_from) & (s.frequency <= s.trusted_up_to)
                curves[-1] = np.array([s.frequency, s.psd])[:, kept & (s.psd > 0)].tolist()
        return curves
