"""A lesson's text on screen."""

from __future__ import annotations

import html

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel

from mlcseg_gui.gui.theme import scaled_font
from mlcseg_gui.gui.widgets.controls import say
from mlcseg_gui.model.lessons.figures import Text, plain


class Prose(QLabel):
    """Paragraphs with their computed figures in bold. The author's words are never taken for markup."""

    def __init__(self, size: float = 1.0) -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.RichText)
        self.setWordWrap(True)
        self.setFont(scaled_font(self.font(), size))
        self.words = ""

    def show_text(self, text: Text, role: str = "") -> None:
        self.words = plain(text)
        marked = "".join(
            f"<b>{html.escape(run.text).replace(' ', '&nbsp;')}</b>"
            if run.is_figure
            else html.escape(run.text)
            for run in text
        )
        paragraphs = (
            f'<p style="margin: {8 * bool(place)}px 0 0 0; line-height: 112%">{lines}</p>'
            for place, lines in enumerate(part.replace("\n", "<br>") for part in marked.split("\n\n"))
        )
        say(self, "".join(paragraphs) if self.words else "", role)
