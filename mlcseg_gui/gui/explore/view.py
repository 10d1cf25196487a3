"""The Explore view: its three pages, and what a click on a result does."""

from __future__ import annotations

from functools import cached_property, partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QHideEvent, QKeyEvent, QShowEvent
from PySide6.QtWidgets import QStackedWidget, QWidget

from mlcseg_gui.core.result import Result
from mlcseg_gui.core.words import count
from mlcseg_gui.gui.explore.field_page import FieldPage
from mlcseg_gui.gui.explore.many_page import ManyPage
from mlcseg_gui.gui.explore.panel import Title
from mlcseg_gui.gui.explore.pins_page import PinsPage
from mlcseg_gui.gui.shell.main_window import MainWindow
from mlcseg_gui.gui.theme import appearance
from mlcseg_gui.gui.widgets.controls import button, column, page_tab, row
from mlcseg_gui.gui.widgets.view import View
from mlcseg_gui.gui.wording import result_name
from mlcseg_gui.model.state import Origin
from mlcseg_gui.model.study import jobs
from mlcseg_gui.model.study.choices import PAGES, Choices
from mlcseg_gui.model.study.explorer import Explorer
from mlcseg_gui.model.study.jobs import PackedResult

TABS = {
    "field": ("This field", "What other settings, methods and numbers of segments give on this field (1)"),
    "many": ("Many fields", "The same table over a folder or the beams of a plan (2)"),
    "pins": ("Pins", "Compare a pinned result with the current one (3)"),
}


class ExploreView(View):
    def __init__(self, window: MainWindow, choices: Choices) -> None:
        super().__init__()
        self._window, self._choices, document = window, choices, window.document
        self.explorer = explorer = Explorer(document, choices)
        self.tabs = {page: page_tab(*TABS[page], partial(choices.choose_page, page)) for page in PAGES}
        self.current = Title("Current")
        self.go_on = button("Go on", "Compute the results that are still missing", self._go_on)
        self.go_on.setProperty("role", "primary")
        self.pin = button(
            "Pin",
            "Keep the current result, to compare later ones with it",
            window.menus.actions["Pin this result"].trigger,
        )
        self.inspect = button(
            "Inspect it", "See the current result's steps and segments (Enter)", self._inspect
        )
        self.export = button(
            "Table as CSV…", "Export the table, with a line for each field and setting", self._export
        )
        self._stack = QStackedWidget()
        bar = row(
            row(*self.tabs.values(), gap=2),
            10,
            (self.current, 1),
            self.go_on,
            self.pin,
            self.inspect,
            self.export,
        )
        self.setLayout(column(bar, (self._stack, 1)))
        for signal in (explorer.changed, document.solver.changed, appearance.changed):
            signal.connect(self._show)

    # Pages are made when first shown, since making all at once would be felt.
    @cached_property
    def field_page(self) -> FieldPage:
        page = FieldPage(self._window.document, self.explorer)
        page.picked.connect(self._load_packed)
        page.opened.connect(self._inspect)
        page.read_out.connect(self.read_out)
        self._add_page(page)
        return page

    @cached_property
    def many_page(self) -> ManyPage:
        page = ManyPage(self._window.document, self.explorer)
        page.picked.connect(self._load_packed)
        page.opened.connect(self._inspect)
        self._add_page(page)
        return page

    @cached_property
    def pins_page(self) -> PinsPage:
        page = PinsPage(self._window.document, self._choices)
        page.picked.connect(self._load)
        page.read_out.connect(self.read_out)
        self._add_page(page)
        return page

    def handle_key(self, event: QKeyEvent) -> bool:
        if Qt.Key.Key_1 <= event.key() < Qt.Key.Key_1 + len(PAGES):
            self._choices.choose_page(PAGES[event.key() - Qt.Key.Key_1])
        elif event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self._inspect()
        elif event.key() == Qt.Key.Key_Delete and self._choices.page == "pins":
            self.pins_page.unpin_chosen()
        else:
            return False
        return True

    def showEvent(self, event: QShowEvent) -> None:
        self.explorer.set_visible(True)

    def hideEvent(self, event: QHideEvent) -> None:
        if not event.spontaneous():  # a study goes on in a minimised window
            self.explorer.set_visible(False)

    def _show(self) -> None:
        explorer, page, document = self.explorer, self._choices.page, self._window.document
        if not self.isVisible():
            return
        for name, tab in self.tabs.items():
            tab.setChecked(name == page)
        pins, result = len(document.state.pins), document.result
        self.tabs["pins"].setText(f"Pins ({pins})" if pins else "Pins")
        self.current.say("no result yet" if result is None else _summary(result))
        self.go_on.setVisible(explorer.stopped or document.solver.stopped)
        studied = bool(explorer.many and explorer.many.members) and not explorer.busy
        self.export.setEnabled(
            studied
            if page == "many"
            else page == "field" and (explorer.stopped or explorer.one.table_complete)
        )
        shown = self.field_page if page == "field" else self.many_page if page == "many" else self.pins_page
        self._stack.setCurrentWidget(shown)
        shown.redraw()

    def _add_page(self, page: QWidget) -> None:
        self._window.preferences.restore_splitters(page)
        self._stack.addWidget(page)

    def _load_packed(self, packed: PackedResult, origin: Origin | None = None) -> None:
        self._load(packed.unpack(), origin)

    def _load(self, result: Result, origin: Origin | None = None) -> None:
        window, state = self._window, self._window.document.state
        at_stake = state.painted or window.storage.path is not None  # pins and an edited plan come along
        if result.field == state.field or not at_stake or window.files.may_leave():
            window.document.show_result(result, origin)

    def _go_on(self) -> None:
        if (solver := self._window.document.solver).stopped:
            solver.resume()
        self.explorer.go_on()

    def _inspect(self) -> None:
        self._window.show_view("Inspect")

    def _export(self) -> None:
        suffix = "-study" if self._choices.page == "many" else "-settings"
        if (
            path := self._window.files.ask_where("Export the table", {".csv": "Table as CSV"}, suffix)
        ) is not None:
            self._window.storage.write(path, jobs.write_table, self.explorer.table())


def _summary(result: Result) -> str:
    figures = f"total change {result.total_change:,} with {count(len(result.segments), 'segment')}"
    return f"{result_name(result)}: {figures}{'' if result.legal else ', not legal'}"
