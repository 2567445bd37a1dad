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
# Two laser beams cross, and a particle that drifts through their fringes scatters a short burst of
# light. Its frequency gives one velocity. Nobody chooses when that happens, and everything in this
# workbook follows from that. This notebook draws the sampling process itself.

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

# %%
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
# Write the measurement as the velocity times a *sampling function* $g(t)$. Ideally that is a spike
# of area $1/\nu$ at each arrival time (Eq. 2), where $\nu$ is the mean data rate. The scaling makes
# the mean of $g$ equal to 1 (Eq. 10), so the mean of $u\,g$ is the mean velocity (Eq. 11).

# %%
rate = 4500
common = {"duration": 4, "rate": rate, "velocity_bias": False, "residence_dead_time": False}
flow = bs.simulate(**common, seed=seed)
arrivals = flow.bursts.time
early = arrivals[arrivals < 5e-3]

fig, ax = figures.new(height=2.8)
ax.stem(1e3 * early, np.full(len(early), 1e3 / rate), basefmt=" ", markerfmt="^", label="$g(t)$")
ax.set(xlim=(0, 5), ylim=(0, 0.32), xlabel="Time (ms)", ylabel="Area of each spike (ms)")
ax.set_title("Fig. 2: ideal random sampling")
ax.legend(loc="upper right")
figures.show(fig, "fig02_ideal_sampling")

mean_g = len(arrivals) / rate / 4
spread = np.diff(arrivals).std() * rate
assert abs(mean_g - 1) < 4 / np.sqrt(len(arrivals))
assert abs(spread - 1) < 6 / np.sqrt(len(arrivals))
print(f"mean of g: {mean_g:.2f}; spread of the intervals over their mean: {spread:.2f}")

# %% [markdown]
# A real processor widens each spike to a top hat as long as the processing time (Eq. 4), and then
# goes blind. Here are the same particles with a dead time, exaggerated so that it can be seen.

# %%
processing, dead = 40e-6, 120e-6
seen = bs.simulate(**common, dead_time=dead, paralysable=False, seed=seed).bursts.time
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

share, expected = len(seen) / len(arrivals), 1 / (1 + rate * dead)
assert np.diff(seen).min() >= dead
assert abs(share - expected) < 0.015
print(f"share of particles seen: {share:.2f}; 1/(1 + ν·dead time) is {expected:.2f}")

# %% [markdown]
# ## Which lags a record offers
#
# Slide a copy of a record past the record itself. The spikes meet only when the shift equals the
# time between two bursts, so $N$ bursts give $N^2$ meetings (Eq. 13). $N$ of them, the
# *self-products*, fall at zero lag. The others, the *cross-products*, are the only lags at which
# this record knows anything about the flow.

# %%
few = arrivals[:6] - arrivals[0]
length = few[-1] * 6 / 5
noise = bs.noise_function(flow.bursts[:6], record_length=length, slot_width=length / 2000)
pairs = np.rint(noise.in_delay * noise.lag[1] * length * (5 / few[-1]) ** 2)
lags, counts = 1e3 * noise.lag[pairs > 0], pairs[pairs > 0]
assert 6 + 2 * counts.sum() == 6**2

fig, (top, bottom) = figures.new(2, height=4.8)
shift = few[3] - few[1]
top.vlines(1e3 * few, 1.1, 2, color=BLUE, label="record")
top.vlines(1e3 * (few + shift), 0, 0.9, color=RED, label=f"copy, delayed {1e3 * shift:.2f} ms")
top.plot(1e3 * few[3], 1, "ko", label="a meeting")
top.set(xlabel="Time (ms)", yticks=[], ylim=(0, 2.8))
top.set_title("Fig. 4: the covariance of the sampling function")
top.legend(loc="upper right", ncols=3)
bottom.vlines([*-lags, *lags], 0, [*counts, *counts], color=BLUE, label="cross-products")
bottom.vlines(0, 0, 6, color="black", lw=2.5, label="self-products")
bottom.set(xlabel="Lag (ms)", ylabel="Pairs of bursts")
bottom.legend()
figures.show(fig, "fig04_sampling_covariance")

# %% [markdown]
# ## A record is a window on the flow
#
# The flow goes on for ever. A record of length $T_g$ holds a few samples of one stretch of it. The
# paper's appendix keeps the two apart when it works out the variance of a spectrum.

# %%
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
