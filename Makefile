PYTHON ?= python3
BIN := .venv/bin
PINNED := --quiet --constraint constraints.txt

# uv is many times faster than pip. pip takes over where only it knows the way to the packages.
install = $(BIN)/uv pip install --python $(BIN)/python $(PINNED) --editable "$(1)" \
	|| $(BIN)/pip install $(PINNED) --editable "$(1)"
# uv compiles no bytecode, and without it every job would start seconds later.
NEVER_IMPORTED := /(tests?|databricks|sklearn|pip|setuptools)/
bytecode = $(BIN)/python -m compileall -q -j0 -x '$(NEVER_IMPORTED)' .venv/lib flada pipeline \
	>/dev/null || true

.PHONY: run test test-quick test-long docs lint wheel-check browser cluster cluster-check

run: .venv/.installed
	$(BIN)/snakemake -j8

test: .venv/.installed-dev
	$(BIN)/pytest -q -n 2 --dist worksteal -m "not long"

# The tests of more than about ten seconds, such as whole studies.
test-long: .venv/.installed-dev
	$(BIN)/pytest -q -n 2 --dist worksteal -m long

# The library alone, less the tests that are marked slow.
test-quick: .venv/.installed-dev
	$(BIN)/pytest -q -n 2 --dist worksteal -m "not slow and not long" --ignore tests/pipeline --ignore tests/manual

# Any warning, such as a broken link, fails the build.
docs: .venv/.installed-dev
	$(BIN)/python docs/keys.py
	$(BIN)/python docs/api.py
	$(BIN)/sphinx-build --quiet --fresh-env --fail-on-warning --conf-dir docs . build/manual
	@echo "Open build/manual/index.html"

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

wheel-check: .venv/.installed-dev
	bash .ci/check-wheel

# For the tests of the report, which are skipped without it. Only root can use apt-get.
browser: .venv/.installed-dev
	@command -v chromium || command -v chromium-browser || command -v google-chrome \
		|| (apt-get update -qq && DEBIAN_FRONTEND=noninteractive apt-get install -qq chromium >/dev/null) \
		|| $(BIN)/playwright install chromium

cluster: .venv/.installed
	$(call install,.[cluster])

# Starts a SLURM cluster of its own on this machine, from Debian's slurm-wlm.
cluster-check: cluster
	$(BIN)/python tests/cluster/check.py

.venv/.installed: pyproject.toml constraints.txt
	@echo "Installing into .venv"
	@$(PYTHON) -m venv .venv
	@$(BIN)/pip install $(PINNED) uv
	@$(call install,.)
	@$(bytecode)
	@touch $@

.venv/.installed-dev: .venv/.installed
	@echo "Installing the development tools"
	@$(call install,.[dev])
	@$(bytecode)
	@touch $@
