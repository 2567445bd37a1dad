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
# # Direct against slotted (Fig. 9)
#
# The other route to a spectrum starts in the lag domain. Sort the pairs of bursts into slots by the
# time between them, and take the weighted mean product in each (Eq. 45):
#
# $$\hat C(m\Delta\tau) = \frac{\sum w_k w_{k'}\, u'_k u'_{k'}}{\sum w_k w_{k'}} .$$
#
# The spectrum is the cosine transform of that. The denominator is the measured sampling covariance,
# so this estimator deconvolves without being asked to.

# %% tags=["parameters"]
records = 400
record_length = 1.0
slots = 100_000
rate = 4500
volume = 1e-8
seed = 0
figure_dir = None
pdf = False

# %%
import time
from functools import partial

import numpy as np

import burstspec as bs
from burstspec import workbook as wb

figures = wb.Figures(figure_dir, pdf=pdf)
BLUE, RED, *_ = wb.COLOURS
flow = bs.simulate(duration=records * record_length, rate=rate, volume=volume, noise=0.0, seed=seed)
grid = {"slot_width": record_length / slots, "record_length": record_length}
direct = bs.direct_spectrum(
    flow.bursts, record_length=record_length, f_max=1000 / record_length, correction="offset"
)
slotted = bs.slotted_spectrum(flow.bursts, max_lag=record_length / 2, **grid)
wb.Table(
    ["Parameter", "Paper", "Here"],
    [
        ["Mean, intensity", "5 m/s, 25 %", "5 m/s, 25 %"],
        ["Records", "400 of 1 s", f"{records} of {record_length:g} s"],
        ["Data rate", "about 4500 a second", f"{rate} a second"],
        ["Volume", "0.01 µm", f"{1e6 * volume:g} µm"],
        ["Slots in a record", 100_000, slots],
        ["Frequencies, direct", 1000, len(direct.frequency)],
        ["Frequencies, slotted", 50_000, len(slotted.frequency)],
        ["Offset", "subtracted", "each record's own self-products removed"],
    ],
)

# %%
fig, ax = figures.new(height=5)
ax.set_title("Fig. 9: with no dead time, the two methods agree")
f = slotted.frequency
ax.plot(f, flow.true_psd(f) / 2, "k", lw=1, label="truth", zorder=4)
wb.draw(ax, direct, label="direct, offset removed", color=BLUE, lw=3.5)
wb.draw(ax, slotted, label="slotted", color=RED)
ax.set(xlim=(1, 50e3), ylim=(1e-6, 3e-2))
figures.show(fig, "fig09_direct_and_slotted")

errors = [wb.band_errors(s, flow.true_psd, low=20, high=700)[1] for s in (direct, slotted)]
worst, apart = np.abs(errors).max(axis=1), np.abs(errors[0] - errors[1]).max()
assert worst.max() < 0.15
assert apart < 0.03
print(f"worst band from 20 to 700 Hz: direct {worst[0]:.0%}, slotted {worst[1]:.0%}")
print(f"largest difference between the two: {apart:.1%}")

# %% [markdown]
# ## The fast algorithm against all pairs
#
# A record of 4,500 bursts has ten million pairs. The paper's shortcut rounds the *arrival times* to
# slots, not the lags. The record then is an evenly sampled series that is mostly zeros, and an FFT
# correlates it with itself. The paper finds the same spectrum, with "a little less noise".

# %%
part = flow.bursts[flow.bursts.time < 60 * record_length]
estimate = partial(bs.slotted_spectrum, part, max_lag=record_length / 2, **grid)
spectra, seconds = {}, {}
for algorithm in ("quantized", "pairs"):
    estimate(algorithm=algorithm, max_lag=1e-3)  # compiles
    start = time.perf_counter()
    spectra[algorithm] = estimate(algorithm=algorithm)
    seconds[algorithm] = time.perf_counter() - start

rows = []
for low, high in ((100, 1000), (1000, 10_000), (10_000, 50_000)):
    band = (f > low) & (f <= high)
    expected = flow.true_psd(f[band])
    scale = expected + bs.theory.offset(variance=flow.variance, rate=rate)
    noise = {a: np.std((s.psd[band] - expected) / scale) for a, s in spectra.items()}
    ratio = noise["quantized"] / noise["pairs"]
    assert abs(ratio - 1) < 0.02
    rows.append([f"{low} to {high}", f"{ratio:.2f}"])
wb.Table(["Band (Hz)", "Noise, quantized over all pairs"], rows)

# %%
# NBVAL_IGNORE_OUTPUT
print(f"here the fast algorithm was {seconds['pairs'] / seconds['quantized']:.0f} times quicker")

# %% [markdown]
# The noise is the same, not less. The shortcut does not use fewer pairs: it sums the very same
# products, only some of them one slot away. That blur filters the spectrum by
# $\mathrm{sinc}^2(\pi f \Delta\tau)$, where plain slots filter by
# $\mathrm{sinc}(\pi f \Delta\tau)$. The gain in time is real, and `docs/performance.md` has it at
# full size.
#
# ## Explore
#
# Narrow slots cost nothing but time. Wide ones fold and filter the top of the spectrum.

# %%
wb.explore("slots")
