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
# # How an LDA samples (Figs. 1 to 4 and A1)
#
# **Nobody chooses when an LDA measures. What can be done with samples like that?** Two laser beams
# cross, and a particle that drifts through their fringes scatters a short burst of light, whose
# frequency gives one velocity. This notebook turns that process into a formula that the rest of the
# workbook can compute with.
#
# | symbol | meaning |
# |---|---|
# | $u(t)$, $\bar u$ | the true velocity, and its mean |
# | $t_k$ | the arrival time of burst $k$ |
# | $T$, $N$ | the length of a record (the paper's $T_g$), and the bursts in it |
# | $\nu$, $\bar N = \nu T$ | the mean data rate, and the mean number of bursts in a record |
# | $\langle \cdot \rangle$ | the mean over many repeats of the experiment |

# %% tags=["parameters"]
seed = 0
figure_dir = None
pdf = False

# %%
import numpy as np

import burstspec as bs
from burstspec import workbook as wb

figures = wb.Figures(figure_dir, pdf=pdf)
BLUE, RED, GREEN, ORANGE, *_ = wb.COLOURS

# %% [markdown]
# ## One burst, three durations
#
# - The **residence time** lasts while the burst is above the detector's threshold. Slow particles
#   stay longer, which later makes it the weight against velocity bias.
# - The **processing time** is the part that is digitised. The velocity is a mean over it.
# - The **dead time** lasts until the processor is ready again. Particles that come sooner are lost.

# %% jupyter={"source_hidden": true}
# Draw Fig. 1
t = np.linspace(-8, 26, 3000)
threshold, half_width = 0.2, 3.5
envelope = np.exp(-((t / half_width) ** 2))
edge = half_width * np.sqrt(-np.log(threshold))
assert abs(np.ptp(t[envelope > threshold]) - 2 * edge) < 0.03

fig, ax = figures.new(height=4.2)
ax.plot(t + edge, envelope * np.cos(2.5 * t) ** 2, color=BLUE, lw=0.8, label="Doppler signal")
ax.plot(t + edge, envelope, color="black", label="envelope")
ax.plot(t + edge + 12, 0.6 * envelope, color="grey", ls=":", label="a particle that is lost")
ax.axhline(threshold, color=RED, ls="--", label="detection threshold")
spans = {"processing time $Δt_p$": 1.2 * edge, "residence time $Δt_s$": 2 * edge}
for row, (name, length) in enumerate({**spans, "dead time $Δt_d$": 4.2 * edge}.items(), 1):
    ax.annotate("", (0, -0.12 * row), (length, -0.12 * row), arrowprops={"arrowstyle": "<->"})
    ax.text(length + 0.3, -0.12 * row, name, va="center")
ax.set(xlim=(-3, 26), ylim=(-0.45, 1.1), yticks=[0, 0.5, 1], title="Fig. 1: one burst")
ax.set(xlabel="Time since arrival (µs)", ylabel="Signal (relative to its peak)")
ax.legend(loc="upper right")
figures.show(fig, "fig01_burst", origin="Sketch")

# %% [markdown]
# ## The sampling function
#
# We would like to treat the measurement as a signal that exists at all times, so that integrals and
# Fourier transforms apply. So write it as the true velocity times a *sampling function*, which is
# zero except for a spike at each arrival:
#
# $$u_0(t) = u(t)\,g(t), \qquad g(t) = \frac{1}{\nu}\sum_{k=1}^{N}\delta(t - t_k). \tag{1, 2}$$
#
# Why the factor $1/\nu$? A short interval $dt$ holds a burst with the chance $\nu\,dt$. Giving each
# spike the area $1/\nu$ makes the expected area in that interval $dt$, so $g$ is 1 on average. Over
# one record its mean is
#
# $$\langle g \rangle = \frac{1}{T}\int_0^T g\,dt = \frac{N}{\bar N} \approx 1. \tag{10}$$
#
# If the arrivals know nothing of the velocity, the mean of a product is the product of the means:
#
# $$\langle u_0 \rangle = \langle g \rangle\,\langle u \rangle = \bar u. \tag{11}$$
#
# An integral over spikes is a sum over bursts, so both take one line of NumPy.

# %%
rate, T = 4500, 4
common = {"duration": T, "rate": rate, "velocity_bias": False, "residence_dead_time": False}
flow = bs.simulate(**common, seed=seed)
arrivals, u = flow.bursts.time, flow.bursts.velocity

mean_g = len(arrivals) / rate / T  # Eq. 10
mean_u = u.sum() / rate / T / mean_g  # Eq. 11

assert abs(mean_g - 1) < 4 / np.sqrt(len(arrivals))
assert np.isclose(mean_u, bs.moments(flow.bursts, weights="none").mean)
print(f"mean of g: {mean_g:.2f}; mean velocity: {mean_u:.1f} m/s, where {flow.mean} is true")

# %% jupyter={"source_hidden": true}
# Draw Fig. 2
early = arrivals[arrivals < 5e-3]

fig, ax = figures.new(height=2.8)
ax.stem(1e3 * early, np.full(len(early), 1e3 / rate), basefmt=" ", markerfmt="^", label="$g(t)$")
ax.set(xlim=(0, 5), ylim=(0, 0.32), xlabel="Time (ms)", ylabel="Area of each spike (ms)")
ax.set_title("Fig. 2: ideal random sampling")
ax.legend(loc="upper right")
figures.show(fig, "fig02_ideal_sampling")

