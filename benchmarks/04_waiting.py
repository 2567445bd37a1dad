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
# # How long a user waits, beside an earlier release
#
# The times that someone sits through: a redraw after moving a slider, a whole command on one file,
# and the first report after installing, which compiles our kernels. The release comes from git, and
# the two take turns. This takes about five minutes; keep the machine otherwise idle.
#
# If `BURSTSPEC_REAL_DATA` is set, the file is one of its boundary-layer records. Otherwise it is
# simulated, and of that size.

# %% tags=["parameters"]
release = "5cf3fc9"
repeats = 2

# %%
import io
import json
import os
import subprocess
import sys
import tarfile
import tempfile
import time
import warnings
from functools import partial
from pathlib import Path
from timeit import repeat, timeit

import numpy as np

import burstspec as bs
from burstspec import workbook as wb

scratch = tempfile.TemporaryDirectory()
work = Path(scratch.name)
checkouts = {"release": work / "release", "now": Path.cwd().parent}
archive = subprocess.check_output(["git", "archive", release], cwd=checkouts["now"])
with tarfile.open(fileobj=io.BytesIO(archive)) as tar:
    tar.extractall(checkouts["release"], filter="data")

if real := os.environ.get("BURSTSPEC_REAL_DATA"):
    path = next(Path(real).glob("boundary-layer/*9.txt"))
else:
    b, path = bs.simulate(duration=180.0, rate=350.0).bursts, work / "simulated.txt"
    table = np.column_stack([1e3 * b.time, 1e6 * b.residence_time, b.velocity])
    np.savetxt(path, table, "%.3f", "\t", header="AT [ms]\tTT [us]\tU [m/s]", comments="")
print(f"{len(bs.read(path)):,} {'measured' if real else 'simulated'} bursts")
print(f"{len(os.sched_getaffinity(0))} cores, with a load of {os.getloadavg()[0]:.1f} at the start")


def run(name, *arguments):
    """The seconds that Python takes with that checkout's library, and what it prints."""
    paths = {"PYTHONPATH": checkouts[name] / "lib", "NUMBA_CACHE_DIR": work / f"kernels-{name}"}
    environment = os.environ | {key: str(value) for key, value in paths.items()}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package has its byte code
    start = time.perf_counter()
    printed = subprocess.check_output(
        [sys.executable, *arguments], env=environment, cwd=work, stderr=subprocess.DEVNULL
    )
    return time.perf_counter() - start, printed


def command(name, which):
    return run(name, "-m", "burstspec", which, path, "--out", name, "--force")[0]


# %% [markdown]
# ## Commands

# %%
for name, checkout in checkouts.items():
    run(name, "-m", "compileall", "-q", checkout / "lib")
first = [command(name, "report") for name in checkouts]
later = [[command(name, "spectrum") for name in checkouts] for _ in range(repeats)]
only_help = [[run(name, "-m", "burstspec", "--help")[0] for name in checkouts] for _ in range(2)]
waits = [
    ["the first report", *first, 10],
    ["burstspec spectrum", *np.min(later, axis=0), 2],
    ["burstspec --help", *np.min(only_help, axis=0), 0.3],
]

# %% [markdown]
# ## Explorers
#
# Every control goes to its first setting and then to its last, which is the costly one. For the
# file, the time range moves, which makes every burst's analysis new.

# %%
sliding = """
import json, sys, time
from burstspec import workbook as wb
from burstspec.workbook._scenes import SCENES

def redraw(control, value):
    start = time.perf_counter()
    control.value = value
    return time.perf_counter() - start

times = {}
for name in SCENES:
    controls = wb.explore(name).controls.values()
    times[name] = max(redraw(each, each.options[k]) for each in controls for k in (0, -1))
controls = wb.explore_file(sys.argv[1]).controls
moves = [redraw(controls["seconds"], (start, 170)) for start in (0, 5, 10)]
times["a file, another time range"] = sorted(moves)[1]
times["a file, another form"] = max(redraw(controls["form"], x) for x in controls["form"].options)
print(json.dumps(times))
"""
redraws = [json.loads(run(name, "-c", sliding, path)[1].splitlines()[-1]) for name in checkouts]
for key, now in redraws[1].items():
    measured = "a file" in key or key == "real flow"
    waits.append([f"redraw: {key}", redraws[0].get(key), now, 0.5 if measured else 0.3])

wb.Table(
    ["Wait", f"{release} (s)", "now (s)", "ratio", "target (s)", ""],
    [
        [what, before, now, before and now / before, limit, "met" if now <= limit else "MISSED"]
        for what, before, now, limit in waits
    ],
)

# %% [markdown]
# ## What these waits are made of
#
# A command cannot be quicker than Python's start with the libraries that it needs, nor a redraw
# than Matplotlib's drawing of the finished figure. A new time range needs a new fit.

# %%
starting = """
import io, finufft, numba, polars, scipy.fft, scipy.linalg, scipy.ndimage, scipy.sparse
from matplotlib.figure import Figure

Figure().subplots().figure.savefig(io.BytesIO())
"""
parts = [
    [
        "importing the libraries, and an empty plot",
        min(run("now", "-c", starting)[0] for _ in "ab"),
    ],
    ["a report once the kernels are compiled", command("now", "report")],
]
for name in ("records", "deconvolution"):
    figure = wb.explore(name).figure
    draw = partial(figure.savefig, io.BytesIO(), format="raw")
    parts.append([f"drawing the explorer of {name}", min(repeat(draw, number=1, repeat=3))])
with warnings.catch_warnings(action="ignore"):  # of the file's false burst
    fits = [partial(bs.likelihood_spectrum, bs.read(path), progress=False) for _ in range(3)]
    parts.append(["the likelihood of the file", min(timeit(fit, number=1) for fit in fits)])

scratch.cleanup()
wb.Table(["Part", "s"], parts)
