# Without PYTHON, the newest one that the project is tested on.
PYTHON ?=
VENV ?= .venv
TESTS ?=
PYTEST = $(BIN)/pytest -n 2 --dist loadfile --no-loadscope-reorder
BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --quiet --constraint constraints.txt --editable
# The tests start Python many times, and each start would compile the source again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run compiled test test-all lint docs constraints

run: $(VENV)/installed
	$(BIN)/fracsolver serve --show

# Once, before the test processes would each compile the loops.
compiled: $(VENV)/installed-dev
	$(BIN)/python -c "import fracsolver; fracsolver.warm_up(timed=True)"

test: compiled
	$(PYTEST) -m "not slow" $(TESTS)

# Also cold starts, the wheel, nginx, Dask, Sphinx, most browser tests and long coverage runs.
test-all: compiled
	$(PYTEST) $(TESTS)

lint: $(VENV)/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-cache
	$(BIN)/mypy

docs: $(VENV)/installed-dev
	$(BIN)/python -m sphinx --fail-on-warning --fresh-env --quiet --conf-dir docs . build/docs

# The newest versions that pyproject.toml allows, for each Python. Run .ci/run before committing.
constraints: | $(BIN)/python
	$(BIN)/python -m pip install --quiet uv
	$(BIN)/uv pip compile pyproject.toml --extra dev --universal --python-version 3.11 --upgrade \
		--quiet --no-annotate --no-emit-package fracsolver --output-file constraints.txt \
		--custom-compile-command "make constraints"

$(BIN)/python:
	@python="$(PYTHON)"; [ -n "$$python" ] || python=$$(sh scripts/find-python) || exit 1; \
		echo "Making $(VENV) with $$python"; "$$python" -m venv $(VENV)

$(VENV)/installed: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) .
	touch $@

$(VENV)/installed-dev: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) ".[dev]"
	touch $@ $(VENV)/installed
