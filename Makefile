PYTHON ?= $(shell command -v python3.11 || command -v python3)
PORT ?= 8000
BIN := .venv/bin
INSTALLED := .venv/installed

.PHONY: run compiled test test-slow lint soak bench lock

run: $(INSTALLED)
	exec $(BIN)/sifproof serve --port $(PORT) --example

test: compiled
	$(BIN)/pytest -n 2 --dist loadfile -m "not slow and not soak"

test-slow: compiled
	$(BIN)/pytest -n 2 --dist loadfile -m "slow and not soak"

# The tests start hundreds of processes, and each would compile the source where Python may not write bytecode.
compiled: $(INSTALLED)
	$(BIN)/python -m compileall -q core store service worker

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

soak: compiled
	$(BIN)/pytest -s -m soak

bench: $(INSTALLED)
	$(PYTHON) -m venv .venv-bench
	.venv-bench/bin/pip install --quiet -e '.[bench]'
	.venv-bench/bin/python -m benchmarks $(ROWS)

# Needs uv. requirements.lock is what the product runs on, and requirements-dev.lock adds the tools.
lock:
	uv pip compile --quiet --universal --python-version 3.11 --no-header --no-annotate pyproject.toml -o requirements.lock
	uv pip compile --quiet --universal --python-version 3.11 --no-header --no-annotate pyproject.toml --extra dev \
		-c requirements.lock -o requirements-dev.lock

$(INSTALLED): pyproject.toml requirements-dev.lock
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet -r requirements-dev.lock
	$(BIN)/pip install --quiet --no-deps -e .
	touch $@
