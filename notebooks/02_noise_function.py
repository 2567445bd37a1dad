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
# # The noise function
#
# If the arrival times do not depend on the velocity, the covariance that a record measures is the
# flow's covariance times that of the sampling function (Eq. 12). Without its self-products the
# latter is the **noise function** (Eq. 14),
#
# $$\frac{1}{\nu \bar N}\sum_{k \ne k'} \delta(\tau - \tau_{kk'}), \qquad \bar N = \nu T .$$
#
# A product in delay is a convolution in frequency. So the measured spectrum is the true one,
# smeared by the transform of this function (Eq. 23). It depends on the arrival times alone: it is
# the record's fingerprint, and we can compute it.

# %% tags=["parameters"]
rate = 500
record_length = 0.1
records = 2000
seed = 0
figure_dir = None
pdf = False

# %%
import numpy as np

import burstspec as bs
from burstspec import workbook as wb

figures = wb.Figures(figure_dir, pdf=pdf)
BLUE, RED, *_ = wb.COLOURS
bursts = bs.simulate(
    duration=(records + 1) * record_length,
    rate=rate,
    bandwidth=100,
    velocity_bias=False,
    residence_dead_time=False,
    seed=seed,
).bursts
counts = [1, records // 100, records]
noise = {
    count: bs.noise_function(bursts, record_length=record_length, records=count, f_max=250)
    for count in counts
}

# %% [markdown]
# The library's result is nothing more than the sum over pairs:

# %%
t = bursts.time[bursts.time < bursts.time[0] + record_length]
f = noise[1].frequency
plain = np.abs(np.exp(-2j * np.pi * np.outer(f, t)).sum(axis=1)) ** 2 - len(t)
measured_rate = (len(bursts) - 1) / np.ptp(bursts.time)
assert np.allclose(noise[1].in_frequency, plain / (measured_rate**2 * record_length), atol=1e-8)

# %% [markdown]
# ## From one record to many
#
# Long lags fit into a record in fewer ways than short ones. The mean over records is therefore the
# triangle $1 - |\tau|/T$ of Eq. 17, and its transform is the *record window*
# $T\,\mathrm{sinc}^2(\pi f T)$, with $\mathrm{sinc}\,x = \sin x / x$. One record scatters widely
# about both.

# %%
lag = noise[1].lag
triangle = 1 - lag / record_length
window = bs.theory.record_window(f, record_length=record_length)

fig, axes = figures.new(3, 2, height=7, sharex="col", sharey="col")
for (left, right), count in zip(axes, counts, strict=True):
    left.plot(1e3 * lag, noise[count].in_delay, color=BLUE, lw=0.9, label="noise function")
    left.plot(1e3 * lag, triangle, "k--", label="Eq. 17")
    right.plot(f, 1e3 * noise[count].in_frequency, color=RED, label="noise function")
    right.plot(f, 1e3 * window, "k--", label="record window (peak cut off)")
    left.set(ylabel="In delay (no unit)", title=f"Records averaged: {count}")
    right.set(ylabel="In frequency (ms)", title=f"Records averaged: {count}")
left.set_xlabel("Lag (ms)")
right.set(xlabel="Frequency (Hz)", ylim=(-5, 15))  # the peak at zero is T, far above
for ax in axes[0]:
    ax.legend()
figures.show(fig, "fig13_noise_function")

# %% [markdown]
# The distance from the limit falls as one over the root of the number of records. A slot holds
# about $\nu^2 T \Delta\tau\,(1 - \tau/T)$ pairs a record, and the number of bursts varies too;
# together those predict the distance in delay.

# %%
rows = []
for count in counts:
    in_delay = np.sqrt(np.mean((noise[count].in_delay - triangle) ** 2))
    in_frequency = np.sqrt(np.mean((noise[count].in_frequency - window) ** 2)) / record_length
    bursts_a_record = rate * record_length
    predicted = np.sqrt((0.5 / (rate * bursts_a_record * lag[1]) + 1.5 / bursts_a_record) / count)
    assert in_delay < 2 * predicted
    assert in_frequency < 2 / np.sqrt(bursts_a_record * count)
    rows.append([count, f"{in_delay:.3f}", f"{predicted:.3f}", f"{in_frequency:.4f}"])
wb.Table(["Records", "rms distance in delay", "predicted", "in frequency, over T"], rows)

# %% [markdown]
# ## Dead time leaves a hole
#
# No two bursts are closer than the dead time, so the *measured* sampling covariance (Eq. 42) is
# zero there. Dividing by it is the paper's deconvolution. In the hole that division is 0/0, and the
# library bridges those slots from their neighbours.

# %%
flow = bs.simulate(duration=40, dead_time=50e-6, seed=seed)
slots = bs.slotted_covariance(flow.bursts, slot_width=5e-6, max_lag=3e-4, algorithm="pairs")
us, hole = 1e6 * slots.lag, slots.bridged
truth = bs.theory.covariance(slots.lag, flow.true_psd)

fig, (left, right) = figures.new(1, 2, height=3.6)
left.plot(us, slots.sampling, ".-", color=BLUE, label="50 µs + residence time")
left.set(xlabel="Lag (µs)", ylabel="Sampling covariance (no unit)")
right.errorbar(us[~hole], slots.covariance[~hole], slots.stderr[~hole], fmt=".", label="measured")
right.plot(us[hole], slots.covariance[hole], "x", color=RED, label="bridged")
right.plot(us, truth, "k", label="truth")
right.set(xlabel="Lag (µs)", ylabel="Velocity covariance (m²/s²)")
left.legend()
right.legend()
figures.show(fig, "fig14_sampling_hole")

assert not slots.pairs[us < 47].any()
assert abs(slots.sampling[us > 100].mean() - 1) < 0.03
assert np.abs(slots.covariance / truth - 1)[hole].max() < 0.1
print(f"{hole.sum()} slots were bridged, up to {us[hole].max():.0f} µs")
