"""What can be used of a component's results, what is doubtful, and what to do about it."""

import re
from dataclasses import dataclass

from .component import Component
from .notes import ON_SPIKES, plain, sentences
from .words import CARE, GOOD, NO_SPECTRUM, hertz, plus_minus

_ADVICE = re.compile(r"(Check|Choose|Export|Give|Leave|Measure|Raise|Remove|Try|Use) ")
_HARMLESS = 0.01  # the share by which spikes may change the rms
_NOISY = 0.2  # of the variance, which adds about a tenth to the rms


@dataclass(frozen=True)
class Verdict:
    """`topics` names the doubts in a few words."""

    grade: str
    topics: str
    usable: list[str]
    doubtful: list[str]
    advice: list[str]


def judge(component: Component, notes_on_the_file: list[str]) -> Verdict:
    clean, spectrum, spikes = component.clean, component.spectrum, component.spikes_left_out
    usable = [
        f"The mean, {plus_minus(clean.mean, clean.mean_stderr)} m/s, and the rms, "
        f"{plus_minus(clean.rms, clean.rms_stderr)} m/s"
        + (f", without {spikes:,} false burst{'s' * (spikes > 1)}." if spikes else ".")
    ]
    grade = NO_SPECTRUM
    if spectrum is not None and spectrum.trusted_up_to:
        grade = GOOD
        usable.append(
            f"The spectrum from {hertz(spectrum.trusted_from)} to {hertz(spectrum.trusted_up_to)} "
            f"Hz, which holds {100 * spectrum.settings['share_within']:.0f} % of the variance."
        )
    doubts = {f.topic: f.text for f in component.diagnosis.findings if f.concern}
    if spikes and "cannot tell" not in doubts.get("Spikes", ""):
        doubts.pop("Spikes", None)
        if abs(component.as_read.rms - clean.rms) > _HARMLESS * clean.rms:
            doubts["Spikes"] = (
                f"With its {spikes:,} false bursts the record has an rms of "
                f"{component.as_read.rms:.3g} m/s, and without them {clean.rms:.3g} m/s. Check "
                "the processor's validation and velocity range."
            )
    if spectrum is not None and (noise := spectrum.settings["share_noise"] or 0) > _NOISY:
        doubts["Noise"] = (
            f"About {100 * min(noise, 1):.0f} % of the variance is white noise, or flow too fast "
            "for the data rate. The rms includes it. Check the signal's quality."
        )
    notes = [n for n in notes_on_the_file + component.notes if not ON_SPIKES.match(n)]
    if "Counted twice" in doubts:
        notes = [note for note in notes if "counted twice" not in note]
    doubtful: list[str] = []
    advice: list[str] = []
    for topic, text in [*doubts.items(), *(("", note) for note in dict.fromkeys(notes))]:
        first, *rest = sentences(plain(text))
        advice += filter(_ADVICE.match, rest)
        said = " ".join([first, *(s for s in rest if not _ADVICE.match(s))])
        doubtful.append(f"{topic}: {said}" if topic else said)
    topics = ", ".join([*map(str.lower, doubts), *["see the report"] * bool(notes)])
    grade = CARE if grade == GOOD and doubtful else grade
    return Verdict(grade, topics, usable, doubtful, list(dict.fromkeys(advice)))
