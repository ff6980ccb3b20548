# NB="01 03" selects notebooks for run, refresh and paper. JOBS=n sets the number of workers.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --quiet --constraint constraints.txt

.PHONY: run test lab lint bench calibration refresh paper

run: $(VENV)/.installed
	$(BIN)/breakroots run $(NB) $(if $(JOBS),--jobs $(JOBS))

test: $(VENV)/.installed
	$(BIN)/python -m pytest --nbval --nbval-current-env tests notebooks

lab: $(VENV)/.installed
	$(BIN)/jupyter lab notebooks

lint: $(VENV)/.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: $(VENV)/.bench
	$(BIN)/python -m tools.benchmarks

calibration: $(VENV)/.installed
	JOBS=$(JOBS) $(BIN)/python -m tools.calibration

refresh paper: $(VENV)/.installed
	JOBS=$(JOBS) $(BIN)/python tools/maintain.py $@ $(NB)

$(VENV)/.installed: constraints.txt
	test -x $(BIN)/python || $(PYTHON) -m venv $(VENV)
	$(INSTALL) --editable ".[dask,test,lint]"
	touch $@

$(VENV)/.bench: $(VENV)/.installed
	$(INSTALL) --editable ".[bench]"
	touch $@
