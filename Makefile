PYTHON ?= python3
COMMIT ?= HEAD
BIN := .venv/bin
LOWEST := build/lowest
TESTS ?= -n auto --maxprocesses 4 --dist loadgroup
SPHINX := -m sphinx --quiet --fail-on-warning --fresh-env --conf-dir docs/site --doctree-dir build/doctrees
FOLDERS := cli domain formats planning report solvers spec

.PHONY: demo test thorough docs campaign lowest lint links pin clean

demo: .venv/installed
	$(BIN)/railspec solve examples/regional.json

test: .venv/developing
	$(BIN)/pytest -q $(TESTS)

# The same tests, with the whole of each campaign of which `make test` takes a slice.
thorough: .venv/developing
	RAILSPEC_THOROUGH=1 $(BIN)/pytest -q $(TESTS)

# The manual as a site. A broken link fails it, and so does a page that the navigation lacks.
docs: .venv/documenting
	rm -rf build/site
	$(BIN)/python $(SPHINX) . build/site

# Every solver against exhaustive search, on 50,000 generated problems.
campaign: .venv/developing
	$(BIN)/python -m tests.campaign --jobs 2 $(OPTIONS)

# The same tests and site, with the lowest version of every requirement that pyproject.toml allows.
lowest: $(LOWEST)/installed
	$(LOWEST)/bin/pytest -q $(TESTS)
	$(LOWEST)/bin/python $(SPHINX) . $(LOWEST)/site

lint: .venv/developing links
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	PYTHONPATH=build/src $(BIN)/lint-imports

# mypy and import-linter cannot see through the package-dir mapping, so they read these links.
links:
	@mkdir -p build/src/railspec
	@ln -sfn ../../../api/__init__.py build/src/railspec/__init__.py
	@for folder in $(FOLDERS); do ln -sfn ../../../$$folder build/src/railspec/$$folder; done

pin: .venv/developing
	$(BIN)/python -m tests.release.pin $(COMMIT)

-include tests/assurance/targets.mk

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	@touch $@

.venv/developing: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable '.[dev]'
	@touch $@ .venv/installed

.venv/documenting: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable '.[docs]'
	@touch $@ .venv/installed

$(LOWEST)/installed: pyproject.toml tests/lowest.py
	$(PYTHON) -m venv --clear $(LOWEST)
	$(PYTHON) -m tests.lowest > $(LOWEST)/versions.txt
	PIP_CONSTRAINT=$(LOWEST)/versions.txt $(LOWEST)/bin/pip install --quiet --no-compile --editable '.[benchmarks,dask,dev,docs]'
	@touch $@

clean:
	rm -rf .venv build *.egg-info
