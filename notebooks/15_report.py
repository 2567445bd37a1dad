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
# # Measurement report

# %% [markdown] tags=["interactive"]
# `burstspec report FILE` runs this notebook for each file. To use it by hand, change the parameters
# and run it, or pick a file with the chooser at the end. The sample that it starts on is simulated.

# %% tags=["parameters"]
data_file = "../data/simulated_traverse/simulated_jet.000002.txt"
channel = 0
method = "likelihood"  # or "increment", "slotted", "direct", "hold"
weights = None  # or "residence", "interarrival", "none"
despike = False
spikes = "exclude"  # or "keep", for the likelihood
f_min = None
f_max = None
reading = {}  # further options for burstspec.read
workers = None

# %%
from pathlib import Path

from burstspec import workbook as wb

options = {"channel": channel, "method": method, "weights": weights, "despike": despike}
options |= {"spikes": spikes}
options |= {"f_min": f_min, "f_max": f_max, "reading": reading, "workers": workers}
report = wb.Report(data_file, **options)
report.show_moments()

# %% [markdown]
# ## Spectrum
#
# The shaded band is one standard error, from the scatter between parts of the measurement. Where
# the line is solid, averages over a sixth of a decade are good to about 20 %, or to a third in a
# short record. Where it is dotted it may look plausible, but the data do not support it.

# %%
report.show_spectrum()

# %% [markdown]
# ## Diagnosis

# %%
report.show_diagnosis()

# %% [markdown]
# ## The estimators side by side
#
# They work in different ways, so their agreement is a check on all of them. Expect it wherever both
# lines are solid. Only the likelihood leaves spikes out by itself. Sample and hold is what most
# vendors' software shows.

# %%
report.show_estimators()

# %% [markdown]
# ## Provenance

# %%
# NBVAL_IGNORE_OUTPUT
report.show_provenance()

# %% [markdown] tags=["interactive"]
# ## Another file
#
# Open a folder to enter it, or a file to see its report, made with the parameters above.

# %% tags=["interactive"]
wb.file_chooser(Path(data_file).parent, **options)
