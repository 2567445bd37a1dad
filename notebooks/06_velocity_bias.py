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
# # Velocity bias
#
# Fast fluid carries more particles through the measuring volume, so a plain average of the bursts
# is too high. In a flow along one axis the excess is $\sigma^2/U$. But a particle stays for a time
# inversely proportional to its speed. Weighting each burst by that **residence time** turns a sum
# over bursts back into an integral over time, which is what lets the paper treat sampling and
# velocity as independent.

# %% tags=["parameters"]
mean, rms = 3.1, 1.24
duration = 100
seed = 0
figure_dir = None
pdf = False

# %%
import numpy as np

import burstspec as bs
from burstspec import workbook as wb

figures = wb.Figures(figure_dir, pdf=pdf)
BLUE, RED, GREEN, *_ = wb.COLOURS
settings = {"mean": mean, "rms": rms, "transverse": 0.5, "volume": 4e-6, "bandwidth": 10e3}
flow = bs.simulate(duration=duration, seed=seed, **settings)
bursts = flow.bursts

fig, (left, right) = figures.new(1, 2, height=4.2)
edges = np.linspace(mean - 4 * rms, mean + 4 * rms, 61)
for name, w, colour in (("no weights", None, BLUE), ("residence", bursts.residence_time, RED)):
    density = np.histogram(bursts.velocity, edges, weights=w, density=True)[0]
    left.stairs(density, edges, color=colour, lw=1.5, label=name)
gaussian = np.exp(-0.5 * ((edges - mean) / rms) ** 2) / (rms * np.sqrt(2 * np.pi))
left.plot(edges, gaussian, "k", lw=1, label="truth")
left.set(xlabel="Velocity (m/s)", ylabel="Probability density (s/m)")
left.legend()

rows, shift, level = [], {}, {}
for weights, colour in (("none", BLUE), ("residence", RED), ("interarrival", GREEN)):
    moments = bs.moments(bursts, weights=weights)
    spectrum = bs.slotted_spectrum(bursts, slot_width=5e-5, max_lag=0.1, weights=weights)
    centre, error = wb.band_errors(spectrum, flow.true_psd, low=10, high=500)
    right.semilogx(centre, 100 * error, "o-", color=colour, label=weights)
    shift[weights], level[weights] = moments.mean - mean, error.mean()
    rows.append([weights, f"{moments.mean:.2f}", f"{moments.rms:.2f}", f"{error.mean():+z.0%}"])
right.axhline(0, color="black", lw=1)
right.set(xlim=(8, 1200), xlabel="Frequency (Hz)", ylabel="Error of the slotted spectrum (%)")
right.legend(title="Weights")
figures.show(fig, "fig16_velocity_bias")

scatter = rms * np.sqrt(2 * 2.9e-3 / duration)  # of a mean over that many time scales
assert abs(shift["residence"]) < 4 * scatter
assert 0.7 < shift["none"] / (rms**2 / mean) < 1.05
assert abs(level["residence"]) < 0.05
wb.Table(
    ["Weights", "Mean (m/s)", "rms (m/s)", "Spectrum, 10 to 500 Hz"],
    [["(truth)", f"{mean:.2f}", f"{rms:.2f}", None], *rows],
)

# %% [markdown]
# ## Without residence times
#
# Bursts are far apart when the flow is slow, so the intervals can stand in as weights. For a pair
# the library takes the interval *before* the first burst times the interval *after* the second, so
# that the weight does not depend on the pair's own lag. This works only while the velocity changes
# little from burst to burst.

# %%
rows = []
for rate in (100, 500, 2000, 10000):
    sparse = bs.simulate(duration=duration, rate=rate, seed=seed, **settings).bursts
    means = {w: bs.moments(sparse, weights=w).mean for w in ("none", "residence", "interarrival")}
    removed = (means["none"] - means["interarrival"]) / (means["none"] - means["residence"])
    density = rate * bs.integral_time_scale(sparse)
    assert removed > 0.7 if density > 5 else removed < 0.7
    rows.append([rate, f"{density:.1f}", f"{removed:.0%}"])
wb.Table(["Rate (1/s)", "Bursts in a time scale", "Share of the mean's bias removed"], rows)

# %% [markdown]
# Below five bursts in an integral time scale, the estimators and `diagnose` warn that the rate is
# too low for these weights. Even above that they are second best. At the 40 % intensity of the
# figure they mend most of the mean, but leave the spectrum about a tenth too low.
