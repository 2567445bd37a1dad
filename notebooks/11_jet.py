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
# # The turbulent jet (Figs. 11 and 12)
#
# The paper ends with four million bursts from the edge of an air jet. That record is not public, so
# **we simulate its published conditions**. To run the same steps on a measurement, set `data_file`:
#
# ```
# burstspec figures jet -p data_file run.txt --out my-figures
# ```
#
# The turbulence intensity is 48 %, so the measured component sometimes passes through zero. The
# rate and the residence time follow the speed of all three components, which keeps the weights
# finite.

# %% tags=["parameters"]
data_file = None
channel = 0
reading = {}  # further options for burstspec.read
record_length = None  # s; None is the paper's for the simulation, and automatic for a file
f_max = None  # Hz; likewise
duration = 800
seed = 0
figure_dir = None
pdf = False

# %%
import numpy as np

import burstspec as bs
from burstspec import workbook as wb

figures = wb.Figures(figure_dir, pdf=pdf)
BLUE, RED, GREEN, *_ = wb.COLOURS
if data_file is None:
    flow = bs.simulate(
        duration=duration,
        rate=5350,  # which the dead time cuts to 5000
        mean=3.1,
        rms=0.48 * 3.1,
        spectrum=lambda f: bs.theory.von_karman(f * 4.8 / 2.87),  # slowed to the jet's time scale
        bandwidth=10e3,
        volume=(75e-6, 75e-6, 700e-6),
        seed=seed,
    )
    bursts, origin = flow.bursts, "Simulated at the jet's published conditions; not the measurement"
    record_length, f_max = record_length or 1.0, f_max or 50e3
else:
    flow, bursts = None, bs.read(data_file, channel, **reading)
    origin = f"Data from {bursts.source}"

mended = bs.direct_spectrum(bursts, record_length=record_length, f_max=f_max)
record_length, f_max = mended.settings["record_length"], mended.settings["f_max"]
direct = bs.direct_spectrum(bursts, record_length=record_length, f_max=f_max, correction="none")
slotted = bs.slotted_spectrum(
    bursts, slot_width=0.5 / f_max, max_lag=record_length / 2, record_length=record_length
)
moments, time_scale = bs.moments(bursts), bs.integral_time_scale(bursts)
wb.Table(
    ["Parameter", "Paper", "Here"],
    [
        ["Data", "measured", "simulated" if flow else bursts.source],
        ["Bursts (millions)", 4, f"{len(bursts) / 1e6:.2g}"],
        ["Data rate (1/s)", "about 5000", direct.settings["rate"]],
        ["Mean (m/s)", 3.1, f"{moments.mean:.1f}"],
        ["rms (m/s)", "1.5 (48 %)", f"{moments.rms:.1f}"],
        ["Integral time scale (ms)", 4.8, f"{1e3 * time_scale:.1f}"],
        ["Volume (µm)", "75 × 700", "75 × 75 × 700" if flow else None],
        ["Records", 800, direct.settings["records"]],
    ],
)


# %%
def stage(title):
    fig, ax = figures.new(height=5)
    ax.set_title(title)
    f, psd = direct.frequency, direct.two_sided().psd
    ax.plot(f, psd, color=BLUE, lw=0.6, label="direct")
    if flow:
        ax.plot(f, flow.true_psd(f) / 2, "k", lw=1, label="truth", zorder=4)
    ax.set(xscale="log", yscale="log", xlim=f[[0, -1]], ylim=(np.median(psd) / 1000, 3 * psd.max()))
    return fig, ax


fig, ax = stage("Fig. 11: the direct estimate and its deconvolution")
wb.draw(ax, mended, label="deconvolved", color=RED)
figures.show(fig, "fig11_jet_deconvolution", origin=origin)

# %% [markdown]
# On a log axis the high frequencies crowd together, and the spectrum changes little between them.
# The paper therefore averages over more neighbours as the frequency rises, from 5 to 100.

# %%
smooth = slotted.growing_average(first=5, last=100)
fig, ax = stage("Fig. 12: the slotted estimate and its growing average")
raw = slotted.two_sided().psd
ax.plot(
    slotted.frequency, np.where(raw > 0, raw, np.nan), color=RED, lw=0.4, alpha=0.3, label="slotted"
)
smooth.two_sided().plot(ax, label="slotted, 5 to 100 neighbours", color=GREEN, lw=2)
figures.show(fig, "fig12_jet_slotted", origin=origin)

# %% [markdown]
# A simulation is checked against its truth. For a measurement, the two corrected estimates must at
# least agree with each other where both are trusted.

# %%
a, b = (s.log_average(per_decade=6) for s in (mended, slotted))
both = np.flatnonzero(a.frequency < min(a.trusted_up_to, b.trusted_up_to))
assert (np.abs(a.psd[both] - b.psd[both]) <= 4 * np.hypot(a.stderr[both], b.stderr[both])).all()
print(f"deconvolved and slotted agree in all {len(both)} trusted bands")
if flow:
    assert abs(moments.mean - 3.1) < 0.1
    for name, s in (("deconvolved", mended), ("slotted", slotted), ("growing average", smooth)):
        worst = np.abs(wb.band_errors(s, flow.true_psd, low=20, high=500)[1]).max()
        assert worst < 0.15
        print(f"{name}: within {worst:.0%} in every band from 20 to 500 Hz")
