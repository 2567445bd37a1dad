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
# # What the processor does to a spectrum
#
# Two things. It averages each velocity over the processing time, and it misses the particles that
# come during its dead time. The first multiplies the spectrum; the second convolves it.

# %% tags=["parameters"]
processing_time = 400e-6
dead_time = 50e-6
duration = 200
seed = 0
figure_dir = None
pdf = False

# %%
import numpy as np

import burstspec as bs
from burstspec import workbook as wb

figures = wb.Figures(figure_dir, pdf=pdf)
BLUE, RED, GREEN, *_ = wb.COLOURS
ideal = {"velocity_bias": False, "residence_dead_time": False, "bandwidth": 10e3, "seed": seed}

# %% [markdown]
# ## The sinc² filter
#
# A running mean over $\Delta t_p$ passes $\mathrm{sinc}^2(\pi f \Delta t_p)$ of the power (Eq. 7),
# and dividing by that restores it (Eq. 39). A real processing time is a few microseconds. We make
# it a hundred times longer, or there would be nothing to see.

# %%
flow = bs.simulate(duration=duration / 4, rate=30000, processing_time=processing_time, **ideal)
filtered = bs.direct_spectrum(flow.bursts, record_length=0.2, f_max=0.7 / processing_time)
restored = filtered.undo_averaging(processing_time)

fig, ax = figures.new(height=4)
for s, name, colour in ((filtered, "measured", BLUE), (restored, "corrected (Eq. 39)", RED)):
    s = s.log_average()
    truth = flow.true_psd(s.frequency)
    ax.errorbar(s.frequency, s.psd / truth, s.stderr / truth, fmt="o", color=colour, label=name)
gain = bs.theory.averaging_filter(filtered.frequency, processing_time=processing_time)
ax.semilogx(filtered.frequency, gain, "k", label="Eq. 7")
ax.set(xlabel="Frequency (Hz)", ylabel="Spectrum over the true one", xlim=(30, None), ylim=(0, 1.4))
ax.set_title(f"Averaging over {1e6 * processing_time:.0f} µs")
ax.legend(loc="lower left")
figures.show(fig, "fig17_averaging_filter")

centre, before = wb.band_errors(filtered, flow.true_psd, low=100, high=1300)
_, after = wb.band_errors(restored, flow.true_psd, low=100, high=1300)
assert before[-1] < -0.4
assert np.abs(after).max() < 0.12
real_loss = 1 - bs.theory.averaging_filter(1e4, processing_time=4e-6)
print(f"error at {centre[-1]:.0f} Hz: {before[-1]:+.0%} measured, {after[-1]:+z.0%} corrected")
print(f"a processing time of 4 µs would cost {real_loss:.1%} at 10 kHz")

# %% [markdown]
# ## The dip
#
# The cross-products at lags under the dead time $\Delta t_d$ are missing. They would each have been
# about $\sigma^2$, so the spectrum loses about
# $2\sigma^2\Delta t_d\,\mathrm{sinc}(2\pi f\Delta t_d)$ (Eq. 8). That is a dip of $2\nu\Delta t_d$
# times the offset, with ripples beyond it.
#
# In a *paralysable* processor a lost particle restarts the dead time. Eq. 8 is exact for that kind.
# In the other kind, bursts bunch just after the dead time ends, and Eq. 8 is only a first
# approximation.

# %%
fig, ax = figures.new()
rows, misfit = [], {}
for paralysable, colour in ((True, BLUE), (False, RED)):
    flow = bs.simulate(duration=duration, dead_time=dead_time, paralysable=paralysable, **ideal)
    s = bs.direct_spectrum(
        flow.bursts, record_length=1, f_max=50e3, correction="none", weights="none"
    )
    f, offset = s.frequency, s.settings["offset"]
    eq26 = bs.theory.expected_spectrum(
        f, flow.true_psd, rate=s.settings["rate"], dead_time=dead_time
    )
    # Scaled to this record's own variance, which is off by a per cent or so.
    eq26 *= s.settings["rms"] ** 2 / flow.variance
    name = "paralysable" if paralysable else "not paralysable"
    bands = s.log_average(per_decade=24)
    ax.semilogx(bands.frequency, bands.psd / offset, "o", ms=4, color=colour, label=name)
    ax.plot(f, eq26 / offset, color=colour, lw=1, label=f"Eqs. 8 and 26, {name}")

    dip = (f > 1500) & (f < 3000)
    depth, predicted = 1 - s.psd[dip].mean() / offset, 1 - eq26[dip].mean() / offset
    misfit[paralysable] = abs(depth - predicted)
    rows.append([name, round(s.settings["rate"], -1), f"{depth:.0%}", f"{predicted:.0%}"])
ax.set(
    xlim=(400, 50e3), ylim=(0.5, 1.4), xlabel="Frequency (Hz)", ylabel="Spectrum over the offset"
)
ax.set_title(f"A fixed dead time of {1e6 * dead_time:.0f} µs, at 4,500 particles a second")
ax.legend(loc="upper right")
figures.show(fig, "fig18_dead_time_theory")

assert misfit[True] < 0.01 < misfit[False] < 0.06
wb.Table(["Dead time", "Bursts a second", "Dip at 1.5 to 3 kHz", "Eq. 8"], rows)

# %% [markdown]
# The dip scales with the variance and not with the spectrum at that frequency, so it swamps the
# weak high frequencies. The paper is right that it matters far more than the filter.
