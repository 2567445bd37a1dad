"""What is wrong with a record, and what that means for its results.

- `findings` has the one kind of finding, and the one function that grades.
- `checks` examines a record, with the measurements of `symptoms`. `result` gathers them for
  `diagnose`, and `plot` draws the evidence.
- `effects` works out how far each fault moves each result.
- `assessment` lists all findings on the results of a channel, and `planning` adds the advice on how
  long to measure.

To add a finding, write its check in `checks` and list it in `CHECKS`. If the fault moves a result,
give its topic a case in `effects.changes_by`.
"""
