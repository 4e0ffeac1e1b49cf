# Every target sets up what it needs. The one environment, .venv, holds the compiled build;
# with PYTHONPATH it runs the source instead, interpreted.

PYTHON ?= python3
BIN := .venv/bin
SOURCES := pyproject.toml setup.py $(shell find shared services -type f -not -path '*/__pycache__/*' -not -path '*.egg-info/*')
# -rfEs lists the skipped tests with their reasons, besides the failures and errors.
PYTEST := $(BIN)/python -m pytest -q -rfEs --no-fold-skipped -n auto --dist loadfile
# The tests of the code that is compiled, which need no server.
CORE_TESTS := tests/engine tests/cores tests/replay tests/comparison
export PIP_DISABLE_PIP_VERSION_CHECK := 1

.PHONY: run test lint bench chaos monitor image clean

run: .venv/installed
	@$(BIN)/legato up --tour $(if $(CHAIN),--chain "$(CHAIN)") $(FLAGS)

test: .venv/tools
	PATH="$(CURDIR)/$(BIN):$$PATH" $(PYTEST)
	PATH="$(CURDIR)/$(BIN):$$PATH" PYTHONPATH="$(CURDIR)/shared:$(CURDIR)/services" $(PYTEST) $(CORE_TESTS)

lint: .venv/tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	PYTHONPATH=shared:services $(BIN)/lint-imports

bench: .venv/tools
	$(BIN)/pip install --quiet --group bench
	$(BIN)/python -m benchmarks $(FLAGS)

chaos: .venv/tools
	$(BIN)/python -m tests.chaos $(FLAGS)

clean:
	rm -rf .venv build dist *.egg-info shared/*.egg-info services/*.egg-info

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Legato needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/installed: $(SOURCES) | $(BIN)/python
	@echo "Installing Legato and compiling its core. This takes a minute or two, once."
	@rm -rf build/lib*
	$(BIN)/pip install --quiet .
	@touch $@

.venv/tools: .venv/installed
	$(BIN)/pip install --quiet --upgrade 'pip>=25.1'
	$(BIN)/pip install --quiet --group dev
	@touch $@

include deploy/Makefile.mk
