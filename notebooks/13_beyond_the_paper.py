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
# **Deconvolution left the noise that comes from which velocities the pairs happened to catch. Is
# that a limit of the data, or of the estimator?** The paper keeps to the basic estimators on
# purpose, so that the raw sampling function can be used, and cautions that no processing can show
# more than the data hold. We agree, and ask how much they do hold.
#
# | symbol | meaning |
# |---|---|
# | $S$, $C$, $\sigma^2$ | the flow's spectrum, covariance and variance |
# | $D(\tau)$ | the structure function: the mean of $(u_k - u_{k'})^2$ at the lag $\tau$ |
# | $n$ | the variance of the white noise on each burst |
# | $\mathbf u$, $K$ | a batch's velocities less the mean, and their covariance matrix |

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
from burstspec import paper
from burstspec import workbook as wb

figures = wb.Figures(figure_dir, pdf=pdf)

# %% [markdown]
# ## Cancel what close bursts share
#
# Every product $u'_k u'_{k'}$ scatters by about the whole variance, so the weak high frequencies
# drown in the noise of the strong low ones. But two close bursts *share* the low frequencies.
# Multiply out their squared difference:
#
# $$C(\tau) = \sigma^2 + n - \tfrac12 D(\tau).$$
#
# It gives the same covariance, and at short lags $D$ is small, with a scatter as small as itself.
# The constants change only the zero frequency. That is the **increment** estimator. **Local
# normalization**, as [van Maanen et al. (1999)](../docs/references.md#van-maanen-1999) use it, does
# much the same for slots: it divides the products in each slot by the variance of the very bursts
# that made them. Both use a **variable window**, after
# [Tummers and Passchier (1996)](../docs/references.md#tummers-passchier-1996), which takes only
# short lags for high frequencies, since the long ones add nothing there but noise.

# %%
bursts = bs.simulate(duration=10).bursts
t, w = bursts.time, bursts.residence_time
u = paper.fluctuation(bursts.velocity, w)
variance = np.average(u**2, weights=w)

k = np.flatnonzero(np.abs(np.diff(t) - 3e-5) < 1e-5)  # the pairs that are about 30 µs apart
products = u[k] * u[k + 1]
increments = variance - (u[k] - u[k + 1]) ** 2 / 2

# %% jupyter={"source_hidden": true}
# Check
refined = {"algorithm": "pairs", "normalization": "local"}
slots = bs.slotted_covariance(bursts, slot_width=2e-5, max_lag=1e-4, **refined)
assert slots.covariance[2] < np.average(increments, weights=w[k] * w[k + 1]) < slots.covariance[1]
assert products.std() > 100 * increments.std()
print(f"scatter in m²/s²: a product {products.std():.1f}, an increment {increments.std():.3f}")

# %% [markdown]
# ## Cancel all that can be predicted
#
# A difference predicts a burst from one neighbour. Several neighbours also cancel slopes and
# curvatures, and for a Gaussian flow the best way to use them all is known. A spectrum gives
# $K_{kk'} = C(t_k - t_{k'}) + n\,\delta_{kk'}$, and makes the bursts as probable as
#
# $$\log L = -\tfrac12\bigl(\mathbf u^\top K^{-1}\mathbf u + \log\det K\bigr) + \text{constant}.$$
#
# The **likelihood** estimator seeks the spectrum, of free form, for which that is largest. To see
# the idea, we leave it one thing to find: the frequency at which Eq. 44 is cut off, which is
# 2,500 Hz.

# %%
t_batches = t[: 500 * 32].reshape(500, 32)  # 500 batches of 32 bursts each
u_batches = u[: 500 * 32].reshape(500, 32, 1)
tau = np.abs(t_batches[:, :, None] - t_batches[:, None, :])  # the lags within each batch
n = 0.01**2


def shape(f, cutoff):
    return 0.018 * (1 + (f / 45) ** 2) ** (-5 / 6) * np.exp(-((f / cutoff) ** (4 / 3)))


def log_likelihood(cutoff):
    S = shape(np.arange(2**19 + 1), cutoff) / 2  # two-sided, in steps of 1 Hz
    C = paper.covariance_from_spectrum(S, T=1)  # at the lags from 0 to 0.5 s
    K = np.interp(tau, np.linspace(0, 0.5, len(C)), C) + n * np.eye(32)
    misfit = np.sum(u_batches * np.linalg.solve(K, u_batches))
    log_det = np.sum(np.linalg.slogdet(K).logabsdet)
    return -(misfit + log_det) / 2


best = max(range(2000, 3001, 100), key=log_likelihood)

# %% jupyter={"source_hidden": true}
# Check
s = bs.likelihood_spectrum(bursts, progress=False)
assert abs(best - 2500) <= 200
assert np.abs(wb.band_errors(s, partial(shape, cutoff=best), low=1000, high=4000)[1]).max() < 0.2
print(f"most likely cut-off: {best} Hz")

