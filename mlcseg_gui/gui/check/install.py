"""Adds Check to the window. Nothing of it is imported or built before it is asked for."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject

from mlcseg_gui.gui.widgets.controls import tool_button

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
    box.head.addWidget(ruler)
    window.setTabOrder(box.preset, ruler)  # first beside the preset, and then before it
    window.setTabOrder(ruler, box.preset)


class _Check(QObject):
    def __init__(self, window: MainWindow) -> None:
        super().__init__(window)
        self._window = window

    @cached_property
    def checker(self) -> Checker:
        from mlcseg_gui.model.check.checker import Checker

        return Checker(self._window.document)

    @cached_property
    def _machine_dialog(self) -> MachineDialog:
        from mlcseg_gui.gui.check.machine_dialog import MachineDialog

        return MachineDialog(self._window, self._window.document)

    def make_view(self) -> View:
        from mlcseg_gui.gui.check.view import CheckView

        return CheckView(self._window, self.checker, self.ask_limits, self.report)

    def ask_limits(self) -> None:
        self._machine_dialog.ask()

    def report(self) -> None:
        from mlcseg_gui.gui.check.report_job import write_report

        window, document, of_plan = self._window, self._window.document, self.checker.side == "plan"
        if not of_plan and document.result is None:
            document.activity.problem.emit("There is no result to report yet.")
            return
        title = "the plan's own apertures" if of_plan else "the result"
        path = window.files.ask_where(f"Report on {title}", {".pdf": "PDF report"}, whole_plan=of_plan)
        # Only now, since the optimiser may have found a better plan while the dialog was open.
        subject = document.state.plan if of_plan else document.result
        if path is not None and subject is not None:
            window.storage.write(path, write_report, subject, document.state.machine, document.state.label)
