PYTHON ?= python3
BIN := .venv/bin

.PHONY: run install kernels test lint clean

## Compare the four default solvers on the bundled instances.
run: install
	$(BIN)/looplayout compare --time-limit 10

install: .venv/installed

## Compile the kernels once, for all the tests' processes.
kernels: .venv/installed-dev
	$(BIN)/looplayout compile

test: kernels
	$(BIN)/pytest -q -n auto --dist worksteal

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	BIN=$(abspath $(BIN)) PLATFORMS="linux win32 darwin" .ci/types

clean:
	rm -rf .venv build dist *.egg-info .mypy_cache .pytest_cache .ruff_cache

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable .
	$(BIN)/python -m compileall -q *.py _support instances bnb models compare plant cli
	touch $@

.venv/installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.[dev]'
	touch $@ .venv/installed
