# Each target sets up the virtual environment that it needs.
PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin

.PHONY: demo test lint soak papers bench
.DELETE_ON_ERROR:

demo: $(VENV)/with-core
	$(BIN)/modetrace diagram predator-taxis --x alpha=0:3 --y tau=0:3 -o diagram.pdf

test: $(VENV)/with-test
	$(BIN)/pytest -n 2

lint: $(VENV)/with-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

soak: $(VENV)/with-test
	MODETRACE_SOAK=1 $(BIN)/pytest -n 2 -m soak -rP --dist worksteal

papers: $(VENV)/with-core
	set -e; for script in examples/papers/[a-z]*.py; do $(BIN)/python $$script; done

bench: $(VENV)/with-bench
	$(BIN)/python -m benchmarks $(ONLY)

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/with-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -q --disable-pip-version-check --no-compile -e ".$(if $(filter core,$*),,[$*])"
	touch $@
