"""From files to results: one file's `analysis`, a `batch` of them, and running `notebooks`."""
