# NB="01 03" selects notebooks for run, refresh and paper. JOBS=n sets the number of workers.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --quiet --constraint constraints.txt
PYTEST := $(BIN)/python -m pytest --numprocesses auto --maxprocesses 4

.PHONY: all run book test test-slow lab lint bench calibration refresh paper

all: run
	$(BIN)/python -m tools.book

book: $(VENV)/.installed
	$(BIN)/python -m tools.book

run: $(VENV)/.installed
	$(BIN)/breakroots run $(NB) $(if $(JOBS),--jobs $(JOBS))

# A notebook's cells must stay on one worker, so work is dealt out a file at a time.
test: $(VENV)/.installed
	$(PYTEST) -m "not slow" --dist loadscope --nbval --nbval-current-env \
		--nbval-sanitize-with tests/nbval.cfg tests notebooks

# A few files hold most of these, so an idle worker takes single tests from a busy one.
test-slow: $(VENV)/.installed
	$(PYTEST) -m slow --dist worksteal --durations 20 tests

lab: $(VENV)/.installed
	$(BIN)/jupyter lab notebooks

lint: $(VENV)/.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: $(VENV)/.bench
	$(BIN)/python -m tools.benchmarks

calibration: $(VENV)/.bench
	JOBS=$(JOBS) $(BIN)/python -m tools.calibration

refresh paper: $(VENV)/.installed
	JOBS=$(JOBS) $(BIN)/python tools/maintain.py $@ $(NB)

$(VENV)/.installed: constraints.txt pyproject.toml
	test -x $(BIN)/python || $(PYTHON) -m venv $(VENV)
	$(INSTALL) --editable ".[book,dask,test,lint]"
	touch $@

$(VENV)/.bench: $(VENV)/.installed
	$(INSTALL) --editable ".[bench]"
	touch $@
