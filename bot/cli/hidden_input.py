"""Reads secrets at a terminal. `getpass` takes one line, and would leave the rest of a PEM key for the shell."""

import os
import re
import select
import sys
import termios
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial

import typer

from bot.desk.accounts.credentials import is_unfinished_pem

_PASTE_PAUSE_SECONDS = 0.2  # A longer silence means that a paste is over.
_ERASE, _ERASE_LINE, _END_OF_INPUT = b"\x7f\b", 0x15, 0x04
_PASTE_MARKS = re.compile(r"\x1b\[20[01]~")


@contextmanager
def hidden_prompts() -> Iterator[Callable[..., str]]:
    """Turns off echo for the duration, and afterwards drops whatever was typed but not read."""
    terminal = sys.stdin.fileno()
    usual = termios.tcgetattr(terminal)
    input_modes, output_modes, control_modes, local_modes, *speeds, keys = termios.tcgetattr(terminal)
    input_modes &= ~termios.ICRNL  # Or CRLF would be two line ends.
    local_modes &= ~(termios.ECHO | termios.ICANON)  # Line by line, a terminal takes as few as 1,024 characters.
    keys[termios.VMIN], keys[termios.VTIME] = 1, 0
    hidden = [input_modes, output_modes, control_modes, local_modes, *speeds, keys]
    termios.tcsetattr(terminal, termios.TCSAFLUSH, hidden)
    try:
        yield partial(_ask, terminal)
    finally:
        termios.tcsetattr(terminal, termios.TCSAFLUSH, usual)


def _ask(terminal: int, prompt: str, *, required: bool = True) -> str:
    while True:
        typer.echo(f"{prompt}: ", nl=False, err=True)
        answer = _read_answer(terminal).strip()
        typer.echo(err=True)
        if answer or not required:
            return answer


def _read_answer(terminal: int) -> str:
    """A paste is one answer, however many lines it has. A PEM key goes on to its END line, or to an empty one."""
    typed = bytearray()
    while True:
        for byte in os.read(terminal, 4096) or [_END_OF_INPUT]:
            if byte == _END_OF_INPUT:
                raise typer.Abort
            if byte == _ERASE_LINE:
                typed.clear()
            elif byte in _ERASE:
                typed[:] = typed.decode(errors="ignore")[:-1].encode()
            else:
                typed.append(byte)
        text = re.sub(r"\r\n?", "\n", _PASTE_MARKS.sub("", typed.decode(errors="replace")))
        is_complete = text.endswith("\n\n" if is_unfinished_pem(text) else "\n")
        if is_complete and not select.select([terminal], [], [], _PASTE_PAUSE_SECONDS)[0]:
            return text
