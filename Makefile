PYTHON ?= python3
BIN = .venv/bin
# CI sets PINS="-c constraints.txt". Those versions suit Python 3.11, so users go without.
PINS ?=

.PHONY: run quick test lowest lint bench

run: .venv/has-app
	$(BIN)/otcore app $(ARGS)

quick: .venv/has-tools
	$(BIN)/pytest --quick --numprocesses auto --maxprocesses 4 $(ARGS)

test: .venv/has-tools
	$(BIN)/pytest $(ARGS)

# The oldest libraries that pyproject.toml allows, in an environment and a kernel cache of their own.
lowest: export NUMBA_CACHE_DIR = $(CURDIR)/build/lowest/kernels
lowest: build/lowest/has-tools
	build/lowest/bin/pytest --quick --disable-warnings $(ARGS)

lint: .venv/has-tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: .venv/has-tools
	$(BIN)/python -m benchmarks $(ARGS)

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(0 if sys.version_info >= (3, 11) else \
		"otcore needs Python 3.11 or newer. Name one: make run PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

.venv/has-app: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install $(PINS) -e .
	@touch $@

.venv/has-tools: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install $(PINS) -e '.[dev,dask]'
	@touch $@ .venv/has-app

build/lowest/has-tools: pyproject.toml scripts/lowest_versions.py
	$(PYTHON) -m venv --clear build/lowest
	$(PYTHON) scripts/lowest_versions.py > build/lowest/pins.txt
	build/lowest/bin/pip install -c build/lowest/pins.txt -e '.[dev,dask]'
	@touch $@
