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
# # Are the error bars honest?
#
# **Every spectrum claims a standard error, `stderr`, and a range in which it can be trusted, both
# worked out from one measurement. Would repeating the measurement bear them out?** With simulations
# we can repeat it.
#
# | symbol | meaning |
# |---|---|
# | $G$ | the number of groups into which a measurement is cut |
# | $\hat S_g$, $\hat S$ | the estimate from group $g$, and their mean |

# %% tags=["parameters"]
seeds = 60
duration = 4
trust_seeds = 3
figure_dir = None
pdf = False

# %%
import warnings
from functools import partial

import numpy as np

import burstspec as bs
from burstspec import paper
from burstspec import workbook as wb

figures = wb.Figures(figure_dir, pdf=pdf)
warnings.filterwarnings("ignore", ".* as spikes")  # a rare gust passes for one
estimators = {
    "sample and hold": bs.sample_and_hold_spectrum,
    "deconvolved": bs.direct_spectrum,
    "slotted": bs.slotted_spectrum,
    "slotted, refined": partial(bs.slotted_spectrum, normalization="local", window="variable"),
    "increment": bs.increment_spectrum,
    "likelihood": partial(bs.likelihood_spectrum, progress=False),
}

# %% [markdown]
# ## An error from one measurement
#
# Parts of a long measurement are nearly independent repeats of it. Their scatter, over the root of
# their number, is the error of their mean, whatever the flow's distribution:
#
# $$\text{stderr}^2 = \frac{1}{G(G - 1)}\sum_{g=1}^{G}\bigl(\hat S_g - \hat S\bigr)^2 .$$

# %%
G, T = 32, 0.1
bursts = bs.simulate(duration=3.25).bursts
t = bursts.time - bursts.time[0]
w = np.ones(len(t))
u = paper.fluctuation(bursts.velocity, w)
f = paper.frequencies(T, f_max=500)[1:]

S_g = [paper.direct_spectrum(f, t[k], u[k], w[k], T) for k in paper.records(t, T, G)]
stderr = np.std(S_g, axis=0, ddof=1) / np.sqrt(G)

# %% jupyter={"source_hidden": true}
# Check that against the library
s = bs.direct_spectrum(bursts, record_length=T, f_max=500, correction="none", weights="none")
assert np.allclose(s.two_sided().stderr, stderr)

# %% [markdown]
# ## Standard errors against the scatter over seeds
#
# For each sixth-decade band from 46 Hz to 4.6 kHz we divide the rms of the reported errors by the
# scatter of the estimates. A *seed* picks the random numbers, so each seed is a new measurement of
# the same flow. In the *intermittent* signal, calm and rough stretches alternate.

# %% jupyter={"source_hidden": true}
# Repeat the measurement with every seed
signals = {"Gaussian": 0.0, "Intermittent": 0.4}
curves = {}
for title, intermittency in signals.items():
    results = {name: [] for name in estimators}
    for seed in range(seeds):
        flow = bs.simulate(duration=duration, rate=3000, intermittency=intermittency, seed=seed)
        for name, estimate in estimators.items():
            s = estimate(flow.bursts).log_average(per_decade=6)
            inside = (s.frequency > 46.4) & (s.frequency < 4640)
            results[name].append([s.frequency[inside], s.psd[inside], s.stderr[inside]])
    for name, result in results.items():
        f, psd, stderr = np.transpose(result, (1, 0, 2))
        curves[title, name] = f[0], np.sqrt(np.mean(stderr**2, axis=0)) / psd.std(axis=0, ddof=1)

ratios = {n: [np.exp(np.log(curves[title, n][1]).mean()) for title in signals] for n in estimators}
assert np.abs(np.log(list(ratios.values()))).max() < np.log(1.3)
wb.Table(["Mean ratio", *signals], [[n, *(f"{x:.1f}" for x in r)] for n, r in ratios.items()])

# %% [markdown]
# An honest error bar gives a ratio of 1. Look for curves that stay below the grey band, since those
# would be errors that are too small.

