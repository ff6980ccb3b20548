# NB="01 03" selects notebooks for run, refresh and paper. JOBS=n sets the number of workers.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --quiet --constraint constraints.txt

.PHONY: all run book test lab lint bench calibration refresh paper

all: run
	$(BIN)/python -m tools.book

book: $(VENV)/.installed
	$(BIN)/python -m tools.book

run: $(VENV)/.installed
	$(BIN)/breakroots run $(NB) $(if $(JOBS),--jobs $(JOBS))

test: $(VENV)/.installed
	$(BIN)/python -m pytest --nbval --nbval-current-env --nbval-sanitize-with tests/nbval.cfg \
		--numprocesses auto --maxprocesses 4 --dist loadscope tests notebooks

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
