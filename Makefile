PYTHON ?= python3
VENV ?= .venv
WORKERS ?= 2
BIN := $(VENV)/bin
DENO := DENO_NO_UPDATE_CHECK=1 $(BIN)/deno

.PHONY: run develop test pytest kernels lint check-wheel

run: $(VENV)/.requirements
	$(BIN)/python -m streamlit run app.py

develop: $(VENV)/.requirements-dev

test: lint pytest

# The first fit compiles the kernels once, where each worker and server would otherwise.
kernels: develop
	-$(BIN)/python -m shooting fit cars93 >/dev/null

pytest: kernels
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest -n $(WORKERS) --dist worksteal

lint: develop
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-logo
	$(BIN)/mypy
	$(DENO) lint
	$(DENO) check --no-remote .

check-wheel: develop
	PYTHONPATH=. $(BIN)/python .ci/check_wheel.py

# pip comes last, so an environment that was left half made is made again.
$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit("shooting needs Python 3.11 or later; name one, as in: make run PYTHON=python3.13" if sys.version_info < (3, 11) else 0)'
	$(PYTHON) -m venv $(VENV)

# Stamp files, so that pip runs again only when the requirements change.
$(VENV)/.requirements $(VENV)/.requirements-dev: $(VENV)/.%: %.txt requirements.txt | $(BIN)/pip
	$(BIN)/python -m pip install -r $<
	@touch $@
