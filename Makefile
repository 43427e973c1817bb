# Each target does its own set-up, in .venv. PYTHON must be 3.11 or later.
PYTHON ?= python3
BIN := .venv/bin
PINNED := --constraint requirements.txt
SITE ?= _build/site
COPIES := _build/test-notebooks

# Third-party files (see docs/development.md), and a tool that assembles Pyodide, where there are any.
IPWMETA_THIRD_PARTY ?= ../shared
ifneq ($(wildcard $(IPWMETA_THIRD_PARTY)/data),)
export IPWMETA_DATA ?= $(abspath $(IPWMETA_THIRD_PARTY)/data)
endif
ifneq ($(wildcard ../shared/tools/pyodide-dist),)
LOCAL_PYODIDE := .cache/pyodide/.complete
export IPWMETA_PYODIDE ?= $(abspath .cache/pyodide)
endif

# The tests start Python hundreds of times, and each would otherwise compile its imports again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: book site check test lint clean

book: .venv/has-book  ## Build the book, serve it and open it
	$(BIN)/ipwmeta-book serve $(ARGS)

site: .venv/has-book  ## Write the static site to SITE
	$(BIN)/ipwmeta-book build $(SITE) $(ARGS)

check: lint  ## Lint, and run the tests that need no browser, book build or install
	$(BIN)/pytest -n auto --dist worksteal -m "not slow" --doctest-modules ipwmeta tests $(ARGS)

test: .venv/has-test $(LOCAL_PYODIDE)  ## Run the docstring examples, the tests and a reader's copy of every chapter
	rm -rf $(COPIES)
	$(BIN)/ipwmeta-book copy $(COPIES)
	$(BIN)/pytest -n auto --dist loadfile --doctest-modules --nbval-lax --nbval-current-env ipwmeta tests $(COPIES) $(ARGS)

lint: .venv/has-dev  ## Check style, the layers of imports and types
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports
	$(BIN)/mypy

clean:
	rm -rf .venv .cache _build dist

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "ipwmeta needs Python 3.11 or later. Name one, as in: make book PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

# uv is several times faster than pip, but does not read pip's settings, such as a mirror. So pip stands in if it fails.
.venv/has-%: pyproject.toml requirements.txt | $(BIN)/pip
	$(BIN)/pip install $(PINNED) uv && $(BIN)/uv pip install --python $(BIN)/python $(PINNED) --editable ".[$*]" \
		|| $(BIN)/pip install --no-compile $(PINNED) --editable ".[$*]"
	touch $@

.cache/pyodide/.complete: | $(BIN)/pip
	$(BIN)/python ../shared/tools/pyodide-dist .cache/pyodide
