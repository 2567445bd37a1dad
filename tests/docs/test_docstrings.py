"""Every public function and class is documented in numpydoc's form. pytest runs the examples."""

import inspect

import pytest
from numpydoc.docscrape import NumpyDocString
from numpydoc.validate import validate

import burstspec as bs
from burstspec import paper, theory, workbook

PUBLIC = {
    f"{module.__name__}.{name}": getattr(module, name)
    for module in (bs, paper, theory, workbook)
    for name in module.__all__
}
assert {"burstspec.read", "burstspec.Bursts"} <= PUBLIC.keys()
# Known sections in their order; each parameter, in order and described; the result; an example.
RULES = {"GL06", "GL07", "GL08", "SS01", "PR01", "PR02", "PR03", "PR07", "RT01", "RT03", "EX01"}


@pytest.mark.parametrize("name", [k for k, v in PUBLIC.items() if inspect.isfunction(v)])
def test_a_function(name):
    assert [error for error in validate(name)["errors"] if error[0] in RULES] == []
    sections = NumpyDocString(inspect.getdoc(PUBLIC[name]))
    # `paper` has one source, which it names at its top. `workbook` only draws and shows.
    assert sections["References"] or name.split(".")[1] in ("paper", "workbook")
    assert sections["Raises"] or name.count(".") > 1


@pytest.mark.parametrize("name", [k for k, v in PUBLIC.items() if inspect.isclass(v)])
def test_a_class(name):
    sections = NumpyDocString(inspect.getdoc(thing := PUBLIC[name]))
    assert sections["Summary"]
    assert sections["Examples"] or issubclass(thing, Warning)  # BurstspecWarning's serves them all
    if not issubclass(thing, Warning | dict):
        described = sections["Parameters"] + sections["Attributes"]
        names = {word for entry in described for word in entry.name.split(", ")}
        assert described and all(entry.desc for entry in described)
        assert {key for key in getattr(thing, "__dataclass_fields__", ()) if key[0] != "_"} <= names
