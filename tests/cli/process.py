"""The command line as a process of its own, for what depends on its streams, signals or libraries."""

import os
import subprocess
import sys

COMMAND = [sys.executable, "-m", "mlcseg_gui"]
DESKTOP_VARIABLES = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")


def environment(**variables):
    """This process's environment without a desktop."""
    return {name: value for name, value in os.environ.items() if name not in DESKTOP_VARIABLES} | variables


def run_process(*arguments, stdout=subprocess.PIPE, **variables):
    return subprocess.run(
        [*COMMAND, *map(str, arguments)],
        env=environment(**variables),
        stdout=stdout,
        stderr=subprocess.PIPE,
        text=True,
        timeout=300,
    )
