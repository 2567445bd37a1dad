"""The verdict on a whole file: on each component, on what is made of several, and what to do."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from .._fronts.stresses import reynolds_stress
from .._profile.profile import profile_of
from .._support.warning_classes import AccuracyWarning, TriggerWarning
from .analysis import Analysis
from .notes import attempt, has_failed, noting
from .planning import planned
from .verdict import STRESSES, TOLERANCE, Point, Verdict, advice_in_order, judge, unchecked
from .words import plus_minus


@dataclass(frozen=True)
class Judgement:
    """A verdict for each channel, and the advice for all of them, the most useful first."""

    verdicts: dict[str, Verdict]
    advice: list[str]

    @classmethod
    def of(cls, analysis: Analysis) -> "Judgement":
        verdicts = _verdicts(analysis)
        points = [point for verdict in verdicts.values() for point in verdict.points]
        with attempt("advice on how long to measure", analysis.output_notes), noting([]):
            points += planned(analysis.components.values(), analysis.speed)
        return cls(verdicts, advice_in_order(points))


def _verdicts(analysis: Analysis) -> dict[str, Verdict]:
    """On each component's mean, rms and spectrum, and on what was made of several."""
    own = {name: unchecked(component) for name, component in analysis.components.items()}
    for name, component in analysis.components.items():
        with attempt("verdict", component.notes), noting([]):
            own[name] = judge(component, analysis.speed, analysis.file_notes)
    values, points = {}, list(_points_on_further_results(analysis))
    if analysis.stresses:
        found = (clean for _, clean in analysis.stresses.values())
        listed = ", ".join(f"{s.name} = {plus_minus(s.value, s.stderr)} m²/s²" for s in found)
        values[STRESSES] = f"The stresses: {listed}."
        cause = "The search for outliers in the stresses failed."
        on_outliers = [Point("Not checked", cause, "", {STRESSES: np.inf})]
        with attempt("verdict on the stresses", analysis.output_notes), noting([]):
            on_outliers = list(_outliers_in_the_stresses(analysis))
        points += on_outliers
    verdicts = {}
    for name, verdict in own.items():
        # A stress is of two channels, so what spoils the other one spoils it too.
        others = [
            replace(point, changes={STRESSES: point.changes[STRESSES]})
            for other in own
            if other != name
            for point in own[other].doubts_on(STRESSES)
            if point.topic not in {p.topic for p in verdict.doubts_on(STRESSES)}
        ]
        together = verdict.points + others + points
        verdicts[name] = replace(verdict, values=verdict.values | values, points=together)
    return verdicts


def _points_on_further_results(analysis: Analysis) -> Iterator[Point]:
    for result, notes in analysis.notes_on.items():
        for note in (note for note in notes if not has_failed(note)):
            spoilt = isinstance(note, AccuracyWarning | TriggerWarning)
            yield Point(result.capitalize(), note.cause, note.advice, {result: 2.0 * spoilt})


def _outliers_in_the_stresses(analysis: Analysis) -> Iterator[Point]:
    """Each stress without the false and doubtful bursts that it still holds, if any."""
    outliers = {name: profile_of(c.bursts).outliers for name, c in analysis.components.items()}
    for pair, (_, used) in analysis.stresses.items():
        kept = any(
            outliers[n].doubtful.size
            or (outliers[n].false.size and analysis.clean is analysis.channels)
            for n in pair
        )
        if not kept:
            continue
        left_out = [np.union1d(outliers[n].false, outliers[n].doubtful) for n in pair]
        if analysis.channels.coincident:
            left_out = [np.union1d(*left_out)] * 2
        a, b = (
            analysis.channels[n][np.delete(np.arange(len(analysis.channels[n])), index)]
            for n, index in zip(pair, left_out, strict=True)
        )
        with noting([]):
            sure = reynolds_stress(a, b, weights=analysis.options.weights)
        allowed = max(TOLERANCE[STRESSES] * abs(sure.value), sure.stderr) or 1.0
        cause = f"Without the outliers, {sure.name} is {plus_minus(sure.value, sure.stderr)} m²/s²."
        yield Point("Outliers", cause, "", {STRESSES: abs(used.value - sure.value) / allowed})
