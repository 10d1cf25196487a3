"""Reading and clicking Explore's tables."""

import csv

from PySide6.QtTest import QTest

from tests.gui.driver import LEFT, NO_KEYS, click, row_point, wait, wait_until


def filled(view):
    """Wait until the page in sight has drawn all its results."""
    wait_until(lambda: not view.explorer.busy and not view.window().document.activity.running)
    wait_until(lambda: not view.explorer._redraw.isActive())
    wait(0.01)


def lines(table):
    """Return the lines on show by their first cell."""
    return {line.cells[0]: line for line in map(table.line, range(table.count))}


def click_line(table, name, *, double=False):
    wait(0.01)
    point = row_point(table.rows, list(lines(table)).index(name))
    click(table.rows.viewport(), point)
    if double:
        QTest.mouseDClick(table.rows.viewport(), LEFT, NO_KEYS, point)


def read_csv(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8").splitlines()))
