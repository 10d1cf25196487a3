"""What the Dose view's plots share: dragging, ticks, pens, and an image of dose with its isodose lines."""

from __future__ import annotations

from functools import cache

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPen
from PySide6.QtWidgets import QSizePolicy

from mlcseg_gui.gui.paint.colours import ColourScale
from mlcseg_gui.gui.theme import appearance, faded, scaled_font
from mlcseg_gui.gui.widgets.chart import Chart
from mlcseg_gui.model.dose.scene import Picture

TOP_PERCENT = 110
ON_DOSE = QColor("white")  # the dose's colours are dark in both themes

Ticks = list[tuple[float, str]]


@cache
def dose_scale() -> ColourScale:
    """Inferno is as even as the fluence's viridis, and cannot be taken for it."""
    table = pg.colormap.get("inferno").getLookupTable(0, 0.97, nPts=256, alpha=False)
    return ColourScale(table, 0, TOP_PERCENT, "0", f"{TOP_PERCENT} %")


def pen(colour: QColor, width: float = 1.0, *, dashed: bool = False) -> QPen:
    made = pg.mkPen(colour, width=width, style=Qt.PenStyle.DashLine if dashed else Qt.PenStyle.SolidLine)
    made.setCapStyle(Qt.PenCapStyle.FlatCap)  # or the pieces of an isodose line overlap, and it looks beaded
    return made


def ticks(low: float, high: float, most: int = 5) -> Ticks:
    step = next((s * 10**e for e in range(7) for s in (1, 2, 5) if (high - low) / (s * 10**e) <= most), high)
    values = (np.arange(np.ceil(low / step), np.floor(high / step) + 1) * step + 0.0).tolist()
    return [(value, f"{value:g}".replace("-", "−")) for value in values]


class Plot(Chart):
    """Reports the pointer in its own units. `dragged` comes for the press too, between `held` on and off."""

    held = Signal(bool)
    dragged = Signal(float, float)
    hovered = Signal(float, float)
    left = Signal()

    def __init__(self, name: str, tip: str) -> None:
        super().__init__(name, tip)
        self.setMinimumSize(60, 50)
        self.grid.setContentsMargins(0, 5, 0, 0)  # for half of the top label
        self._extent: object = None

    def add(self, item: pg.GraphicsObject) -> pg.GraphicsObject:
        self.addItem(item)
        return item

    def curve(self, **style: object) -> pg.PlotCurveItem:
        return self.add(pg.PlotCurveItem(antialias=True, **style))

    def text(self, anchor: tuple[float, float]) -> pg.TextItem:
        item = self.add(pg.TextItem(anchor=anchor))
        item.setFont(scaled_font(self.font(), 0.8))
        return item

    def show_range(self, x: tuple[float, float], y: tuple[float, float], most: int = 6) -> None:
        if (x, y) != self._extent:
            self._extent = x, y
            self.set_range(x, y)
            self.getAxis("bottom").setTicks([ticks(*x)])
            self.getAxis("left").setTicks([ticks(*y, most=most)])
            self._fit_axes()

    def follow_font(self) -> None:
        super().follow_font()
        self._fit_axes()
        for item in self.getViewBox().allChildren():
            if isinstance(item, pg.TextItem):
                item.setFont(scaled_font(self.font(), 0.8))

    def _fit_axes(self) -> None:
        if self.getAxis("left").isVisibleTo(self.plot):
            self.getAxis("left").setWidth(self.fontMetrics().horizontalAdvance("000") + 5)
            self.getAxis("bottom").setHeight(self.fontMetrics().height() + 3)

    def place(self, event: QMouseEvent) -> QPointF:
        return self.getViewBox().mapSceneToView(self.mapToScene(event.position().toPoint()))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self.held.emit(True)
            self.drag_to(self.place(event))

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        place = self.place(event)
        if event.buttons() & Qt.MouseButton.LeftButton:
            self.drag_to(place)
        self.hovered.emit(place.x(), place.y())

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self.held.emit(False)

    def leaveEvent(self, event: QEvent) -> None:
        self.left.emit()

    def drag_to(self, place: QPointF) -> None:
        self.dragged.emit(place.x(), place.y())


class DoseImage(Plot):
    def __init__(self, name: str, tip: str) -> None:
        super().__init__(name, tip)
        self.picture: Picture | None = None
        self._scale: object = None
        self.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        self.image = self.add(pg.ImageItem(axisOrder="row-major"))
        self.lines = self.curve(pen=pen(faded(ON_DOSE, 0.55)))

    def show_picture(self, picture: Picture, scale: ColourScale) -> None:
        old, self.picture, colours = self.picture, picture, (id(scale.table), scale.high)
        same = old and all(np.array_equal(getattr(old, n), getattr(picture, n)) for n in Picture._fields)
        if same and colours == self._scale:
            return
        self._scale, (x, y) = colours, (picture.x_mm, picture.y_mm)
        dx, dy = x[1] - x[0], y[1] - y[0]
        self.image.setImage(picture.values, levels=(scale.low, scale.high), lut=scale.table, autoLevels=False)
        self.image.setRect(QRectF(x[0] - dx / 2, y[0] - dy / 2, dx * len(x), dy * len(y)))
        self.lines.setData(*picture.lines, connect="pairs", antialias=True, skipFiniteCheck=True)


class ColourBar(Chart):
    def __init__(self, name: str, tip: str) -> None:
        super().__init__(name, tip)
        self.getAxis("left").hide()
        self.grid.setContentsMargins(0, 0, 0, 0)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.follow_font()
        self.getAxis("bottom").setStyle(tickTextOffset=1)
        self._image = pg.ImageItem(axisOrder="row-major")
        self.addItem(self._image)
        self._shown: object = None

    def follow_font(self) -> None:
        super().follow_font()
        self.setFixedHeight(self.fontMetrics().height() + 9)
        self.getAxis("bottom").setHeight(self.fontMetrics().height() + 3)

    def show_scale(self, scale: ColourScale, marks: Ticks) -> None:
        if (shown := (id(scale.table), scale.high, marks, appearance.theme)) != self._shown:
            self._shown = shown
            self._image.setImage(
                np.linspace(0, 1, len(scale.table))[None].repeat(2, 0), levels=(0, 1), lut=scale.table
            )
            self._image.setRect(QRectF(scale.low, 0, scale.high - scale.low, 1))
            self.set_range((scale.low, scale.high), (0, 1))
            self.getAxis("bottom").setTicks([marks])
