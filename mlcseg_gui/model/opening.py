"""The state that a file opens in: as it was stored, and as the command line asks."""

from __future__ import annotations

from dataclasses import replace

from mlcseg_gui.core.constraints import Constraints, parse_setting
from mlcseg_gui.core.errors import InputError
from mlcseg_gui.core.machine import Machine
from mlcseg_gui.core.options import Budget
from mlcseg_gui.files.source import Workspace
from mlcseg_gui.model.check.limits import for_machine
from mlcseg_gui.model.launch import Launch
from mlcseg_gui.model.state import Origin, State


def stored_state(stored: Workspace, origin: Origin) -> State:
    held, method = stored.result, stored.options.method
    if held is not None and (held.method, method) == ("paper", "optimized"):
        held = None  # it was saved before the optimiser's first plan, so the search starts again
    return State(
        stored.field,
        stored.constraints,
        stored.options,
        budget_follows_paper=stored.view.get("budget_follows_paper", method != "optimized") is True,
        held=held,
        origin=origin,
        pins=stored.pins,
        painted=stored.view.get("painted") is True,
        machine=_stored_machine(stored),
    )


def as_launched(state: State, launch: Launch, stored: bool) -> State:
    """Apply the command line's parameters and method over the stored ones, or over the defaults."""
    if launch.setting or launch.parameters:
        given = state.constraints.to_dict() if stored else {}
        given |= (parse_setting(launch.setting) if launch.setting else {}) | dict(launch.parameters)
        constraints = Constraints.for_shape(state.field.shape, **given)
        held = state.held if state.edited else None
        state = replace(state, constraints=constraints, held=held, machine=None)
    if launch.options is not None:
        follows = launch.options.budget == Budget()
        state = replace(state, options=launch.options, budget_follows_paper=follows, held=None)
    return state


def _stored_machine(stored: Workspace) -> Machine | None:
    """Return the workspace's machine, if the stored constraints really are that machine's."""
    try:
        machine = Machine.from_dict(stored.view.get("machine"))
        return machine if for_machine(machine, stored.field)[1] == stored.constraints else None
    except InputError:
        return None
