PYTHON ?= python3
BIN := .venv/bin
SITE ?= build/site
PORT ?= 8000

# The versions that CI has tested have wheels up to Python 3.14. NEWEST=1 takes the newest of everything.
TESTED = $(shell $(BIN)/python -c 'import sys; print("--constraint constraints.txt" * (sys.version_info < (3, 15)))')
VERSIONS = $(if $(NEWEST),--upgrade --upgrade-strategy eager,$(TESTED))
INSTALL = $(BIN)/python -m pip install --disable-pip-version-check $(VERSIONS)

.PHONY: run site site-folder test lint kernels models benchmark constraints

run: .venv/.has-explorer
	$(BIN)/frustrated-cycles $(ARGS)

site: site-folder
	$(BIN)/python -m http.server --bind 127.0.0.1 --directory '$(SITE)' $(PORT)

site-folder: .venv/.has-explorer
	$(BIN)/frustrated-cycles site '$(SITE)' $(MODELS)

test: .venv/.has-test
	$(BIN)/python -m pytest $(ARGS)

kernels: .venv/.has-test
	$(BIN)/python -m tests.compiling

models:
	$(PYTHON) -m tests.public_models.fetch $(ARGS)

benchmark: .venv/.has-test
	$(BIN)/python -m tests.benchmark $(ARGS)

lint: .venv/.has-lint .venv/.has-test node_modules/.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	node_modules/.bin/eslint --max-warnings 0 explorer .ci eslint.config.mjs --no-error-on-unmatched-pattern
	node .ci/check-types.mjs

# It keeps each version that still fits pyproject.toml. ARGS=--upgrade moves them all to the newest.
constraints: | $(BIN)/pip
	$(BIN)/python -m pip install --disable-pip-version-check uv
	$(BIN)/uv pip compile pyproject.toml --all-extras --universal --python-version 3.11 --fork-strategy fewest \
		--no-header --no-annotate --quiet --output-file constraints.txt $(ARGS)

node_modules/.installed: package.json
	@command -v npm >/dev/null || { echo "make lint needs Node.js 18.18 or newer, with npm" >&2; exit 1; }
	npm install --no-package-lock --no-audit --no-fund --ignore-scripts
	@touch $@

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or newer is needed: try make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/.has-explorer: pyproject.toml constraints.txt | $(BIN)/pip
	$(INSTALL) -e .
	@touch $@

.venv/.has-%: pyproject.toml constraints.txt | $(BIN)/pip
	$(INSTALL) -e '.[$*]'
	@touch $@ .venv/.has-explorer
