# `make run` and `make test` need only Python 3.11 or later: they make the virtual environment.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: run test test-browser test-install lint benchmark

run: $(VENV)/.installed
	$(BIN)/abm run us-delayed-entry

test: $(VENV)/.installed-test
	$(BIN)/pytest -n 2 --dist loadgroup

# Needs `chromium` on the PATH, or `$(BIN)/playwright install chromium`.
test-browser: $(VENV)/.installed-browser
	$(BIN)/pytest -m browser tests/report

lint: $(VENV)/.installed-test $(VENV)/.installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Installs from this commit's git URL into a new environment, and runs outside the checkout.
test-install:
	set -e; scratch=$$(mktemp -d); trap 'rm -rf "$$scratch"' EXIT; \
	$(PYTHON) -m venv "$$scratch/venv"; \
	"$$scratch/venv/bin/pip" install --quiet "git+file://$(CURDIR)" ./examples/saving; \
	cd "$$scratch"; venv/bin/abm run saving --people 1000; venv/bin/abm run us-delayed-entry --people 1000

benchmark: $(VENV)/.installed-benchmark
	$(BIN)/python benchmarks/run.py

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(VENV)/.installed-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[$*]"
	touch $@