# %% [markdown]
# Short batches see only the high frequencies. For the low ones the library adds the likelihood of
# the periodogram, after [Whittle (1953)](../docs/references.md#whittle-1953).
#
# The model takes the arrival times to be independent of the velocity. To make them so, the library
# keeps each burst with a chance in proportion to its weight, and averages over a few such
# thinnings.
#
# ## The reach
#
# An estimator's **reach** is the centre of the last sixth-decade band up to which, from 46 Hz,
# every band has an rms error of at most 20 % over the seeds. The **Cramér-Rao bound** is the least
# error that any unbiased estimator could have with these arrival times and this noise. **Sample and
# hold** is the baseline. It keeps each velocity until the next burst, and takes an ordinary
# spectrum of that staircase. It is simple and widely used, but
# [Adrian and Yao (1987)](../docs/references.md#adrian-yao-1987) showed that it filters the spectrum
# well below the data rate. The *refined* slots have local normalization, fuzzy slots and the
# variable window.

# %%
grid = {"slot_width": 1e-5, "max_lag": 0.1}
refinements = {"algorithm": "pairs", "fuzzy": True, "normalization": "local", "window": "variable"}
estimators = {
    "sample and hold": bs.sample_and_hold_spectrum,
    "deconvolved": bs.direct_spectrum,
    "slotted": partial(bs.slotted_spectrum, **grid),
    "slotted, refined": partial(bs.slotted_spectrum, slot_width=1e-5, max_lag=0.03, **refinements),
    "increment": bs.increment_spectrum,
    "likelihood": partial(bs.likelihood_spectrum, progress=False),
}

# %% jupyter={"source_hidden": true}
# Run every estimator on several records, and measure its reach
errors = {name: [] for name in estimators}
for seed in reversed(range(seeds)):
    flow = bs.simulate(duration=duration, seed=seed)  # the reference case
    spectra = {name: estimate(flow.bursts) for name, estimate in estimators.items()}
    for name, spectrum in spectra.items():
        centre, error = wb.band_errors(spectrum, flow.true_psd, low=46, high=15e3)
        errors[name].append(error)
rms = {name: np.sqrt(np.mean(np.square(e), axis=0)) for name, e in errors.items()}
bound = bs.cramer_rao_bound(flow.bursts, flow.true_psd, noise=0.01, f_max=20e3)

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

# %% [markdown]
# On the left, see how far down each curve follows the grey truth. A marker shows where its trusted
# range ends. On the right, see where each crosses 20 %, and how close it comes to the dashed bound.

# %% jupyter={"source_hidden": true}
# Draw the spectra and their errors
fig, (left, right) = figures.new(1, 2, height=5.2)
left.set_title(f"One record of {len(flow.bursts):,} bursts")
right.set_title(f"Error over {seeds} records")
f = np.geomspace(2, 2e4, 300)
left.plot(f, flow.true_psd(f), color="grey", lw=6, alpha=0.4, label="truth")
for name, marker in zip(estimators, "vs^DPo", strict=True):
    shown, colour = spectra[name].log_average(), wb.ESTIMATOR_COLOURS[name]
    shown.plot(left, label=name, color=colour, lw=1.3)
    end = np.searchsorted(shown.frequency, shown.trusted_up_to) - 1
    left.plot(shown.frequency[end], shown.psd[end], marker, color=colour, mec="black", zorder=5)
    right.loglog(centre, 100 * rms[name], marker=marker, ms=4, color=colour, label=name)
right.plot(bound.frequency, 100 * bound.relative_error, "k--", label="Cramér-Rao bound")
right.axhline(20, color="grey", label="20 %, the limit of the reach")
left.get_legend().get_title().set_text("marker: last trusted value\ndotted: not to be trusted")
left.set(xlim=(2, 2e4), ylim=(1e-9, 5e-2))
right.set(xlim=(46, 15e3), ylim=(0.1, 3000), xlabel="Frequency (Hz)")
right.set_ylabel("rms error of a sixth-decade band (%)")
right.legend(loc="upper left")
figures.show(fig, "fig19_reach")

# %% jupyter={"source_hidden": true}
# Compare with the bound, and check the noise that was found
at = np.isclose(centre, reach["likelihood"]), np.isclose(bound.frequency, reach["likelihood"])
print(f"error at the likelihood's reach: {rms['likelihood'][at[0]][0]:.0%}")
print(f"the bound there: {bound.relative_error[at[1]][0]:.0%}")
for name in ("increment", "likelihood"):
    found = spectra[name].settings["noise_variance"] ** 0.5
    assert abs(found / 0.01 - 1) < 0.15
    print(f"{name}: noise of {found:.4f} m/s, where 0.0100 was added")

# %% [markdown]
# The markers on the left show where each estimator stops trusting itself, which it works out
# without the truth. The likelihood follows the bound, so it shows what the data hold and no more.
# It can dip below the bound, partly by the luck of a few seeds, and partly because its slight
# preference for smooth spectra suits this flow.
#
# ## Other flows, and where each estimator fails
#
# The likelihood has no turbulence model inside. Here are four harder cases, of 40 s each. All
# curves, the truth too, are averaged over the same bands. Look for a solid line that leaves the
# grey truth: that would be a trusted value that is wrong.

