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
# # Deconvolution (Fig. 8)
#
# This is the paper's central idea. Offset, dead time and uneven sampling all enter the measured
# covariance as one factor, the covariance of the sampling function. That factor is known from the
# arrival times, so it can be divided out (Eq. 43):
#
# 1. Compute the direct spectrum of the weighted velocities, and that of the weights alone.
# 2. Transform both to the lag domain.
# 3. Divide the first by the second, and transform back.
#
# Nothing needs to be known about the dead time, not even that it is fixed.

# %% tags=["parameters"]
records = 200
record_length = 1.0
rate = 4500
volume = 40e-6
extra_dead_time = 50e-6
seed = 0
figure_dir = None
pdf = False

# %%
from functools import partial

import numpy as np

import burstspec as bs
from burstspec import workbook as wb

figures = wb.Figures(figure_dir, pdf=pdf)
BLUE, RED, GREEN, *_ = wb.COLOURS
wb.Table(
    ["Parameter", "Paper", "Here"],
    [
        ["Spectrum", "Eq. 44", "Eq. 44, rescaled to the variance"],
        ["Mean, intensity", "5 m/s, 25 %", "5 m/s, 25 %"],
        ["Records", "200 of 1 s", f"{records} of {record_length:g} s"],
        ["Data rate", "4500 a second", f"{rate} a second, before the dead time"],
        ["Volume", "40 µm", f"{1e6 * volume:g} µm"],
        [
            "Dead time",
            "residence time",
            f"left: the same; right: {1e6 * extra_dead_time:g} µs more",
        ],
        ["Noise", "none", "0.01 m/s"],
        ["Division", "record by record", "pooled over records"],
    ],
)

# %%
fig, axes = figures.new(1, 2, height=5, sharey=True)
rows = []
for ax, dead_time, limit in zip(axes, (0.0, extra_dead_time), (0.15, 0.2), strict=True):
    flow = bs.simulate(
        duration=records * record_length, rate=rate, volume=volume, dead_time=dead_time, seed=seed
    )
    direct = partial(bs.direct_spectrum, flow.bursts, record_length=record_length, f_max=50e3)
    kept, removed, mended = (direct(correction=c) for c in ("none", "offset", "deconvolution"))
    ax.set_title(
        f"{1e6 * dead_time:g} µs of processor dead time added" if dead_time else "As stated"
    )
    ax.plot(kept.frequency, flow.true_psd(kept.frequency) / 2, "k", lw=1, label="truth", zorder=4)
    ax.plot(kept.frequency, kept.two_sided().psd, color=BLUE, lw=0.6, label="direct")
    removed.two_sided().log_average().plot(ax, label="direct, offset removed", color=GREEN)
    wb.draw(ax, mended, label="deconvolved", color=RED)
    ax.set(xlim=(1, 50e3), ylim=(1e-6, 3e-2))
    ax.label_outer()

    _, dipped = wb.band_errors(removed, flow.true_psd, low=20, high=700)
    _, errors = wb.band_errors(mended, flow.true_psd, low=20, high=700)
    assert np.abs(errors).max() < limit
    assert dipped[-1] < errors[-1] - (1.0 if dead_time else 0.05)
    rows.append([f"{1e6 * dead_time:g}", f"{dipped[-1]:+.0%}", f"{np.abs(errors).max():.0%}"])
fig.suptitle("Fig. 8: the direct estimate and its deconvolution", fontsize="medium")
figures.show(fig, "fig08_deconvolution")
header = ["Added dead time (µs)", "Offset removed: error at 560 Hz", "Deconvolved: worst band"]
wb.Table(header, rows)

# %% [markdown]
# Bands are a sixth of a decade wide, from 20 to 700 Hz. Removing the offset is not enough, because
# the dip stays, and with the longer dead time it drives the spectrum below zero. Deconvolution
# follows the truth until the sampling noise takes over, a little above 1 kHz.
#
# ## Record by record, or pooled?
#
# The paper divides in each record, where the sampling covariance can come close to zero, and
# steadies the division with a Wiener term or a constant. Summing over records *before* dividing
# needs neither. On the right-hand case all three agree.

# %%
rows = []
for division in ("pooled", "wiener", "constant"):
    s = direct(division=division, f_max=20e3)
    _, errors = wb.band_errors(s, flow.true_psd, low=20, high=700)
    assert np.abs(errors).max() < 0.2
    rows.append([division, f"{np.abs(errors).max():.0%}", f"{s.psd[s.frequency > 5e3].std():.1e}"])
wb.Table(["Division", "Worst band", "rms above 5 kHz (m²/s²/Hz)"], rows)

# %% [markdown]
# ## Does it remove the random noise too?
#
# The paper suggests so. Above 5 kHz the flow has no power to speak of, so the scatter there is pure
# sampling noise. We measure it without dead time.

# %%
clean = bs.simulate(duration=50, rate=rate, volume=1e-8, seed=seed).bursts
scatter = {}
for correction in ("offset", "deconvolution"):
    s = bs.direct_spectrum(clean, record_length=1, f_max=20e3, correction=correction)
    scatter[correction] = s.psd[s.frequency > 5e3].std()
change = scatter["deconvolution"] / scatter["offset"]
assert 0.9 < change < 1.05
print(f"scatter after deconvolution, relative to before: {change:.2f}")

# %% [markdown]
# Hardly. The division corrects for how *many* pairs fell at each lag. Most of the noise comes from
# *which* velocities they happened to catch, and that stays. What deconvolution gains is freedom
# from bias. Notebook 13 has estimators that do lower the noise.
