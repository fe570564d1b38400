# Each target installs what it needs into .venv. On Windows, use the pip commands in the README.
PYTHON ?= python3
BIN := .venv/bin
# A process for each core, with one thread of arithmetic each, and modules compiled only once.
PYTEST = OPENBLAS_NUM_THREADS=1 OMP_NUM_THREADS=1 PYTHONDONTWRITEBYTECODE= $(BIN)/pytest -n auto --dist worksteal

.PHONY: demo test test-all test-windows lint bench bench-world reference pictures soak lowest freeze
.PRECIOUS: .venv/with-%

demo: .venv/with-postgres
	$(BIN)/fleetrel demo

test: .venv/with-test
	$(PYTEST) -m "not slow"

# The quick tests, then the rest. tests/slow.txt says which those are.
test-all: test
	$(PYTEST) -m slow --ignore tests/soak
	$(MAKE) soak SEEDS=4

# With Windows' own Python under Wine: the installed demo, the quick tests, then `schedule` and `serve`.
test-windows:
	tools/wine.sh -I -m pipeline demo build/windows/demo
	tools/wine.sh -m pytest -m "not slow"
	tools/wine.sh -m pytest tests/test_real_processes.py

lint: .venv/with-test .venv/with-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv/with-bench
	$(BIN)/python -m benchmarks

bench-world: .venv/with-bench
	$(BIN)/python -m benchmarks.world_fleet

# The manual's pages on commands and settings, from the code.
reference: .venv/with-test
	$(BIN)/python -m tools.reference

# The tutorial's pictures, from the test that follows it in Chromium.
pictures: .venv/with-test
	FLEETREL_PICTURES=1 $(BIN)/pytest tests/web/test_journeys.py -k tutorial

# Simulated years of unattended running, with random faults: make soak SEEDS=1 FIRST=37 repeats one.
SEEDS ?= 200
FIRST ?= 0
soak: .venv/with-test
	FLEETREL_SOAK_MONTHS=12 FLEETREL_SEEDS=$(SEEDS) FLEETREL_FIRST_SEED=$(FIRST) $(PYTEST) tests/soak

# The quick tests and the demo, with every dependency at the lowest version that pyproject.toml allows.
lowest: BIN := build/lowest/bin
lowest:
	rm -rf build/lowest
	$(PYTHON) -m venv build/lowest
	$(PYTHON) tools/lowest.py > build/lowest/constraints.txt
	$(BIN)/pip install --quiet --constraint build/lowest/constraints.txt --editable ".[test]"
	$(BIN)/fleetrel demo build/lowest/demo
	$(PYTEST) -m "not slow"

# Record a release for tests/released to hold later code to: make freeze COMMIT=7b73963
freeze:
	$(if $(COMMIT),,$(error Name the release: make freeze COMMIT=7b73963))
	rm -rf build/freeze
	$(PYTHON) -m venv build/freeze
	git archive --prefix=source/ $(COMMIT) | tar -x -C build/freeze
	build/freeze/bin/pip install --quiet "build/freeze/source[postgres]" aiosmtpd time-machine trustme
	build/freeze/bin/python -I tests/released/freezing/freeze.py $$(git rev-parse --short=7 $(COMMIT)) build/freeze/source

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/with-%: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable ".[$*]"
	touch $@
