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
# # Benchmark
#
# burstspec beside its peers, in one run, with the accuracy beside each time. `make bench` runs this
# notebook, in about ten minutes; keep the machine otherwise idle.
#
# The workload is the paper's jet, simulated: 4,000,000 bursts in 800 records of 1 s, for 50,000
# frequencies or 100,000 slots. Times are warm, and the best of several runs; rivals take turns, so
# that a slow spell of the machine hits them alike.

# %% tags=["parameters"]
records = 800
frequencies = 50_000
repeats = 2
scale = 10

# %%
import os
import platform
import signal
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from importlib.metadata import version
from itertools import pairwise
from pathlib import Path

import finufft
import nifty_ls
import numpy as np
import scipy.fft
from astropy.timeseries import LombScargle

import burstspec as bs
from burstspec import paper
from burstspec import workbook as wb

cores = len(os.sched_getaffinity(0))
cpu = next(x for x in Path("/proc/cpuinfo").read_text().splitlines() if "model name" in x)
print(f"{cores} cores of{cpu.split(':')[1]}, Python {platform.python_version()}")
packages = ("numpy", "scipy", "numba", "finufft", "polars", "nifty-ls", "astropy")
print(", ".join(f"{name} {version(name)}" for name in packages))

scratch = tempfile.TemporaryDirectory()
folder = Path(scratch.name)
start = time.perf_counter()
jet = partial(
    bs.simulate,
    duration=records,
    rate=5420,
    frozen=True,
    transverse=0.8,
    mean=3.1,
    rms=0.48 * 3.1,
    spectrum=lambda f: bs.theory.von_karman(1.25 * f),
    bandwidth=8e3,
    volume=(75e-6, 75e-6, 700e-6),
)
flow = jet()
bursts = flow.bursts
print(f"{len(bursts):,} simulated bursts in {time.perf_counter() - start:.1f} s")

t, w = bursts.time - bursts.time[0], bursts.residence_time / bursts.residence_time.mean()
wu = w * (bursts.velocity - bs.moments(bursts).mean)
edges = np.searchsorted(t, np.arange(records + 1))
pieces = [(t[a:b] - r, wu[a:b], w[a:b]) for r, (a, b) in enumerate(pairwise(edges))]
f = np.arange(1.0, frequencies + 1)
seconds, results, targets = {}, {}, []


def unseen(argument):
    """Bursts keep what an earlier call found out, which would make the next look quicker."""
    return replace(argument) if isinstance(argument, bs.Bursts) else argument


def race(contestants, rounds=repeats):
    for _ in range(rounds):
        for name, run in contestants.items():
            if isinstance(run, partial):
                run = partial(run.func, *map(unseen, run.args), **run.keywords)
            start = time.perf_counter()
            results[name] = run()
            seconds[name] = min(seconds.get(name, np.inf), time.perf_counter() - start)


def target(what, value, sense, limit):
    met = value >= limit if sense == "≥" else value <= limit
    targets.append([what, float(value), f"{sense} {limit}", "met" if met else "MISSED"])


# %% [markdown]
# ## The direct transform
#
# Lomb-Scargle normalises each frequency a little differently from the direct estimator, so each
# code's error is measured against a plain sum of its *own* formula, relative to the peak. The floor
# is the FFTs alone that any such transform must do.


# %%
def nifty(time, values):
    options = {"center_data": False, "fit_mean": False, "normalization": "psd"}
    return nifty_ls.lombscargle(time, values, fmin=1, fmax=f[-1], Nf=len(f), **options).power


def astropy(time, values, at=f, method="fast"):
    options = {"center_data": False, "fit_mean": False, "normalization": "psd"}
    return LombScargle(time, values, **options).power(at, method=method)


def by_record(periodogram, step=1):
    return sum(periodogram(time, values) for time, values, _ in pieces[::step])


