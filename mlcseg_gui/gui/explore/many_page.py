"""Many fields: the means at each setting, and for one setting the paper's table and each field's line."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QFileDialog, QStackedWidget, QWidget

from mlcseg_gui.core.field import Field
from mlcseg_gui.core.study import Summary
from mlcseg_gui.core.words import NO_VALUE, count
from mlcseg_gui.gui.explore.panel import HOW_TO, Title, panel
from mlcseg_gui.gui.explore.table import BarColumn, BarLine, BarTable
from mlcseg_gui.gui.widgets.controls import button, card, column, label, row, splitter
from mlcseg_gui.model.document import Document
from mlcseg_gui.model.study.explorer import Explorer
from mlcseg_gui.model.study.jobs import PackedResult
from mlcseg_gui.model.study.many_fields import ManyFields

FIGURES = ("total_change", "relative_change", "lower_bound", "segments", "delivery_time")
FIGURE_COLUMNS = (
    BarColumn("Total change", 15, bar=True),
    BarColumn("Of sum", 6.2),
    BarColumn("Bound", 5.4),
    BarColumn("Segments", 6.8),
    BarColumn("Time", 4.6),
)
MEAN_COLUMNS = (BarColumn("Setting", 7, left=True), BarColumn("Fields", 9, left=True), *FIGURE_COLUMNS)
FIELD_COLUMNS = (BarColumn("Field", 15, left=True), *FIGURE_COLUMNS)
DETAIL_COLUMNS = (
    BarColumn("", 17, left=True),
    BarColumn("Average", 7.5),
    BarColumn("Best", 7),
    BarColumn("Worst", 7),
)
RULED = ("Total change", "After 1 overtravel", "Combinations")
MEANS_TIP = "Means over the fields that a setting fits. Click a setting to see its steps and its fields."
DETAILS_TIP = (
    "The total change after each step, and how often steps 4 and 5 combined and exchanged segments. "
    "Best and worst are the fields with the least and the most relative total change."
)
INVITATION = (
    "Choose a folder, some files or the beams of the open plan, "
    "to see what each setting costs on average, step by step and field by field."
)


class ManyPage(QWidget):
    picked = Signal(PackedResult, object)  # and the Origin of its field, or None
    opened = Signal()

    def __init__(self, document: Document, explorer: Explorer) -> None:
        super().__init__()
        self._document, self._explorer = document, explorer
        self._folder = Path()
        self.folder = button("Folder…", "Study every field in a folder", self._ask_folder)
        self.files = button("Files…", "Study the files that you choose", self._ask_files)
        tip = "Study every beam, sheet or array of the open file, if it holds several"
        self.beams = button("Beams of the open plan", tip, self._study_open_file)
        self.source = Title()
        self.means = BarTable("Means by setting", MEANS_TIP, MEAN_COLUMNS)
        self.fields = BarTable("Fields", HOW_TO, FIELD_COLUMNS)
        self.details = BarTable("Average, best and worst field", DETAILS_TIP, DETAIL_COLUMNS, pickable=False)
        self.means_title, self.fields_title, self.details_title = Title("Means"), Title(), Title()
        self.means_title.say("by the paper's method, under the machine in force")
        self.extremes = Title("Best"), Title("Worst")
        self.sentence = label(role="muted", wrap=True)
        self.sentence.setAlignment(Qt.AlignmentFlag.AlignCenter)
        lists = (panel(self.means_title, self.means), 60), (panel(self.fields_title, self.fields), 40)
        details = panel(self.details_title, column((self.details, 1), *self.extremes, gap=2))
        self._stack = QStackedWidget()
        self._stack.addWidget(card(column(self.sentence, margin=60)))
        self._stack.addWidget(
            splitter("explore-many", (splitter("explore-lists", *lists, vertical=True), 59), (details, 41))
        )
        self.setLayout(
            column(row(self.folder, self.files, self.beams, 6, (self.source, 1)), (self._stack, 1))
        )
        self.means.picked.connect(self._pick_setting)
        self.fields.picked.connect(self._pick_field)
        self.fields.opened.connect(self.opened)

    def redraw(self) -> None:
        many, origin = self._explorer.many, self._document.state.origin
        several = origin is not None and len(origin.source.entries) > 1
        self.beams.setEnabled(several)
        self.beams.setText(
            "All in the open file"
            if origin and several and origin.source.kind != "plan"
            else "Beams of the open plan"
        )
        self._stack.setCurrentIndex(bool(many and many.members))
        if many is None:
            self.sentence.setText(INVITATION)
        elif not many.members:
            self.source.say("", many.title)
            self.sentence.setText(
                many.problem or ("Stopped." if self._explorer.stopped else "Reading the fields…")
            )
        else:
            self.source.say(_census(many), many.title)
            self._show_means(many)
            self._show_fields(many)
            self._show_details(many.summary(self._explorer.setting))

    def _ask_folder(self) -> None:
        if name := QFileDialog.getExistingDirectory(self, "Study a folder", str(self._folder)):
            self._folder = Path(name)
            self._explorer.study(self._folder.name or name, self._folder)

    def _ask_files(self) -> None:
        from mlcseg_gui.files.reading import FILE_PATTERNS

        kinds = f"Fields and plans ({' '.join(FILE_PATTERNS)});;All files (*)"
        if names := QFileDialog.getOpenFileNames(self, "Study files", str(self._folder), kinds)[0]:
            self._folder = Path(names[0]).parent
            self._explorer.study("Chosen files", [Path(name) for name in names])

    def _study_open_file(self) -> None:
        if (origin := self._document.state.origin) is not None:
            self._explorer.study("The open plan" if origin.source.plan else "The open file", origin)

    def _pick_setting(self, place: int) -> None:
        if (many := self._explorer.many) is not None:
            self._explorer.choose_setting(many.settings[place])

    def _pick_field(self, index: int) -> None:
        many = self._explorer.many
        if many is not None and isinstance(
            outcome := many.outcome(index, self._explorer.setting), PackedResult
        ):
            self.picked.emit(
                outcome, many.origin and replace(many.origin, entry=many.origin.source.entries[index])
            )

    def _show_means(self, many: ManyFields) -> None:
        settings, chosen, lines = many.settings, self._explorer.setting, []
        summaries = {setting: many.summary(setting) for setting in settings}
        longest = max([1, *(each.mean.values["total_change"] or 0 for each in summaries.values() if each)])
        for setting, summary in summaries.items():
            names = setting, f"{summary.count if summary else 0:,} of {len(many.members):,}"
            if summary is None:
                problem = "" if many.remaining(setting) else "No field has a result at this setting."
                lines.append(BarLine(names, problem, marked=setting == chosen))
            else:
                cells = (*names, *map(summary.mean.text, FIGURES))
                bar, tick = (
                    (summary.mean.values[key] or 0) / longest for key in ("total_change", "lower_bound")
                )
                lines.append(BarLine(cells, bar=bar, tick=tick, marked=setting == chosen, tip=MEANS_TIP))
        self.means.show_lines(len(lines), lines.__getitem__, settings.index(chosen))

    def _show_fields(self, many: ManyFields) -> None:
        setting, state = self._explorer.setting, self._document.state
        outcomes = [many.outcome(index, setting) for index in range(len(many.members))]
        longest = max(
            [1, *(each.outline.values["total_change"] for each in outcomes if isinstance(each, PackedResult))]
        )

        def line(index: int) -> BarLine:
            member, outcome = many.members[index], outcomes[index]
            if not isinstance(outcome, PackedResult) or not isinstance(member.content, Field):
                return BarLine([member.name], outcome if isinstance(outcome, str) else "")
            outline = outcome.outline
            return BarLine(
                (member.name, *map(outline.text, FIGURES)),
                bar=outline.values["total_change"] / longest,
                tick=(outline.values["lower_bound"] or 0) / longest,
                marked=outline.constraints == state.constraints and member.name == state.field.name,
                tip="\n".join((*member.content.notes, HOW_TO)),
            )

        self.fields.show_lines(len(outcomes), line)
        failed = sum(isinstance(outcome, str) for outcome in outcomes)
        self.fields_title.say(f"{failed:,} without a result" if failed else "", f"Each field at {setting}")

    def _show_details(self, summary: Summary | None) -> None:
        lines, remark = [], "no field has a result yet"
        if summary is not None:
            remark = f"over {count(summary.count, 'field')}"
            lines = [BarLine(cells, ruled=cells[0] in RULED, tip=DETAILS_TIP) for cells in summary.lines()]
        self.details.show_lines(len(lines), lines.__getitem__)
        self.details_title.say(remark, f"Step by step at {self._explorer.setting}")
        for title, outline in zip(
            self.extremes, (summary.best, summary.worst) if summary else (None, None), strict=True
        ):
            title.say(f"{outline.name}, {outline.text('relative_change')}" if outline else NO_VALUE)


def _census(many: ManyFields) -> str:
    parts = [count(many.field_count, "field")]
    if unread := len(many.members) - many.field_count:
        parts.append(f"{unread:,} not readable")
    if many.skipped_files:
        parts.append(f"{count(many.skipped_files, 'file')} of another kind left out")
    return ", ".join(parts)
