PYTHON ?= python3
BIN := .venv/bin

.PHONY: api demo install test lint wheel-test

demo: .venv/base
	$(BIN)/pivotlab generate normal --points 500 -o .venv/demo.csv
	$(BIN)/pivotlab solve ball .venv/demo.csv
	$(BIN)/pivotlab compare

install: .venv/base

test: .venv/dev
	$(BIN)/pytest -q -n auto --maxprocesses 4 --dist worksteal

lint: .venv/dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/pyright --pythonpath $(BIN)/python
	$(BIN)/python .ci/imports.py

api: .venv/dev
	$(BIN)/python .ci/api.py > docs/api.md

wheel-test:
	PYTHON=$(PYTHON) bash .ci/wheel

# Where Python comes without ensurepip, as on Debian, the system's pip fills the environment.
$(BIN)/pip:
	$(PYTHON) -m venv .venv || { $(PYTHON) -m venv --without-pip .venv && $(PYTHON) -m pip --python $(BIN)/python install -q pip; }

.venv/base: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install -q -e .
	touch $@

.venv/dev: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install -q -e '.[dev]'
	touch $@ .venv/base
