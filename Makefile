# Each target builds what it needs in .venv, and installs again when pyproject.toml changes.

VENV ?= .venv
BIN := $(VENV)/bin
IS_RECENT := import sys; sys.exit(sys.version_info < (3, 11))
PYTHON ?= $(shell for python in python3 python3.13 python3.12 python3.11 python3.14 python; do \
	$$python -c '$(IS_RECENT)' 2>/dev/null && echo $$python && break; done)

.PHONY: demo test lint benchmark campaign
.NOTPARALLEL:

demo: $(VENV)/installed
	@$(BIN)/cyclesim solve networks/examples/combined-cycle.toml

test: $(VENV)/installed-test
	$(BIN)/python -m pytest -n 2 $(ARGS)

lint: $(VENV)/installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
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

$(BIN)/pip:
	@test -n "$(PYTHON)" || { echo "cyclesim needs Python 3.11 or later. Name it: make PYTHON=/path/to/python"; exit 1; }
	$(PYTHON) -m venv $(VENV)
