"""The entry point: picks the command, and turns every way of ending into a message and an exit status."""

from __future__ import annotations

import os
import sys
from collections.abc import Sequence
from pkgutil import resolve_name

import click

from mlcseg_gui.cli.commands import COMMANDS
from mlcseg_gui.cli.terminal import BAD_INPUT, CLOSED_PIPE, INTERRUPTED, complain, note, tolerate_any_encoding
from mlcseg_gui.core.errors import InputError


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command that the first argument names, or else the window, and return the exit status."""
    words = list(sys.argv[1:] if arguments is None else arguments)
    name = words.pop(0) if words and words[0] in COMMANDS else None
    tolerate_any_encoding()
    try:
        return _invoke(name, words)
    except click.ClickException as error:
        error.show()
        return BAD_INPUT
    except InputError as error:
        complain(str(error))
        return BAD_INPUT
    except KeyboardInterrupt:
        note("Stopped.")
        return INTERRUPTED
    except BrokenPipeError:
        _discard_output()
        return CLOSED_PIPE
    except OSError as error:
        _discard_output()
        complain(f"{error}. Check the path, its permissions and the room on the disk.")
        return BAD_INPUT


def _invoke(name: str | None, words: list[str]) -> int:
    # Not click's own `main`, which ends on Ctrl-C or a closed pipe with the status of a failed audit.
    command: click.Command = resolve_name(f"mlcseg_gui.cli.{name or 'window'}:command")
    title = f"mlcseg {name}" if name else "mlcseg"
    try:
        with command.make_context(title, words, help_option_names=["-h", "--help"]) as context:
            return command.invoke(context) or 0
    except click.exceptions.Exit as done:
        return done.exit_code


def _discard_output() -> None:
    """Keep Python from failing once more when it flushes standard output at exit."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
