"""The second step: what is true of one record, whichever estimate is made of it.

`profile.Profile` is the one object that holds it all. The other files work out its parts:

- `arrivals`: the clock, the dead time, gaps and repeats, which the times alone show.
- `spikes`: the false bursts.
- `cycles`: the part of the flow that repeats.
- `outline`: a first, coarse spectrum, and its peaks.

`lines` is the search that the last three share.
`grids`, `segments` and `reference` derive from a profile what an estimator or its assessment needs.
"""