# %% jupyter={"source_hidden": true}
# Draw the ratios
fig, axes = figures.new(1, 2, height=4.2, sharey=True)
for ax, title in zip(axes, signals, strict=True):
    for name, marker in zip(estimators, "vs^DPo", strict=True):
        ax.semilogx(
            *curves[title, name],
            marker=marker,
            ms=4,
            lw=0.8,
            color=wb.ESTIMATOR_COLOURS[name],
            label=name,
        )
    ax.axhspan(1 / 1.3, 1.3, color="grey", alpha=0.2, label="within a factor of 1.3")
    ax.set(title=title, xlabel="Frequency (Hz)", ylim=(0.5, 2))
axes[0].set_ylabel("Reported error over the scatter")
axes[0].legend(ncols=2, loc="upper left")
figures.show(fig, "fig21_error_bars")

# %% [markdown]
# Single points wander by 10 % or more, which is how well 60 seeds pin down a scatter. The
# likelihood errs on the safe side, by up to a half at high frequencies. It states the larger of two
# errors: the scatter between its groups, and what a Gaussian flow would give.
#
# ## The trusted frequency against the truth
#
# One rule sets the trusted range of every estimator. In each sixth of a decade, the sampling noise
# and all known biases are added in quadrature, and must stay under 15 %. The last trusted band is
# the hardest test of that. It is picked for looking good, so we allow it 20 %.
#
# The table gives the median trusted frequency in each condition,
# and then the rms error over all conditions.

# %% jupyter={"source_hidden": true}
# Find the trusted range in each condition, and check it
conditions = {
    "reference": {},
    "300 bursts/s": {"rate": 300, "duration": 100, "bandwidth": 10e3},
    "20,000 bursts/s": {"rate": 20_000, "duration": 5},
    "noise 0.1 m/s": {"noise": 0.1},
    "noise 0.5 m/s": {"noise": 0.5},
    "dead time 50 µs": {"dead_time": 50e-6},
    "dead time 200 µs": {"dead_time": 200e-6, "paralysable": False},
}
rows, last, every = [], {n: [] for n in estimators}, {n: [] for n in estimators}
for title, settings in conditions.items():
    limits = {name: [] for name in estimators}
    for seed in range(trust_seeds):
        flow = bs.simulate(**{"duration": 15} | settings, seed=seed)
        for name, estimate in estimators.items():
            s = estimate(flow.bursts)
            limits[name].append(s.trusted_up_to)
            if s.trusted_up_to:  # zero makes no claim
                error = wb.band_errors(s, flow.true_psd, low=0, high=s.trusted_up_to)[1]
                last[name].append(error[-1])
                every[name].extend(error[-6:])
    rows.append([title, *(f"{np.median(x):.0f} Hz" for x in limits.values())])
for title, errors in (
    ("rms error, last trusted band", last),
    ("rms error, last trusted decade", every),
):
    rms = [np.sqrt(np.mean(np.square(e))) for e in errors.values()]
    assert max(rms) < 0.2
    rows.append([title, *(f"{x:.0%}" for x in rms)])
wb.Table(["Condition", *estimators], rows)

# %% [markdown]
# ## On a flow that breaks our assumptions
#
# Those signals were made in time, and are as rough when fast as when slow. Real turbulence is a
# pattern in space that its own speed sweeps past, so it is rougher in time while it is fast. Just
# then it also gives the most close pairs, which alone see the high frequencies. An estimator that
# ignores this reads too high there, and a signal made in time cannot show it. Frozen turbulence
# can.

# %% jupyter={"source_hidden": true}
# Check every estimator on frozen turbulence
intensities, frozen = [0.1, 0.25, 0.4, 0.6], {}
unweighted = partial(estimators["likelihood"], weights="none")
for intensity in intensities:
    for seed in range(trust_seeds):
        flow = bs.simulate(
            duration=20, rms=5 * intensity, frozen=True, transverse=0.8, bandwidth=12e3, seed=seed
        )
        for name, estimate in (estimators | {"likelihood, no weights": unweighted}).items():
            s = estimate(flow.bursts)
            centre, error = wb.band_errors(s, flow.true_psd, low=46, high=6800)
            frozen.setdefault((name, intensity), []).append([error, centre < s.trusted_up_to])

