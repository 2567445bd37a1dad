"""Every public function, on faultless records of every size and clock.

Usage: python tests/sweep.py [RECORDS [FIRST_SEED]], which is what `make sweep` runs.
`test_sweep.py` runs a few sizes and clocks of it with the other tests.

The records are made without burstspec's simulator. Each function must answer, with finite numbers.
The rms and the spectra must be near the truth, and other units must change nothing.
"""

import multiprocessing
import sys
import time
import warnings
from dataclasses import dataclass, replace

import numpy as np
from flows import ESTIMATORS
from scipy import ndimage, signal

import burstspec as bs

RATE, DENSE = 500.0, 2000.0  # a second: bursts, and samples of the flow that they are drawn from
CLOCKS = ("exact", "fine", "coarse", "very coarse", "even", "jittered", "dropouts", "pauses")
FLOWS = ("turbulent", "quiet", "periodic", "reversing", "slow")
_STEPS = {"fine": 1e-6, "coarse": 0.1 / RATE, "very coarse": 1 / RATE}  # s
_CYCLE = 37.3  # Hz


@dataclass(frozen=True)
class Record:
    title: str
    u: bs.Bursts
    v: bs.Bursts
    rms: float  # of u
    filter: np.ndarray  # that made the turbulence from white noise of variance 1
    periodic: bool

    def true_psd(self, frequency):
        return 2 / DENSE * np.abs(signal.sosfreqz(self.filter, frequency, fs=DENSE)[1]) ** 2

    def restated(self, second, speed, start):
        """With times and velocities multiplied by those factors, on a clock that begins later."""

        def one(b):
            residence = None if b.residence_time is None else second * b.residence_time
            return bs.Bursts(second * b.time + start, speed * b.velocity, residence)

        return replace(self, u=one(self.u), v=one(self.v))


def draw(seed, size=None, clock=None):
    """Of 1,000 to 1,000,000 bursts, unless the `size` is given. The clocks take turns."""
    rng = np.random.default_rng([seed, 3])
    size = size or int(10 ** rng.uniform(3, 6))
    clock, flow = clock or CLOCKS[seed % len(CLOCKS)], FLOWS[rng.integers(len(FLOWS))]
    knee, rms = 0.5 if flow == "slow" else 8.0, 0.005 if flow == "quiet" else 0.8
    sections = np.vstack(
        [signal.butter(n, f, fs=DENSE, output="sos") for n, f in ((1, knee), (2, 150))]
    )
    sections[0, :3] *= rms * np.sqrt(DENSE / (np.pi * knee))
    length, settling = int(size / RATE * DENSE), int(4 * DENSE)
    u, v = signal.sosfilt(sections, rng.standard_normal((2, settling + length)))[:, settling:]
    v = 0.8 * v - 0.5 * u
    u += 0.4 if flow == "reversing" else 7.0
    if flow == "periodic":
        u += 1.5 * np.cos(2 * np.pi * _CYCLE / DENSE * np.arange(length))
    speed = np.sqrt(u**2 + v**2 + rms**2)

    if clock in ("even", "jittered", "dropouts"):
        t, residence = np.arange(size - 1) / RATE, None
        if clock == "jittered":
            t += rng.uniform(0, rng.uniform(0.01, 0.6) / RATE, len(t))
        if clock == "dropouts":
            t = t[rng.random(len(t)) > rng.uniform(0.01, 0.2)]
    else:
        passed = np.sort(rng.uniform(speed[0], speed.sum(), size))
        t = np.interp(passed, np.cumsum(speed), np.arange(length) / DENSE)
        residence = 5e-5 * np.sqrt(rng.random(size)) / speed[(t * DENSE).astype(int)]
    seen = [
        ndimage.map_coordinates(x, [t * DENSE], mode="mirror") + rng.normal(0, rms / 200, len(t))
        for x in (u, v)
    ]
    if clock in _STEPS:
        t = _STEPS[clock] * np.rint(t / _STEPS[clock])
    if clock == "pauses":
        t = t + t[-1] / 3 * np.searchsorted(np.sort(rng.uniform(0, t[-1], 2)), t)
    if rng.random() < 0.3 and flow != "reversing":  # whose rms would then be biased
        residence = None
    a, b = (bs.Bursts(t, x, residence, source="simulated") for x in seen)
    return Record(
        f"{len(t):,} bursts, {clock}, {flow}", a, b, u.std(), sections, flow == "periodic"
    )


