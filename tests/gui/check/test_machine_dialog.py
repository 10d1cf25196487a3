import numpy as np
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QMessageBox, QToolButton

from mlcseg_gui.core.constraints import Constraints
from mlcseg_gui.core.field import Field
from mlcseg_gui.core.machine import BUILT_IN, Machine, apply
from mlcseg_gui.files.machines import load_machines, machines_path
from mlcseg_gui.gui.check.machine_dialog import MachineDialog
from tests.gui.driver import choose, click, load, pick, settle, type_into

NAME = "Machine and limits in mm"


def ask(window):
    choose(window, NAME)
    return window.findChild(MachineDialog)


def enter_name(dialog, name):
    dialog.name.selectAll()
    QTest.keyClicks(dialog.name, name)
    QTest.keyClick(dialog.name, Qt.Key.Key_Return)


def test_limits_in_mm_are_shown_in_bixels_and_applied(window):
    document, before = window.document, window.document.state
    click(next(each for each in window.sidebar.findChildren(QToolButton) if each.accessibleName() == NAME))
    dialog = window.findChild(MachineDialog)
    click(dialog.ok)
    assert (document.state.field, document.state.constraints) == (before.field, before.constraints)

    ask(window)
    type_into(dialog.lengths["min_width_mm"], 30)
    click(dialog.limited, QPoint(7, 9))
    assert dialog.bixels["min_width_mm"].text() == "g1 = 5 columns, or 35 mm"
    type_into(dialog.lengths["min_height_mm"], 900)
    assert "Choose smaller minimum sizes" in dialog.problem.text()
    QTest.keyClick(dialog, Qt.Key.Key_Return)
    assert dialog.isVisible()
    dialog.lengths["min_height_mm"].setFocus()
    dialog.lengths["min_height_mm"].selectAll()
    QTest.keyClicks(dialog.lengths["min_height_mm"], "15")
    click(dialog.ok)
    assert document.state.constraints == Constraints(21, 1, 5, 2, 3)
    assert not machines_path().exists()

    window.storage.new(Field.from_values(np.ones((4, 4)), leaf_mm=10, x_edges_mm=range(70, 111, 10)))
    ask(window)
    pick(dialog.profile, "paper")
    assert "3 zero columns" in dialog.notes.text()
    assert "not this machine's 7 mm leaves" in dialog.notes.text()
    click(dialog.ok)
    settle(window)
    assert (document.result.field.x_edges_mm[0], document.result.constraints) == (
        40,
        Constraints(2, 1, 3, 2, 3),
    )


def test_profiles_are_added_changed_and_deleted_and_a_damaged_file_is_kept(window, answer):
    dialog = ask(window)
    pick(dialog.profile, "paper")
    assert not dialog.delete.isEnabled()
    enter_name(dialog, "Paper")
    assert "built in" in dialog.problem.text()
    enter_name(dialog, "<b>Linac 2")
    type_into(dialog.lengths["leaf_mm"], 2.5)
    click(dialog.save)
    mine = Machine("<b>Linac 2", 2.5, 50, 28, 14, 28)
    assert load_machines() == (*BUILT_IN, mine)
    assert (dialog.profile.currentText(), answer.asked) == ("<b>Linac 2", [])

    answer.button = QMessageBox.StandardButton.No
    click(dialog.delete)
    pick(dialog.profile, "paper")
    enter_name(dialog, "<b>linac 2")
    assert (answer.asked, load_machines()[-1]) == (["Delete", "Replace"], mine)
    answer.button = QMessageBox.StandardButton.Yes
    pick(dialog.profile, mine.name)
    click(dialog.delete)
    assert (load_machines(), dialog.profile.count()) == (BUILT_IN, 2)

    dialog.reject()
    machines_path().write_text("{")
    ask(window)
    assert "damaged" in dialog.problem.text()
    pick(dialog.profile, "paper")
    enter_name(dialog, "Another")
    assert "damaged" in dialog.problem.text()
    assert machines_path().read_text() == "{"
    click(dialog.ok)
    assert window.document.state.constraints.b_l == 18


def test_a_machine_holds_for_the_next_field_until_a_slider_moves(window):
    document, (paper,) = window.document, BUILT_IN
    document.set_machine(paper)
    load(window, "horseshoe")
    assert document.state.constraints == apply(paper, document.state.field)[1]
    assert document.state.constraints != Constraints.for_shape(document.state.field.shape)
    assert "paper" in window.sidebar.constraints.machine.text()
    type_into(window.sidebar.constraints.sliders["g1"].spin, 3)
    load(window, "breast")
    assert document.state.constraints == Constraints.for_shape((18, 21), g1=3)
    document.set_machine(paper)
    load(window, "one-two-one")
    assert document.state.machine is None and "left aside" in window.sidebar.field.notes.text()
