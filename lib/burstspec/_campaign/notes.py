"""Warnings and refusals, kept as text."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

ON_SPIKES = re.compile(r"The likelihood left out \d+ of|despike removed|\d+ outliers were kept")
# How messages name an option for Python beside its flag, and what else only a programmer can use.
_FOR_PYTHON = re.compile(
    r"\w+=\S+ or (?=--)|(\w+=\S+ )+in Python, or | on the command line| or \w+\(\)"
)
_AS_A_FLAG = re.compile(r"\b(weights|method|spikes)='(\w+)'( or '\w+')?")
_CODE = re.compile(r"\w=|\w\(\)|\b(max_iterations|record_length|slot_width|max_lag)\b")


@contextmanager
def noting(notes: list[str], kinds: Any = UserWarning | RuntimeWarning) -> Iterator[None]:
    """Add the text of each new warning of those `kinds` to `notes`, and print none."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        yield
    texts = [str(w.message) for w in caught if issubclass(w.category, kinds)]
    notes[:] = dict.fromkeys(notes + texts)


@contextmanager
def attempt(notes: list[str], otherwise: str) -> Iterator[None]:
    """Note the warnings, or `otherwise` with the reason for a refusal, and go on."""
    try:
        with noting(notes, UserWarning):
            yield
    except ValueError as error:
        notes.append(f"{otherwise} {error}")


def sentences(text: str) -> list[str]:
    return re.split(r"(?<=\.)\s+(?=[A-Z])", text)


def plain(message: str) -> str:
    """For a reader who has flags but no Python. The first sentence, the cause, always stays."""
    text = _AS_A_FLAG.sub(r"--\1 \2", _FOR_PYTHON.sub("", message))
    cause, *rest = sentences(text)
    cause = re.sub(r"\b([a-z]+)_([a-z]+)=", r"\1 \2 ", cause)
    return " ".join([cause, *(s for s in rest if "--" in s or not _CODE.search(s))])
