"""Jobs for the worker's tests. A worker process imports them, so they cannot live in a test module."""

import os
import time

from mlcseg_gui.core.errors import InputError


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


def refuse(monitor):
    raise InputError("That will not do.")


def divide_by_zero(monitor):
    return 1 / 0


def die(monitor):
    os._exit(1)
