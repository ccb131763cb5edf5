PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check
PIN := uv pip compile pyproject.toml --quiet --universal --python-version 3.11 --generate-hashes --no-header --no-annotate
TOO_OLD := Teller needs Python 3.11 or later. Try: make PYTHON=python3.11

# `pip install .` leaves a copy of the code in .venv, which would go on running after an upgrade.
RUNS_THIS_CODE := $(shell $(BIN)/python -I -c 'import bot, os; os.path.samefile(bot.__path__[0], "bot") and print(1)' 2>/dev/null)

.PHONY: install reinstall run demo tour test lint docs pins chaos bench

install: .venv/.run

run: .venv/.run
	@exec $(BIN)/teller run --init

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

# The first step builds .venv, or mends one that has no pip or whose Python is gone.
.venv/.run .venv/.dev: .venv/.%: requirements/%.txt pyproject.toml $(if $(RUNS_THIS_CODE),,reinstall)
	@$(BIN)/python -m pip --version >/dev/null 2>&1 || $(BIN)/python -m ensurepip >/dev/null 2>&1 || { \
		$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "$(TOO_OLD)")' && \
		$(PYTHON) -m venv --clear .venv; }
	@echo "Installing pinned versions into .venv ..."
	@$(INSTALL) --require-hashes --no-deps --requirement $<
	@$(INSTALL) --no-deps --editable .
	@touch $@