def _cycle_frequency(record):
    try:
        return bs.phase_average(record.u).frequency
    except ValueError:
        if record.periodic:
            raise
        return 0.0


# Each number, and the powers of the second and of the speed in its unit.
NUMBERS = {
    "rms": (lambda r: bs.moments(r.u).rms, 0, 1),
    "time scale": (lambda r: bs.integral_time_scale(r.u), 1, 0),
    "bursts kept": (lambda r: len(bs.despike(r.u)), 0, 0),
    "concerns": (lambda r: sum(f.concern for f in bs.diagnose(r.u).findings), 0, 0),
    "stress": (lambda r: bs.reynolds_stress(r.u, r.v).value, 0, 2),
    "plan": (lambda r: bs.plan(r.u, rms_error=0.01).duration, 1, 0),
    "cycle": (_cycle_frequency, -1, 0),
}
CURVES = {name: lambda r, estimate=estimate: estimate(r.u) for name, estimate in ESTIMATORS.items()}
CURVES["cross"] = lambda r: bs.cross_spectrum(r.u, r.v)


def answers(record):
    with warnings.catch_warnings():
        warnings.simplefilter("error", RuntimeWarning)
        warnings.simplefilter("ignore", bs.BurstspecWarning)
        found = {name: function(record) for name, (function, *_) in NUMBERS.items()}
        return found | {name: function(record) for name, function in CURVES.items()}


def faults(record, found):
    for name, answer in found.items():
        values = answer.csd if name == "cross" else getattr(answer, "psd", answer)
        if not (np.isfinite(values).all() and np.isfinite(getattr(answer, "stderr", 0)).all()):
            yield f"{name} is not finite"
    if abs(found["rms"] / record.rms - 1) > 0.03 + 5 / np.sqrt(len(record.u)):
        yield f"the rms is {found['rms'] / record.rms:.2f} of the truth"
    if abs(found["cycle"] - _CYCLE * record.periodic) > 1e-2 * _CYCLE:
        yield f"the cycle has {found['cycle']:.4g} Hz"
    bands = found["likelihood"].log_average(per_decade=6)
    f = bands.frequency
    trusted = (f > bands.trusted_from) & (f < bands.trusted_up_to)
    if not trusted.any():
        yield "the likelihood trusts nothing"
    elif abs(np.log(ratio := np.median((bands.psd / record.true_psd(f))[trusted]))) > 0.3:
        yield f"the likelihood is {ratio:.2f} of the truth"


def changes_with_the_units(record, found, seed):
    second, speed, start = [(1e-3, 50.0, 0.0), (1e3, 1e-2, 0.0), (1.0, -1.0, 5e3)][seed % 3]
    again = answers(record.restated(second, speed, start))
    for name, (_, of_time, of_speed) in NUMBERS.items():
        expected = found[name] * second**of_time * abs(speed) ** of_speed
        if not np.isclose(again[name], expected, rtol=0.02, atol=0):
            yield f"{name} changes with the units"
    for name in CURVES:
        ends = found[name].trusted_up_to, again[name].trusted_up_to * second
        if max(ends) > 2 * min(ends):
            yield f"{name} is trusted to {ends[0]:.3g} Hz, and in other units to {ends[1]:.3g}"


def examine(seed):
    record, start = draw(seed), time.process_time()
    try:
        found = answers(record)
        seconds, complaints = time.process_time() - start, list(faults(record, found))
        if len(record.u) < 50_000:
            complaints += changes_with_the_units(record, found, seed)
    except Exception as error:
        seconds, complaints = time.process_time() - start, [repr(error)]
    print(
        f"{seed}: {record.title}, {seconds:.0f} s: {'; '.join(complaints) or 'passes'}", flush=True
    )
    return bool(complaints)


def main(records=200, first=1000):
    with multiprocessing.get_context("spawn").Pool() as pool:
        failed = sum(pool.map(examine, range(first, first + records), 1))
    print(f"{failed} of {records} records fail.")
    return failed > 0


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
