"""Jobs for the worker's tests. A worker process imports them, so they cannot live in a test module."""

import os
import time

from mlcseg_gui.core.errors import InputError
from mlcseg_gui.files.atomic import write_atomically


def echo(monitor, value):
    print("a library that prints must not disturb the answers")
    return value


def count(monitor, last):
    yield from range(last)


def run_until_stopped(monitor):
    while True:
        monitor.checkpoint(0.5)
        time.sleep(0.01)


def hang(monitor):
    monitor.improved("hanging")
    time.sleep(600)


def write_when_told(monitor, path, signal_file):
    """An export that lasts until the test makes `signal_file`."""
    while not signal_file.exists():
        time.sleep(0.01)
    write_atomically(path, b"exported")


def refuse(monitor):
    raise InputError("That will not do.")


def divide_by_zero(monitor):
    return 1 / 0


def die(monitor):
    os._exit(1)
