"""The first step: sums and transforms. Every option is given, and nothing is searched for.

The paper's method is in `direct`, `slots` and `bridge`. `increments`, `hold` and
`cross_slots` are further estimators. Each takes `weights.WeightedBursts` and gives an
`estimate.Estimate`. The other files are the sums that they share.
"""
