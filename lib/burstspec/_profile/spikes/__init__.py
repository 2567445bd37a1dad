"""Finding gross outliers, and telling false bursts from flow.

A processor sometimes takes noise for a particle. The velocity of such a *false burst* can lie
anywhere in the instrument's range, so a record is a mixture of the flow and a broad background. But
a blade's wake or a flapping layer is just as far from the rest, and must be kept.

- `distance`: which bursts are outliers, and how far in the background reaches.
- `evidence`: whether a group of outliers behaves as flow does.
- `jumps`: false bursts inside the histogram, which only a close neighbour gives away.
- `verdict`: all three together.
"""
