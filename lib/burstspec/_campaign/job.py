"""The work on one file, wherever it runs."""

import re
import tempfile
import threading
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, Literal

from .._read import NotBurstData
from .options import Options

Status = Literal["done", "skipped", "failed"]

SUMMARY_TYPE = "application/vnd.burstspec.summary+json"  # how a report's notebook hands it over
# Matplotlib and the catching of warnings are not thread-safe, and one job uses all cores anyway.
_ONE_AT_A_TIME = threading.Lock()


@dataclass(frozen=True)
class Job:
    path: Path
    options: Options
    report: bool
    workers: int | None
    progress: bool

    @property
    def suffixes(self) -> tuple[str, str]:
        return (
            ("_report.html", "_report.ipynb") if self.report else ("_spectrum.csv", "_spectrum.png")
        )

    @property
    def label(self) -> str:
        """Keeps the results of other channels, runs and methods of the same file apart."""
        options = self.options
        chosen = [options.channel, options.reading.get("sheet"), options.reading.get("run")]
        chosen.append(options.method if options.method != Options.method else None)
        prefixes = ("channel-", "sheet-", "run-", "")
        parts = [
            f"_{p}{c}" for p, c in zip(prefixes, chosen, strict=True) if c not in (None, 0, "0")
        ]
        return re.sub(r"[^\w-]", "-", "".join(parts))


@dataclass(frozen=True)
class Result:
    status: Status
    notes: list[str]
    summary: dict[str, Any] = field(default_factory=dict)
    files: dict[str, bytes] = field(default_factory=dict)  # by suffix


@dataclass(frozen=True)
class Outcome:
    """What became of one input.

    `status` is "done", "skipped" or "failed". `notes` has the reason or any warnings, `summary`
    the file's row of the summary table, and `outputs` the files written.
    """

    path: Path
    status: Status
    notes: list[str]
    summary: dict[str, Any]
    outputs: list[Path]

    def __str__(self) -> str:
        row, head = self.summary, str(self.status)
        if self.status == "done":
            head = (
                f"{row['channel']}, {row['bursts']} bursts, mean {row['mean_m_s']:.5f} m/s, rms "
                f"{row['rms_m_s']:.5f} m/s (weights: {row['weights']}; arithmetic mean "
                f"{row['arithmetic_mean_m_s']:.5f})"
            )
            if row["trusted_up_to_hz"] is not None:
                head += f", trusted up to {row['trusted_up_to_hz']:.0f} Hz"
            if row["trusted_up_to_hz"]:
                head += (
                    f", from {row['trusted_from_hz']:.3g} Hz\n  variance: {variance_in_words(row)}"
                )
            if row["spikes_left_out"]:
                head += f"\n  the spectrum leaves out {row['spikes_left_out']} spikes"
                for kind in ("with", "without"):
                    mean, rms = (row[f"{x}_{kind}_spikes_m_s"] for x in ("mean", "rms"))
                    head += f"; {kind} them: mean {mean:.5f} m/s, rms {rms:.5f} m/s"
            if row["concerns"]:
                head += f"\n  to check in the report: {row['concerns']}"
        wrote = [f"wrote {', '.join(map(str, self.outputs))}"] if self.outputs else []
        return "\n  ".join([f"{self.path}: {head}", *self.notes, *wrote])


def variance_in_words(row: dict[str, Any]) -> str:
    below, within, above = (100 * row[f"share_{part}"] for part in ("below", "within", "above"))
    text = f"{below:.0f} % below the trusted range, {within:.0f} % within, {above:.0f} % above"
    noise = row["share_noise"]
    return text + (" or noise" if noise is None else f", {100 * noise:.0f} % noise")


def run(job: Job) -> Result:
    try:
        with _ONE_AT_A_TIME:
            return _report(job) if job.report else _spectrum(job)
    except NotBurstData as error:
        return Result("skipped", [str(error)])
    except (ValueError, OSError) as error:
        return Result("failed", [str(error)])
    except Exception as error:  # one file must not end a campaign
        return Result("failed", [f"Unexpected {type(error).__name__}: {error}"])


def _spectrum(job: Job) -> Result:
    from .._support.style import render
    from .analysis import Analysis
    from .figure import spectrum_figure

    analysis = Analysis(job.path, job.options, job.workers, job.progress)
    spectrum = analysis.spectrum
    with tempfile.TemporaryDirectory() as folder:
        spectrum.save(path := Path(folder, "spectrum.csv"))
        contents = path.read_bytes(), render(spectrum_figure(spectrum), mark=analysis.sha256)
    files = dict(zip(job.suffixes, contents, strict=True))
    return Result("done", analysis.notes, analysis.summary(spectrum), files)


def _report(job: Job) -> Result:
    import nbformat

    from . import notebooks

    try:
        parameters = {"data_file": str(job.path), "workers": job.workers, **asdict(job.options)}
        notebook = notebooks.execute(notebooks.home() / notebooks.REPORT, parameters)
    except notebooks.NotebookError as error:
        raise (NotBurstData if error.kind == "NotBurstData" else ValueError)(error.cause) from error
    outputs = [out for cell in notebook.cells for out in cell.get("outputs", [])]
    summary = next(
        dict(out.data[SUMMARY_TYPE]) for out in outputs if SUMMARY_TYPE in out.get("data", {})
    )
    texts = notebooks.to_html(notebook, job.path.name), nbformat.writes(notebook)
    files = {suffix: text.encode() for suffix, text in zip(job.suffixes, texts, strict=True)}
    return Result("done", list(summary.pop("notes")), summary, files)
