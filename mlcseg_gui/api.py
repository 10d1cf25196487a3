"""The library's functions."""

from __future__ import annotations

import os
from collections.abc import Callable

from numpy.typing import ArrayLike

from mlcseg_gui.core.check.evaluation import Evaluation
from mlcseg_gui.core.constraints import Constraints
from mlcseg_gui.core.errors import InputError
from mlcseg_gui.core.field import Field
from mlcseg_gui.core.machine import Machine
from mlcseg_gui.core.methods import OPTIMIZED, method_named, solve
from mlcseg_gui.core.monitor import SILENT, Monitor
from mlcseg_gui.core.options import Budget, Options
from mlcseg_gui.core.resolve import as_stored, resolve
from mlcseg_gui.core.result import Result


def read_field(
    path: str | os.PathLike[str],
    *,
    levels: int | None = None,
    beam: int | None = None,
    sheet: str | None = None,
    array: str | None = None,
    leaf_mm: float | None = None,
    bixel_mm: float | None = None,
) -> Field:
    """Read a field from a file in any format of docs/formats.md, or from the sample of that name.

    Where the file holds several, `beam`, `sheet` or `array` picks one. What was assumed on the way is in
    the field's `notes`. Raises InputError, with the cause and the remedy.
    """
    # Every import of the package passes through this module, and most need no reader.
    from mlcseg_gui.files import reading

    return reading.read_field(
        path, levels=levels, beam=beam, sheet=sheet, array=array, leaf_mm=leaf_mm, bixel_mm=bixel_mm
    )


def segment(
    field: Field | ArrayLike,
    constraints: Constraints | None = None,
    *,
    setting: str | int | None = None,
    bl: int | None = None,
    br: int | None = None,
    g1: int | None = None,
    g2: int | None = None,
    f: int | None = None,
    machine: str | None = None,
    min_size_mm: float | tuple[float, float] | str | None = None,
    min_gap_mm: float | None = None,
    reach_mm: float | str | None = None,
    method: str = "paper",
    max_segments: int | None = None,
    max_delivery_time: int | None = None,
    min_weight: int | None = None,
    min_area: int | None = None,
    seed: int = 0,
    time_limit: float | None = None,
    levels: int | None = None,
    leaf_mm: float | None = None,
    bixel_mm: float | None = None,
    on_improvement: Callable[[Result], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> Result:
    """Turn a field, or a plain 2-D array, into segments.

    `machine` overrides `constraints`; `setting` and the lengths in mm override both, and `bl` … `f` all of
    these. What none gives is assumed, so as to fit the field. The budgets, `seed`, `time_limit` and
    `on_improvement` are for `method="optimized"`.
    `levels`, `leaf_mm` and `bixel_mm` say how an array becomes a field. Once `should_stop` returns true,
    the optimiser returns its best plan so far; where there is no plan yet, Stopped is raised.
    Raises InputError for what cannot be used.

    >>> segment([[1, 2, 1]], g1=2).total_change
    0
    """
    if isinstance(field, str | os.PathLike):
        raise InputError("segment takes a field or a matrix. Read a file with read_field first.")
    if not isinstance(field, Field):
        field = Field.from_values(field, levels=levels, leaf_mm=leaf_mm, bixel_mm=bixel_mm)
    elif (levels, leaf_mm, bixel_mm) != (None, None, None):
        raise InputError("A Field already has its levels and sizes. Give them to read_field instead.")
    if not isinstance(constraints, Constraints | None):
        raise InputError(f"{constraints!r} is not a Constraints. Name a setting as in setting='442'.")
    from mlcseg_gui.files.overrides import read_overrides

    single = {"b_l": bl, "b_r": br, "g1": g1, "g2": g2, "f": f}
    lengths = {"min_size_mm": min_size_mm, "min_gap_mm": min_gap_mm, "reach_mm": reach_mm}
    given = read_overrides({"machine": machine, "setting": setting, **lengths, **single})
    base = Machine()
    if constraints is not None and machine is None:
        sized = {"g1", "g2", "f"} if min_size_mm is not None else set()
        kept = {
            name: value
            for name, value in constraints.to_dict().items()
            if name not in {*given.in_bixels, *sized}
        }
        base = as_stored(base, field, Constraints.for_shape(field.shape, **kept))
    budget = Budget(max_segments, max_delivery_time, min_weight, min_area)
    if budget != Budget() and not method_named(method).takes_budget:
        raise InputError(f"The method {method!r} cannot keep to a budget. Add method={OPTIMIZED!r}.")
    _, field, constraints, _ = resolve(field, base, given).strictly()
    return solve(
        field,
        constraints,
        Options(method, budget, seed, time_limit),
        Monitor(should_stop or SILENT.should_stop, improved=on_improvement or SILENT.improved),
    )


def audit(
    path: str | os.PathLike[str],
    *,
    machine: str | None = None,
    setting: str | int | None = None,
    min_size_mm: float | tuple[float, float] | str | None = None,
    min_gap_mm: float | None = None,
    reach_mm: float | str | None = None,
    bl: int | None = None,
    br: int | None = None,
    g1: int | None = None,
    g2: int | None = None,
    f: int | None = None,
    beam: int | None = None,
    bixel_mm: float | None = None,
) -> list[Evaluation]:
    """Judge the apertures of an RT Plan, or of a workspace that holds one, in mm.

    Returns a check for each beam that has apertures, with `legal` and `to_dict()`. The limits are given as
    for `segment`. Raises InputError for what cannot be used, and if there is no beam to judge.
    """
    from mlcseg_gui.files.dicom.audits import audit_beam, audited_plan, chosen_beams
    from mlcseg_gui.files.overrides import check_possible, read_overrides
    from mlcseg_gui.files.reading import open_source

    single = {"b_l": bl, "b_r": br, "g1": g1, "g2": g2, "f": f}
    lengths = {"min_size_mm": min_size_mm, "min_gap_mm": min_gap_mm, "reach_mm": reach_mm}
    check_possible(given := read_overrides({"machine": machine, "setting": setting, **lengths, **single}))
    plan, stored = audited_plan(open_source(path))
    plan = chosen_beams(plan, beam)
    return [audit_beam(plan, key, stored, given, bixel_mm) for key in plan.beams]
