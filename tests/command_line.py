"""Fixtures that run the `teller` command in this process."""

import asyncio
import io
import logging
import os
import sys
from dataclasses import dataclass

import pytest

from bot.cli import main


@dataclass
class Result:
    status: int
    out: str
    err: str


@pytest.fixture
def environment(monkeypatch, tmp_path):
    """An empty working directory, and no TELLER_ variable."""
    monkeypatch.chdir(tmp_path)
    for name in os.environ:
        if name.startswith("TELLER_"):
            monkeypatch.delenv(name)
    return monkeypatch


@pytest.fixture
def teller(environment, capsys):
    """Runs the command's own entry point, in a thread so that this test's servers can answer it."""

    def run(arguments, stdin):
        environment.setattr(sys, "argv", ["teller", *map(str, arguments)])
        environment.setattr(
            sys, "stdin", io.TextIOWrapper(io.BytesIO(stdin if isinstance(stdin, bytes) else stdin.encode()))
        )
        with pytest.raises(SystemExit) as exit_:
            main()
        return Result(exit_.value.code, *capsys.readouterr())

    async def teller(*arguments, stdin="", ok=True):
        result = await asyncio.to_thread(run, arguments, stdin)
        assert (result.status == 0) == ok, result
        return result

    root = logging.getLogger()
    environment.setattr(root, "handlers", list(root.handlers))  # The command sets up its own, on this test's stderr.
    yield teller
    root.setLevel(logging.WARNING)


@pytest.fixture
def operator(teller, environment, office):
    """The command line of the office's own deployment."""
    for name, value in office.environment.items():
        environment.setenv(name, value)
    return teller
