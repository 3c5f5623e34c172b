# Each target builds what it needs in .venv, and installs again when pyproject.toml changes.

VENV ?= .venv
BIN := $(VENV)/bin
LOWEST := $(VENV)-lowest
NEWEST := $(VENV)-newest
NEWEST_PYTHON ?= python3.15
# A quick part of the tests, which between them use every dependency.
QUICK_TESTS := tests/test_reference_cases.py tests/releases tests/files tests/quantities tests/command \
	tests/plots/test_charts.py tests/studies/test_optimize.py tests/equations/test_fusion.py tests/transient/test_simulate.py
IS_RECENT := import sys; sys.exit(sys.version_info < (3, 14))
PYTHON ?= $(shell for python in python$$(cat .python-version) python3 python; do \
	$$python -c '$(IS_RECENT)' 2>/dev/null && echo $$python && break; done)

.PHONY: demo test test-slow test-lowest test-newest lint benchmark campaign
.NOTPARALLEL:

demo: $(VENV)/installed
	@$(BIN)/cyclesim solve networks/examples/combined-cycle.toml

test: $(VENV)/installed-test
	$(BIN)/python -m pytest -n 2 -m "not slow" $(ARGS)

test-slow: $(VENV)/installed-test
	$(BIN)/python -m pytest -n 2 -m slow $(ARGS)

test-lowest: $(LOWEST)/installed
	$(LOWEST)/bin/python -m pytest -n 2 $(QUICK_TESTS) $(ARGS)

test-newest: $(NEWEST)/installed
	$(NEWEST)/bin/python -m pytest -n 2 $(QUICK_TESTS) $(ARGS)

lint: $(VENV)/installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-cache
	$(BIN)/mypy -p cyclesim

benchmark: $(VENV)/installed-benchmark
	$(BIN)/python -m benchmarks $(ARGS)

campaign: $(VENV)/installed-benchmark
	$(BIN)/python -m benchmarks.campaign $(ARGS)

$(VENV)/installed: pyproject.toml | $(BIN)/pip
	@echo "Installing cyclesim in $(VENV)"
	@$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable .
	@touch $@

$(VENV)/installed-%: pyproject.toml | $(BIN)/pip
	@echo "Installing cyclesim[$*] in $(VENV)"
	@$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable ".[$*]"
	@touch $@ $(VENV)/installed

$(LOWEST)/installed: pyproject.toml | $(LOWEST)/bin/pip
	@echo "Installing cyclesim in $(LOWEST), on the lowest releases that it allows"
	@$(LOWEST)/bin/python tools/lowest_versions.py > $(LOWEST)/requirements.txt
	@$(LOWEST)/bin/python -m pip install --quiet --disable-pip-version-check --requirement $(LOWEST)/requirements.txt \
		--editable . hypothesis pytest pytest-xdist
	@touch $@

$(NEWEST)/installed: pyproject.toml
	@echo "Installing cyclesim in $(NEWEST), on $(NEWEST_PYTHON)"
	@PYENV_VERSION=$(NEWEST_PYTHON:python%=%) $(NEWEST_PYTHON) -m venv $(NEWEST)
	@$(NEWEST)/bin/python -m pip install --quiet --disable-pip-version-check --editable . hypothesis pytest pytest-xdist
	@touch $@

$(BIN)/pip $(LOWEST)/bin/pip:
	@test -n "$(PYTHON)" || { echo "cyclesim needs Python 3.14 or later. Name it: make PYTHON=/path/to/python"; exit 1; }
	$(PYTHON) -m venv $(@D:/bin=)
