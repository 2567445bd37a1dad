"""The public functions. Each checks its arguments, chooses the defaults and calls the steps.

This is the only layer of the library that asks bursts for their profile. The steps get it from
here, as an argument. `direct` is the shortest example of all three steps.
"""
