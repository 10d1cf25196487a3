"""A machine as JSON, in the profiles and in a workspace. docs/measures.md describes it."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from mlcseg_gui.core.check.tolerances import Tolerances
from mlcseg_gui.core.errors import InputError, number_between
from mlcseg_gui.core.field import LARGEST_BIXEL_MM
from mlcseg_gui.core.machine import LIMITS, NO_LIMIT, REACHES, SIZES, Machine

ASSUMED = "assumed"
_LENGTHS = ("leaf_mm", "bixel_mm", *LIMITS.values(), "slack_mm")
_KEYS = ("name", "reach_mm", *_LENGTHS, "tolerances", "changed")


def machine_dict(machine: Machine) -> dict[str, Any]:
    lengths = {name: getattr(machine, name) for name in _LENGTHS}
    values = {name: ASSUMED if mm is None else None if mm == NO_LIMIT else mm for name, mm in lengths.items()}
    return {
        "name": machine.name,
        **values,
        "tolerances": dict(machine.tolerances.chosen),
        "changed": machine.changed,
    }


def read_machine(values: Any) -> Machine:
    """A limit that is left out does not apply, and `reach_mm` stands for both banks."""
    if not isinstance(values, Mapping) or not {"name", "leaf_mm"} <= set(values) <= set(_KEYS):
        raise InputError(
            f"A machine has a name and leaf_mm, and may have {', '.join(_KEYS[1:2] + _KEYS[3:])}."
        )
    if (reach := values.get("reach_mm")) not in (None, ASSUMED):
        number_between("reach_mm", reach, 0, LARGEST_BIXEL_MM)
    given = dict.fromkeys(REACHES.values(), reach) | dict.fromkeys(SIZES.values(), 0.0) | dict(values)
    lengths: dict[str, Any] = {}
    for name in set(_LENGTHS) & set(given):
        if given[name] is None and name not in REACHES.values():
            raise InputError(f"{name} must be a number.")
        lengths[name] = None if given[name] == ASSUMED else NO_LIMIT if given[name] is None else given[name]
    tolerances = Tolerances.from_dict(given.get("tolerances", {}))
    return Machine(values["name"], **lengths, tolerances=tolerances, changed=given.get("changed") is True)
