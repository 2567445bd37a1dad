"""The figures of a campaign: its profiles, and the spectra of all positions."""

from typing import Any, NamedTuple

import matplotlib
import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from .._results.forms import REFERENCES, von_karman_for
from .._support.style import COLOURS, STYLE, drawable, literal, plain_decades
from .results import DISSIPATIONS, ChannelResults, FileResults, Quantity
from .traverses import Traverse, by_axis

_MARKERS = "os^Dv<"
_NAMED = 12  # traverses, at most, in a legend; more get a colour bar
_LONGEST_NAME = 70  # characters, which fill one of the legend's two columns
_CROWDED = 40  # spectra in one plot, which hide each other unless their lines are thin
_SHADES = ListedColormap(matplotlib.colormaps["viridis"](np.linspace(0, 0.9, 256)))


class Placed(NamedTuple):
    """A channel's results, and their place along the traverse."""

    place: float
    channel: ChannelResults


@matplotlib.rc_context(STYLE)
def profile_figure(traverses: list[Traverse]) -> Figure:
    """A panel for each quantity, channel and direction, with a line for each traverse."""
    values = {s: _quantities(s.results) for t in traverses for s in t.stations}
    panels = [
        (along, title)
        for along in by_axis(traverses).values()
        for title in _titles([s.results for t in along for s in t.stations])
    ]
    named, rows = len(traverses) <= _NAMED, -(-len(panels) // 3)
    top = 0.5 + (0.22 * -(-len(traverses) // 2) if named else 0.6)
    figure = Figure(figsize=(10, height := 2.7 * rows + top - 0.3))
    figure.subplots_adjust(0.07, 0.5 / height, 0.98, 1 - top / height, 0.28, 0.48)
    scale: Any = ScalarMappable(Normalize(traverses[0].number, traverses[-1].number), _SHADES)
    looks: dict[int, Any] = {
        t.number: {
            "color": COLOURS[k % len(COLOURS)] if named else _SHADES(scale.norm(t.number)),
            "marker": _MARKERS[(k + k // len(COLOURS)) % len(_MARKERS)] if named else ".",
            "linestyle": "-" if t.joined else "none",
            "markersize": 4,
            "linewidth": 1,
        }
        for k, t in enumerate(traverses)
    }
    for k, (along, title) in enumerate(panels, 1):
        ax = figure.add_subplot(rows, 3, k, title=literal(title), xlabel=along[0].axis_label)
        ax.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5], integer=not along[0].axis))
        if not along[0].axis:
            ax.set_xlim(0, along[0].places[-1] + 1)
        for t in along:
            points = (values[s].get(title, Quantity()) for s in t.stations)
            y, errors = np.array([(p.value, p.stderr) for p in points], dtype=float).T
            ax.errorbar(t.places, y, np.nan_to_num(errors), **looks[t.number])
    if named:
        handles = [Line2D([], [], label=_label(t), **looks[t.number]) for t in traverses]
        figure.legend(handles=handles, loc="upper center", ncols=2, frameon=False)
    else:
        bar = figure.add_axes((0.3, 1 - 0.25 / height, 0.4, 0.12 / height))
        ticks = MaxNLocator(integer=True)
        figure.colorbar(scale, bar, orientation="horizontal", label="Traverse", ticks=ticks)
    return figure


def _label(traverse: Traverse) -> str:
    name = traverse.name
    if len(name) > _LONGEST_NAME:
        name = f"…{name[1 - _LONGEST_NAME :]}"
    return (
        f"{traverse.number}: {literal(name)}" if drawable(name) else f"Traverse {traverse.number}"
    )


def _quantities(results: FileResults) -> dict[str, Quantity]:
    """What the profiles show of one file, by the title of its panel."""
    shown: dict[str, Quantity] = {}
    channels = results.channels
    for c in channels:
        shown |= {
            f"Mean of {c.name} (m/s)": c.clean["mean"],
            f"rms of {c.name} (m/s)": c.clean["rms"],
            f"Integral length of {c.name} (m)": c.length,
            f"Integral time scale of {c.name} (s)": c.time_scale,
            f"rms of the cycle in {c.name} (m/s)": c.periodic_rms,
            f"rms of the turbulence in {c.name} (m/s)": c.turbulent_rms,
        }
    shown |= {f"Stress {name} (m²/s²)": x.clean for name, x in results.stresses.items()}
    shown["Kinetic energy measured (m²/s²)"] = results.kinetic_energy
    shown |= {f"Main peak of {c.name} (Hz)": c.peak_frequency for c in channels}
    for c in channels:
        shown |= {f"ε by {c.name}, {DISSIPATIONS[k]} (m²/s³)": x for k, x in c.dissipation.items()}
    return shown | {f"Data rate of {channels[0].name} (1/s)": Quantity(channels[0].rate)}


def _titles(files: list[FileResults]) -> list[str]:
    """Of the quantities that any file has. The time scale only stands in for an unknown length."""
    every = [_quantities(results) for results in files]
    titles = dict.fromkeys(title for quantities in every for title in quantities)
    spare = {f"Integral time scale of {c.name} (s)" for x in files for c in x.channels if c.length}
    return [title for title in titles if title not in spare and any(x.get(title) for x in every)]


def trusted_spectra(traverses: list[Traverse]) -> dict[str, list[Placed]]:
    """For each channel's name, its results wherever enough of the spectrum is trusted to draw."""
    spectra: dict[str, list[Placed]] = {}
    for traverse in traverses:
        for place, station in zip(traverse.places, traverse.stations, strict=True):
            for channel in station.results.channels:
                found = spectra.setdefault(channel.name, [])
                if len(channel.curve[0]) > 1:
                    found.append(Placed(place, channel))
    return spectra


@matplotlib.rc_context(STYLE)
def spectra_figure(spectra: list[Placed], axis_label: str) -> Figure:
    """The trusted parts, as they are and without dimensions."""
    figure = Figure(figsize=(10, 3.8))
    figure.subplots_adjust(0.08, 0.14, 0.89, 0.92, 0.26)
    plain, scaled = figure.subplots(1, 2, subplot_kw={"xscale": "log", "yscale": "log"})
    places = [spectrum.place for spectrum in spectra]
    margin = 0.5 * (min(places) == max(places))
    scale: Any = ScalarMappable(Normalize(min(places) - margin, max(places) + margin), _SHADES)
    width = 1.2 if len(spectra) < _CROWDED else 0.4
    for place, channel in spectra:
        look: Any = {"color": _SHADES(scale.norm(place)), "lw": width}
        f, psd = np.array(channel.curve)
        plain.plot(f, psd, **look)
        if (time := channel.time_scale.value) and (rms := channel.clean["rms"].value):
            scaled.plot(f * time, f * psd / rms**2, **look)
    if scaled.get_lines():
        x = np.geomspace(scaled.dataLim.x0, scaled.dataLim.x1, 100)
        mean, rms = (
            float(np.median([abs(s.channel.clean[name].value or 0.0) for s in spectra]))
            for name in ("mean", "rms")
        )
        for guide in (von_karman_for(mean, rms), "Kaimal"):
            shape, label, style = REFERENCES[guide]
            scaled.plot(x, x * shape(x, 1.0), style, color="black", lw=1, label=label)
        scaled.legend(loc="lower center")
    name = literal(spectra[0].channel.name)
    plain.set(title=f"Spectra of {name}", xlabel="Frequency (Hz)", ylabel="S (m²/s²/Hz)")
    scaled.set(title=f"Spectra of {name}, dimensionless", xlabel="f·L/U", ylabel="f·S/σ²")
    for ax in (plain, scaled):
        plain_decades(ax)
        ax.tick_params(which="minor", labelsize="x-small")
    figure.colorbar(scale, figure.add_axes((0.905, 0.14, 0.015, 0.78)), label=axis_label)
    return figure
