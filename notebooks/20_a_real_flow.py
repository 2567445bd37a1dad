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
# # A real flow
#
# **The other notebooks test the estimators on flows that we made ourselves, and those share our
# assumptions. Do the estimators still work on turbulence that nobody designed?**
#
# Bursts from a real LDA cannot tell us, since their true spectrum is unknown. So we take a flow
# that another instrument has recorded at even steps, and sample that at random. **The flow here is
# measured, and the sampling is simulated.** The flow is half an hour of wind above a plant canopy,
# which a sonic anemometer recorded 20 times a second. It comes from the Agricultural Research
# Service of the US Department of Agriculture, under the licence CC0. `data/README.md` has the
# source.
#
# | symbol | meaning |
# |---|---|
# | $u$, $V$ | the velocity along the mean wind, and the speed of all three components |
# | $\sigma^2$, $S(f)$ | the variance and the one-sided spectrum of $u$ |
# | $\nu$, $\nu(t)$ | the mean rate of the particles, and their rate at one instant |
# | $\Delta t_d$ | the dead time |
#
# Wind is slower than the paper's jet, so the instrument is slowed too. With 10 particles a second
# and a dead time of 20 ms, the product $\nu\,\Delta t_d$ is 0.2, about as with 4,500 a second and
# 50 µs in [notebook 07](07_filter_and_dip.ipynb).

# %% tags=["parameters"]
rate = 10.0
dead_time = 0.02
long_dead_time = 0.1
record_length = 100.0
seed = 0
figure_dir = None
pdf = False

# %%
from functools import partial

import numpy as np
from scipy.signal import welch

import burstspec as bs
from burstspec import workbook as wb

figures = wb.Figures(figure_dir, pdf=pdf)
check = wb.Checks(
    globals(), rate=10.0, dead_time=0.02, long_dead_time=0.1, record_length=100.0, seed=0
)
ORIGIN = "Measured wind (US Department of Agriculture), simulated sampling"

# %% [markdown]
# ## The wind, and its bursts
#
# `sample_series` puts the simulator's LDA into the recorded flow. Particles come at a rate that
# follows the speed, stay for a time that falls with it, and are lost if they come within the dead
# time of the last burst.

# %%
wind, sample_rate = np.load("../data/sonic-uvw.npy"), 20  # the columns are u, v and w, in m/s
u = wind[:, 0].astype(float)

sample = partial(wb.sample_series, wind, sample_rate, rate=rate, seed=seed)
bursts = sample(dead_time=dead_time)

# %% [markdown]
# The upper panel has the whole record, and the lower one a third of a minute in which the wind
# changes much. See where the bursts crowd together.

# %% jupyter={"source_hidden": true}
# Draw the wind and the bursts
BLUE, _, _, ORANGE, *_ = wb.COLOURS
time = np.arange(len(u)) / sample_rate
speed = np.linalg.norm(wind, axis=1)
start = 20 * np.argmax(speed.reshape(-1, 20 * sample_rate).std(axis=1))
part, near = bursts.between(start, start + 20), (time >= start) & (time <= start + 20)

fig, (whole, close) = figures.new(2, height=5.6)
whole.plot(time, u, "k", lw=0.3, rasterized=True)
whole.axvspan(start, start + 20, color=ORANGE, alpha=0.6, lw=0, label="shown below")
whole.set_title(f"A mean of {u.mean():.2f} m/s, and an intensity of {u.std() / u.mean():.0%}")
close.plot(time[near], u[near], "k", lw=0.7, label="measured wind")
close.plot(part.time, part.velocity, ".", color=BLUE, label="simulated bursts")
for ax in (whole, close):
    ax.set(xlabel="Time (s)", ylabel="$u$ (m/s)")
    ax.margins(x=0, y=0.15)
    ax.legend(loc="upper left", ncols=2)
figures.show(fig, "fig34_real_flow_bursts", origin=ORIGIN)

# %% [markdown]
# The bursts crowd into the gusts, and the lulls get few. This is a hard flow: the wind even blows
# backwards for 4 % of the time.
#
# ## The mean, where the weights overshoot
#
# That crowding is the velocity bias of [notebook 06](06_velocity_bias.ipynb), which residence-time
# weights should undo. We know the true mean, so we can see whether they do. Two controls switch off
# the dead time and the velocity bias in turn.

# %%
cases = {
    "velocity bias and dead time": bursts,
    "velocity bias alone": sample(dead_time=0.0),
    "dead time alone": sample(dead_time=dead_time, velocity_bias=False),
}
plain = [b.velocity.mean() / u.mean() - 1 for b in cases.values()]
weighted = [np.average(b.velocity, weights=b.residence_time) / u.mean() - 1 for b in cases.values()]

# %% jupyter={"source_hidden": true}
# Lay out the table
rows = [
    [name, f"{a:+z.0%}", f"{b:+z.0%}"] for name, a, b in zip(cases, plain, weighted, strict=True)
]
wb.Table(["Error of the mean", "no weights", "residence-time weights"], rows)

