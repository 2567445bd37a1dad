# Every target makes its own virtual environment. Python 3.11 or later is all that is needed.
PYTHON ?= python3
BIN := .venv/bin
LOWEST ?= build/lowest
RECORDS ?= 200
SEED ?= 1000

.PHONY: figures test studies quick lowest windows lab lint notebooks bench trust sweep docs

figures: .venv/installed
	$(BIN)/burstspec figures --out figures $(if $(PDF),--pdf)

test: .venv/installed-test
	$(BIN)/pytest --nbval --nbval-current-env -n 2 --dist loadfile --no-loadscope-reorder -m "not study"

studies: .venv/installed-test
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n 2 -m study tests

quick: .venv/installed-test
	$(BIN)/pytest -q -n 2 --dist worksteal -m "not slow" tests lib

# The quick tests and one report, with each dependency at the lower bound that we declare.
lowest: $(LOWEST)/installed
	$(LOWEST)/bin/pytest -q -n 2 --dist worksteal -m "not slow" tests lib
	$(LOWEST)/bin/burstspec report data/simulated_traverse/simulated_jet.000001.txt --out $(LOWEST)/results

# The quick tests, a campaign and a notebook on Windows' own Python, under Wine.
windows:
	bash tools/windows.sh

lab: .venv/installed
	$(BIN)/jupyter lab --notebook-dir=. $(if $(filter 0,$(shell id -u)),--allow-root) notebooks/00_start.ipynb

lint: .venv/installed-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy lib

docs: .venv/installed-docs
	$(BIN)/sphinx-build -q -E -W -c docs -d build/doctrees . build/site
	@echo "Open build/site/index.html"

# After editing a notebook's .py file, or the library. NAMES picks some notebooks.
notebooks: .venv/installed
	$(BIN)/python tools/refresh_notebooks.py notebooks $(NAMES)

bench: .venv/installed-bench
	$(BIN)/python tools/refresh_notebooks.py benchmarks

trust: .venv/installed
	OPENBLAS_NUM_THREADS=1 $(BIN)/python tests/survey.py

sweep: .venv/installed
	OPENBLAS_NUM_THREADS=1 $(BIN)/python tests/sweep.py $(RECORDS) $(SEED)

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -e .
	touch $@

.venv/installed-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -e ".[$*]"
	touch $@ .venv/installed

$(LOWEST)/installed: pyproject.toml tools/lower_bounds.py
	$(PYTHON) -m venv --clear $(LOWEST)
	$(PYTHON) tools/lower_bounds.py > $(LOWEST)/bounds.txt
	$(LOWEST)/bin/python -m pip install -c $(LOWEST)/bounds.txt -e ".[test]"
	touch $@
