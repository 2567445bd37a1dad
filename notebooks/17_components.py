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
# # Two components: stress, its error, and the cross-spectrum
#
# **In a shear flow, fluid that rises is slow and fluid that sinks is fast. How much momentum does
# that carry, how well do we know it, and which eddies do the carrying?**
#
# | symbol | meaning |
# |---|---|
# | $u'$, $w'$ | the fluctuations along the flow and across it |
# | $a_k$, $b_l$ | the weights of bursts of $u$ and of $w$: their residence times |
# | $T$, $T_i$, $N$ | the duration, the integral time scale, and the number of bursts |
# | $C_{uw}(\tau)$, $S_{uw}(f)$ | the cross-covariance, and the one-sided cross-spectrum |
#
# In the simulated flow, $w$ is a random part less a share of what $u$ was 0.4 ms earlier.

# %% tags=["parameters"]
duration = 60
correlation, delay = -0.6, 4e-4
seed = 0
figure_dir = None
pdf = False

# %%
from functools import partial

import numpy as np

import burstspec as bs
from burstspec import paper
from burstspec import workbook as wb

figures = wb.Figures(figure_dir, pdf=pdf)
shear = partial(bs.simulate, correlation=correlation, delay=delay, transverse=0.7, bandwidth=10e3)
flow = shear(duration=duration, seed=seed)
u, w = flow.channels["U"], flow.channels["W"]  # from a file: bs.read_channels("run.txt")
flow.channels.table()

# %% [markdown]
# ## The stress, and its error
#
# An LDA has a pair of beams, a *channel*, for each component. Channels are *coincident* if they
# report the same particles, and *independent* if each reports its own. The Reynolds stress is the
# time average of $u'w'$. Coincident channels give a product at each burst, and
# [weights](06_velocity_bias.ipynb) turn their mean into one over time.
#
# Its error is not the products' scatter over $\sqrt N$. Bursts within $T_i$ of each other repeat
# the same news, so the record is worth only about $T/2T_i$ independent samples, however many bursts
# it has. Without knowing $T_i$, we can cut it into $G$ long stretches, leave out each in turn, and
# see how far the result $\theta$ moves. That is the *jackknife*, which
# [Benedict and Gould (1996)](../docs/references.md#benedict-gould-1996) recommend for turbulence
# statistics:
#
# $$\text{stderr}^2 = \frac{G - 1}{G}\sum_{g=1}^{G}\bigl(\theta_{\text{without } g} -
# \bar\theta\bigr)^2 .$$


# %%
def stress(keep):
    a = u.residence_time[keep]
    u_prime = paper.fluctuation(u.velocity[keep], a)
    w_prime = paper.fluctuation(w.velocity[keep], a)
    return np.average(u_prime * w_prime, weights=a)