# %% [markdown]
# A real processor widens each spike to a top hat as long as the processing time (Eq. 4), and then
# goes blind. Here are the same particles with a dead time, exaggerated so that it can be seen.

# %%
processing, dead = 40e-6, 120e-6
seen = bs.simulate(**common, dead_time=dead, paralysable=False, seed=seed).bursts.time
assert np.diff(seen).min() >= dead

# %% jupyter={"source_hidden": true}
# Draw Fig. 3
kept = seen[seen < 5e-3]
lost = np.setdiff1d(early, kept)
height = 1 / (rate * processing)

fig, ax = figures.new(height=3.0)
ax.bar(1e3 * kept, height, 1e3 * dead, align="edge", color=ORANGE, alpha=0.35, label="dead time")
ax.bar(1e3 * kept, height, 1e3 * processing, align="edge", color=BLUE, label="processing time")
ax.plot(1e3 * lost, np.full(len(lost), 1.1 * height), "v", color=RED, label="lost particle")
ax.set(xlim=(0, 5), ylim=(0, 1.55 * height), xlabel="Time (ms)", ylabel="$g(t)$ (no unit)")
ax.set_title("Fig. 3: top-hat sampling with dead time")
ax.legend(loc="upper right", ncols=3)
figures.show(fig, "fig03_top_hat_sampling")

# %% [markdown]
# ## Which lags a record offers
#
# A spectrum is made of products of the signal with a delayed copy of itself. Slide a copy of a
# record past the record: the spikes meet only when the shift equals the time between two bursts, so
# $N$ bursts give $N^2$ meetings (Eq. 13). $N$ of them, the *self-products*, fall at zero lag. The
# others, the *cross-products*, are the only lags at which this record knows anything about the
# flow.

# %%
few = arrivals[:6] - arrivals[0]
lags = np.subtract.outer(few, few)
cross = lags[lags != 0]
print(f"{lags.size} meetings: {np.sum(lags == 0)} self-products and {cross.size} cross-products")

# %% jupyter={"source_hidden": true}
# Draw Fig. 4
fig, (top, bottom) = figures.new(2, height=4.8)
shift = few[3] - few[1]
top.vlines(1e3 * few, 1.1, 2, color=BLUE, label="record")
top.vlines(1e3 * (few + shift), 0, 0.9, color=RED, label=f"copy, delayed {1e3 * shift:.2f} ms")
top.plot(1e3 * few[3], 1, "ko", label="a meeting")
top.set(xlabel="Time (ms)", yticks=[], ylim=(0, 2.8))
top.set_title("Fig. 4: the covariance of the sampling function")
top.legend(loc="upper right", ncols=3)
bottom.vlines(1e3 * cross, 0, 1, color=BLUE, label="cross-products")
bottom.vlines(0, 0, 6, color="black", lw=2.5, label="self-products")
bottom.set(xlabel="Lag (ms)", ylabel="Pairs of bursts")
bottom.legend()
figures.show(fig, "fig04_sampling_covariance")

# %% [markdown]
# ## A record is a window on the flow
#
# The flow goes on for ever, and a record holds a few samples of one stretch of it. Both the stretch
# and the samples are random. [Notebook 04](04_variance.ipynb) works out what each costs.

# %% jupyter={"source_hidden": true}
# Draw Fig. A1
t = np.linspace(0, 0.03, 3000)
record = flow.bursts[(arrivals > 0.01) & (arrivals < 0.02)]
assert np.abs(record.velocity - flow.true_velocity(record.time)).max() < 5 * 0.01  # the noise

fig, ax = figures.new(height=3.6)
ax.axvspan(10, 20, color=ORANGE, alpha=0.2, label="record, of length $T_g$")
ax.plot(1e3 * t, flow.true_velocity(t), color="black", lw=1, label="true velocity $u(t)$")
ax.plot(1e3 * record.time, record.velocity, "o", color=BLUE, ms=4, label="samples $u(t)\\,g(t)$")
ax.set(xlabel="Time (ms)", ylabel="Velocity (m/s)", title="Fig. A1: the flow and one record")
ax.margins(x=0, y=0.3)
ax.legend(loc="upper right", ncols=3)
figures.show(fig, "figA1_record")

# %% [markdown]
# ## What we learnt
#
# - A measurement is the true velocity times a sampling function of mean 1.
# - That leaves the mean unbiased, as long as arrivals and velocity are independent.
# - A record knows the flow only at the lags between its own bursts, and a dead time forbids the
#   short ones.
#
# ## Exercise
#
# A processor ignores every particle that comes within $\Delta t_d$ of the last one that it
# *measured*. What share of the particles does it see? Test your formula on the bursts of Fig. 3.
#
# ### Solution
#
# After each burst it is blind for $\Delta t_d$. Poisson arrivals have no memory, so it then waits
# $1/\nu$ on average. It sees one burst in $\Delta t_d + 1/\nu$, which is the share $1/(1 +
# \nu\,\Delta t_d)$.

# %%
share, expected = len(seen) / len(arrivals), 1 / (1 + rate * dead)
assert abs(share - expected) < 0.015
print(f"share of particles seen: {share:.2f}; predicted: {expected:.2f}")
