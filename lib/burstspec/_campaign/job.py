"""The work on one file, wherever it runs."""

import hashlib
import re
import tempfile
import threading
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from .._read import NotBurstData
from .._version import __version__
from .notes import attempt, reason_for
from .options import Options
from .words import Row, describe, readable

if TYPE_CHECKING:
    from .analysis import Analysis

Status = Literal["done", "skipped", "failed"]
Curves = list[list[list[float]]]  # see `Analysis.curves`

# Matplotlib and the catching of warnings are not thread-safe.
_ONE_AT_A_TIME = threading.Lock()


@cache
def edition() -> str:
    """The version, with a digest of the source, which tells apart clones of one version."""
    digest = hashlib.sha256()
    for path in sorted(Path(__file__).parents[1].rglob("*.py"), key=Path.as_posix):
        if "_bundled" not in path.parts:
            digest.update(path.read_bytes().replace(b"\r", b""))
    return f"{__version__} ({digest.hexdigest()[:8]})"


@dataclass(frozen=True)
class Job:
    path: Path
    options: Options
    report: bool
    workers: int | None
    progress: bool = False

    @property
    def label(self) -> str:
        """Keeps the results of other channels, runs and methods of the same file apart."""
        options, channel = self.options, self.options.channel
        if options.several and not self.report:
            channel = 0  # each of the files names its own
        elif isinstance(channel, list):
            channel = "-".join(map(str, channel))
        chosen = [channel, options.reading.get("sheet"), options.reading.get("run")]
        chosen.append(options.method if options.method != Options.method else None)
        prefixes = ("channel-", "sheet-", "run-", "")
        parts = [
            f"_{p}{c}" for p, c in zip(prefixes, chosen, strict=True) if c not in (None, 0, "0")
        ]
        return _for_a_name("".join(parts))


@dataclass(frozen=True)
class Result:
    status: Status
    notes: list[str]
    rows: list[Row] = field(default_factory=list)
    curves: Curves = field(default_factory=list)
    files: dict[str, bytes] = field(default_factory=dict)  # by suffix
    missing: tuple[str, ...] = ()


@dataclass(frozen=True)
class Outcome:
    """What `process_files` made of one input.

    Attributes
    ----------
    path : pathlib.Path
        The input.
    status : {"done", "skipped", "failed"}
        A file of statistics is skipped. A file that gives no table and no report has failed, though
        it has `rows` if its moments could be found.
    notes : list of str
        The reason for that, or any warnings.
    summary : dict
        The first of the `rows`.
    outputs : list of pathlib.Path
        The files that hold its results.
    rows : list of dict
        Its rows of the summary table, one for each channel.
    curves : list
        For each channel, the frequencies and densities of its trusted bands.
    unchanged : bool
        Whether the results are those of an earlier run.
    missing : tuple of str
        Those of the `notes` that say which parts of the results failed, and why.

    Examples
    --------
    >>> import tempfile
    >>> import burstspec as bs
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     _ = Path(folder, "run.txt").write_text("no bursts here")
    ...     (outcome,) = bs.process_files(Path(folder, "run.txt"), folder, progress=False)
    >>> outcome.status
    'failed'
    """

    path: Path
    status: Status
    notes: list[str]
    summary: Row
    outputs: list[Path]
    rows: list[Row] = field(default_factory=list, repr=False)
    curves: Curves = field(default_factory=list, repr=False)
    unchanged: bool = False
    missing: tuple[str, ...] = ()

    def __str__(self) -> str:
        head, *lines = describe(self.rows) if self.rows else [self.status]
        lines += [f"missing: {note}" if note in self.missing else note for note in self.notes]
        advice = self.rows[0].get("advice", "").split(" | ") if self.rows else []
        lines += [f"advice: {a}" for a in advice if not any(a in n for n in [*self.notes, ""])]
        if self.outputs:
            verb = "unchanged, kept" if self.unchanged else "wrote"
            lines.append(f"{verb} {', '.join(map(str, self.outputs))}")
        return readable("\n  ".join([f"{self.path}: {head}", *lines]))


def run(job: Job) -> Result:
    try:
        with _ONE_AT_A_TIME:
            analysis, rows, files = _report(job) if job.report else _spectra(job)
            status: Status = "done" if files else "failed"
            return Result(status, analysis.notes, rows, analysis.curves(), files, analysis.missing)
    except NotBurstData as error:
        return Result("skipped", [str(error)])
    except Exception as error:  # one file must not end a campaign
        return Result("failed", [reason_for(error), *getattr(error, "__notes__", [])])


def _spectra(job: Job) -> tuple["Analysis", list[Row], dict[str, bytes]]:
    from .._results.curve import annotated
    from .._support.style import render
    from . import figure
    from .analysis import Analysis
    from .judgement import Judgement
    from .rows import rows_of

    analysis = Analysis(job.path, job.options, job.workers, job.progress)
    rows = rows_of(analysis, Judgement.of(analysis))
    files: dict[str, bytes] = {}

    def add(channels: str, kind: str, curve: Any, draw: Any, part: str) -> None:
        name = _for_a_name(f"_channel-{channels}")[:60] if job.options.several else ""
        while f"{name}_{kind}.csv".casefold() in map(str.casefold, files):
            name += "-"
        with attempt(f"table of the {part}", analysis.output_notes):
            with tempfile.TemporaryDirectory() as folder:
                curve.save(path := Path(folder, "curve.csv"))
                files[f"{name}_{kind}.csv"] = path.read_bytes()
            with attempt(f"plot of the {part}", analysis.output_notes):
                files[f"{name}_{kind}.png"] = render(draw(curve), mark=analysis.sha256, quick=True)

    for name, component in analysis.components.items():
        if component.spectrum is not None:
            spectrum = annotated(component.spectrum, channel=name, sha256=analysis.sha256)
            add(name, "spectrum", spectrum, figure.spectrum_figure, f"spectrum of {name}")
    for (a, b), cross in analysis.cross_spectra.items():
        add(f"{a}-{b}", "cross", cross, figure.cross_figure, f"cross-spectrum of {a} and {b}")
    for name, average in (analysis.cycle or {}).items():
        average.settings["sha256"] = analysis.sha256
        add(name, "phase", average, figure.phase_figure, f"phase average of {name}")
    for name, row in zip(analysis.components, rows, strict=True):
        if (along := analysis.wavenumber_spectra.get(name)) is not None:
            rates = {key: value for key, value in row.items() if key.startswith("dissipation_")}
            along = annotated(along, viscosity=job.options.viscosity, **rates)
            part = f"wavenumber spectrum of {name}"
            add(name, "wavenumber", along, figure.wavenumber_figure, part)
    return analysis, rows, files


def _report(job: Job) -> tuple["Analysis", list[Row], dict[str, bytes]]:
    from .report import execute_report

    parameters = {"data_file": str(job.path), **job.options.parameters(), "workers": job.workers}
    report, page, notebook = execute_report(parameters)
    return report.analysis, report.rows, {"_report.html": page, "_report.ipynb": notebook}


def _for_a_name(text: str) -> str:
    return re.sub(r"[^\w-]", "-", text)
