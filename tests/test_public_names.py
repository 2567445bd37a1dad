"""The types of what the library returns and warns of."""

import ast
import pickle
import typing
from pathlib import Path

import pytest
import released

import burstspec as bs


@pytest.fixture(scope="module")
def results():
    with pytest.warns(bs.BurstspecWarning):
        return released.examples()


def test_every_class_that_is_returned_is_exported(results):
    exported = [getattr(bs, name) for name in bs.__all__]
    assert results
    assert [name for name, thing in results.items() if type(thing) not in exported] == []


def test_settings_are_plain_dicts_of_the_declared_keys_and_types(results):
    declared = typing.get_type_hints(bs.Settings)
    # A simulation's settings are the arguments of `simulate`, which `Settings` does not describe.
    estimates = {
        name: thing.settings
        for name, thing in results.items()
        if hasattr(thing, "settings") and not isinstance(thing, bs.Simulation)
    }
    assert {"direct", "likelihood", "cross_spectrum"} <= estimates.keys()
    for name, settings in estimates.items():
        assert type(settings) is dict
        assert settings, name
        for key, value in settings.items():
            assert isinstance(value, declared[key]), (name, key)


def test_no_warning_is_given_as_bare_text():
    calls = 0
    for path in Path(bs.__file__).parent.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Call) and ast.unparse(node.func) == "warnings.warn":
                message = ast.unparse(node.args[0])
                assert message == "warning" or message.split("(")[0] in bs.__all__, path
                calls += 1
    assert calls > 0


def test_a_warning_keeps_its_fields_between_processes():
    with pytest.warns(bs.ShortRecordWarning) as caught:
        bs.moments(bs.Bursts([0, 1, 2], [4, 5, 6]))
    warning = pickle.loads(pickle.dumps(caught[0].message))
    assert isinstance(warning, UserWarning)
    assert (warning.advice, str(warning)) == ("Measure for longer.", str(caught[0].message))
