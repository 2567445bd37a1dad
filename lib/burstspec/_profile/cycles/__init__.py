"""Cycles: the part of a flow that repeats, as behind a rotor or in an engine.

The velocity is a mean, plus a fixed shape that depends on the phase, plus turbulence (Reynolds and
Hussain's triple decomposition). The phase is counted in *turns*, which rise by 1 in each cycle.

- `search`: is there a cycle, and roughly what is its phase?
- `tracking`: from that rough phase to the fundamental, and to a speed that may wander.
- `given`: the phase from a frequency, from triggers or from angles instead.
- `harmonics`: the shape, once the phase is known.
- `cycle`: the result of all that.
"""