# %% jupyter={"source_hidden": true}
# Estimate the four cases, and check the likelihood
turbulence = bs.theory.von_karman


def bump(f):
    return turbulence(f) + 0.01 * bs.theory.line(f, centre=3000, width=400) + 1e-6


def peak(f):
    return turbulence(f) + 0.3 * bs.theory.line(f, centre=390, width=4)


cases = {
    "A bump, then a flat tail": {"spectrum": bump},
    "A steep slope, f⁻⁴": {"spectrum": lambda f: (1 + (f / 200) ** 2) ** -2.0},
    "A narrow peak": {"spectrum": peak},
    "Frozen turbulence at 48 %, and 20 spikes": {"rms": 2.4, "frozen": True, "transverse": 0.8},
}
results, rows = {}, []
for title, settings in cases.items():
    flow = bs.simulate(duration=40, **settings)
    bursts = flow.bursts
    if "spikes" in title:
        velocity = bursts.velocity.copy()
        velocity[np.linspace(100, len(bursts) - 100, 20).astype(int)] += 25
        bursts = bs.Bursts(bursts.time, velocity, bursts.residence_time, source="simulated")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", bs.SpikeWarning)  # counted in the table instead
        names = ("sample and hold", "slotted", "increment", "likelihood")
        found = {name: estimators[name](bursts) for name in names}
    results[title], s = (flow.true_psd, found), found["likelihood"]
    errors = wb.band_errors(s, flow.true_psd, low=46, high=max(s.trusted_up_to, 6800))[1]
    assert np.abs(errors).max() < 0.2
    limits = [round(each.trusted_up_to) for each in found.values()]
    rows.append([title, *limits, f"{np.abs(errors).max():.0%}", s.settings["spikes_excluded"]])
header = ["Trusted to (Hz)", "hold", "slotted", "increment", "likelihood"]
wb.Table([*header, "its worst band to there, or to 6.8 kHz", "its spikes"], rows)

# %% jupyter={"source_hidden": true}
# Draw the four cases
fig, axes = figures.new(2, 2, height=8)
within = 10 ** (np.arange(12, 52)[:, None] / 12 + np.linspace(0, 1 / 12, 100))
for ax, (title, (true_psd, found)) in zip(axes.flat, results.items(), strict=True):
    ax.set_title(title)
    ax.plot(
        within.mean(axis=1),
        true_psd(within).mean(axis=1),
        color="grey",
        lw=5,
        alpha=0.3,
        label="truth",
    )
    for name, s in found.items():
        s.log_average(per_decade=12).plot(ax, label=name, color=wb.ESTIMATOR_COLOURS[name], lw=1.2)
    ax.set(xlim=(10, 2e4), ylim=(1e-8, 0.1))
    ax.label_outer()
figures.show(fig, "fig20_hard_cases")

# %% [markdown]
# - **Sample and hold** always draws a smooth $f^{-2}$ tail, whatever the flow does. It looks like
#   turbulence, and is not.
# - The **slotted** and direct estimators resolve any peak, but hit the sampling noise early.
# - **Increments** smooth a peak over about ±10 % of its frequency, so their trust ends at a narrow
#   one. They lose reach on steep slopes, and are spoilt by *spikes*, which are false velocities,
#   unless `despike` has run.
# - The **likelihood** finds peaks and leaves out spikes. Its failure is the one that the paper
#   cautions against: past its reach it stays smooth and plausible. Only `trusted_up_to` tells, so
#   heed the dots.
#
# ## Explore
#
# Pick each estimator in turn, and see where its solid line ends.

# %%
wb.explore("estimators")

# %% [markdown]
# ## What we learnt
#
# - Most sampling noise is the low frequencies' doing, and close bursts can cancel it.
# - The bursts hold the spectrum down to a level three decades lower than products show. In
#   frequency that is a factor of four to five, and the likelihood gets all of it.
# - A smooth curve is no evidence. The trusted range is.
#
# ## Exercise
#
# What sets the likelihood's reach, once the sampling noise has been cancelled? Predict what ten
# times the noise on each burst does to it, and to the slotted estimator's.
#
# ### Solution
#
# White noise cannot be predicted from the neighbours, so it sets the floor: ten times the rms is a
# hundred times the variance, and costs a good part of the range. The slotted estimator's floor is
# the flow's own variance, which is still 150 times larger, and it does not notice.

# %% jupyter={"source_hidden": true}
# Repeat with ten times the noise
noisy = bs.simulate(duration=duration, noise=0.1).bursts
rows = []
for name in ("slotted", "likelihood"):
    rows.append([name, spectra[name].trusted_up_to, estimators[name](noisy).trusted_up_to])
assert rows[0][2] > 0.6 * rows[0][1]
assert rows[1][2] < 0.7 * rows[1][1]
wb.Table(["Trusted up to (Hz)", "noise 0.01 m/s", "noise 0.1 m/s"], rows)
