"""A seeded LDA in a flow of known spectrum: `signal` makes the flow, `instrument` samples it."""
