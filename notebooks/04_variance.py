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
# # Mean and variance, by Monte Carlo
#
# The paper predicts both for the direct estimate of one record:
#
# - The **mean** is the offset plus the true spectrum, blurred by the record window (Eq. 27).
# - The **variance** is the square of that mean (Eq. 34; for a long record, Eq. 35), if the velocity
#   is Gaussian.
#
# We test them on thousands of simulated records, with Poisson arrivals and no weights.

# %% tags=["parameters"]
rates = [3000, 20000]
record_lengths = [0.01, 0.2]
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
ideal = {"velocity_bias": False, "residence_dead_time": False, "noise": 0.0, "bandwidth": 10e3}


def monte_carlo(flow, length):
    """Frequencies, and the mean and variance of a single record's estimate."""
    # Short records that touch are not independent, so one is taken from each 0.04 s.
    number = (flow.bursts.time - flow.bursts.time[0]) // length
    apart = flow.bursts[number % np.ceil(0.04 / length) == 0]
    s = bs.direct_spectrum(
        apart, record_length=length, f_max=20e3, correction="none", weights="none"
    )
    return s.frequency, s.psd, s.stderr**2 * s.settings["records"]


def in_bands(f, values):
    band = np.unique(np.floor(4 * np.log10(f)), return_inverse=True)[1]
    return [np.bincount(band, x) / np.bincount(band) for x in (f, values)]


# %%
fig, axes = figures.new(2, 2, height=7, sharex=True, sharey="row")
rows = []
for rate, colour in zip(rates, (BLUE, RED), strict=True):
    flow = bs.simulate(duration=duration, rate=rate, seed=seed, **ideal)
    for length, (top, bottom) in zip(record_lengths, axes.T, strict=True):
        f, mean, variance = monte_carlo(flow, length)
        eq27 = bs.theory.expected_spectrum(f, flow.true_psd, rate=rate, record_length=length)
        eq34 = bs.theory.spectral_variance(f, flow.true_psd, rate=rate, record_length=length)
        eq35 = bs.theory.spectral_variance(f, flow.true_psd, rate=rate)
        for ax, seen, finite, infinite in (
            (top, mean, eq27, eq35**0.5),
            (bottom, variance, eq34, eq35),
        ):
            ax.loglog(*in_bands(f, seen), "o", color=colour, label=f"{rate:,} bursts/s")
            ax.plot(f, finite, "k", lw=1, label="finite record" if rate == rates[-1] else None)
            ax.plot(f, infinite, "k:", label="infinite record" if rate == rates[-1] else None)
        top.set_title(f"Records of {length} s")
        bottom.set_xlabel("Frequency (Hz)")

        low, high, n = f <= 2000, f > 10e3, rate * length
        ratios = [
            mean[high].mean() / bs.theory.offset(variance=flow.variance, rate=rate),
            np.mean(mean[low] / eq27[low]),
            np.mean(variance[low] / eq34[low]),
            np.mean(variance[low] / eq35[low]),
        ]
        # The paper takes every record to hold the mean number of bursts, n.
        assert abs(ratios[0] - 1) < 0.04 + 1.5 / n
        assert abs(ratios[1] - 1) < 0.03 + 1.5 / n
        if length > 0.1:  # many time scales long
            assert abs(ratios[2] - 1) < 0.1
            assert abs(ratios[3] - 1) < 0.15
        rows.append([rate, length, *(f"{r:.2f}" for r in ratios)])
axes[0, 0].set_ylabel("Mean, one-sided (m²/s²/Hz)")
axes[1, 0].set_ylabel("Variance (m⁴/s⁴/Hz²)")
axes[0, 0].legend(loc="lower left")
figures.show(fig, "fig15_variance")
columns = ["floor / offset", "mean / Eq. 27", "variance / Eq. 34", "variance / Eq. 35"]
wb.Table(["Rate (1/s)", "Record (s)", *columns], rows)

# %% [markdown]
# The last three columns are means up to 2 kHz. The mean follows Eq. 27 throughout, and for long
# records the variance follows both formulas. A record of only three time scales leaks power upward,
# which Eq. 35 does not know. Eq. 34 allows for that, but still falls short: the record's own
# variance, and so its offset, changes from one record to the next, and the paper's derivation drops
# that term.
#
# ## Where the Gaussian assumption fails
#
# Real turbulence is intermittent: calm and rough stretches alternate. The mean spectrum does not
# notice, but the variance does. We multiply the signal by a slow random envelope, which raises its
# kurtosis above the Gaussian 3.

# %%
rows = []
for strength in (0.0, 0.2, 0.4):
    flow = bs.simulate(duration=duration, rate=5000, intermittency=strength, seed=seed, **ideal)
    f, mean, variance = monte_carlo(flow, 0.1)
    eq27 = bs.theory.expected_spectrum(f, flow.true_psd, rate=5000, record_length=0.1)
    level, excess = np.mean(mean / eq27), np.mean(variance / eq27**2)
    assert abs(level - 1) < 0.04 + 0.2 * strength
    rows.append([f"{3 * np.exp(4 * strength**2):.1f}", f"{level:.2f}", f"{excess:.1f}"])
assert excess > 1.5
wb.Table(["Kurtosis", "mean / Eq. 27", "variance / Eq. 34"], rows)

# %% [markdown]
# That is why the library takes `stderr` from the scatter between records, and not from a formula.
# Notebook 14 tests those error bars.
