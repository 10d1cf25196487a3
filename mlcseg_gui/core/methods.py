"""The table of methods. Each is imported when first used, which keeps numba off the way to the others."""

from __future__ import annotations

from dataclasses import dataclass
from pkgutil import resolve_name

from mlcseg_gui.core.constraints import Constraints
from mlcseg_gui.core.errors import InputError
from mlcseg_gui.core.field import Field
from mlcseg_gui.core.monitor import SILENT, Monitor
from mlcseg_gui.core.options import Options
from mlcseg_gui.core.result import Result


@dataclass(frozen=True, slots=True)
class Method:
    """`function` takes a field, constraints, options and a monitor, and returns a Result."""

    label: str
    function: str
    keeps_constraints: bool


METHODS = {
    "paper": Method("Paper (Kiesel and Gauer)", "paper.pipeline:run", True),
    "optimized": Method("Optimised", "optimize.pipeline:run", True),
    "bortfeld": Method("Bortfeld (classic)", "classic.bortfeld:run", False),
    "xia": Method("Xia and Verhey (classic)", "classic.xia:run", False),
    "engel": Method("Engel (classic)", "classic.engel:run", False),
}


def solve(field: Field, constraints: Constraints, options: Options, monitor: Monitor = SILENT) -> Result:
    """Segment the field by the method that the options name."""
    if options.method not in METHODS:
        raise InputError(f"There is no method {options.method!r}. Choose one of {', '.join(METHODS)}.")
    constraints.check_fit(field.shape)
    run = resolve_name(f"mlcseg_gui.core.{METHODS[options.method].function}")
    return run(field, constraints, options, monitor)
