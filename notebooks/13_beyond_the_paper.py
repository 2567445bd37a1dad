# ---
# jupyter:
#   jupytext:
#     formats: ipynb,py:percent
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Seeing further than the paper
#
# The paper's estimators average *products* of velocities. Every product scatters by about the whole
# variance, so the weak high frequencies drown in the noise of the strong low ones. But two bursts
# that are close in time share the low frequencies, and these can be cancelled before averaging.
#
# - **Local normalization** divides each slot by the variance of the bursts in it, and a **variable
#   window** uses only short lags for high frequencies.
# - **Increments** average $(u_i - u_j)^2$, from which the shared part is gone. White noise only
#   adds a constant to it.
# - **Likelihood** predicts each burst from all its neighbours, and fits the spectrum that predicts
#   best. That cancels slopes and curvatures too, not only the level.
#
# **Sample and hold**, which most vendors' software uses, is here as a baseline. An estimator's
# **reach** is the centre of the last sixth-decade band up to which, from 46 Hz, every band has an
# rms error of at most 20 % over the seeds.

# %% tags=["parameters"]
duration = 200
seeds = 6
figure_dir = None
pdf = False

# %%
import warnings
from functools import partial

import numpy as np

import burstspec as bs
from burstspec import workbook as wb

figures = wb.Figures(figure_dir, pdf=pdf)
BLUE, RED, GREEN, ORANGE, PURPLE, SKY = wb.COLOURS
grid = {"slot_width": 1e-5, "max_lag": 0.1}
refinements = {"algorithm": "pairs", "fuzzy": True, "normalization": "local", "window": "variable"}
estimators = {
    "sample and hold": (bs.sample_and_hold_spectrum, PURPLE),
    "direct, deconvolved": (bs.direct_spectrum, SKY),
    "slotted": (partial(bs.slotted_spectrum, **grid), BLUE),
    "slotted, refined": (
        partial(bs.slotted_spectrum, slot_width=1e-5, max_lag=0.03, **refinements),
        ORANGE,
    ),
    "increment": (bs.increment_spectrum, GREEN),
    "likelihood": (partial(bs.likelihood_spectrum, progress=False), RED),
}

errors = {name: [] for name in estimators}
for seed in reversed(range(seeds)):
    flow = bs.simulate(duration=duration, seed=seed)  # the reference case
    spectra = {name: estimate(flow.bursts) for name, (estimate, _) in estimators.items()}
    for name, spectrum in spectra.items():
        centre, error = wb.band_errors(spectrum, flow.true_psd, low=46, high=15e3)
        errors[name].append(error)
rms = {name: np.sqrt(np.mean(np.square(e), axis=0)) for name, e in errors.items()}
bound = bs.cramer_rao_bound(flow.bursts, flow.true_psd, noise=0.01, f_max=20e3)

# %% [markdown]
# The Cramér-Rao bound is the least error that any unbiased estimator could have with these arrival
# times and this noise. It is computed from the true spectrum.

# %%
fig, (left, right) = figures.new(1, 2, height=5.2)
left.set_title(f"One record of {len(flow.bursts):,} bursts")
right.set_title(f"Error over {seeds} records")
f = np.geomspace(2, 2e4, 300)
left.plot(f, flow.true_psd(f), color="grey", lw=6, alpha=0.4, label="truth")
for (name, (_, colour)), marker in zip(estimators.items(), "vs^DPo", strict=True):
    shown = spectra[name].log_average()
    shown.plot(left, label=name, color=colour, lw=1.3)
    end = np.searchsorted(shown.frequency, shown.trusted_up_to) - 1
    left.plot(shown.frequency[end], shown.psd[end], marker, color=colour, mec="black", zorder=5)
    right.loglog(centre, 100 * rms[name], marker=marker, ms=4, color=colour, label=name)
right.plot(bound.frequency, 100 * bound.relative_error, "k--", label="Cramér-Rao bound")
right.axhline(20, color="grey", label="20 %, the limit of the reach")
left.set(xlim=(2, 2e4), ylim=(1e-9, 5e-2))
right.set(xlim=(46, 15e3), ylim=(0.3, 3000), xlabel="Frequency (Hz)")
right.set_ylabel("rms error of a sixth-decade band (%)")
right.legend(loc="upper left")
figures.show(fig, "fig19_reach")

