"""The formats that need painting, for -o and for the Export menu. Qt is loaded only to write one."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from mlcseg_gui.core.monitor import Monitor
from mlcseg_gui.core.result import Result
from mlcseg_gui.files.atomic import write_atomically
from mlcseg_gui.model.stage import Stage


@dataclass(frozen=True, slots=True)
class Export:
    """`encode` takes one stage, or any number if the format `holds_several`."""

    label: str
    tip: str
    encode: Callable[[Sequence[Stage], Monitor], bytes]
    holds_several: bool = False


def _png(stages: Sequence[Stage], monitor: Monitor) -> bytes:
    from mlcseg_gui.gui.export.slide import slide_png

    return slide_png(stages[0])


def _svg(stages: Sequence[Stage], monitor: Monitor) -> bytes:
    from mlcseg_gui.gui.export.slide import slide_svg

    return slide_svg(stages[0])


def _gif(stages: Sequence[Stage], monitor: Monitor) -> bytes:
    from mlcseg_gui.gui.export.animation import delivery_gif

    return delivery_gif(stages[0], monitor)


def _pdf(stages: Sequence[Stage], monitor: Monitor) -> bytes:
    from mlcseg_gui.gui.export.report import report_pdf

    return report_pdf([stage.result for stage in stages], monitor=monitor)


EXPORTS = {
    ".png": Export("Slide as PNG", "Write the maps and segments of the chosen step as a picture", _png),
    ".svg": Export("Slide as SVG", "Write the maps and segments of the chosen step as a drawing", _svg),
    ".gif": Export("Delivery as GIF", "Write the chosen step's segments as an animation", _gif),
    ".pdf": Export("Report as PDF", "Write the verdict, the maps and all segments", _pdf, holds_several=True),
}


def write_export(monitor: Monitor, path: Path, results: Sequence[Result], step: int = -1) -> None:
    """Write results in the format that the extension names. A picture shows the state after `step`."""
    stages = [Stage(result, step) for result in results]
    write_atomically(path, EXPORTS[path.suffix.lower()].encode(stages, monitor))


def write_pixels(monitor: Monitor, path: Path, size: tuple[int, int], rgbx: bytes) -> None:
    """Write a picture of a view as PNG. Compressing it would stall the window."""
    from io import BytesIO

    from PIL import Image

    stream = BytesIO()
    Image.frombytes("RGB", size, rgbx, "raw", "RGBX").save(stream, "PNG")
    write_atomically(path, stream.getvalue())
