"""The results, their files and their plots."""

from .result import Spectrum

__all__ = ["Spectrum"]  # pickles look for it here
