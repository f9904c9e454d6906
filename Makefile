PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin
# The benchmark's peers are large and pin their own versions, so they get their own environment.
BENCH := .venv-bench

.PHONY: demo test exhaustive mutants lint docs bench clean

demo: $(VENV)/installed
	$(BIN)/cgstrong strong sample_graphs/asthma.dot

# The workers fill the cores, so threads within them would only wait for one another.
test: $(VENV)/installed-test
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest -q -n auto --maxprocesses 4

exhaustive: $(VENV)/installed-test
	CGSTRONG_EXHAUSTIVE=7 $(BIN)/python -m pytest -q -n auto tests/equivalence/test_exhaustive.py \
		tests/equivalence/test_small_classes.py

# For example: make mutants MUTANTS='cgstrong/causal/concluding --count 40 --seed 1'
mutants: $(VENV)/installed-test $(VENV)/installed-mutants
	$(BIN)/python -m tests.mutants $(MUTANTS)

lint: $(VENV)/installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

docs: $(VENV)/installed-test
	$(BIN)/python -m tests.documents

bench: $(BENCH)/installed
	@$(BENCH)/bin/python -m compileall -q cgstrong
	@$(BENCH)/bin/python -m benchmarks $(SECTIONS)

clean:
	rm -rf $(VENV) $(BENCH) build dist .mypy_cache .pytest_cache .ruff_cache

$(VENV)/installed: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install -q -e .
	@touch $@

# The tests read only a table of PySensemakr, which would otherwise bring Jupyter along.
$(VENV)/installed-test: $(VENV)/installed
	$(BIN)/python -m pip install -q -e '.[test]'
	$(BIN)/python -m pip install -q --no-deps PySensemakr
	@touch $@

$(VENV)/installed-%: $(VENV)/installed
	$(BIN)/python -m pip install -q -e '.[$*]'
	@touch $@

$(BENCH)/installed: pyproject.toml
	$(PYTHON) -m venv $(BENCH)
	$(BENCH)/bin/python -m pip install -q -e '.[bench]'
	@touch $@
