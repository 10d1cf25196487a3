"""Adds Check to the window. Nothing of it is imported or built before it is asked for."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject

from mlcseg_gui.gui.widgets.controls import tool_button
from mlcseg_gui.model.storage import Memory

if TYPE_CHECKING:
    from mlcseg_gui.gui.check.machine_dialog import MachineDialog
    from mlcseg_gui.gui.shell.main_window import MainWindow
    from mlcseg_gui.gui.widgets.view import View
    from mlcseg_gui.model.check.checker import Checker


def install(window: MainWindow) -> None:
    check, menus = _Check(window), window.menus
    window.add_view(
        "Check", "See whether this field is fit to use, and where the trouble is", check.make_view
    )
    tip = "Write the verdict, the maps and all apertures to a PDF file"
    menus.add(menus.export, "Report as PDF…", tip, check.report)
    name, tip = "Machine and limits in mm", "Choose a machine, or give the limits in mm"
    action = menus.add(menus.edit, "&Machine and limits in mm…", tip, check.ask_limits)
    menus.edit.insertAction(menus.actions["Edit by hand"], action)
    box, ruler = window.sidebar.constraints, tool_button("ruler", name, tip, check.ask_limits)
    box.head.insertWidget(box.head.indexOf(box.preset), ruler)
    window.setTabOrder(box.preset, ruler)  # first beside the preset, and then before it
    window.setTabOrder(ruler, box.preset)
    window.storage.memories["check"] = Memory(
        lambda: check.checker.store(), lambda stored: check.checker.restore(stored), is_work=True
    )


class _Check(QObject):
    def __init__(self, window: MainWindow) -> None:
        super().__init__(window)
        self._window = window

    @cached_property
    def checker(self) -> Checker:
        from mlcseg_gui.model.check.checker import Checker

        checker = Checker(self._window.document)
        checker.tolerances_changed.connect(self._window.storage.touched)
        return checker

    @cached_property
    def _machine_dialog(self) -> MachineDialog:
        from mlcseg_gui.gui.check.machine_dialog import MachineDialog

        return MachineDialog(self._window, self.checker)

    def make_view(self) -> View:
        from mlcseg_gui.gui.check.view import CheckView

        return CheckView(self.checker, self.report, self._window.preferences.restore_splitters)

    def ask_limits(self) -> None:
        self._machine_dialog.ask()

    def report(self) -> None:
        from mlcseg_gui.gui.check.report_job import write_report

        window, checker = self._window, self.checker
        if (subject := checker.subject(checker.side)) is None:
            window.document.activity.problem.emit("There is no result to report yet.")
            return
        title, suffix = (
            ("the plan's own apertures", "-audit") if checker.side == "plan" else ("the result", "")
        )
        if (path := window.files.ask_where(f"Report on {title}", {".pdf": "PDF report"}, suffix)) is not None:
            # The optimiser may have found a better plan while the dialog was open.
            window.storage.write(
                path, write_report, checker.subject(checker.side) or subject, checker.tolerances
            )
