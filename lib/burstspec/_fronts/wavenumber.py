"""The spectrum in space: any estimator, run on the path in place of the time."""

import math
from dataclasses import replace
from functools import partial
from typing import Literal

import numpy as np

from .._assessment.trust import shared_range
from .._bursts import Bursts
from .._channels import Channels
from .._core.estimate import slot_ceiling
from .._core.moments import has_mean_flow
from .._core.pairing import coincident
from .._core.weights import LEAST_BURSTS, WeightedBursts
from .._fits.path import Speed, speed_at_bursts, travelled
from .._profile.profile import profile_of
from .._results.curve import with_errors
from .._results.spectrum import Spectrum
from .._results.wavenumber import WavenumberSpectrum
from .._support.checks import one_of, positive
from .._support.choices import Method, Spikes
from .despike import despike
from .methods import estimate_by

Sweep = Literal["path", "taylor"]


def wavenumber_spectrum(
    bursts: Channels | Bursts,
    channel: str | None = None,
    *,
    mapping: Sweep = "path",
    speed: float | None = None,
    method: Method = "likelihood",
    spikes: Spikes = "exclude",
    progress: bool | None = None,
    workers: int | None = None,
) -> WavenumberSpectrum:
    """The one-sided spectrum of one component against the wavenumber in rad/m.

    `settings["speed_from"]` says how the speed was found. The path is best with three coincident
    components. With fewer, the residence times give the rest of the speed, and without those an
    assumption does. A warning says when the intensity is too high for that, or the rate too low.
    With three components all three spectra are estimated, so that `dissipation` can add them.

    Parameters
    ----------
    bursts : Channels or Bursts
        Channels must be at right angles; see `Channels.transform`.
    channel : str, optional
        The component whose spectrum is wanted; by default the first.
    mapping : {"path", "taylor"}
        "path" measures distance as the integral of the speed. "taylor" takes it as the mean
        velocity times the time, which overstates the small scales in strong turbulence.
    speed : float, optional
        That mean velocity in m/s, if the channels do not show it.
    method : {"likelihood", "increment", "slotted", "direct", "hold"}
        The estimator that is run along the path.
    spikes : {"exclude", "keep"}
        Whether `despike` runs first. A false burst is a false speed too.
    progress : bool, optional
        Whether to show the progress of a fit. By default only once it has taken two seconds.
    workers : int, optional
        The number of threads. By default, one for each core that the process may use.

    Returns
    -------
    WavenumberSpectrum
        The one-sided `psd` in m³/s² at each `wavenumber` in rad/m, with its `stderr`.

    Raises
    ------
    ValueError
        If the channels do not show the speed, as when only a transverse one is given.

    Warns
    -----
    AccuracyWarning
        If the bursts are too sparse to follow the path, or too few components give the speed.

    References
    ----------
    Buchhave and Velte (2019b).

    Examples
    --------
    >>> import burstspec as bs
    >>> flow = bs.simulate(duration=5.0, frozen=True)
    >>> wavenumber_spectrum(flow.channels).settings["speed_from"]
    'three components'
    """
    one_of("mapping", mapping, Sweep)
    one_of("spikes", spikes, Spikes)
    if speed is not None and mapping != "taylor":
        raise ValueError("speed needs mapping='taylor'. Give both, or neither.")
    if isinstance(bursts, Channels):
        channels = bursts
    else:
        channels = Channels({getattr(bursts, "channel", "") or "U": bursts})
    if len(channels) > 3:
        raise ValueError(f"There are {len(channels)} channels. Give one probe's, three at most.")
    if spikes == "exclude":
        channels = despike(channels)
    every = {name: WeightedBursts(b, None, least=LEAST_BURSTS) for name, b in channels.items()}
    own = every[channels[channel or next(iter(channels))].channel]
    mean_flow = (
        math.hypot(*(x.mean for x in every.values())) if speed is None else positive("speed", speed)
    )
    profile = profile_of(own.bursts)
    time = own.bursts.time - own.bursts.time[0]
    velocity, residence = own.bursts.velocity, own.bursts.residence_time

    if mapping == "taylor":
        if not has_mean_flow(mean_flow, own.rms):
            raise ValueError(
                f"Taylor's mapping needs a mean flow, and {mean_flow:.3g} m/s is none beside an "
                f"rms of {own.rms:.3g} m/s. Give the speed, or use mapping='path'."
            )
        alignment = min((own.mean / mean_flow) ** 2, 1.0)
        found = Speed(np.empty(0), "an assumption: Taylor's, that it is constant", alignment)
        path, lengths = mean_flow * time, None if residence is None else mean_flow * residence
    else:
        # Only bursts on one clock make up a velocity vector.
        others = [x for x in every.values() if x is not own and coincident(x, own)]
        found = speed_at_bursts([own, *others], profile)
        path, lengths = travelled(own, found.values, profile.tick, workers), None
    along = Bursts(path, velocity, lengths, source=own.bursts.source, channel=own.bursts.channel)
    # Along the path, the fluid passes at one metre a metre, and so there is no velocity bias.
    steady = along.columns.with_speed(partial(np.ones, len(path)))
    along = replace(along, columns=steady if mapping == "path" else own.bursts.columns)
    estimate_along = partial(estimate_by, method, spikes=spikes, progress=progress, workers=workers)
    spectrum = estimate_along(along)

    k, estimate = 2 * np.pi * spectrum.frequency, with_errors(spectrum) / (2 * np.pi)
    if found.error:  # a path too long by δ moves the spectrum to lower wavenumbers
        estimate = np.vstack([estimate, found.error * np.gradient(k * estimate[0], k)])
    mean_speed = float(path[-1] / time[-1])
    settings = {key: value for key, value in spectrum.settings.items() if key not in _IN_CYCLES} | {
        "rate": own.rate,
        "mapping": mapping,
        "speed_from": found.origin,
        "mean_speed": mean_speed,
        "alignment": found.alignment,
    }
    if mapping == "path" and len(others) == 2:
        across = [estimate_along(Bursts(path, x.bursts.velocity, columns=steady)) for x in others]
        settings["gradient_share"] = _gradient_share([spectrum, *across])
    # The clock's tick is not seen on the path, but filters it all the same.
    unfiltered = 0.0, slot_ceiling(profile.tick * mean_speed)
    low, high = shared_range([(spectrum.trusted_from, spectrum.trusted_up_to), unfiltered])
    return WavenumberSpectrum(k, estimate, 2 * np.pi * high, settings, trusted_from=2 * np.pi * low)


def _gradient_share(spectra: list[Spectrum]) -> float | None:
    """The first one's share of the summed ∫k²E dk, as far as all of them are trusted."""
    end, areas = min(s.trusted_up_to for s in spectra), []
    for s in spectra:
        f = np.append(s.frequency[s.frequency < end], end)
        areas.append(float(np.trapezoid(np.interp(f, s.frequency, s.frequency**2 * s.psd), f)))
    return areas[0] / sum(areas) if min(areas) > 0 else None


# Settings of the estimators that would read as seconds or hertz, but are metres or cycles a metre.
_IN_CYCLES = ("f_min", "f_max", "record_length", "slot_width", "max_lag", "offset")