def floor():
    grid = np.ones(frequencies * 5 // 4, complex)
    with ThreadPoolExecutor(cores) as pool:
        return sum(pool.map(lambda _: scipy.fft.fft(grid)[0], range(records)))


def finufft_alone():
    """The sums over the bursts and their FFTs, with none of the work before and after them."""

    def some(first):
        plan, modes = plans[first], np.empty(frequencies + 1, complex)
        for angle, strengths in prepared[first::cores]:
            plan.setpts(angle)
            plan.execute(strengths, out=modes)

    with ThreadPoolExecutor(cores) as pool:
        return list(pool.map(some, range(cores)))


def plain_sum():
    total = 0
    for time_, values, weights in pieces:
        u = values / weights
        power = paper.direct_spectrum(f[some], time_, u, weights, 1) - paper.offset(u, weights, 1)
        total += 2 * power / records
    return total


def error(values, exact):
    return np.abs(values - exact).max() / np.abs(exact).max()


some = np.unique(np.geomspace(1, frequencies, 40).round().astype(int) - 1)
prepared = [(2 * np.pi * time_, values + 0j) for time_, values, _ in pieces]
as_ours = {"eps": 1e-9, "nthreads": 1, "upsampfac": 1.25, "spread_sort": 0}
plans = [finufft.Plan(1, (frequencies + 1,), **as_ours) for _ in range(cores)]
direct = partial(bs.direct_spectrum, bursts, record_length=1, f_max=frequencies)
race(
    {
        "FFT floor": floor,
        "finufft alone": finufft_alone,
        "direct, not assessed": partial(direct, correction="offset", assess=False),
        "direct, offset removed": partial(direct, correction="offset"),
        "direct, deconvolved": direct,
        "increment": partial(bs.increment_spectrum, bursts),
        "nifty-ls": partial(by_record, nifty),
        "likelihood": partial(bs.likelihood_spectrum, bursts, progress=False),
    }
)
race({"astropy, fast": partial(by_record, astropy, 20), "NumPy, plain sum": plain_sum}, 1)
seconds["astropy, fast"] *= 20  # it is timed on every 20th record
seconds["NumPy, plain sum"] *= frequencies / len(some)
exact = partial(by_record, partial(astropy, at=f[some], method="cython"))
accuracy = {
    "FFT floor": None,
    "finufft alone": None,
    **{
        name: error(results[name].psd[some], results["NumPy, plain sum"])
        for name in ("direct, not assessed", "direct, offset removed")
    },
    "nifty-ls": error(results["nifty-ls"][some], exact()),
    "astropy, fast": error(results["astropy, fast"][some], exact(20)),
}
assert accuracy["direct, offset removed"] < 1e-8
bare, ours = seconds["direct, not assessed"], seconds["direct, offset removed"]
target("nifty-ls over direct, not assessed", seconds["nifty-ls"] / bare, "≥", 7)
target("direct, not assessed, over the FFT floor", bare / seconds["FFT floor"], "≤", 2)
target("nifty-ls over direct", seconds["nifty-ls"] / ours, "≥", 4.5)
target("deconvolved over direct", seconds["direct, deconvolved"] / ours, "≤", 2.2)
target("increment over direct", seconds["increment"] / ours, "≤", 1.5)
target("likelihood over nifty-ls", seconds["likelihood"] / seconds["nifty-ls"], "≤", 0.6)
rows = [[name, seconds[name], value and f"{value:.0e}"] for name, value in accuracy.items()]
rows.append(
    [
        f"NumPy, plain sum (scaled from {len(some)} frequencies)",
        seconds["NumPy, plain sum"],
        "exact",
    ]
)
wb.Table(["Code", "s", "Error over the peak"], rows)

# %% [markdown]
# ## The slotted covariance, all lags


# %%
def numpy_slots():
    slots, power = 2 * frequencies, 0
    for time_, values, weights in pieces:
        index = np.rint(time_ * slots).astype(int)
        grids = [np.bincount(index, x, slots + 1) for x in (values, weights)]
        power += np.abs([np.fft.rfft(grid, 2 * slots) for grid in grids]) ** 2
    products, pairs = np.fft.irfft(power)[:, :slots]
    return products / pairs


grid = {"slot_width": 0.5 / frequencies, "max_lag": 1, "record_length": 1}
slotted = partial(bs.slotted_spectrum, bursts, **grid)
pairs = partial(bs.slotted_spectrum, bursts[: len(bursts) // 8], algorithm="pairs", **grid)
race(
    {
        "slotted, quantized": slotted,
        "NumPy, bincount and rfft": numpy_slots,
    }
)
slow = {"slotted, all pairs": pairs, "slotted, all pairs, one thread": partial(pairs, workers=1)}
race(slow, 1)
for name in slow:  # they are timed on an eighth of the bursts
    seconds[name] *= 8
    del results[name]
slots = bs.slotted_covariance(bursts, **grid)
measured = np.flatnonzero(~slots.bridged[:frequencies])
apart = error(slots.covariance[measured], results["NumPy, bincount and rfft"][measured])
ours = seconds["slotted, quantized"]
target("NumPy over quantized", seconds["NumPy, bincount and rfft"] / ours, "≥", 2)
target(
    "all pairs on one thread over quantized",
    seconds["slotted, all pairs, one thread"] / ours,
    "≥",
    15,
)
target("all pairs on every core over quantized", seconds["slotted, all pairs"] / ours, "≥", 15)
print(
    f"NumPy took {seconds['NumPy, bincount and rfft']:.2f} s; ours differs from it by {apart:.0e}"
)

# %% [markdown]
# ## The cross-spectrum
#
# Beside the slotted spectrum under the same window. The independent channels are every other burst
# of two coincident ones, so that there are as many arrival times in all.

# %%
across = flow.channels["W"]
quarter = slice(len(bursts) // 4)
race(
    {
        "slotted, variable window": partial(bs.slotted_spectrum, bursts, window="variable"),
        "cross": partial(bs.cross_spectrum, bursts, across),
        "cross, a quarter of the bursts": partial(
            bs.cross_spectrum, bursts[quarter], across[quarter]
        ),
        "cross, independent": partial(bs.cross_spectrum, bursts[::2], across[1::2]),
    }
)
target("cross over autospectrum", seconds["cross"] / seconds["slotted, variable window"], "≤", 2.5)
target(
    "cross, growth for four times the bursts",
    seconds["cross"] / seconds["cross, a quarter of the bursts"],
    "≤",
    4.8,
)
wb.Table(["Estimate", "s"], [[k, v] for k, v in seconds.items() if "cross" in k or "variable" in k])

# %% [markdown]
# ## A tracked phase average
#
# As many bursts behind a rotor whose speed wanders by 0.3 %, beside their likelihood spectrum.

# %%
rotor = bs.simulate(
    duration=records,
    rate=5000,
    mean=15,
    rms=0.3,
    bandwidth=4e3,
    cycle=lambda phase: -4 * np.exp(-0.5 * ((phase - 0.5) / 0.04) ** 2),
    wander=0.003,
).bursts
tenth = rotor[: len(rotor) // 10]
race(
    {
        "tracked average": partial(bs.phase_average, rotor),
        "tracked average, a tenth of the bursts": partial(bs.phase_average, tenth),
        "likelihood of the rotor": partial(bs.likelihood_spectrum, rotor, progress=False),
        "likelihood": partial(bs.likelihood_spectrum, bursts, progress=False),
    },
    2,
)
assert abs(results["tracked average"].turbulent_rms - 0.3) < 0.01
ours, behind = seconds["tracked average"], seconds["likelihood of the rotor"]
target("likelihood of the rotor over that of the jet", behind / seconds["likelihood"], "≤", 2)
target("tracked average over likelihood", ours / behind, "≤", 1)
growth = ours / seconds["tracked average, a tenth of the bursts"]
target("tracked average, growth for ten times the bursts", growth, "≤", 12)
wb.Table(["Estimate", "s"], [[k, v] for k, v in seconds.items() if "tracked" in k or "rotor" in k])

# %% [markdown]
# ## Each estimator against the truth

# %%
rows = []
for name, result in results.items():
    if isinstance(result, bs.Spectrum) and "rotor" not in name:  # which has another truth
        centre, errors = wb.band_errors(result, flow.true_psd, low=46, high=1e4)
        worst = np.abs(errors[centre < 300]).max()
        rows.append([name, seconds[name], f"{worst:.1%}", wb.reach(centre, np.abs(errors))])
wb.Table(["Estimator", "s", "Worst band, 46 to 300 Hz", "Within 20 % up to (Hz)"], rows)

# %% [markdown]
# ## Reading


# %%
def write_dantec(path, count):
    head = 'DXEX v3\nsimulated\n12:00:00\n0 mm;0 mm;0 mm\nsimulated\n"Row#"\t"AT [ms]"\t"TT [us]"'
    columns = [np.arange(len(t)) + 1, 1e3 * t, 1e6 * bursts.residence_time, bursts.velocity, wu]
    header = head + '\t"U [m/s]"\t"W [m/s]"\t'
    table = np.column_stack(columns)[:count]
    np.savetxt(path, table, "%d\t%.3f\t%.1f\t%.3f\t%.3f", header=header, comments="")


points, commas = folder / "points.txt", folder / "commas.txt"
write_dantec(points, 4_000_000)
commas.write_bytes(points.read_bytes().replace(b".", b","))
race(
    {
        "numpy.loadtxt": partial(np.loadtxt, points, skiprows=6),
        "read": partial(bs.read, points),
        "read, decimal commas": partial(bs.read, commas),
    }
)
rows = [["numpy.loadtxt", seconds["numpy.loadtxt"], None]]
for name in ("read", "read, decimal commas"):
    target(f"loadtxt over {name}", seconds["numpy.loadtxt"] / seconds[name], "≥", 3)
    rows.append(
        [name, seconds[name], error(results[name].velocity, results["numpy.loadtxt"][:, 3])]
    )

quoted = folder / "quoted.csv"
table = np.column_stack([t, bursts.velocity])[:1_000_000]
np.savetxt(quoted, table, '"%.6f","%.3f"', header="time [s],u [m/s]", comments="")
aligned, plain = folder / "aligned.txt", folder / "plain.csv"
np.savetxt(aligned, table, "%14.6f%10.3f", header="time [s]   u [m/s]", comments="")
np.savetxt(plain, table, "%.6f,%.3f")
forms = {"quoted": partial(bs.read, quoted), "aligned": partial(bs.read, aligned)}
race(forms | {"loadtxt, plain": partial(np.loadtxt, plain, delimiter=",")})
for name in forms:
    target(f"loadtxt over read, {name}", seconds["loadtxt, plain"] / seconds[name], "≥", 1)
print(
    "1,000,000 rows of two cells, s:",
    *(f"{n} {seconds[n]:.2f};" for n in [*forms, "loadtxt, plain"]),
)

wb.Table(["4,000,000 Dantec rows", "s", "Difference from loadtxt"], rows)

# %% [markdown]
# ## Ten times the size
#
# Each estimator runs in a process of its own, on the record and on ten such records end to end. The
# peak memory is that of the whole process, the caller's arrays and the copy in `Bursts` included.
# Last, the process gets Ctrl-C in the middle of the long run.

# %%
with ThreadPoolExecutor(cores) as pool:
    parts = [bursts, *pool.map(lambda k: jet(seed=k).bursts, range(1, scale))]
parts = [[b.time + k * records, b.velocity, b.residence_time] for k, b in enumerate(parts)]
np.save(folder / "1.npy", parts[0])
np.save(folder / f"{scale}.npy", np.hstack(parts))
del parts
child = """
import sys, time
import numpy as np, burstspec as bs
call, columns = sys.argv[1], np.load(sys.argv[2])
bursts = bs.Bursts(*columns)
eval(call, {"bs": bs, "b": bursts[:20_000]})
print("go", flush=True)
start = time.perf_counter()
eval(call, {"bs": bs, "b": bursts})
seconds = time.perf_counter() - start
peak = next(x for x in open("/proc/self/status") if x.startswith("VmHWM")).split()[1]
print(seconds, 1024 * int(peak) / columns.nbytes)
"""
calls = {
    "direct, deconvolved": f"bs.direct_spectrum(b, record_length=1, f_max={frequencies})",
    "slotted, quantized": f"bs.slotted_spectrum(b, **{grid})",
    "increment": "bs.increment_spectrum(b)",
    "likelihood": "bs.likelihood_spectrum(b, progress=False)",
}


def launch(call, size):
    arguments = [sys.executable, "-c", child, call, f"{size}.npy"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen(arguments, cwd=folder, text=True, **pipes)


def seconds_to_stop(call):
    process = launch(call, scale)
    process.stdout.readline()
    time.sleep(1.5)
    start = time.perf_counter()
    process.send_signal(signal.SIGINT)
    assert "KeyboardInterrupt" in process.communicate()[1]
    return time.perf_counter() - start


rows = []
for name, call in calls.items():
    (once, _), (tenfold, memory) = (
        map(float, launch(call, n).communicate()[0].split()[-2:]) for n in (1, scale)
    )
    rows.append([name, tenfold, tenfold / once, memory, seconds_to_stop(call)])
stop_pairs = seconds_to_stop(f"bs.slotted_spectrum(b, algorithm='pairs', **{grid})")
target("growth in time, worst", max(row[2] for row in rows), "≤", 1.2 * scale)
target("peak memory over the input, worst", max(row[3] for row in rows), "≤", 3)
target("Ctrl-C to exit, worst (s)", max(stop_pairs, *(row[4] for row in rows)), "≤", 2)
wb.Table(
    ["Estimator", "s", "Growth in time", "Peak memory over the input", "Ctrl-C to exit (s)"], rows
)

# %% [markdown]
# ## All targets

# %%
scratch.cleanup()
wb.Table(["Measure", "Value", "Target", ""], targets)
