"""Estimates that fit a model, and so need a profile of the record, which they are handed.

- `likelihood`: the default spectrum.
- `cross`: the cross-spectrum, under a window that follows the peaks and the delay.
- `phase_average`: the mean and the rms against the phase of a cycle.
- `path` and `dissipation`: from time to distance, and from a spectrum in space to the dissipation.
"""
