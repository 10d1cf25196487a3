"""The long form of the monkey test, with the window's memory along the way. MONKEY_SEED picks another run."""

import gc
import os
import sys
import tempfile
import traceback
from pathlib import Path

import psutil
from PySide6.QtWidgets import QApplication

from tests.benchmarks.figure import Figure
from tests.gui import driver
from tests.gui.monkey import Monkey

ROUNDS, ACTIONS = 6, 1000


def run(folder):
    _application = QApplication.instance() or QApplication([])
    errors, sizes = [], []
    sys.excepthook = lambda _, error, __: (errors.append(error), traceback.print_exception(error))
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["MLCSEG_CONFIG_DIR"] = scratch
        window = driver.open_window()
        try:
            monkey = Monkey(window, Path(scratch), int(os.environ.get("MONKEY_SEED", "0")))
            for _ in range(ROUNDS):
                monkey.run(ACTIONS)
                gc.collect()
                sizes.append(psutil.Process().memory_info().rss / 2**20)
        finally:
            driver.close_window(window)
            sys.excepthook = sys.__excepthook__
    yield Figure(f"Exceptions in {ROUNDS * ACTIONS} random actions", len(errors), at_most=0)
    for place, count in monkey.visits.most_common():
        yield Figure(f"Actions in {place}", count)
    for place, count in monkey.compared.most_common():
        yield Figure(f"Actions after which {place} agreed with the rest", count)
    for done, size in enumerate(sizes, 1):
        yield Figure(f"The window's memory after {done * ACTIONS} actions", size, "MB")
