"""A model of the spectrum that can hold a peak, and its first fit to the whole record.

Every estimator uses that fit, the *outline*: a coarse spectrum without the false bursts and the
cycles. It gives the peaks, and shows what an estimator's
limited resolution does to this very spectrum. The likelihood starts from it, and refines it.

- `shape`: the model's parameters, and the spectrum that they stand for.
- `periodogram`: the model-free estimate at the whole record's resolution.
- `whittle`: how likely a model makes that periodogram.
- `fit`: the fit, which adds one peak at a time, and finds each maximum by `maximise`.
- `peaks`: from the fit to the peaks that a user sees.
"""
