"""What a page has to say about the document as it is now: an observation, or the verdict on its task."""

from __future__ import annotations

from typing import Literal, NamedTuple

from mlcseg_gui.core.constraints import PARAMETERS
from mlcseg_gui.model.document import Document
from mlcseg_gui.model.lessons.figures import Figures, Run, Text, figures_of, fill
from mlcseg_gui.model.lessons.lesson import RELATIONS, Goal, Page, Scene
from mlcseg_gui.model.state import FAIR, State

RemarkKind = Literal["seen", "unsolved", "solved", "strayed", "waiting"]


class Remark(NamedTuple):
    kind: RemarkKind
    text: Text


def remark(page: Page, document: Document, compared: Figures | None) -> Remark:
    """Quote only the finished result of the page's own scene, so that no figure is stale or out of place."""
    solver, selection, task = document.solver, document.selection, page.task
    if changed := changes(document.state, page.scene, task.free if task else ()):
        listed = " and ".join(filter(None, [", ".join(changed[:-1]), changed[-1]]))
        outcome = "That is not part of this task" if task else "This page speaks of the window as it was"
        return Remark("strayed", (Run(f"You have changed {listed}. {outcome}."),))
    if solver.stopped:
        return Remark("strayed", (Run("The work was stopped before it had this page's figures."),))
    result = document.result
    if result is None or selection.stage is None or solver.optimising or compared is None:
        return Remark(
            "waiting", (Run("The optimiser is at work…" if solver.optimising else "Working it out…"),)
        )
    if task is None:
        stage = page.focus.stage(result)
        return Remark(
            "seen", fill(page.seen, {**figures_of(stage, page.focus.segment_index(stage)), **compared})
        )
    figures = {**task_figures(page, document), **compared}
    if missed := next((goal for goal in task.goals if not _met(goal, figures)), None):
        return Remark("unsolved", fill(missed.otherwise, figures))
    return Remark("solved", fill(task.success, figures))


def task_figures(page: Page, document: Document) -> Figures:
    """Return the figures that a task is judged by: the finished plan's, unless the task is one of looking."""
    selection, result = document.selection, document.result
    if page.task is None or result is None or selection.stage is None:
        return {}
    return figures_of(
        page.focus.stage(result) if page.task.free else selection.stage, selection.playback.index
    )


def changes(state: State, scene: Scene, free: tuple[str, ...]) -> list[str]:
    """Name what differs from the scene, and was not free to."""
    if state.field != scene.field:
        return ["the field"]
    fixed = [name for name in PARAMETERS if name not in free]
    changed = [name for name in fixed if getattr(state.constraints, name) != getattr(scene.constraints, name)]
    other_method = state.options != scene.options or state.follows_paper != FAIR or state.start is not None
    if other_method and "method" not in free:
        return [*changed, "the method"]
    plan = state.held.segments if state.edited and state.held is not None else None
    if plan != scene.plan and not (state.edited and "plan" in free):
        changed.append("the plan")
    return changed


def _met(goal: Goal, figures: Figures) -> bool:
    value = figures[goal.figure]
    limit = figures[goal.limit] if isinstance(goal.limit, str) else goal.limit
    return isinstance(value, int) and isinstance(limit, int) and RELATIONS[goal.relation](value, limit)
