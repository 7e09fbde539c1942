PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: run test lint

run: $(VENV)/.requirements
	$(BIN)/python -m streamlit run app.py

test: $(VENV)/.requirements-dev
	$(BIN)/python -m pytest

lint: $(VENV)/.requirements-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit("shooting needs Python 3.11 or later; name one, as in: make run PYTHON=python3.13" if sys.version_info < (3, 11) else 0)'
	$(PYTHON) -m venv $(VENV)

# A stamp file, so that pip runs again only when the requirements change.
$(VENV)/.%: %.txt requirements.txt | $(BIN)/python
	$(BIN)/python -m pip install -r $<
	@touch $@