G, N = 32, len(u)
stretch = np.digitize(np.arange(N), np.arange(1, G) * N // G)  # the stretch of each burst
without = [stress(stretch != g) for g in range(G)]
error = np.sqrt(G - 1) * np.std(without)

# %% jupyter={"source_hidden": true}
# Check that against the library
library = bs.reynolds_stress(u, w)
assert np.allclose([stress(stretch >= 0), error], [library.value, library.stderr])
library.table()

# %% [markdown]
# Is that error right? We repeat a shorter measurement 60 times. Independent channels have no burst
# in common, so their products come from pairs that are close in time, and there are fewer of those.

# %% jupyter={"source_hidden": true}
# Repeat the measurement
rows = []
true = correlation * 0.7 * bs.theory.covariance(delay, flow.true_psd)
for name, coincident in (("coincident", True), ("independent", False)):
    probes = [shear(duration=2, coincident=coincident, seed=k).channels for k in range(60)]
    found = [bs.reynolds_stress(p["U"], p["W"]) for p in probes]
    values, stated = np.array([(x.value, x.stderr) for x in found]).T
    scatter, stated = values.std(ddof=1), np.sqrt(np.mean(stated**2))
    naive = np.std((u.velocity - flow.mean) * w.velocity) / np.sqrt(len(probes[0]["U"]))
    assert abs(np.log(stated / scatter)) < np.log(1.3) and naive < scatter / 2
    assert abs(values.mean() - true) < scatter / 2
    rows.append(
        [name, f"{true:.2f}", *(f"{x:.2f}" for x in (values.mean(), scatter, stated, naive))]
    )
wb.Table(
    ["m²/s²", "truth", "mean", "scatter", "stated error", "as if bursts were independent"], rows
)

# %% [markdown]
# The stated error matches the scatter. Counting the bursts as independent would give a fifth of it.
#
# ## Which eddies carry it
#
# Take one burst of each pair from either channel, and [Eq. 45](09_direct_and_slotted.ipynb) becomes
# a cross-covariance. The lag now has a sign, and the denominator deconvolves by the
# cross-covariance of two sampling functions:
#
# $$C_{uw}(\tau) = \frac{\sum a_k u'_k\; b_l w'_l}{\sum a_k\, b_l}, \quad t_l - t_k \approx \tau;
# \qquad S_{uw}(f) = 2\int C_{uw}(\tau)\,e^{-2\pi i f\tau}\,d\tau .$$
#
# Pairs from one particle are left out. They are the self-products of
# [notebook 03](03_offset.ipynb), and would add an offset. Setting $\tau = 0$ in the inverse
# transform shows that the real part, the **co-spectrum**, integrates to the stress. A delay
# $\tau_0$ turns the **phase** by $-2\pi f\tau_0$, and the **coherence** is $|S_{uw}|^2/S_u S_w$. It
# is 1 where one signal follows from the other, and 0 where they are unrelated.

# %% jupyter={"source_hidden": true}
# Check the cross-covariance by hand
width, slots = 1e-4, 300
cell = np.rint((u.time - u.time[0]) / width).astype(int)
a = u.residence_time
x, y = (a * (c.velocity - bs.moments(c).mean) for c in (u, w))


def pair_sums(first, second):
    """Over all pairs of different bursts, for the lags from −slots to +slots."""
    A, B = (
        np.fft.rfft(np.bincount(cell, z), 2**20 * (1 + cell[-1] // 2**20)) for z in (first, second)
    )
    sums = np.roll(np.fft.irfft(A.conj() * B), slots)[: 2 * slots + 1]
    sums[slots] -= first @ second
    return sums


by_hand = pair_sums(x, y) / pair_sums(a, a)
covariance = bs.cross_covariance(u, w, slot_width=width, max_lag=slots * width)
# The library forms pairs within records, and so has a few per cent fewer.
assert np.sqrt(np.mean(((by_hand - covariance.covariance) / covariance.stderr) ** 2)) < 0.5
print(f"the strongest correlation is at {1e3 * covariance.lag[by_hand.argmin()]:.1f} ms")

# %%
slotted = bs.cross_spectrum(u, w)
likelihood = bs.cross_spectrum(u, w, method="likelihood")

# %% jupyter={"source_hidden": true}
# Check both against the truth
rows = []
for s in (slotted, likelihood):
    inside = (s.frequency > s.trusted_from) & (s.frequency < s.trusted_up_to)
    f = s.frequency[inside]
    scale = np.sqrt(flow.true_psd(f) * flow.true_psd(f, "W"))
    bands = np.unique(np.floor(6 * np.log10(f)), return_index=True)[1]
    miss, error = (
        np.add.reduceat(f * values, bands) / np.add.reduceat(f * scale, bands)
        for values in (s.csd[inside].real - flow.true_csd(f).real, s.stderr[inside].real)
    )
    area = (s.csd.real * np.gradient(s.frequency))[s.frequency < s.trusted_up_to].sum()
    area += s.settings["covariance_below"]
    assert np.all(np.abs(miss) < 3 * error)
    assert np.abs(miss[error < 0.1]).max() < 0.15  # the first bands hold few periods
    worst = np.abs(miss).argmax()
    assert abs(area / library.value - 1) < 0.06  # some of it lies above the trusted range
    off = f"{miss[worst]:+.2f} ± {error[worst]:.2f}"
    rows.append([s.settings["method"], s.trusted_up_to, off, f"{area:.2f}"])
wb.Table(["Method", "Trusted up to (Hz)", "Worst band, over sqrt(Su Sw)", "Its area (m²/s²)"], rows)

# %% [markdown]
# Find the delay of 0.4 ms twice in the figure: as a shift at the upper left, and as a falling phase
# at the lower right.

# %% jupyter={"source_hidden": true}
# Draw the cross-covariance, co-spectrum, coherence and phase
fig, axes = figures.new(2, 2, height=7)
GREEN, PURPLE = (wb.ESTIMATOR_COLOURS[name] for name in ("slotted", "likelihood"))
lag, f = covariance.lag, np.geomspace(2, 5e3, 600)
csd, first, (co, coherence, phase) = flow.true_csd(f), axes[0, 0], axes.flat[1:]
first.plot(1e3 * lag, covariance.covariance, ".", ms=3, color=GREEN, label="slotted")
first.plot(
    1e3 * lag,
    correlation * 0.7 * bs.theory.covariance(lag - delay, flow.true_psd),
    "k",
    lw=1,
    label="truth",
)
first.set(xlim=(-6, 6), xlabel="Lag (ms)", ylabel="Cross-covariance (m²/s²)")
first.legend()
start = slotted.log_average()
start = start.phase[start.frequency >= start.trusted_from][0]
turn = np.copysign(np.angle(correlation), start) - 2 * np.pi * f * delay
truths = f * csd.real, np.abs(csd) ** 2 / flow.true_psd(f) / flow.true_psd(f, "W"), turn
for ax, truth, part in zip(
    (co, coherence, phase), truths, ("co", "coherence", "phase"), strict=True
):
    ax.plot(f, truth, "k", lw=1, label="truth")
    slotted.log_average().plot(ax, part=part, label="slotted", color=GREEN)
    ax.set(title="", xlim=(2, 5e3 if ax is co else 1.2e3))
likelihood.log_average().plot(co, label="likelihood", color=PURPLE)
co.set(title="", ylim=(-0.28, 0.12))
coherence.set_ylim(0, 1.1)
phase.set_ylim(start - 3.5, start + 0.5)
figures.show(fig, "fig25_cross_spectrum")

# %% [markdown]
# The co-spectrum is negative, like the stress, and most of its area lies between 10 and 300 Hz. So
# the large eddies do the carrying.
#
# The likelihood needs coincident channels, and finds the co-spectrum as a quarter of the difference
# between the spectra of $u + w$ and $u - w$. It gives no phase, but follows the co-spectrum far
# further.
#
# ## What we learnt
#
# - Errors of moments depend on the duration in time scales, and hardly on the number of bursts.
# - Independent channels need not share their arrival times, but they must be timed by one clock.
#   Close pairs give the stress, and slots the spectrum.
# - The co-spectrum says which frequencies carry the stress, and the phase gives a delay.
#
# ## Exercise
#
# A probe's two beam pairs lie at ±45° to the flow, and measure $A = (u + w)/\sqrt2$ and
# $B = (u - w)/\sqrt2$. Find the stress from their variances alone.
#
# ### Solution
#
# $\overline{A'^2} - \overline{B'^2} = 2\,\overline{u'w'}$, so the two need not be coincident.
# `stress_tensor` does this for any matrix, with the errors.

# %%
turn = np.array([[1, 1], [1, -1]]) / np.sqrt(2)  # which is its own inverse
beams = bs.Channels({"U": u, "W": w}).transform(turn, names=["A", "B"])
by_hand = (bs.moments(beams["A"]).variance - bs.moments(beams["B"]).variance) / 2

tensor = bs.stress_tensor(beams, matrix=turn, names=["U", "W"])

# %% jupyter={"source_hidden": true}
# Check
assert np.allclose([by_hand, tensor.value[0, 1]], library.value)
tensor.table()
