"""What a table says of its own geometry: positions beside the values, or a resolution above them."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mlcseg_gui.core.delivery import Floats
from mlcseg_gui.files.plane import CENTRED, NOT_FLUENCE, Plane, edges_around, even_edges
from mlcseg_gui.files.text.cells import TextCell
from mlcseg_gui.files.text.pixels import number

UNITS_MM = {"mm": 1.0, "cm": 10.0}

# As cm, a wider step would be no bixel, and a wider table no field.
_WIDEST_STEP_CM = 1.5
_WIDEST_FIELD_CM = 50.0

_UNIT = r"(?<![a-z])([mc]m)(?![a-z\d²])"
_POSITION = re.compile(rf"(?:[xyz] ?[=:]? ?)?([-+−.,\de]{{1,30}}) ?(?:{_UNIT})?", re.IGNORECASE)
_STATED_UNIT = re.compile(
    rf"(?i)(?<![a-z\d])(?:[xyz]|positions?|coordinates?|axes|units?)(?:[^a-z\d\n]|in\b){{0,6}}{_UNIT}"
)
_SIZE = r"(\d{1,4}(?:\.\d{1,20}|(?<=[ \t;:=]\d),\d{1,20})?)"
_GAP = r'[ \t:=,;"_()\[\]]{0,8}'
_RESOLUTION = re.compile(
    rf'(?im)^[ \t#%"]*+(?:resolution|spacing|[pb]ixel(?:[ _]?(?:size|spacing|width))?){_GAP}(?:in )?([mc]m)?'
    rf"{_GAP}{_SIZE} ?([mc]m)?(?:[ \t]{{0,3}}[x×,;\t ][ \t]{{0,3}}{_SIZE})?{_GAP}([mc]m)?"
    r'(?: ?(?:/|per) ?pixel)?[ \t,;"]*+$'
)
_PINNACLE = re.compile(r'(?is)\W*+Version:"?[,;\t].{0,2000}\n"?(?:Patient|SPD|MRN)')


class Labels(NamedTuple):
    """The cells over the columns, those beside the rows, and the one in the corner."""

    top: Sequence[TextCell | None]
    left: Sequence[TextCell | None]
    corner: TextCell | None = None


def placed(values: Floats, labels: Labels | None, titles: str) -> tuple[Floats | Plane, tuple[str, ...]]:
    """Return the plane that labels or titles make of the values, or else the values. Either has notes."""
    axes = [_positions(cells) for cells in labels[:2]] if labels else [None, None]
    if labels and axes[0] and axes[1]:
        return _by_positions(values, axes[0], axes[1], str(labels.corner or ""), titles)
    if (stated := _RESOLUTION.search(titles)) and (unit := _unit_of(stated)):
        dx, dy = (number(size) * UNITS_MM[unit.lower()] for size in (stated[2], stated[4] or stated[2]))
        notes = (f"The header's resolution was read as {dx:g} mm in x and {dy:g} mm in y.", CENTRED)
        return Plane.at(values, even_edges(values.shape[1], dx), even_edges(len(values), -dy)), notes
    return values, ("Only one axis has positions, so they were not used.",) * any(axes)


def states_resolution(titles: str) -> bool:
    return bool((stated := _RESOLUTION.search(titles)) and _unit_of(stated))


def _unit_of(resolution: re.Match[str]) -> str | None:
    return resolution[1] or resolution[3] or resolution[5]


def is_position(cell: TextCell | None) -> bool:
    return cell is not None and bool(_POSITION.fullmatch(str(cell)))


class _Axis(NamedTuple):
    centres: Floats
    unit: str | None

    @property
    def only_counts(self) -> bool:
        whole = self.centres[0].is_integer() and (np.abs(np.diff(self.centres)) == 1).all()
        return bool(whole and self.centres.min() >= 0 and self.unit is None)


def _positions(cells: Sequence[TextCell | None]) -> _Axis | None:
    """Return ordered numbers with their unit, unless they only count, as leaves and columns are counted."""
    found = [match for cell in cells if (match := _POSITION.fullmatch(str(cell)))]
    centres = np.array([number(match[1]) for match in found])
    units = {match[2].lower() for match in found if match[2]}
    if len(found) < max(2, len(cells)) or len(units) > 1 or not (np.abs(centres) < 1e9).all():
        return None
    steps, axis = np.diff(centres), _Axis(centres, next(iter(units), None))
    named = any(str(cell)[0].isalpha() for cell in cells) and axis.unit is None and centres.min() >= 0
    return axis if ((steps > 0).all() or (steps < 0).all()) and not (named or axis.only_counts) else None


def _by_positions(
    values: Floats, x: _Axis, y: _Axis, corner: str, titles: str
) -> tuple[Floats | Plane, tuple[str, ...]]:
    notes = []
    if re.fullmatch(r"(?i)\W*x[^xy\\]*\\\W*y[^xy]*", corner):
        values, x, y = values.T, y, x
        notes.append("The corner puts x down the side and y along the top, so the table was turned.")
    stated = re.findall(_UNIT, corner, re.IGNORECASE) or _STATED_UNIT.findall(titles)
    units = {unit.lower() for unit in stated} or {unit for unit in (x.unit, y.unit) if unit}
    if len(units) == 1 or (x.unit and y.unit):
        unit = min(units)
    elif _PINNACLE.match(titles):
        unit = "cm"
        notes += [
            "The positions were read as cm, as Pinnacle writes them.",
            NOT_FLUENCE.format("a dose plane"),
        ]
    elif not units and any(
        np.abs(np.diff(axis.centres)).min() > _WIDEST_STEP_CM or np.ptp(axis.centres) > _WIDEST_FIELD_CM
        for axis in (x, y)
    ):
        unit = "mm"
        notes.append("The positions have no unit, and were read as mm.")
    else:
        notes.append(
            "The positions may be in mm or cm, so they give only the order, with y rising upwards. "
            "Write mm or cm in the corner to use them."
        )
        across, down = (int(np.sign(axis.centres[1] - axis.centres[0])) for axis in (x, y))
        return values[::-down, ::across], tuple(notes)
    edges = (edges_around(axis.centres * UNITS_MM[axis.unit or unit]) for axis in (x, y))
    return Plane.at(values, next(edges), next(edges)), tuple(notes)
