"""An aperture as a small collimator, without axes."""

from __future__ import annotations

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QPainter

from mlcseg_gui.gui.paint.aperture import ApertureScene, paint_faults, paint_opening
from mlcseg_gui.gui.paint.frame import Frame, extent_mm
from mlcseg_gui.gui.paint.leaves import fill, leaf_pairs, paint_bodies
from mlcseg_gui.gui.theme import Theme

LEAVES_FROM = 4.0  # the mean height of a row; lower ones leave only a silhouette


def paint_thumbnail(painter: QPainter, rect: QRectF, scene: ApertureScene, theme: Theme) -> Frame:
    stub, leaves = 0.05 * rect.width(), scene.leaves
    frame = Frame.fit(rect.adjusted(stub, 0, -stub, 0), extent_mm(scene.field))
    banks, line = frame.rect.adjusted(-stub, 0, stub, 0), min(16.0, rect.width() / 14)
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
    painter.setClipRect(banks, Qt.ClipOperation.IntersectClip)
    if leaves.outlines or banks.height() / scene.field.shape[0] >= LEAVES_FROM:
        paint_bodies(painter, banks, frame.ys(leaf_pairs(leaves)[0]), theme)
        paint_opening(painter, frame, banks, scene, theme, line)
    else:
        painter.fillRect(banks, theme.leaf)
        gaps = [
            QRectF(frame.x(left), frame.y(top), (right - left) * frame.scale, (top - bottom) * frame.scale)
            for left, right, top, bottom in leaves.strips().boxes().values()
        ]
        fill(painter, (gap.adjusted(-1, -1, 1, 1) for gap in gaps), theme.leaf_tip)
        fill(painter, gaps, theme.opening)
        if scene.faults:
            paint_faults(painter, frame, scene.faults, line)
    painter.restore()
    return frame
