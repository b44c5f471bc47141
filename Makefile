# `make demo` and `make test` set up whatever they need first. Python packages go into .venv.

PYTHON ?= python3
VENV ?= .venv
# One more than two cores, because the fault tests mostly wait.
WORKERS ?= 3
BIN := $(VENV)/bin
SOURCES := setup.py $(shell find cext -type f)

# The tests build the package several times over, and so share what has been translated and compiled.
export CCACHE_DIR := $(abspath .cache/ccache)
export CCACHE_NOHASHDIR := 1
export CYTHON_CACHE_DIR := $(abspath .cache/cython)

.PHONY: demo test lint benchmark clean build-tools test-tools

demo: $(VENV)/built
	$(BIN)/roadedge demo $(ARGS)

test: test-tools lint
	PATH="$(abspath $(BIN)):$$PATH" $(BIN)/pytest --numprocesses=$(WORKERS) --dist=loadfile --no-loadscope-reorder $(ARGS)

lint: $(VENV)/developer
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports

benchmark: $(VENV)/developer
	$(BIN)/python -m benchmarks.speed $(ARGS)

clean:
	rm -rf .venv .cache build dist *.egg-info
	find edge -name '*.so' -delete

build-tools:
	@$(PYTHON) -c 'import ensurepip, os, shutil, sysconfig; \
		assert shutil.which("cc") and os.path.exists(sysconfig.get_path("include") + "/Python.h")' 2>/dev/null \
		|| sh .ci/apt-install build-essential python3-dev python3-venv

test-tools:
	@sh .ci/apt-install $$(sed 's/#.*//' .ci/test-packages.txt)

$(BIN)/pip: | build-tools
	$(PYTHON) -m venv $(VENV)

$(VENV)/built: pyproject.toml $(SOURCES) | $(BIN)/pip
	$(BIN)/pip install --quiet --editable '.[central]'
	touch $@

# This installs all that `built` does, and more; the kernels are compiled once for both.
$(VENV)/developer: pyproject.toml $(SOURCES) | $(BIN)/pip
	CC="$$(command -v ccache) cc" $(BIN)/pip install --quiet --editable '.[dev]'
	touch $@ $(VENV)/built
