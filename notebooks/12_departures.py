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
# # Where we depart from the printed paper
#
# A few of the paper's formulas cannot be used as they are printed, and a few details that it leaves
# open change the result. Each section states the point, measures it, and asserts the outcome.

# %% tags=["parameters"]
seed = 0

# %%
import numpy as np
from scipy import integrate, signal

import burstspec as bs
from burstspec import workbook as wb

flow = bs.simulate(duration=200, seed=seed)  # the reference case
ideal = {"velocity_bias": False, "residence_dead_time": False, "bandwidth": 10e3, "seed": seed}


def band_mean(f, values, low, high):
    return values[(f > low) & (f <= high)].mean()


# %% [markdown]
# ## 1. One side, not two
#
# The paper's spectra spread the variance over negative and positive frequencies. The library
# follows `scipy.signal.welch`, and gives the same numbers on even samples.

# %%
t = np.arange(20_000) / 1000
u = flow.true_velocity(t)
ours = bs.direct_spectrum(bs.Bursts(t, u), record_length=1, f_max=499, correction="none")
_, welch = signal.welch(u - u.mean(), 1000, "boxcar", 1000, noverlap=0, detrend=False)
assert np.allclose(ours.psd, welch[1:500], rtol=1e-6)
print("equal to Welch's estimate to 1e-6")

# %% [markdown]
# ## 2. Eq. 44 is only a shape, and the time scale is upside down
#
# 25 % of 5 m/s is a variance of 1.5625 m²/s². Eq. 44 integrates to that neither over one side nor
# over both, so `simulate` rescales it. The text below it gives the integral time scale as
# $2\sigma^2/S(0)$, which is a frequency; the time is its inverse.

# %%
area = integrate.quad(bs.theory.von_karman, 0, 5e4, points=[45, 2500], limit=200)[0]
formula = flow.true_psd(0.0) / 2 / (2 * flow.variance)
measured = bs.integral_time_scale(flow.bursts)
assert abs(measured / formula - 1) < 0.1
print(f"Eq. 44 integrates to {area:.2f} over one side and {2 * area:.2f} over both")
print(f"S(0)/2σ² is {1e3 * formula:.1f} ms, and the covariance gives {1e3 * measured:.1f} ms")

# %% [markdown]
# ## 3. The record window
#
# The triangle of Eq. 17 transforms to $T\,\mathrm{sinc}^2(\pi f T)$. Eq. 27 has
# $\mathrm{sinc}^2(2\pi f T)$, which even when scaled to unit area is the window of a record twice
# as long. Short records tell the two apart.
#
# Eq. 34 has a second slip: it squares the spectrum *inside* the convolution. The variance is the
# square of the whole mean, as Eq. A31 has it. The two differ most at a line that is narrower than
# the window.

# %%
dense = bs.simulate(duration=30, rate=100_000, **ideal)
s = bs.direct_spectrum(
    dense.bursts, record_length=5e-3, f_max=600, correction="none", weights="none"
)
fits = [
    np.mean(
        s.psd / bs.theory.expected_spectrum(s.frequency, dense.true_psd, rate=1e5, record_length=T)
    )
    for T in (5e-3, 10e-3)
]
assert abs(fits[0] - 1) < 0.04 < fits[1] - 1
print(f"measured mean over ours: {fits[0]:.2f}; over the printed window's: {fits[1]:.2f}")


def line(f):
    return bs.theory.line(f, centre=110, width=2)


