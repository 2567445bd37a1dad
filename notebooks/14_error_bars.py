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
# # Are the error bars honest?
#
# Every spectrum makes two claims: a `stderr` at each frequency, and a frequency `trusted_up_to`.
# Both are worked out from one measurement. With simulations we can repeat the measurement, and
# check.

# %% tags=["parameters"]
seeds = 60
duration = 4
trust_seeds = 3
figure_dir = None
pdf = False

# %%
import warnings
from functools import partial

import numpy as np

import burstspec as bs
from burstspec import workbook as wb

figures = wb.Figures(figure_dir, pdf=pdf)
warnings.filterwarnings("ignore", ".* as spikes")  # a rare gust passes for one
estimators = {
    "sample and hold": bs.sample_and_hold_spectrum,
    "direct": bs.direct_spectrum,
    "slotted": bs.slotted_spectrum,
    "slotted, refined": partial(bs.slotted_spectrum, normalization="local", window="variable"),
    "increment": bs.increment_spectrum,
    "likelihood": partial(bs.likelihood_spectrum, progress=False),
}

# %% [markdown]
# ## Standard errors against the scatter over seeds
#
# For each sixth-decade band from 46 Hz to 4.6 kHz we divide the rms of the reported errors by the
# scatter of the estimates. The intermittent signal has a kurtosis of 5.7.

# %%
signals = {"Gaussian": 0.0, "Intermittent": 0.4}
fig, axes = figures.new(1, 2, height=4.2, sharey=True)
ratios = {name: [] for name in estimators}
for ax, (title, intermittency) in zip(axes, signals.items(), strict=True):
    results = {name: [] for name in estimators}
    for seed in range(seeds):
        flow = bs.simulate(duration=duration, rate=3000, intermittency=intermittency, seed=seed)
        for name, estimate in estimators.items():
            s = estimate(flow.bursts).log_average(per_decade=6)
            inside = (s.frequency > 46.4) & (s.frequency < 4640)
            results[name].append([s.frequency[inside], s.psd[inside], s.stderr[inside]])
    for (name, result), marker in zip(results.items(), "vs^DPo", strict=True):
        f, psd, stderr = np.transpose(result, (1, 0, 2))
        ratio = np.sqrt(np.mean(stderr**2, axis=0)) / psd.std(axis=0, ddof=1)
        ax.semilogx(f[0], ratio, marker=marker, ms=4, lw=0.8, label=name)
        ratios[name].append(np.exp(np.mean(np.log(ratio))))
    ax.axhspan(1 / 1.3, 1.3, color="grey", alpha=0.2, label="within a factor of 1.3")
    ax.set(title=title, xlabel="Frequency (Hz)", ylim=(0.5, 2))
axes[0].set_ylabel("Reported error over the scatter")
axes[0].legend(ncols=2, loc="upper left")
figures.show(fig, "fig21_error_bars")

assert np.abs(np.log(list(ratios.values()))).max() < np.log(1.3)
wb.Table(["Mean ratio", *signals], [[n, *(f"{x:.1f}" for x in r)] for n, r in ratios.items()])

# %% [markdown]
# Single points wander by 10 % or more, which is how well 60 seeds pin down a scatter.
#
# ## The trusted frequency against the truth
#
# The claim is that sixth-decade averages are good to 20 % up to `trusted_up_to`. The last trusted
# band is the hardest test of it. The table gives the median trusted frequency in each condition,
# and then the rms error over all conditions.

# %%
conditions = {
    "reference": {},
    "300 bursts/s": {"rate": 300, "duration": 100, "bandwidth": 10e3},
    "20,000 bursts/s": {"rate": 20_000, "duration": 5},
    "noise 0.1 m/s": {"noise": 0.1},
    "noise 0.5 m/s": {"noise": 0.5},
    "dead time 50 µs": {"dead_time": 50e-6},
    "dead time 200 µs": {"dead_time": 200e-6, "paralysable": False},
}
rows, last, every = [], {n: [] for n in estimators}, {n: [] for n in estimators}
for title, settings in conditions.items():
    limits = {name: [] for name in estimators}
    for seed in range(trust_seeds):
        flow = bs.simulate(**{"duration": 15} | settings, seed=seed)
        for name, estimate in estimators.items():
            s = estimate(flow.bursts)
            limits[name].append(s.trusted_up_to)
            if s.trusted_up_to:  # zero makes no claim
                error = wb.band_errors(s, flow.true_psd, low=0, high=s.trusted_up_to)[1]
                last[name].append(error[-1])
                every[name].extend(error[-6:])
    rows.append([title, *(f"{np.median(x):.0f} Hz" for x in limits.values())])
for title, errors in (
    ("rms error, last trusted band", last),
    ("rms error, last trusted decade", every),
):
    rms = [np.sqrt(np.mean(np.square(e))) for e in errors.values()]
    assert max(rms) < 0.2
    rows.append([title, *(f"{x:.0%}" for x in rms)])
wb.Table(["Condition", *estimators], rows)
