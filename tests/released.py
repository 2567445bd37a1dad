"""What a version of burstspec offers, as plain data. `tests/saved/` holds that of each release.

Usage, from the top of a checkout of the release: python tests/released.py VERSION
"""

import dataclasses
import inspect
import json
import pickle
import re
import sys
import tempfile
import warnings
from pathlib import Path
from typing import is_typeddict

import jupytext
import numpy as np

import burstspec as bs
from burstspec import workbook
from burstspec._cli import main

ROOT = Path(__file__).parents[1]
SAMPLE = ROOT / "data" / "simulated_traverse" / "simulated_jet.000002.txt"
ESTIMATORS = ("direct", "slotted", "sample_and_hold", "increment", "likelihood")
SIMULATIONS = [
    {"duration": 0.5},
    {"duration": 0.5, "seed": 3, "intermittency": 0.3, "processing_time": 1e-4, "noise": 0.1},
    {"duration": 0.5, "mean": 3.1, "rms": 1.5, "volume": [75e-6, 75e-6, 7e-4], "transverse": 0.5},
    {"duration": 0.5, "dead_time": 5e-5, "paralysable": False, "residence_dead_time": False},
    {"duration": 9, "rate": 3000, "bandwidth": 2e3, "velocity_bias": False},
]


def parameters(function):
    """Name, kind and default of each. A default that is a function stands as its name."""
    return [
        [p.name, p.kind.name, "required" if p.default is p.empty else _plain(p.default)]
        for p in inspect.signature(function).parameters.values()
    ]


def _plain(default):
    return getattr(default, "__name__", repr(default))


def members(thing):
    """The public attributes of a class or an object, with the parameters of its methods."""
    fields = dataclasses.fields(thing) if dataclasses.is_dataclass(thing) else ()
    found = {}
    for name in sorted({*dir(thing), *(field.name for field in fields)}):
        if not name.startswith("_"):
            member = inspect.getattr_static(thing, name, None)
            is_method = inspect.isfunction(member) or isinstance(member, classmethod)
            found[name] = parameters(getattr(thing, name)) if is_method else None
    return found


def has_signature(thing):
    return callable(thing) and not is_typeddict(thing)


def names():
    found = {}
    for module in (bs, bs.theory, bs.paper, workbook):
        for name in module.__all__:
            thing, path = getattr(module, name), f"{module.__name__}.{name}"
            found[path] = parameters(thing) if has_signature(thing) else None
            if inspect.isclass(thing) and not is_typeddict(thing):
                found |= {f"{path}.{key}": value for key, value in members(thing).items()}
    return found


def examples():
    """One small result of each public function."""
    flow = bs.simulate(duration=0.3)
    b, w = flow.bursts, flow.channels["W"]
    along = bs.wavenumber_spectrum(flow.channels, method="increment")
    with tempfile.TemporaryDirectory() as out:
        outcome = bs.process_files(SAMPLE, out, progress=False)[0]
    return {
        "bursts": b,
        "channels": flow.channels,
        "phase_average": bs.phase_average(b, frequency=100),
        "phase_averages": bs.phase_average(flow.channels, frequency=100),
        "integral_time_scale": bs.integral_time_scale(b),
        "reynolds_stress": bs.reynolds_stress(b, w),
        "stress_tensor": bs.stress_tensor(flow.channels),
        "cross_covariance": bs.cross_covariance(b, w),
        "cross_spectrum": bs.cross_spectrum(b, w),
        "wavenumber_spectrum": along,
        "dissipation": bs.dissipation(along, viscosity=1.5e-5),
        "simulate": flow,
        "moments": bs.moments(b),
        "diagnose": bs.diagnose(b),
        "finding": bs.diagnose(b).findings[0],
        "noise_function": bs.noise_function(b, record_length=0.1),
        "cramer_rao_bound": bs.cramer_rao_bound(b, flow.true_psd, noise=0.01, f_max=2e3),
        "slotted_covariance": bs.slotted_covariance(b),
        "process_files": outcome,
    } | {name: getattr(bs, f"{name}_spectrum")(b) for name in ESTIMATORS}


def results():
    """The members of what functions return, and the keys of its settings."""
    things = examples()
    found = {f"summary[{key}]": None for key in things["process_files"].summary}
    for name, thing in things.items():
        found |= {f"{name}.{key}": value for key, value in members(thing).items()}
        found |= {f"{name}.settings[{key}]": None for key in getattr(thing, "settings", ())}
    return found


def flags():
    return {
        f"{name} {flag}": {
            "choices": list(getattr(parameter.type, "choices", [])),
            "is_flag": getattr(parameter, "is_flag", False),
        }
        for name, command in main.commands.items()
        for parameter in command.params
        for flag in parameter.opts
    }


def notebooks():
    """Each notebook's parameters."""
    found = {}
    for source in sorted((ROOT / "notebooks").glob("*.py")):
        cells = jupytext.read(source).cells
        values = {}
        exec(next(c.source for c in cells if "parameters" in c.metadata.get("tags", [])), values)
        found[source.stem] = sorted(set(values) - {"__builtins__"})
    return found


def simulated(options):
    """The number of bursts, and twenty of them."""
    b = bs.simulate(**options).bursts
    some = np.linspace(0, len(b) - 1, 20).astype(int)
    return [len(b), *(x[some].tolist() for x in (b.time, b.velocity, b.residence_time))]


def offer_as_json():
    offer = {"names": names() | results(), "flags": flags(), "notebooks": notebooks()}
    offer["figures"] = {path.name: None for path in sorted((ROOT / "figures").glob("*.png"))}
    offer["simulations"] = {json.dumps(options): simulated(options) for options in SIMULATIONS}
    parts = (
        f'"{part}": {{\n'
        + ",\n".join(f"  {json.dumps(k)}: {json.dumps(v)}" for k, v in entries.items())
        + "\n}"
        for part, entries in offer.items()
    )
    return "{\n" + ",\n".join(parts) + "\n}\n"


def save_pickles(folder):
    things = examples()
    del things["simulate"]  # it holds functions, and never could be pickled
    things["process_files"] = dataclasses.replace(
        things["process_files"], path=Path(SAMPLE.name), outputs=[]
    )
    for name, thing in things.items():
        (folder / f"{name}.pickle").write_bytes(pickle.dumps(thing))
    for name in ("phase_average", "phase_averages"):  # which the sample files do not give
        things[name].save(folder / f"{name}.csv")


def save_files(folder):
    """Each kind of file that the commands write. Pictures and the checkout's path are taken out."""
    inputs = [SAMPLE.relative_to(ROOT), Path("data", "simulated_dantec_noncoincident.txt")]
    with tempfile.TemporaryDirectory() as out:
        bs.process_files(inputs, out, channel="all", viscosity=1.5e-5, progress=False)
        bs.process_files(inputs, out, channel="all", viscosity=1.5e-5, progress=False, report=True)
        for path in Path(out).glob("[!.]*"):
            if path.suffix != ".png":
                text = path.read_text(encoding="utf-8").replace(f"{ROOT}/", "")
                text = re.sub(r"iVBOR[\w+/=]+", "", text)
                (folder / path.name).write_text(text, encoding="utf-8")


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    name, saved = sys.argv[1], ROOT / "tests" / "saved"
    (saved / f"offer_{name}.json").write_text(offer_as_json(), encoding="utf-8")
    (saved / name).mkdir()
    save_pickles(saved / name)
    save_files(saved / name)
