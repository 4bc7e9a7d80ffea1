PYTHON ?= python3
CORES ?= all
BIN := .venv/bin
INSTALLED := .venv/installed
LOWEST := .venv-lowest

.PHONY: study install test test-lowest lint test-slurm benchmark

study: $(INSTALLED)
	$(BIN)/snakemake --cores $(CORES)

install: $(INSTALLED)

$(INSTALLED): pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Commonwatt needs Python 3.11 or later: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --no-compile --constraint constraints.txt --editable '.[dev]'
	@# Sooner than pip: on all cores, and without the libraries' own tests. A template that is no Python may fail.
	-@$(BIN)/python -m compileall -qq -j 0 -x '/tests/' .venv/lib src
	touch $@

test: $(INSTALLED)
	$(BIN)/pytest --numprocesses auto --maxprocesses 8 --dist worksteal

# The lowest versions that pyproject.toml allows. Not all of them exist for a later Python than 3.11.
test-lowest:
	$(PYTHON) -m venv $(LOWEST)
	$(LOWEST)/bin/python .ci/lowest.py > $(LOWEST)/pins.txt
	$(LOWEST)/bin/python -m pip install --quiet --constraint $(LOWEST)/pins.txt --editable . pytest hatchling pypdf
	$(LOWEST)/bin/pytest $(TESTS)

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/snakefmt --check Snakefile rules

# Needs root and the Debian packages slurm-wlm, munge and iproute2.
test-slurm: $(INSTALLED)
	tests/slurm/with-slurm $(BIN)/pytest -m slurm

benchmark: $(INSTALLED)
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable '.[benchmark]'
	$(BIN)/python -m benchmarks.coalitions