T = 0.05
tone = bs.simulate(duration=100, rate=20_000, rms=1, spectrum=line, **ideal)
# One record in five, so that they are independent.
apart = tone.bursts[(tone.bursts.time - tone.bursts.time[0]) // T % 5 == 0]
s = bs.direct_spectrum(apart, record_length=T, f_max=200, correction="none", weights="none")
variance = s.stderr**2 * s.settings["records"]
a31 = bs.theory.spectral_variance(s.frequency, tone.true_psd, rate=20_000, record_length=T)
g = np.linspace(90, 130, 801)
window = bs.theory.record_window(s.frequency[:, None] - g, record_length=T)
printed = np.trapezoid(line(g) ** 2 * window**2 / (2 * T / 3), g)  # sinc⁴, scaled to unit area
peak = np.abs(s.frequency - 110) < 15
fits = [np.mean(variance[peak] / x[peak]) for x in (a31, printed)]
assert 0.5 < fits[0] < 1.6
assert fits[1] < 0.4
print(f"measured variance over Eq. A31: {fits[0]:.1f}; over Eq. 34 as printed: {fits[1]:.1f}")

# %% [markdown]
# ## 4. Under weights the offset is not σ²/ν
#
# It is $T\sum w^2u'^2/(\sum w)^2$, and unequal weights make that larger. So the library removes
# each record's own self-products, and never subtracts the formula.

# %%
s = bs.direct_spectrum(flow.bursts, record_length=1, f_max=3000, correction="none")
excess = s.settings["offset"] / bs.theory.offset(variance=flow.variance, rate=s.settings["rate"])
assert excess > 1.1
print(f"the offset is {excess - 1:.0%} above σ²/ν")

# %% [markdown]
# ## 5. At the stated parameters the dip is small
#
# A 40 µm volume at 5 m/s is crossed in 8 µs at most. That cannot take the rate from the 4,500 of
# Fig. 9 to the 3,500 of Fig. 10. Where a figure of ours adds processor dead time, it says so.
# Notebook 07 shows that Eq. 8 is exact only for a paralysable dead time.

# %%
blind = bs.simulate(duration=200, dead_time=50e-6, seed=seed)
rows = []
for name, case in (("residence time", flow), ("and 50 µs more", blind)):
    d = bs.direct_spectrum(case.bursts, record_length=1, f_max=3000, correction="offset")
    lost = band_mean(d.frequency, case.true_psd(d.frequency) - d.psd, 1000, 3000)
    rows.append([name, d.settings["rate"], f"{lost / d.settings['offset']:.0%}"])
assert rows[0][1] > 4300 > 3600 > rows[1][1]
wb.Table(["Dead time", "Bursts a second", "Dip, as a share of the offset"], rows)

# %% [markdown]
# ## 6. Eqs. 43 and 45 are 0/0 inside the dead time
#
# Writing zero in the empty slots brings the dip back. Bridging them does not.

# %%
slots = bs.slotted_covariance(blind.bursts, slot_width=1e-5, max_lag=0.05)
f = np.arange(470, 681, 10)
kernel = 4e-5 * np.cos(2 * np.pi * np.outer(f, slots.lag)) * np.where(slots.lag > 0, 1, 0.5)
zeroed, bridged = (
    np.mean(kernel @ c) / blind.true_psd(f).mean() - 1
    for c in (slots.covariance * (slots.pairs > 0), slots.covariance)
)
assert zeroed < -0.5
assert abs(bridged) < 0.2
print(f"error near 560 Hz: {zeroed:+.0%} with zeros, {bridged:+z.0%} bridged")

# %% [markdown]
# ## 7. One mean for the whole series
#
# The paper says to subtract the mean, but not which. Each record's own mean takes slow fluctuations
# with it, and lowers the covariance at every lag.

# %%
T, bursts = 0.02, flow.bursts
record = ((bursts.time - bursts.time[0]) / T).astype(int)
w = bursts.residence_time
own = (np.bincount(record, w * bursts.velocity) / np.bincount(record, w))[record]
grid = {"slot_width": 1e-4, "max_lag": 3e-3, "record_length": T}
whole, each = (
    bs.slotted_covariance(bs.Bursts(bursts.time, u, w), **grid).covariance[-1]
    for u in (bursts.velocity, bursts.velocity - own)
)
truth = bs.theory.covariance(3e-3, flow.true_psd)
assert abs(whole - truth) < 0.06 < truth - each
print(f"C(3 ms) in m²/s²: true {truth:.2f}, one mean {whole:.2f}, a mean a record {each:.2f}")

# %% [markdown]
# ## 8. Slots filter too
#
# A plain slot passes $\mathrm{sinc}(\pi f\Delta\tau)$. Quantized arrival times and fuzzy slots pass
# its square. `trusted_up_to` stops before either matters.

# %%
rows, width = [], 3e-3
sparse = bs.simulate(duration=100, rate=1000, rms=1, spectrum=line, **ideal).bursts
gain = np.sinc(110 * width)
for name, options, expected in (
    ("pairs", {"algorithm": "pairs"}, gain),
    ("quantized", {}, gain**2),
    ("fuzzy", {"algorithm": "pairs", "fuzzy": True}, gain**2),
):
    s = bs.slotted_spectrum(sparse, slot_width=width, max_lag=0.3, **options)
    passed = np.trapezoid(s.psd, s.frequency) / s.settings["rms"] ** 2
    assert abs(passed - expected) < 0.03
    rows.append([name, f"{passed:.2f}", f"{expected:.2f}"])
wb.Table(["Slots of 3 ms", "Share of a 110 Hz line passed", "Predicted"], rows)

# %% [markdown]
# ## 9. Eq. 35 holds for one frequency at a time
#
# Sampling noise is correlated between frequencies. Averaging $n$ of them gains less than $\sqrt n$,
# so `log_average` takes its errors from the scatter of the band means themselves.

# %%
s = bs.direct_spectrum(flow.bursts, record_length=1, f_max=1e5, correction="none")
band = s.frequency >= 1e4
naive = np.sqrt(np.mean(s.stderr[band] ** 2) / band.sum())
actual = s.log_average(per_decade=1).stderr[-2]
assert actual > 3 * naive
print(f"the error of the mean from 10 to 100 kHz is {actual / naive:.0f} times the naive one")

# %% [markdown]
# ## 10. The speed has three components
#
# At the jet's 48 % intensity the measured component crosses zero. If it alone set the residence
# time, the weights would have so long a tail that their variance is infinite.

# %%
rows = []
for name, transverse in (("one", 0.0), ("three", 1.0)):
    jet = bs.simulate(
        duration=50, mean=3.1, rms=1.49, transverse=transverse, volume=1e-8, seed=seed
    )
    w = jet.bursts.residence_time
    rows.append([name, int(np.sum(w > 15 * w.mean()))])
assert rows[0][1] > 5 * rows[1][1]
wb.Table(["Components", "Bursts with over 15 times the mean weight"], rows)
