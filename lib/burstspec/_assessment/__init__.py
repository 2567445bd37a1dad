"""The third step: what a record's profile means for one estimate of its spectrum.

- `biases`: the errors that no scatter shows.
- `likelihood`: those of the likelihood, which is checked against the periodogram.
- `trust`: from all errors to the trusted range.
- `shares`: how much of the variance lies in that range.
"""
