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
# # Sampling noise around a spectral line (Fig. 7)
#
# A line makes the noise easy to see: away from it the true spectrum is zero, so all that is left
# was put there by the sampling. Each panel is one record, with its self-products kept.

# %% tags=["parameters"]
centre = 100
narrow, broad = 0.1, 10
high_rate, low_rate = 10000, 500
record_length = 1.0
seed = 0
figure_dir = None
pdf = False

# %%
from functools import partial

import numpy as np

import burstspec as bs
from burstspec import workbook as wb

figures = wb.Figures(figure_dir, pdf=pdf)
BLUE, RED, *_ = wb.COLOURS
wb.Table(
    ["Parameter", "Paper", "Here"],
    [
        ["Records", 1, 1],
        ["Self-products", "kept", "kept"],
        ["Record length", "not given", f"{record_length:g} s"],
        ["Line", "narrow, narrow, broad", f"at {centre} Hz, sd {narrow}, {narrow} and {broad} Hz"],
        ["Data rate", "high, low, low", f"{high_rate}, {low_rate} and {low_rate} a second"],
    ],
)


# %%
def line_flow(width, rate, duration):
    shape = partial(bs.theory.line, centre=centre, width=width)
    ideal = {"velocity_bias": False, "residence_dead_time": False, "noise": 0.0}
    return bs.simulate(
        duration=duration, rate=rate, spectrum=shape, bandwidth=1000, seed=seed, **ideal
    )


estimate = partial(bs.direct_spectrum, record_length=record_length, f_max=600, weights="none")
cases = {
    "Narrow line, high rate": (narrow, high_rate),
    "Narrow line, low rate": (narrow, low_rate),
    "Broad line, low rate": (broad, low_rate),
}
fig, axes = figures.new(1, 3, height=4.2, sharey=True)
rows = []
for ax, (title, (width, rate)) in zip(axes, cases.items(), strict=True):
    flow = line_flow(width, rate, 20 * record_length)
    record = flow.bursts[flow.bursts.time < flow.bursts.time[0] + record_length]
    s = estimate(record, correction="none").two_sided()
    f, far = s.frequency, s.frequency > 2 * centre
    variance = bs.moments(record, weights="none").variance
    ax.semilogy(f, s.psd, color=BLUE, lw=0.8, label="one record")
    ax.plot(f, flow.true_psd(f) / 2, color="grey", lw=4, alpha=0.5, zorder=1, label="true spectrum")
    ax.axhline(variance / rate, color=RED, ls="--", label="offset $σ^2/ν$")
    ax.set(title=title, xlabel="Frequency (Hz)", xlim=(0, 400), ylim=(1e-6, 10))

    floor = s.psd[far].mean() * rate / variance
    negative = np.mean(estimate(record, correction="offset").psd[far] < 0)
    assert s.psd.min() >= 0
    assert abs(floor - 1) < 0.25
    assert abs(negative - (1 - np.exp(-1))) < 0.1
    assert abs(f[s.psd.argmax()] - centre) <= 3 * width + 1
    rows.append([title, f"{floor:.2f}", f"{negative:.0%}"])
axes[0].set_ylabel("Two-sided spectrum (m²/s²/Hz)")
axes[0].legend()
fig.suptitle("Fig. 7: sampling noise in a single record", fontsize="medium")
figures.show(fig, "fig07_spectral_lines")
wb.Table(["Case", "floor / offset", "below zero once the offset is removed"], rows)

# %% [markdown]
# The floor is the offset, and falls as the rate rises. With the self-products the estimate is a
# square and cannot be negative. Without them it swings about zero, and is negative $1 - 1/e$ of the
# time. Those values are part of an unbiased estimate, and must be kept when averaging.
#
# ## Does a broad line give smoother noise?
#
# The paper reasons that it does, since the noise is the spectrum convolved with the noise function
# (Eq. 38). To check, we correlate neighbouring frequencies of the floor: in single records, and in
# the mean of many stretches of flow sampled at the *same* times.

# %%
rows = []
for name, width in (("narrow", narrow), ("broad", broad)):
    flow = line_flow(width, low_rate, 200 * record_length)
    times = flow.bursts.time[flow.bursts.time < flow.bursts.time[0] + record_length]
    stretches = [
        bs.Bursts(times, flow.true_velocity(times + k * record_length)) for k in range(200)
    ]
    floors = np.array([estimate(b, correction="none", workers=1).psd[far] for b in stretches])
    single = np.mean([np.corrcoef(x[1:], x[:-1])[0, 1] for x in floors])
    mean = floors.mean(axis=0)
    averaged = np.corrcoef(mean[1:], mean[:-1])[0, 1]
    assert abs(single) < 0.2
    assert averaged > 0.6 if name == "broad" else abs(averaged) < 0.3
    rows.append([name, f"{single:z.1f}", f"{averaged:z.1f}"])
wb.Table(["Line", "Correlation in one record", "in the mean at fixed times"], rows)

# %% [markdown]
# So the claim holds for the mean over flows, which is what Eq. 38 describes. In one record the
# flow's own randomness hides it, and both floors are equally rough.
#
# ## Explore

# %%
wb.explore("line")