rows = []
for name in [*estimators, "likelihood, no weights"]:
    rows.append([name])
    for intensity in intensities:
        error, trusted = np.transpose(frozen[name, intensity], (1, 0, 2))
        rms = np.sqrt(np.sum(trusted * error**2, axis=0) / np.maximum(trusted.sum(axis=0), 1))
        limit = np.median((centre * trusted).max(axis=1))
        worst = rms[trusted.mean(axis=0) > 0.5].max()
        rows[-1].append(f"{worst:.0%} to {limit:.0f} Hz")
        assert worst < 0.2
        assert name != "likelihood" or limit > 3800
wb.Table(["Worst trusted band, rms; last one", *(f"{x:.0%} intensity" for x in intensities)], rows)

# %% [markdown]
# In the figure, look for filled markers outside the grey band. Those would be trusted values that
# are wrong.

# %% jupyter={"source_hidden": true}
# Draw the likelihood's errors on frozen turbulence
fig, axes = figures.new(1, 2, height=4.2, sharey=True)
colour = wb.ESTIMATOR_COLOURS["likelihood"]
for ax, name in zip(axes, ("likelihood, no weights", "likelihood"), strict=True):
    for intensity, marker, style in zip(intensities, "v^so", (":", "-.", "--", "-"), strict=True):
        error, trusted = np.mean(frozen[name, intensity], axis=0)
        look = {"color": colour, "marker": marker, "ls": style, "lw": 1, "ms": 5}
        ax.semilogx(centre, 100 * error, mfc="white", **look)
        ax.plot(centre[trusted > 0.5], 100 * error[trusted > 0.5], label=f"{intensity:.0%}", **look)
    ax.axhspan(-20, 20, color="grey", alpha=0.2, lw=0, label="within 20 %")
    ax.set(title=name.capitalize(), xlabel="Frequency (Hz)")
axes[0].set_ylabel(f"Error, mean of {trust_seeds} records (%)")
axes[0].legend(title="Intensity; hollow: not trusted", loc="upper left")
figures.show(fig, "fig24_frozen_turbulence")

# %% [markdown]
# With the bursts thinned by their weights, the bias is gone. Without weights it is there, and the
# trusted range stops short of it. [The page on estimators](../docs/estimators.md) has a survey of
# 400 flows and instruments drawn at random.
#
# ## What we learnt
#
# - The scatter between parts of one measurement gives honest errors, for any distribution.
# - Scatter cannot show a bias, so the trusted range also counts the biases that we know of.
# - A simulator shares its maker's assumptions. Test on one that breaks them.
#
# ## Exercise
#
# The groups must be nearly independent. What happens to `stderr` if the records are much shorter
# than the time scale, and there are only 32 of them?
#
# ### Solution
#
# Neighbouring groups then move together, so they differ less than independent ones would, and the
# error comes out too small. By default the library makes records of hundreds of time scales, where
# the data allow.


# %% jupyter={"source_hidden": true}
# Measure that on a slow flow
def slow(f):
    return 1 / (1 + (2 * np.pi * f * 0.05) ** 2)  # a time scale of 50 ms


found = []
for seed in range(seeds):
    bursts = bs.simulate(duration=0.33, spectrum=slow, bandwidth=2e3, seed=seed).bursts
    s = bs.direct_spectrum(bursts, record_length=0.01, f_max=5e3, correction="none")
    found.append([s.psd[-10:], s.stderr[-10:]])
psd, stderr = np.transpose(found, (1, 0, 2))
ratio = np.sqrt(np.mean(stderr**2) / psd.var(axis=0).mean())
assert ratio < 0.8
print(f"reported error over the scatter: {ratio:.1f}")
