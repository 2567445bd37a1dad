"""A seeded LDA in a known flow: `flow` makes the velocities, and `instrument` samples them."""
