# `make run` and `make test` need only Python 3.11 or later: they make the virtual environment.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
NEWEST ?= python3.14
# Enough to use every dependency, the compiler and one shipped economy.
QUICK := tests/tables tests/report/test_notebook.py tests/statutes/test_tables.py \
	tests/report/test_lives.py tests/engine/test_rule_files.py \
	$(patsubst %,tests/engine/test_%.py,apart cohorts fingerprint numerics sweeps) \
	$(addprefix tests/engine/test_cli.py::test_,help_and_usage_print a_new_users_first_commands) \
	tests/engine/test_cli.py::test_numbers_take_thousands_and_overruled_flags_are_named \
	tests/engine/test_cluster.py::test_sweeps_and_calibrations_match_local_ones

.PHONY: run test test-slow test-browser test-install test-oldest test-newest lint benchmark evidence

run: $(VENV)/.installed
	$(BIN)/abm run us-2026

test: $(VENV)/.installed-test
	$(BIN)/pytest -n 2 --dist loadgroup

test-slow: $(VENV)/.installed-test
	$(BIN)/pytest -n 2 --dist loadgroup -m slow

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
	"$$scratch/venv/bin/pip" install --quiet "git+file://$(CURDIR)" ./examples/saving ./examples/schooling; \
	cd "$$scratch"; venv/bin/abm run saving --people 1000; venv/bin/abm run schooling --people 1000; venv/bin/abm run us-2026 --people 1000

# The lowest version of each dependency that pyproject.toml allows; the newest Python and packages.
test-oldest: WITH := $(BIN)/python
test-oldest: RESOLUTION := lowest-direct
test-newest: WITH := $(NEWEST)
test-newest: RESOLUTION := highest
test-oldest test-newest: $(VENV)/.installed-versions
	set -e; scratch=$$(mktemp -d); trap 'rm -rf "$$scratch"' EXIT; \
	$(BIN)/uv venv --quiet --python "$(WITH)" "$$scratch/venv"; \
	$(BIN)/uv pip install --quiet --python "$$scratch/venv" --resolution $(RESOLUTION) --editable ".[test]"; \
	ABM_CACHE_DIR="$$scratch/cache" "$$scratch/venv/bin/pytest" -q -p no:cacheprovider --basetemp "$$scratch/tests" $(QUICK)

benchmark: $(VENV)/.installed-benchmark
	$(BIN)/python benchmarks/run.py
	$(BIN)/python -m benchmarks.solver
	$(BIN)/python benchmarks/statutes.py
	$(BIN)/python benchmarks/finding.py

# Stores each economy's rerun experiments for its reports. Run it after changing their parameters.
ECONOMIES ?= $(patsubst data/%/evidence.toml,%,$(wildcard data/*/evidence.toml))
PEOPLE ?= 100000
evidence: $(VENV)/.installed
	set -e; scratch=$$(mktemp -d); trap 'rm -rf "$$scratch"' EXIT; \
	for name in $(ECONOMIES); do \
		$(BIN)/abm evidence $$name --people $(PEOPLE) --out "$$scratch/$$name"; \
		cp "$$scratch/$$name/evidence.json" data/$$name/evidence-results.json; \
	done

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(VENV)/.installed-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[$*]"
	touch $@
