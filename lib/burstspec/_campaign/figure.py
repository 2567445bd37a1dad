"""The figure of one file's spectra."""

import matplotlib
from matplotlib.figure import Figure

from .._spectrum.result import Spectrum
from .._support.style import STYLE, colour_of, literal, plain_decades


@matplotlib.rc_context(STYLE)
def spectrum_figure(*spectra: Spectrum) -> Figure:
    """The spectra of one file, those on even grids averaged over bands."""
    figure = Figure(figsize=(8, 5.2))
    figure.subplots_adjust(left=0.1, right=0.97, bottom=0.1, top=0.93)
    ax = figure.subplots()
    for k, spectrum in enumerate(spectra):
        settings = spectrum.settings
        low, high = (float(f"{x:.2g}") for x in (spectrum.trusted_from, spectrum.trusted_up_to))
        trust = f"trusted from {low:g} to {high:g} Hz" if high else "not trusted anywhere"
        shown = spectrum if "f_min" in settings else spectrum.log_average()
        shown.plot(
            ax,
            label=f"{settings['method']} ± standard error, {trust}",
            zorder=10 - k,
            color=colour_of(settings),
        )
    plain_decades(ax)
    if channel := spectra[0].settings.get("channel"):
        ax.set_title(f"{ax.get_title()}: {literal(channel)}")
    return figure
