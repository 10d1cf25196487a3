"""A result on one slide: its three maps above its segments."""

from __future__ import annotations

import math
import re

from PySide6.QtCore import QBuffer, QIODevice, QRectF, QSize
from PySide6.QtGui import QImage, QPaintDevice, QPainter
from PySide6.QtSvg import QSvgGenerator

from mlcseg_gui.core.options import DOSE
from mlcseg_gui.core.version import __version__
from mlcseg_gui.core.words import count, percent
from mlcseg_gui.gui.export.banner import SlideHead
from mlcseg_gui.gui.export.offscreen import ensure_application, prepare
from mlcseg_gui.gui.export.tiles import paint_silhouette, paint_tile_title
from mlcseg_gui.gui.paint.frame import extent_mm
from mlcseg_gui.gui.paint.heatmap import paint_heatmap, stage_maps
from mlcseg_gui.gui.paint.text import RIGHT, paint_text
from mlcseg_gui.gui.theme import Theme, load_theme
from mlcseg_gui.model.stage import Stage

SIZE = QSize(1920, 1080)
FONT_PX = 26
MARGIN = 48
GUTTER = 14
TITLE_HEIGHT = 26
MOST_TILES = 48


def slide_png(stage: Stage) -> bytes:
    ensure_application()
    image, buffer = QImage(SIZE, QImage.Format.Format_RGB32), QBuffer()
    _paint(image, stage)
    image.save(buffer, "PNG")  # type: ignore[call-overload]  # the stub asks for bytes, which Qt refuses
    return bytes(buffer.data().data())


def slide_svg(stage: Stage) -> bytes:
    ensure_application()
    generator, buffer = QSvgGenerator(QSvgGenerator.SvgVersion.Svg11), QBuffer()  # Tiny cannot clip
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    generator.setOutputDevice(buffer)
    generator.setSize(SIZE)
    generator.setViewBox(QRectF(0, 0, SIZE.width(), SIZE.height()))
    generator.setResolution(96)  # the pixel of SVG
    generator.setTitle("Maps and segments")
    generator.setDescription(f"Made by mlcseg {__version__}")
    _paint(generator, stage)
    # Where the font is missing, a viewer would fall back on one with serifs.
    return re.sub(rb'(font-family="[^"]*)"', rb'\1, Verdana, sans-serif"', bytes(buffer.data().data()))


def _paint(device: QPaintDevice, stage: Stage) -> None:
    theme, whole = load_theme("light"), QRectF(0, 0, SIZE.width(), SIZE.height())
    body = whole.adjusted(MARGIN, 32, -MARGIN, -32)
    with QPainter(device) as painter:
        prepare(painter, FONT_PX)
        painter.fillRect(whole, theme.panel)
        SlideHead(stage).paint(painter, QRectF(body.left(), body.top(), body.width(), 88), theme)
        body.setTop(body.top() + 108)
        side, extent = (body.width() - 2 * MARGIN) / 3, extent_mm(stage.field)
        tallest = 570 if stage.segments else body.height() - 60
        height = min(tallest, max(60, side * extent.height() / extent.width()) + 100)
        for place, heatmap in enumerate(stage_maps(stage, theme)):
            room = QRectF(body.left() + place * (side + MARGIN), body.top(), side, height)
            paint_heatmap(painter, room, heatmap, theme)
        body.setTop(body.top() + height + 10)
        line = QRectF(body.left(), body.top(), body.width(), 40)
        line.setLeft(line.left() + paint_text(painter, line, _plan(stage), theme.text, bold=True) + MARGIN)
        paint_text(painter, line, _change(stage), theme.text, RIGHT)
        if stage.segments:
            _paint_segments(painter, body.adjusted(0, 48, 0, 0), stage, theme)


def _plan(stage: Stage) -> str:
    if stage.step.segments is None:
        return "No segments at this step" if stage.delivered is not None else "The segments were not kept"
    shown = f" (the first {MOST_TILES} shown)" * (len(stage.segments) > MOST_TILES)
    time = stage.evaluation.text("delivery_time")
    return f"{count(len(stage.segments), 'segment')}{shown}, delivery time {time}"


def _change(stage: Stage) -> str:
    change, total, result = stage.step.total_change, stage.field.total, stage.result
    # The bound is for legal plans, so it says nothing beside an illegal one.
    bounded = stage.is_last and result.legal and result.lower_bound is not None
    share = f", or {percent(change / total)} of the sum" if total else ""
    bound = (
        ", which is optimal" if result.optimal else f"; no legal plan is below {result.lower_bound or 0:,}"
    )
    if result.objective == DOSE:
        bound = "; the plan aims at dose instead"
    return f"Total change {change:,}{share}{bound * bounded}"


def _paint_segments(painter: QPainter, rect: QRectF, stage: Stage, theme: Theme) -> None:
    apertures, extent = stage.segments[:MOST_TILES], extent_mm(stage.field)
    aspect = min(max(extent.height() / extent.width(), 0.25), 1.25)

    def width_in(rows: int) -> float:
        across = (rect.width() + GUTTER) / math.ceil(len(apertures) / rows) - GUTTER
        return min(across, ((rect.height() + GUTTER) / rows - GUTTER - TITLE_HEIGHT) / aspect)

    rows = max(range(1, 5), key=lambda rows: width_in(rows) * 0.85**rows)  # another row must earn its place
    width, columns = width_in(rows), math.ceil(len(apertures) / rows)
    for index, aperture in enumerate(apertures):
        row, column = divmod(index, columns)
        left = rect.left() + column * (width + GUTTER)
        title = QRectF(left, rect.top() + row * (width * aspect + TITLE_HEIGHT + GUTTER), width, TITLE_HEIGHT)
        size = 0.8 if width > 110 else 0.6
        paint_tile_title(
            painter, title, index + 1, f"×{aperture.weight}", not stage.violations(index), theme, size
        )
        paint_silhouette(
            painter, QRectF(left, title.bottom(), width, width * aspect), stage.evaluation, index, theme
        )
