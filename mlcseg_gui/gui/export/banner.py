"""The head of a slide or an animation: which plan this is, and what is wrong with it."""

from __future__ import annotations

from dataclasses import replace

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QFontMetricsF, QPainter

from mlcseg_gui.core.methods import MAKERS
from mlcseg_gui.gui.export.captions import marks, one_line, parameters
from mlcseg_gui.gui.paint.text import CENTRE, paint_text
from mlcseg_gui.gui.theme import Theme, scaled_font
from mlcseg_gui.gui.wording import step_text
from mlcseg_gui.model.stage import Stage


class SlideHead:
    """Two lines: the field's name with a badge for each warning, and the method, step and constraints."""

    def __init__(self, stage: Stage) -> None:
        result = stage.result
        shown = result if stage.is_last else replace(result, steps=(stage.step,))
        step = f", after step {stage.index + 1} ({step_text(stage.step.name).title})" * (not stage.is_last)
        self._name = one_line(result.field.name)
        self._origin = f"{MAKERS[result.method].label}{step}; {parameters(result.constraints)}"
        self._marks, self._legal = marks(shown), shown.legal

    def paint(self, painter: QPainter, rect: QRectF, theme: Theme) -> None:
        top = QRectF(rect.left(), rect.top(), rect.width(), 0.58 * rect.height())
        paint_text(painter, rect.adjusted(0, top.height(), 0, 0), self._origin, theme.muted)
        metrics = QFontMetricsF(scaled_font(painter.font(), bold=True))
        for place, mark in enumerate(reversed(self._marks)):
            width = metrics.horizontalAdvance(mark) + metrics.height()
            badge = QRectF(top.right() - width, top.top(), width, 0.9 * top.height())
            painter.save()
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(theme.accent if place or self._legal else theme.danger)
            painter.drawRoundedRect(badge, 6, 6)
            paint_text(painter, badge, mark, theme.on_accent, CENTRE, bold=True)
            painter.restore()
            top.setRight(badge.left() - metrics.height() / 2)
        paint_text(painter, top, self._name, theme.text, size=1.5, bold=True)