reach = {name: wb.reach(centre, error) for name, error in rms.items()}
reach["Cramér-Rao bound"] = wb.reach(bound.frequency, bound.relative_error)
assert reach["slotted"] > 800
assert reach["slotted, refined"] > 2600
assert reach["increment"] > 3800
assert reach["likelihood"] > 8200
rows = []
for name, limit in reach.items():
    depth = np.log10(flow.true_psd(0.0) / flow.true_psd(limit))
    trusted = f"{spectra[name].trusted_up_to / 1e3:.2g}" if name in spectra else None
    rows.append([name, f"{limit / 1e3:.2g}", f"{depth:.1f}", trusted])
wb.Table(["Estimator", "Reach (kHz)", "Decades below the plateau", "Trusts itself to (kHz)"], rows)

# %%
at = np.isclose(centre, reach["likelihood"]), np.isclose(bound.frequency, reach["likelihood"])
print(f"error at the likelihood's reach: {rms['likelihood'][at[0]][0]:.0%}")
print(f"the bound there: {bound.relative_error[at[1]][0]:.0%}")
for name in ("increment", "likelihood"):
    found = spectra[name].settings["noise_variance"] ** 0.5
    assert abs(found / 0.01 - 1) < 0.15
    print(f"{name}: noise of {found:.4f} m/s, where 0.0100 was added")

# %% [markdown]
# The markers on the left show where each estimator stops trusting itself, which it works out
# without the truth. The likelihood follows the bound throughout. It can dip below it, partly by the
# luck of a few seeds, and partly because its slight preference for smooth spectra is a bias that
# suits this flow.
#
# ## Other flows, and where each estimator fails
#
# The likelihood has no turbulence model inside. Here are four harder cases, of 40 s each.


# %%
turbulence = bs.theory.von_karman


def bump(f):
    return turbulence(f) + 0.01 * bs.theory.line(f, centre=3000, width=400) + 1e-6


def peak(f):
    return turbulence(f) + 0.3 * bs.theory.line(f, centre=390, width=4)


cases = {
    "A bump, then a flat tail": {"spectrum": bump},
    "A steep slope, f⁻⁴": {"spectrum": lambda f: (1 + (f / 200) ** 2) ** -2.0},
    "A narrow peak": {"spectrum": peak},
    "Strong velocity bias, and 20 spikes": {"mean": 3.1, "rms": 1.49, "transverse": 0.5},
}
fig, axes = figures.new(2, 2, height=8)
rows = []
for ax, (title, settings) in zip(axes.flat, cases.items(), strict=True):
    flow = bs.simulate(duration=40, **settings)
    bursts, f = flow.bursts, np.geomspace(10, 2e4, 3000)
    if "spikes" in title:
        velocity = bursts.velocity.copy()
        velocity[np.linspace(100, len(bursts) - 100, 20).astype(int)] += 25
        bursts = bs.Bursts(bursts.time, velocity, bursts.residence_time, source="simulated")
    ax.set_title(title)
    ax.plot(f, flow.true_psd(f), color="grey", lw=5, alpha=0.4, label="truth")
    row = [title]
    for name in ("sample and hold", "slotted", "increment", "likelihood"):
        estimate, colour = estimators[name]
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", ".* as spikes")  # counted in the table instead
            s = estimate(bursts)
        (s if "f_min" in s.settings else s.log_average()).plot(ax, label=name, color=colour, lw=1.2)
        row.append(round(s.trusted_up_to))
    worst = np.abs(
        wb.band_errors(s, flow.true_psd, low=46, high=max(s.trusted_up_to, 6800))[1]
    ).max()
    assert worst < 0.2
    rows.append([*row, f"{worst:.0%}", s.settings["spikes_excluded"]])
    ax.set(xlim=(10, 2e4), ylim=(1e-8, 0.1))
    ax.label_outer()
figures.show(fig, "fig20_hard_cases")
header = ["Trusted to (Hz)", "hold", "slotted", "increment", "likelihood"]
wb.Table([*header, "its worst band to there, or to 6.8 kHz", "its spikes"], rows)

# %% [markdown]
# - **Sample and hold** always draws a smooth $f^{-2}$ tail, whatever the flow does. It looks like
#   turbulence, and is not.
# - The **slotted** and direct estimators resolve any peak, but hit the sampling noise early.
# - **Increments** smooth a peak over about ±10 % of its frequency, lose reach on steep slopes, and
#   are spoilt by spikes unless `despike` has run.
# - The **likelihood** finds peaks and leaves out spikes. Its failure is of another kind: past its
#   reach it stays smooth and plausible. Only `trusted_up_to` tells, so heed the dots. Under strong
#   velocity bias it stops trusting itself early. In a real flow, unlike a simulated one, fast fluid
#   also brings higher frequencies, and oversampling it lifts a steep tail.
#
# ## Explore

# %%
wb.explore("estimators")
