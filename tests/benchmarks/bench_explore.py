"""How long Explore takes to fill, in a real window with its worker processes."""

import statistics
import time
from itertools import pairwise

from PySide6.QtWidgets import QApplication

from mlcseg_gui.core.study import CURVE_SEGMENTS
from mlcseg_gui.model.launch import Launch
from tests.benchmarks.figure import Figure
from tests.gui import driver


def run(folder):
    _application = QApplication.instance() or QApplication([])
    window = driver.open_window()
    try:
        yield from _measure(window, folder)
    finally:
        driver.close_window(window)


def _measure(window, folder):
    start = time.perf_counter()
    window.show_view("Explore")
    explorer = window.view().explorer
    yield Figure(
        "Twelve settings of the sample, with the workers' start",
        _until(start, lambda: explorer.one.table_complete),
        "s",
        at_most=1,
    )
    driver.settle(window)  # the optimiser may have to compile
    tables, maps, curves, rises = [], [], [], 0
    for path in sorted(folder.glob("*.csv")):
        before, start = explorer.one, time.perf_counter()
        window.storage.open(Launch(str(path)))
        driver.wait_until(lambda before=before: explorer.one is not before)
        one = explorer.one
        tables.append(_until(start, lambda one=one: one.table_complete))
        maps.append(_until(start, lambda one=one: one.progress == 1))
        curves.append(_until(start, lambda one=one: CURVE_SEGMENTS in one.curve.points))
        rises += sum(
            b.figures.total_change > a.figures.total_change for a, b in pairwise(one.curve.points.values())
        )
    for what, times, target in (
        ("the twelve settings", tables, 1),
        ("the classic methods and the map too", maps, None),
        (f"the curve for 1 to {CURVE_SEGMENTS} segments", curves, 15),
    ):
        yield Figure(f"From Open to {what}, median of {len(times)} fields", statistics.median(times), "s")
        yield Figure("  the slowest", max(times), "s", at_most=target)
    yield Figure("Places where a curve rises", rises, at_most=0)
    explorer.choices.choose_page("many")
    start = time.perf_counter()
    explorer.study_folder(folder)
    yield Figure(
        f"Twelve settings of all {len(tables)} fields", _until(start, lambda: explorer.complete), "s"
    )


def _until(start, condition):
    driver.wait_until(condition)
    return time.perf_counter() - start
