"""Limits in mm, what they come to in bixels, and the user's machine profiles."""

from __future__ import annotations

from collections.abc import Callable

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QCheckBox, QDialog, QGridLayout, QLineEdit, QMessageBox, QWidget

from mlcseg_gui.core.beam import TOLERANCE_MM
from mlcseg_gui.core.constraints import Constraints
from mlcseg_gui.core.errors import InputError
from mlcseg_gui.core.field import LARGEST_BIXEL_MM, SMALLEST_BIXEL_MM, Field
from mlcseg_gui.core.machine import BUILT_IN, MAX_NAME_LENGTH, Machine
from mlcseg_gui.core.words import count
from mlcseg_gui.files.machines import delete_machine, load_machines, save_machine
from mlcseg_gui.gui.check.number_boxes import NumberBox
from mlcseg_gui.gui.check.words import grid_sentence
from mlcseg_gui.gui.widgets.controls import (
    button,
    column,
    combo_box,
    describe,
    heading,
    label,
    quietly,
    row,
    say,
    scrolled,
)
from mlcseg_gui.gui.wording import millimetres
from mlcseg_gui.model.check.checker import Checker
from mlcseg_gui.model.check.limits import UNNAMED, as_machine, for_machine

LENGTHS = {
    "leaf_mm": ("Leaf width", "The width of a leaf at the isocentre plane"),
    "reach_mm": ("Reach past the axis", "How far a leaf can travel past the central axis; off is no limit"),
    "min_width_mm": ("Minimum opening", "The least width of an open row, and the least overlap of two"),
    "min_gap_mm": ("Vertical gap", "The least height of a spur or a notch"),
    "min_height_mm": ("Minimum height", "The least height of an aperture"),
}