# %% [markdown]
# Without weights the mean is over a fifth too high. The weights cure that, but with a dead time
# they overshoot by about 5 %. They assume that the bursts come at a rate in proportion to the
# speed. So do the particles, $\nu(t) = \nu\,V(t)/\overline V$, but each burst blinds the processor
# for
# $\Delta t_d$, and only the share
#
# $$p(t) = \frac{1}{1 + \nu(t)\,\Delta t_d}$$
#
# of them is seen. That share is smallest in the gusts, so the weighted mean tends to
# $\overline{p\,u}\,/\,\overline{p}$, which favours the lulls. The even record lets us predict it.


# %%
def overshoot(dead_time):
    """The relative error of the weighted mean, from the wind alone."""
    speed = np.linalg.norm(wind, axis=1)
    seen = 1 / (1 + rate * speed / speed.mean() * dead_time)
    return np.average(u, weights=seen) / u.mean() - 1


# %% jupyter={"source_hidden": true}
# Check. From one sampling to the next, a weighted mean scatters by 0.7 %.
within = {"above": -0.03, "below": 0.03, "form": "{:+z.1%}"}
check("With either cause switched off, the weighted mean has no error", weighted[1:], **within)
check(
    f"With both, its error differs little from the predicted {overshoot(dead_time):+z.1%}",
    weighted[0] - overshoot(dead_time),
    **within,
)

# %% [markdown]
# ## The spectrum
#
# The even record needs no special method. Welch's, which averages the periodograms of overlapping,
# tapered blocks, gives the spectrum that we shall call the truth. It ends at 10 Hz, which is half
# of the anemometer's rate.
#
# Against it we set the paper's [deconvolution](08_deconvolution.ipynb), which divides record by
# record, and [the likelihood](13_beyond_the_paper.ipynb), which is our default. To find where ours
# breaks, we do it all again with a much longer dead time.

# %%
f, S = welch(u - u.mean(), sample_rate, nperseg=round(record_length * sample_rate), detrend=False)
truth = partial(np.interp, xp=f, fp=S)

deconvolve = partial(bs.direct_spectrum, record_length=record_length, f_max=10.0, division="wiener")
estimates = [
    {"deconvolved": deconvolve(b), "likelihood": bs.likelihood_spectrum(b, progress=False)}
    for b in (bursts, sample(dead_time=long_dead_time))
]
errors_of = partial(wb.band_errors, true_psd=truth, low=0.03, high=10)  # in sixths of a decade

# %% [markdown]
# In the upper panels, see where each solid line ends: that is as far as the library trusts it, with
# no knowledge of the truth. The lower panels show whether it was right to stop there.

# %% jupyter={"source_hidden": true}
# Draw the spectra and their errors
fig, axes = figures.new(2, 2, height=7.2, sharex=True, sharey="row", height_ratios=[3, 2])
NAMES = {"deconvolved": "the paper's deconvolution", "likelihood": "our likelihood"}
for (above, below), spectra, t_d in zip(
    axes.T, estimates, (dead_time, long_dead_time), strict=True
):
    above.plot(f[1:], S[1:], color="0.6", lw=0.6, label="Welch, from the even record")
    below.axhspan(-15, 15, color="0.9", label="±15 %")
    for name, s in spectra.items():
        colour = wb.ESTIMATOR_COLOURS[name]
        s.log_average(per_decade=6).plot(above, label=NAMES[name], color=colour)
        centre, error = errors_of(s)
        solid = (centre >= s.trusted_from) & (centre <= s.trusted_up_to)
        shown = np.clip(100 * error, -100, 100)
        below.plot(centre, shown, "o:", color=colour, mfc="white", ms=5, lw=1)
        below.plot(centre[solid], shown[solid], "o-", color=colour, ms=5)
    above.set(xlim=(0.03, 10), ylim=(1e-4, 20), xlabel="")
    above.set_title(f"{rate:g} particles a second, and a dead time of {1e3 * t_d:g} ms")
    below.set(xlabel="Frequency (Hz)", ylim=(-108, 108))
    below.legend(loc="upper left", title="hollow: not trusted\nat ±100: that or worse")
axes[0, 1].set_ylabel("")
axes[1, 0].set_ylabel("Error against Welch (%)")
figures.show(fig, "fig34_real_flow", origin=ORIGIN)

# %% jupyter={"source_hidden": true}
# Check
(paper, ours), (_, blinded) = (spectra.values() for spectra in estimates)
percent = {"form": "{:+z.0%}"}
centre, error = errors_of(ours)
check(
    "With the short dead time, the likelihood's errors from 0.1 to 3 Hz are small",
    error[(centre > 0.1) & (centre < 3)],
    above=-0.3,
    below=0.3,
    **percent,
)
check(
    "It is trusted to a frequency several times as high as the deconvolution is",
    ours.trusted_up_to / max(paper.trusted_up_to, 1 / record_length),
    above=3,
    form="{:.0f} times",
)
centre, error = errors_of(blinded)
check("With the long one it is too low at 8 Hz", error[centre > 7], below=-0.2, **percent)
check("Its trusted range ends well before that", blinded.trusted_up_to, below=5, form="{:.1f} Hz")

