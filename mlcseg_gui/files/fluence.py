"""Eclipse's optimal fluence: pixels with a position, which are averaged by area onto the leaf grid."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from mlcseg_gui.core.errors import InputError
from mlcseg_gui.core.field import LARGEST_BIXEL_MM, SMALLEST_BIXEL_MM, Field, check_size, size_mm
from mlcseg_gui.files.entries import FileStamp
from mlcseg_gui.files.source import Entry, Sampling, Source
from mlcseg_gui.files.text.decoding import HEAD_BYTES, decode

Array = NDArray[np.float64]

MAX_PIXELS_A_SIDE = 1024

_FARTHEST_ORIGIN_MM = 10_000.0
_SLACK = 1e-3  # of a bixel: files give positions to a few decimals
_ROW = re.compile(r"^[ \t]*+[^\s#].*", re.MULTILINE)
_AGAIN = "Export the fluence again."


@dataclass(frozen=True, eq=False)
class _Fluence:
    """`down_mm` is −y, so that both sets of pixel edges rise."""

    values: Array
    across_mm: Array
    down_mm: Array
    origin: FileStamp

    def field(self, sampling: Sampling) -> Field:
        width, height = size_mm("bixel_mm", sampling.bixel_mm), size_mm("leaf_mm", sampling.leaf_mm)
        left, columns = _grid(self.across_mm, width, self.values.T)
        top, rows = _grid(self.down_mm, height, self.values)
        check_size(rows, columns)
        across, down = left + width * np.arange(columns + 1), top + height * np.arange(rows + 1)
        mean = _shares(down, self.down_mm) @ self.values @ _shares(across, self.across_mm).T
        # Whole numbers must stay whole, whatever the rounding in the sums.
        mean = np.where(np.isclose(mean, np.rint(mean), rtol=1e-9, atol=0), np.rint(mean), mean)
        pixels = f"{np.diff(self.down_mm)[0]:g} × {np.diff(self.across_mm)[0]:g} mm"
        return Field.from_values(
            mean,
            name=self.origin.name,
            levels=sampling.levels,
            x_edges_mm=(across.round(9) + 0.0).tolist(),
            y_edges_mm=(0.0 - down.round(9)).tolist(),
            notes=[f"Pixels of {pixels} were averaged onto {height:g} mm leaves and {width:g} mm columns."],
            checksum=self.origin.checksum,
        )


def read(data: bytes, origin: FileStamp) -> Source:
    text = decode(data)
    start = re.search(r"(?im)^[ \t]*+values\b", text[:HEAD_BYTES])
    if start is None:
        raise InputError(f"The fluence has no line 'values', so it may be cut off. {_AGAIN}")
    header = text[: start.start()]
    columns, rows = (_size(header, key) for key in ("sizex", "sizey"))
    dx, dy = (_entry(header, key, SMALLEST_BIXEL_MM, LARGEST_BIXEL_MM) for key in ("spacingx", "spacingy"))
    x, y = (_entry(header, key, -_FARTHEST_ORIGIN_MM, _FARTHEST_ORIGIN_MM) for key in ("originx", "originy"))
    fluence = _Fluence(
        _values(text, start.end(), rows, columns),
        x + dx * (np.arange(columns + 1) - 0.5),
        -y + dy * (np.arange(rows + 1) - 0.5),
        origin,
    )
    label = f"{origin.name} ({rows} × {columns} pixels)"
    return Source("fluence", (Entry(origin.name, label, fluence.field, needs_sampling=True),))


def _entry(header: str, key: str, least: float, most: float) -> float:
    found = re.search(rf"(?im)^[ \t]*+{key}[\s:=]++(\S+)", header)
    if found is None or not least <= (value := _number(found[1])) <= most:
        raise InputError(f"The fluence needs '{key}' with a number from {least:g} to {most:g}. {_AGAIN}")
    return value


def _size(header: str, key: str) -> int:
    size = _entry(header, key, 1, math.inf)
    if size > MAX_PIXELS_A_SIDE or not size.is_integer():
        raise InputError(
            f"'{key}' is {size:g}, and the limit is a whole number of {MAX_PIXELS_A_SIDE} pixels. "
            "Export the fluence with larger pixels."
        )
    return int(size)


def _values(text: str, start: int, rows: int, columns: int) -> Array:
    found = list(islice(_ROW.finditer(text, start), rows + 1))
    if len(found) != rows:
        amount = "more" if len(found) > rows else f"only {len(found)}, so it may be cut off"
        raise InputError(f"'sizey' promises {rows} rows, and the fluence has {amount}. {_AGAIN}")
    values = np.empty((rows, columns))
    for i, line in enumerate(found):
        cells = line[0].split(maxsplit=columns)
        if len(cells) != columns:
            fault = "is one too many" if len(cells) > columns else "is missing"
            place = f"Row {i + 1}, column {min(len(cells), columns) + 1}"
            raise InputError(f"{place} {fault}: 'sizex' promises {columns} values in a row. {_AGAIN}")
        values[i] = [_number(cell) for cell in cells]
        for j in np.flatnonzero(~((values[i] >= 0) & (values[i] < 1e300)))[:1]:
            raise InputError(
                f"Row {i + 1}, column {j + 1} is {cells[j][:20]!r}. "
                "An intensity must be a number of at least 0."
            )
    return values


def _number(text: str) -> float:
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return math.nan


def _grid(edges_mm: Array, step_mm: float, lines: Array) -> tuple[float, int]:
    """Return the first edge and the number of bixels that cover the pixels' `lines`.

    A leaf edge lies on the central axis, unless the fluence is already made of bixels of this size.
    """
    ratio = step_mm / (edges_mm[1] - edges_mm[0])
    each = max(1, round(ratio))
    if abs(ratio - each) < 1e-6 and len(lines) % each == 0:
        blocks = lines.reshape(-1, each, lines.shape[1])
        if (blocks == blocks[:, :1]).all():
            return float(edges_mm[0]), len(blocks)
    first = math.floor(edges_mm[0] / step_mm + _SLACK)
    return first * step_mm, max(1, math.ceil(edges_mm[-1] / step_mm - _SLACK) - first)


def _shares(bixels_mm: Array, pixels_mm: Array) -> Array:
    """Return the share of each bixel that each pixel covers."""
    overlap = np.minimum.outer(bixels_mm[1:], pixels_mm[1:]) - np.maximum.outer(
        bixels_mm[:-1], pixels_mm[:-1]
    )
    return np.where(overlap > 1e-9, overlap, 0) / np.diff(bixels_mm)[:, np.newaxis]