class MachineDialog(QDialog):
    def __init__(self, parent: QWidget, checker: Checker) -> None:
        super().__init__(parent)
        self.setWindowTitle("Machine and limits in mm")
        self._checker, self._document = checker, checker.document
        self._machines: tuple[Machine, ...] = ()
        self.profile = combo_box("Machine", "A saved machine, or limits of your own that need not be saved")
        self.profile.activated.connect(self._fill)
        self.delete = button("Delete", "Delete this profile", self._delete)
        self.lengths = {
            name: NumberBox(*texts, "mm", SMALLEST_BIXEL_MM if name == "leaf_mm" else 0, LARGEST_BIXEL_MM)
            for name, texts in LENGTHS.items()
        }
        self.limited = describe(QCheckBox(LENGTHS["reach_mm"][0]), "Limit the reach", LENGTHS["reach_mm"][1])
        self.bixels = {name: label() for name in LENGTHS}
        self.notes, self.problem = label(role="muted", wrap=True, size=0.92), label(wrap=True, size=0.92)
        self.name = describe(
            QLineEdit(), "Profile name", "The name to save these limits under", click_focus=True
        )
        self.name.setPlaceholderText("A name, to keep these limits")
        self.name.setMaxLength(MAX_NAME_LENGTH)
        self.save = button("Save profile", "Add a profile of this name, or change it", self._save)
        self.name.installEventFilter(self)
        self.ok = button("Apply", "Use these limits for this field and the next ones", self._apply)
        self.ok.setDefault(True)
        self._lay_out()
        for box in self.lengths.values():
            box.setKeyboardTracking(True)  # a click on Apply takes no focus, and would miss what was typed
            box.valueChanged.connect(self._show)
        for signal in (self.limited.toggled, self.name.textChanged):
            signal.connect(self._show)
        self._document.changed.connect(self._follow_document)

    def ask(self) -> None:
        self.open()
        self._attempt(lambda: self._list(self.profile.currentData()))

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """Make Enter after a name save the profile, rather than close the dialog and lose the name."""
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyPress and event.text() == "\r":
            self.save.click()
            return True
        return False

    def _lay_out(self) -> None:
        grid, line = QGridLayout(), self.fontMetrics().height()
        grid.setHorizontalSpacing(14)
        grid.addWidget(heading("At the isocentre"), 0, 0, 1, 2)
        grid.addWidget(heading("For this field"), 0, 2)
        for place, (name, (text, _)) in enumerate(LENGTHS.items(), 1):
            grid.addWidget(self.limited if name == "reach_mm" else label(text), place, 0)
            grid.addWidget(self.lengths[name], place, 1)
            self.lengths[name].setFixedWidth(7 * line)
            grid.addWidget(self.bixels[name], place, 2)
        grid.setColumnStretch(2, 1)
        self.notes.setAlignment(Qt.AlignmentFlag.AlignTop)
        remarks = scrolled(column(self.problem, self.notes, None))
        remarks.setMinimumSize(34 * line, 7 * line)
        buttons = row(None, button("Cancel", "Keep the present limits", self.reject), self.ok)
        top, naming = row(label("Machine"), (self.profile, 1), self.delete), row((self.name, 1), self.save)
        self.setLayout(column(top, grid, (remarks, 1), naming, buttons, gap=10, margin=12))

    def _follow_document(self) -> None:
        if self.isVisible():
            self._show()

    def _attempt(self, action: Callable[[], None]) -> None:
        try:
            action()
        except InputError as error:
            say(self.problem, str(error), "danger")

    def _list(self, chosen: str | None) -> None:
        """List the profiles and choose one. The built-in ones are there even if the file cannot be read."""
        self._machines = BUILT_IN
        try:
            self._machines = load_machines()
        finally:
            self.profile.clear()
            self.profile.addItem("Limits of my own", None)
            for machine in self._machines:
                self.profile.addItem(machine.name + " (built in)" * (machine in BUILT_IN), machine.name)
            self.profile.setCurrentIndex(max(0, self.profile.findData(chosen)))
            self._fill()

    def _chosen(self) -> Machine | None:
        return self._machines[index - 1] if (index := self.profile.currentIndex()) > 0 else None

    def _fill(self) -> None:
        state, chosen = self._document.state, self._chosen()
        machine = chosen or as_machine(state.constraints, state.field)
        with quietly(self.limited, self.name, *self.lengths.values()):
            for name, box in self.lengths.items():
                if (value := getattr(machine, name)) is not None:
                    box.setValue(value)
            self.limited.setChecked(machine.reach_mm is not None)
            self.name.setText("" if chosen is None or chosen in BUILT_IN else chosen.name)
        self._show()

    def _typed(self, name: str = UNNAMED) -> Machine:
        values = {key: box.value() for key, box in self.lengths.items()}
        return Machine.from_dict(
            {"name": name, **values} | ({} if self.limited.isChecked() else {"reach_mm": None})
        )

    def _show(self) -> None:
        chosen, field = self._chosen(), self._document.state.field
        machine = self._typed(chosen.name if chosen else UNNAMED)
        self.lengths["reach_mm"].setEnabled(self.limited.isChecked())
        self.delete.setEnabled(chosen is not None and chosen not in BUILT_IN)
        self.save.setEnabled(bool(self.name.text().strip()))
        notes, problem = [f"The field has {grid_sentence(field)}. Sizes round up."], ""
        try:
            padded, limits = for_machine(machine, field)
        except InputError as error:
            problem, bixels = str(error), dict.fromkeys(LENGTHS, "–")
        else:
            bixels = _in_bixels(padded, limits)
            if added := padded.shape[1] - field.shape[1]:
                columns = count(added, "zero column")
                notes.append(f"It lies far off the axis, so it gets {columns}, where the leaves can meet.")
        if abs(field.row_heights_mm.min() - machine.leaf_mm) > TOLERANCE_MM:
            notes.append(
                f"Its rows are not this machine's {machine.leaf_mm:g} mm leaves. They keep their height, and "
                "the limits are counted in them."
            )
        if machine.reach_mm is not None and self._checker.beam is not None:
            notes.append("The reach will also hold for the plan's own apertures in this beam.")
        if chosen is not None and machine != chosen:
            notes.append("These limits differ from the saved profile.")
        for name, text in bixels.items():
            self.bixels[name].setText(text)
        self.notes.setText("\n".join(notes))
        say(self.problem, problem, "danger")
        self.ok.setEnabled(not problem)

    def _apply(self) -> None:
        machine = self._typed()
        self._document.set_machine(machine)
        self._checker.set_overtravel(machine.reach_mm is not None)
        self.accept()

    def _save(self) -> None:
        def save() -> None:
            machine, chosen = self._typed(self.name.text()), self._chosen()
            others = [each for each in load_machines() if each != chosen and each not in BUILT_IN]
            taken = any(each.name.casefold() == machine.name.casefold() for each in others)
            if not taken or self._confirm("Replace", "There is a profile of this name. Replace it?"):
                save_machine(machine)
                self._list(machine.name)
                say(
                    self.problem,
                    self.problem.text() or "The profile is saved.",
                    "good" if self.ok.isEnabled() else None,
                )

        self._attempt(save)

    def _delete(self) -> None:
        def delete() -> None:
            delete_machine(self.profile.currentData())
            self._list(None)

        if self._confirm("Delete", "Delete this profile? That cannot be undone."):
            self._attempt(delete)

    def _confirm(self, title: str, question: str) -> bool:
        return QMessageBox.question(self, title, question) == QMessageBox.StandardButton.Yes


def _in_bixels(field: Field, limits: Constraints) -> dict[str, str]:
    width, height = field.column_widths_mm.min(), field.row_heights_mm.min()
    reach = f"b_l = {limits.b_l} and b_r = {limits.b_r}"
    uneven = field.row_heights_mm.max() > height + TOLERANCE_MM
    return {
        "leaf_mm": f"{'the narrowest' if uneven else 'a'} row is {height:.4g} mm",
        "reach_mm": reach + ", so no limit" * (limits.b_l == field.shape[1] and limits.b_r == 1),
        "min_width_mm": f"g1 = {count(limits.g1, 'column')}, or {millimetres(limits.g1 * width)} mm",
        "min_gap_mm": f"g2 = {count(limits.g2, 'row')}, or {millimetres(limits.g2 * height)} mm",
        "min_height_mm": f"f = {count(limits.f, 'row')}, or {millimetres(limits.f * height)} mm",
    }
