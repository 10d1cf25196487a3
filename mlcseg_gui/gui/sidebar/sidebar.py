"""The panel at the left of every view."""

from __future__ import annotations

from PySide6.QtWidgets import QFrame

from mlcseg_gui.gui.shell.file_actions import FileActions
from mlcseg_gui.gui.sidebar.beam_box import BeamBox
from mlcseg_gui.gui.sidebar.constraints_box import ConstraintsBox
from mlcseg_gui.gui.sidebar.field_box import FieldBox
from mlcseg_gui.gui.sidebar.method_box import MethodBox
from mlcseg_gui.gui.widgets.controls import column, scrolled
from mlcseg_gui.model.document import Document


class Sidebar(QFrame):
    def __init__(self, document: Document, files: FileActions) -> None:
        super().__init__()
        self.setProperty("role", "card")
        self.field = FieldBox(document, files)
        self.constraints = ConstraintsBox(document)
        self.beam = BeamBox(document)
        self.method = MethodBox(document, self.beam.chooser.models.showPopup)
        boxes = self.field, self.constraints, self.beam, self.method
        self.area = scrolled(column(*boxes, None, gap=9, margin=8))
        self.setLayout(column(self.area))
        self.setFixedWidth(max(self.fontMetrics().horizontalAdvance("Minimum opening g1 −000 mm") + 62, 240))
