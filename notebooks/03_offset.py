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
# # The offset, and the noise on it (Figs. 5 and 6)
#
# The *direct* estimator treats the bursts as a periodogram treats even samples. With residence
# times $w$ as weights and $u'$ the velocity less its mean, one record of length $T$ gives
#
# $$\hat S(f) = \frac{T}{(\sum w)^2}\,\Bigl|\sum_k w_k u'_k\, e^{-2\pi i f t_k}\Bigr|^2 .$$
#
# Multiply the square out. Each burst times itself gives a term with no $f$ in it, and together
# those self-products add a constant, $\sigma^2/\nu$ (Eq. 28). Random sampling does not alias; the
# offset is what it does instead.
#
# Like the paper's, the spectra in its figures are two-sided. The library's own are one-sided, twice
# as high, and `two_sided()` converts.

# %% tags=["parameters"]
rate = 2000
records = 400
record_length = 0.25
seed = 0
figure_dir = None
pdf = False

# %%
import numpy as np

import burstspec as bs
from burstspec import workbook as wb

figures = wb.Figures(figure_dir, pdf=pdf)
BLUE, RED, *_ = wb.COLOURS
ideal = {"velocity_bias": False, "residence_dead_time": False, "noise": 0.0}
flow = bs.simulate(duration=records * record_length, rate=rate, seed=seed, **ideal)
options = {"record_length": record_length, "f_max": 10e3, "correction": "none", "weights": "none"}
measured = bs.direct_spectrum(flow.bursts, **options).two_sided()

f = measured.frequency
truth = flow.true_psd(f) / 2
offset = bs.theory.offset(variance=flow.variance, rate=rate) / 2

# %% [markdown]
# Here is that formula in two lines, beside the library, for the first record:

# %%
first = flow.bursts[flow.bursts.time < flow.bursts.time[0] + record_length]
phases = np.exp(-2j * np.pi * np.outer(f, first.time))
by_hand = record_length * abs(phases @ (first.velocity - first.velocity.mean()) / len(first)) ** 2
one = bs.direct_spectrum(first, **options).two_sided()
assert np.abs(one.psd - by_hand).max() < 1e-8 * by_hand.max()

# %%
fig, ax = figures.new()
ax.loglog(f, measured.psd, color=BLUE, lw=0.8, label=f"measured, {records} records")
ax.plot(f, truth, "k", label="true spectrum")
ax.axhline(offset, color=RED, ls="--", label="offset $σ^2/ν$")
ax.plot(f, truth + offset, color=RED, label="their sum (Eq. 28)")
ax.set(xlabel="Frequency (Hz)", ylabel="Two-sided spectrum (m²/s²/Hz)", ylim=(1e-5, 3e-2))
ax.set_title("Fig. 5: the true spectrum plus a constant")
ax.legend()
figures.show(fig, "fig05_offset")

floor = measured.psd[f > 5e3].mean() / offset
level = np.mean(measured.psd[f < 300] / (truth + offset)[f < 300])
assert abs(floor - 1) < 0.04
assert abs(level - 1) < 0.04
print(f"floor over σ²/ν: {floor:.2f}; spectrum over Eq. 28 below 300 Hz: {level:.2f}")

# %% [markdown]
# ## Subtracting the offset does not remove its noise
#
# An average of $M$ records scatters by $(S + \sigma^2/\nu)/\sqrt M$ (Eq. 35). The scatter is
# largest where the spectrum is, but never less than the offset's share. Where the flow falls below
# that, it is lost, whether or not the constant is subtracted.

# %%
few = 20
part = flow.bursts[flow.bursts.time < flow.bursts.time[0] + few * record_length]
noisy = bs.direct_spectrum(part, **options).two_sided()
total = truth + offset
scatter = np.sqrt(bs.theory.spectral_variance(f, flow.true_psd, rate=rate) / few) / 2

fig, ax = figures.new()
ax.loglog(f, noisy.psd, color=BLUE, lw=0.6, label=f"measured, {few} records")
hatching = {"hatch": "xx", "facecolor": "none", "edgecolor": "dimgrey", "lw": 0.5, "zorder": 3}
ax.fill_between(f, total - scatter, total + scatter, label="noise, ± 1 sd (Eq. 35)", **hatching)
ax.plot(f, total, "k", label="expected total", zorder=4)
ax.axhline(offset, color=RED, ls="--", label="offset $σ^2/ν$", zorder=5)
ax.set(xlabel="Frequency (Hz)", ylabel="Two-sided spectrum (m²/s²/Hz)", ylim=(2e-4, 3e-2))
ax.set_title("Fig. 6: the noise follows the total")
ax.legend()
figures.show(fig, "fig06_noise")

inside = np.mean(np.abs(noisy.psd - total) < scatter)
assert 0.6 < inside < 0.76
print(f"{inside:.0%} of the values lie inside the hatched band; a normal law gives 68%")

# %% [markdown]
# ## Explore
#
# Raise the data rate, and the offset falls. Add records, and only the scatter does.

# %%
wb.explore("records")
