"""The figures of a campaign: its profiles, and the spectra of all positions."""

from dataclasses import dataclass
from typing import Any

import matplotlib
import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from .._results.forms import REFERENCES, von_karman_for
from .._support.style import COLOURS, STYLE, drawable, literal, plain_decades
from .traverses import Traverse
from .words import DISSIPATIONS, Row, stresses

_MARKERS = "os^Dv<"
_NAMED = 12  # traverses, at most, in a legend
_SHADES = ListedColormap(matplotlib.colormaps["viridis"](np.linspace(0, 0.9, 256)))


@dataclass(frozen=True)
class _Panel:
    title: str
    channel: str | None  # None for what all rows of a file share
    column: str
    unit: str

    def point(self, rows: list[Row]) -> list[float | None]:
        row = next((r for r in rows if self.channel in (None, r["channel"])), {})
        return [row.get(f"{self.column}{kind}{self.unit}") for kind in ("", "_stderr")]


@matplotlib.rc_context(STYLE)
def profile_figure(traverses: list[Traverse]) -> Figure:
    """A panel for each quantity, channel and direction, with a line for each traverse."""
    panels = [
        (along, panel)
        for axis in dict.fromkeys(t.axis for t in traverses)
        for along in [[t for t in traverses if t.axis == axis]]
        for panel in _panels([row for t in along for o in t.files for row in o.rows])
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
    for k, (along, panel) in enumerate(panels, 1):
        ax = figure.add_subplot(rows, 3, k, title=literal(panel.title), xlabel=along[0].axis_label)
        ax.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5], integer=not along[0].axis))
        if not along[0].axis:
            ax.set_xlim(0, along[0].places[-1] + 1)
        for t in along:
            values, errors = np.array([panel.point(o.rows) for o in t.files], dtype=float).T
            ax.errorbar(t.places, values, np.nan_to_num(errors), **looks[t.number])
    if named:
        handles = [Line2D([], [], label=_label(t), **looks[t.number]) for t in traverses]
        figure.legend(handles=handles, loc="upper center", ncols=2, frameon=False)
    else:
        bar = figure.add_axes((0.3, 1 - 0.25 / height, 0.4, 0.12 / height))
        ticks = MaxNLocator(integer=True)
        figure.colorbar(scale, bar, orientation="horizontal", label="Traverse", ticks=ticks)
    return figure


def _label(traverse: Traverse) -> str:
    name = traverse.name if len(traverse.name) <= 70 else f"…{traverse.name[-69:]}"
    return (
        f"{traverse.number}: {literal(name)}" if drawable(name) else f"Traverse {traverse.number}"
    )


def _panels(rows: list[Row]) -> list[_Panel]:
    def known(panel: _Panel) -> bool:
        return any(panel.point([row])[0] is not None for row in rows)

    panels, channels = [], dict.fromkeys(row["channel"] for row in rows)
    for c in channels:
        length = _Panel(f"Integral length of {c} (m)", c, "integral_length", "_m")
        time = _Panel(f"Integral time scale of {c} (s)", c, "integral_time_scale", "_s")
        panels += [
            _Panel(f"Mean of {c} (m/s)", c, "mean_without_spikes", "_m_s"),
            _Panel(f"rms of {c} (m/s)", c, "rms_without_spikes", "_m_s"),
            length if known(length) else time,
            _Panel(f"rms of the cycle in {c} (m/s)", c, "periodic_rms", "_m_s"),
            _Panel(f"rms of the turbulence in {c} (m/s)", c, "turbulent_rms", "_m_s"),
        ]
    for name, key in {k: v for row in rows for k, v in stresses(row).items()}.items():
        panels.append(_Panel(f"Stress {name} (m²/s²)", None, f"{key}_without_spikes", "_m2_s2"))
    panels.append(_Panel("Kinetic energy measured (m²/s²)", None, "kinetic_energy", "_m2_s2"))
    rates = (
        _Panel(f"ε by {c}, {name} (m²/s³)", c, f"dissipation_{kind}", "_m2_s3")
        for c in channels
        for kind, name in DISSIPATIONS.items()
    )
    panels += [_Panel(f"Main peak of {c} (Hz)", c, "peak_frequency", "_hz") for c in channels]
    first = rows[0]["channel"]
    panels += [*rates, _Panel(f"Data rate of {first} (1/s)", first, "rate", "_hz")]
    return list(filter(known, panels))


@matplotlib.rc_context(STYLE)
def spectra_figure(traverses: list[Traverse], channel: str) -> Figure | None:
    """The trusted parts, as they are and without dimensions; None if there are none."""
    found: list[Any] = [
        (place, row, *map(np.array, curve))
        for t in traverses
        for place, outcome in zip(t.places, t.files, strict=True)
        for row, curve in zip(outcome.rows, outcome.curves, strict=True)
        if row["channel"] == channel and len(curve[0]) > 1
    ]
    if not found:
        return None
    figure = Figure(figsize=(10, 3.8))
    figure.subplots_adjust(0.08, 0.14, 0.89, 0.92, 0.26)
    plain, scaled = figure.subplots(1, 2, subplot_kw={"xscale": "log", "yscale": "log"})
    places = [item[0] for item in found]
    margin = 0.5 * (min(places) == max(places))
    scale: Any = ScalarMappable(Normalize(min(places) - margin, max(places) + margin), _SHADES)
    for place, row, f, psd in found:
        look: Any = {"color": _SHADES(scale.norm(place)), "lw": 1.2 if len(found) < 40 else 0.4}
        plain.plot(f, psd, **look)
        if time := row["integral_time_scale_s"]:
            scaled.plot(f * time, f * psd / row["rms_without_spikes_m_s"] ** 2, **look)
    if scaled.get_lines():
        x = np.geomspace(scaled.dataLim.x0, scaled.dataLim.x1, 100)
        mean, rms = (
            float(np.median([abs(item[1][f"{name}_without_spikes_m_s"]) for item in found]))
            for name in ("mean", "rms")
        )
        for guide in (von_karman_for(mean, rms), "Kaimal"):
            shape, label, style = REFERENCES[guide]
            scaled.plot(x, x * shape(x, 1.0), style, color="black", lw=1, label=label)
        scaled.legend(loc="lower center")
    name = literal(channel)
    plain.set(title=f"Spectra of {name}", xlabel="Frequency (Hz)", ylabel="S (m²/s²/Hz)")
    scaled.set(title=f"Spectra of {name}, dimensionless", xlabel="f·L/U", ylabel="f·S/σ²")
    for ax in (plain, scaled):
        plain_decades(ax)
        ax.tick_params(which="minor", labelsize="x-small")
    figure.colorbar(
        scale, figure.add_axes((0.905, 0.14, 0.015, 0.78)), label=traverses[0].axis_label
    )
    return figure
