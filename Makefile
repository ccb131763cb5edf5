PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check
PIN := uv pip compile pyproject.toml --quiet --universal --python-version 3.11 --generate-hashes --no-header --no-annotate

.PHONY: install demo tour test lint docs pins chaos bench

install: .venv/.run

demo: .venv/.run
	$(BIN)/teller demo

tour: .venv/.run
	$(BIN)/teller demo --tour

test: .venv/.dev
	$(BIN)/pytest --numprocesses auto --dist worksteal

bench: .venv/.dev
	$(BIN)/python -m benchmarks $(ONLY)

chaos: .venv/.dev
	$(BIN)/python -m benchmarks.chaos

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: .venv/.run
	$(BIN)/python -m bot.chat.commands.docs_reference docs/commands.md

# Needs uv.
pins:
	$(PIN) --all-extras --group dev --output-file requirements/dev.txt
	$(PIN) --all-extras --constraint requirements/dev.txt --output-file requirements/server.txt
	$(PIN) --constraint requirements/dev.txt --output-file requirements/run.txt

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Teller needs Python 3.11 or later. Try: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/.run .venv/.dev: .venv/.%: requirements/%.txt pyproject.toml | $(BIN)/python
	@echo "Installing pinned versions into .venv ..."
	@$(INSTALL) --require-hashes --no-deps --requirement $<
	@$(INSTALL) --no-deps --editable .
	@touch $@