# %% [markdown]
# On the left the deconvolution follows the wind to a few tenths of a hertz, and the likelihood
# ten to fifteen times as far. Each fails in its own way.
#
# **The deconvolution scatters.** Even inside its trusted range one band can be off by half.
# The 15 % that the range allows is a standard error, and not a bound. Its dip near 0.06 Hz is
# another matter, to which we return below.
#
# **The likelihood stays smooth when it is wrong.** On the right it ends at half of the truth or
# less, and looks as plausible as ever. Only the dots warn of it. No two bursts there are closer
# than 0.1 s, which is a whole period at 10 Hz, so they say little about the fastest eddies. The
# left panel, with the same wind and the same rate, is the control: it too falls short at 8 Hz, but
# by less. The long dead time also cuts the trusted range by over a factor of ten. That is cautious,
# since the estimate stays within a quarter of the truth to nearly 1 Hz.
#
# ## Scatter or bias?
#
# An error that comes from the sampling changes with each new set of particles, and a bias does not.
# So we sample the same wind 16 times, and once more with no randomness at all: at the anemometer's
# own instants.

# %%
repeats = [sample(dead_time=dead_time, seed=seed + k) for k in range(16)]
errors = np.array([errors_of(deconvolve(b, assess=False))[1] for b in repeats])
bias, scatter = errors.mean(axis=0), errors.std(axis=0, ddof=1)

blocks = {"nperseg": round(record_length * sample_rate), "noverlap": 0, "window": "boxcar"}
_, S_even = welch(u - u.mean(), sample_rate, detrend=False, **blocks)  # cut as the paper cuts

# %% jupyter={"source_hidden": true}
# Lay out the table
centre, even = errors_of(bs.Spectrum(f[1:], [S_even[1:], 0 * f[1:]], 0.0, {"method": "even"}))
rows = [
    [f"{at:.2g}", f"{mean:+z.0%}", f"{spread:.0%}", f"{same:+z.0%}"]
    for at, mean, spread, same in zip(centre, bias, scatter, even, strict=True)
]
wb.Table(["Band (Hz)", "mean error", "scatter", "error of the even record"], rows[1::2])

# %% jupyter={"source_hidden": true}
# Check
check(
    "Above 1.5 Hz the scatter is about as large as the spectrum, or larger",
    scatter[centre > 1.5],
    above=0.4,
    form="{:.0%}",
)
check(
    "Below 0.1 Hz the mean error differs little from that of the even record",
    (bias - even)[centre < 0.1],
    above=-0.2,
    below=0.2,
    **percent,
)

# %% [markdown]
# Above 1 Hz there is some bias, but the scatter outweighs it. That scatter is the noise on the
# offset of [notebook 03](03_offset.ipynb), which stays level while the spectrum falls, and only
# more bursts lower it. But the dip near 0.06 Hz comes back every time, and the even record has most
# of it. So the random sampling is not its main cause. The paper's plain blocks and Welch's tapered
# ones weight the same gusts differently, and half an hour holds too few slow gusts for that to
# average out. Our truth is itself that uncertain there.
#
# ## Explore
#
# Raise the data rate, and see each solid line reach further. Then lengthen the dead time. Try
# sample and hold too: it does well on this wind, though not on the flow of [notebook
# 13](13_beyond_the_paper.ipynb).

# %%
wb.explore("real flow")

# %% [markdown]
# ## What we learnt
#
# - Both methods work on real, strong turbulence, and the likelihood reaches over ten times as far.
# - The deconvolution fails by scatter, which is plain to see. The likelihood fails smoothly, so
#   heed its trusted range.
# - With a dead time, residence-time weights overcorrect the velocity bias.
# - This is one flow, sampled by an ideal instrument. It had no noise, no false bursts and even
#   seeding, and a real LDA promises none of those.
#
# ## Exercise
#
# How short must the dead time be for the weighted mean to be right within 1 %? What share of the
# particles is then lost?
#
# ### Solution
#
# For a short dead time $p \approx 1 - \nu(t)\,\Delta t_d$, so the error grows in proportion to
# $\nu\,\Delta t_d$, which is also the share that is lost. In this wind it may be about 4 %.

# %% jupyter={"source_hidden": true}
# Solve for the dead time
lost = np.linspace(0, 0.2, 101)
allowed = np.interp(0.01, [-overshoot(share / rate) for share in lost], lost)
check(
    f"The dead time may be {1e3 * allowed / rate:.0f} ms, which loses few of the particles",
    allowed,
    above=0.03,
    below=0.05,
    form="{:.0%}",
)
