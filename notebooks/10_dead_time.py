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
# # The dead-time dip (Fig. 10)
#
# With a measuring volume of real size, each particle blinds the processor while it crosses. The
# direct estimate then dips below its own offset. The slotted one divides by the pairs that it
# really had, and so does not.
#
# The paper gives a 40 µm volume and about 3,500 bursts a second, down from 4,500. That volume alone
# loses only 2 % of the bursts, so we add a processor dead time to match the rate.

# %% tags=["parameters"]
records = 200
record_length = 1.0
volume = 40e-6
dead_time = 50e-6
seed = 0
figure_dir = None
pdf = False

# %%
import numpy as np

import burstspec as bs
from burstspec import workbook as wb

figures = wb.Figures(figure_dir, pdf=pdf)
BLUE, RED, *_ = wb.COLOURS
flow = bs.simulate(duration=records * record_length, volume=volume, dead_time=dead_time, seed=seed)
direct = bs.direct_spectrum(flow.bursts, record_length=record_length, f_max=50e3, correction="none")
slotted = bs.slotted_spectrum(
    flow.bursts, slot_width=1e-5, max_lag=record_length / 2, record_length=record_length
)
wb.Table(
    ["Parameter", "Paper", "Here"],
    [
        ["Mean, intensity", "5 m/s, 25 %", "5 m/s, 25 %"],
        ["Records", "200 of 1 s", f"{records} of {record_length:g} s"],
        ["Volume", "40 µm", f"{1e6 * volume:g} µm"],
        ["Dead time", "residence time", f"residence time + {1e6 * dead_time:g} µs, paralysable"],
        ["Data rate", "about 3500 a second", f"{round(direct.settings['rate'], -1):.0f} a second"],
        ["Offset", "kept in the direct estimate", "the same"],
    ],
)

# %%
f, offset = direct.frequency, direct.settings["offset"]
fig, ax = figures.new(height=5)
ax.set_title(f"Fig. 10: the dip, with {1e6 * dead_time:g} µs of processor dead time added")
ax.plot(f, flow.true_psd(f) / 2, "k", lw=1, label="truth", zorder=4)
ax.plot(f, direct.two_sided().psd, color=BLUE, lw=0.6, label="direct")
ax.axhline(offset / 2, color="grey", ls="--", label="its offset")
wb.draw(ax, slotted, label="slotted", color=RED)
ax.set(xlim=(1, 50e3), ylim=(1e-6, 3e-2))
figures.show(fig, "fig10_dead_time")

depth = 1 - direct.psd[(f > 1500) & (f < 3000)].mean() / offset
_, errors = wb.band_errors(slotted, flow.true_psd, low=20, high=700)
assert 0.2 < depth < 0.4
assert np.abs(errors).max() < 0.2
print(f"the direct estimate dips {depth:.0%} below its offset")
print(f"the slotted one is within {np.abs(errors).max():.0%} in every band from 20 to 700 Hz")

# %% [markdown]
# ## Slots narrower and wider than the dead time
#
# A slot inside the dead time holds no pairs. Setting it to zero would bring the dip straight back,
# so the library bridges it: the covariance is even, and crosses the hole as a parabola.
#
# The paper expects trouble at the other end, from slots wider than the dead time. But a wide slot
# is merely short of some pairs, and is divided by those that it has. It fails only when it is too
# wide for the frequency wanted.

# %%
rows = []
for width in (2e-6, 1e-5, 5e-5, 2e-4):
    for algorithm in ("quantized", "pairs"):
        s = bs.slotted_spectrum(flow.bursts, slot_width=width, max_lag=0.03, algorithm=algorithm)
        worst = np.abs(wb.band_errors(s, flow.true_psd, low=20, high=700)[1]).max()
        assert worst < 0.2
        rows.append([1e6 * width, algorithm, s.settings["bridged_slots"], f"{worst:.0%}"])
wb.Table(["Slot (µs)", "Algorithm", "Slots bridged", "Worst band, 20 to 700 Hz"], rows)

# %% [markdown]
# ## Explore
#
# With no processor dead time, how large must the volume be before the dip shows?

# %%
wb.explore("dead time")
