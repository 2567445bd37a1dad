name: CI

on: [push, pull_request]

permissions:
  contents: read

jobs:
  ci:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - run: bash .ci/run

  # What would take `.ci/run` past its 25 minutes.
  studies:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - run: make studies figures

  # What `make windows` runs under Wine, on the real systems.
  other-systems:
    strategy:
      fail-fast: false
      matrix:
        system: [windows-latest, macos-latest, macos-15-intel]
    runs-on: ${{ matrix.system }}
    env:
      OPENBLAS_NUM_THREADS: 1
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - run: python -m pip install ".[test]"
      - run: burstspec report "data/simulated_*/*.txt" --channel all --workers 2 --out "Düse Ø5"
      - run: burstspec figures 01_ --out "Düse Ø5"
      - run: pytest -q -n auto --dist worksteal -m "not slow" tests lib
