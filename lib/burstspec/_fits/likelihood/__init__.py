"""The spectrum that makes the bursts most likely.

The model: the velocity is a stationary Gaussian signal of spectrum S(f), and each burst adds white
noise of variance n. The velocities u at the arrival times are then jointly Gaussian, with the
covariance matrix K_ij = C(t_i − t_j) + n δ_ij, where C is the cosine transform of S. We seek the S
and n that maximise the log-likelihood, −(uᵀK⁻¹u + log det K)/2.

That is too costly for all the bursts at once, so it is split into two cheap terms. One is the
exact likelihood of short batches of consecutive bursts, which sees the high frequencies. The other
is Whittle's, of the whole record's periodogram, which sees low frequencies and narrow peaks. A
cycle is subtracted beforehand, and its harmonics are added to the result. Read on in this order:

- `_profile.outline`: the parameters and the S that they stand for, Whittle's term, and a first fit.
- `lags`: from S to C.
- `thinning`: making the arrival times independent of the velocity, as the model has them.
- `batches`: the exact likelihood of 32 bursts at a time.
- `batch_term`: its sum over all batches.
- `fit`: finding the maximum of the two terms together, and its errors.
- `estimate`: the whole course, from a first guess on.
- `result`: from the fitted parameters to the spectrum and its errors.
"""
