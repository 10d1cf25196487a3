"""What the lessons say in words must be true of the results that they show."""

import re
from functools import cache
from types import SimpleNamespace

import numpy as np
import pytest

from mlcseg_gui.core.methods import solve
from mlcseg_gui.core.monitor import SILENT
from mlcseg_gui.core.validator import violations
from mlcseg_gui.model.lessons.figures import compare, figures_of
from mlcseg_gui.model.lessons.lesson_file import bundled_lessons

PAGES = [page for lesson in bundled_lessons() for page in lesson.pages]


@cache
def shown(title):
    """The figures of a page, with its stage, its matrix and the figures that it is compared with."""
    (page,) = (page for page in PAGES if page.title == title)
    scene = page.scene
    stage = page.focus.stage(scene.held or solve(scene.field, scene.constraints, scene.options))
    figures = figures_of(stage, page.focus.segment_index(stage))
    return SimpleNamespace(
        **figures, stage=stage, matrix=scene.field.matrix, other=compare(SILENT, page.comparisons)
    )


def rules_broken(page):
    return {fault.rule for s in page.stage.segments for fault in violations(s, page.stage.result.constraints)}


def test_there_are_six_lessons_and_each_ends_with_its_one_task():
    assert len(bundled_lessons()) == 6
    for lesson in bundled_lessons():
        assert [page.task is not None for page in lesson.pages] == [False] * (len(lesson.pages) - 1) + [True]


def test_no_figure_is_typed():
    for page in PAGES:
        texts = [page.text, page.seen]
        if page.task:
            texts += [page.task.hint, page.task.success, *(goal.otherwise for goal in page.task.goals)]
        for text in texts:
            assert not re.search(r"\d", re.sub(r"\{.*?\}|[Ss]tep \d|g[12]|Keys 1 to 7", "", text)), text


@pytest.mark.parametrize(
    "page", [p for p in PAGES if p.focus.event or p.focus.segment], ids=lambda p: p.title
)
def test_what_a_page_points_at_is_there(page):
    at = shown(page.title)
    if page.focus.event:
        assert page.focus.event in [event.kind for event in at.stage.step.events]
    elif page.focus.segment == "smallest":
        assert at.area == at.smallest_area
    else:
        assert page.focus.segment in [fault.rule for fault in at.stage.violations(at.segment - 1)]


def test_segments_add_up_to_their_maps():
    assert shown("Segments add up").total_change == shown("One gap in each row").total_change == 0
    assert (np.diff(shown("One gap in each row").matrix[2] > 0, prepend=False)).sum() > 2  # two hills
    assert shown("Build a peak").stage.delivered.tolist() == [[1, 0, 1]]


def test_exact_plans_are_exact_and_end_in_crumbs():
    sweep, engel, xia, judged = map(
        shown, ("Sweep across", "Many ways to be exact", "The crumbs", "Small fields do not add up")
    )
    assert sweep.total_change == engel.total_change == xia.total_change == judged.total_change == 0
    least_time = np.diff(sweep.matrix, prepend=0).clip(min=0).sum(axis=1).max()
    assert sweep.delivery_time == engel.delivery_time == least_time
    assert all(
        "connected" in {f.rule for f in faults}
        for faults in map(sweep.stage.violations, range(sweep.segments))
        if faults
    )
    assert engel.segments < engel.other["sweep.segments"] == sweep.segments
    weights = [segment.weight for segment in xia.stage.segments]
    assert weights == sorted(weights, reverse=True)
    assert xia.area < 4 and judged.illegal > 1
    assert 0 < shown("Sweep up the crumbs").tiny_dose < xia.field_sum / 20


def test_overtravel_costs_the_peak_and_nothing_can_win_it_back():
    free, flattened, end = map(
        shown, ("A peak at the edge", "No rise beyond the stop", "Nobody can do better")
    )
    assert (free.b_l, free.total_change) == (free.columns, 0)
    assert shown("Leaves have an end").total_change == 0
    assert (np.diff(flattened.stage.delivered[:, flattened.b_l - 1 :]) <= 0).all()
    assert 0 < flattened.total_change == end.total_change == end.lower_bound


def test_the_size_rules_bite_where_the_lesson_says():
    wide, too_wide, thin, gap = map(
        shown, ("Wide enough", "Too wide to be exact", "Large, and yet thin", "The vertical gap")
    )
    assert wide.total_change == 0 < too_wide.lower_bound == too_wide.total_change
    assert wide.g1 + 1 == too_wide.g1 == too_wide.columns
    assert shown("High enough").height < shown("High enough").f
    assert (thin.total_change, thin.illegal) == (0, 0)
    assert gap.stage.segments == thin.stage.segments == shown("Mend the segment").stage.segments
    assert rules_broken(gap) == {"iv"}


def test_each_of_the_seven_steps_does_what_is_said_of_it():
    steps = [shown(page.title) for page in bundled_lessons()[4].pages[:7]]
    assert [step.step for step in steps] == [1, 2, 3, 4, 5, 6, 7]
    assert all(steps[place].effect > 0 for place in (0, 1, 2, 4))
    assert all(steps[place].effect < 0 for place in (5, 6))
    assert rules_broken(steps[2]) == rules_broken(steps[3]) == {"v"}
    assert steps[3].segments < steps[2].segments
    assert steps[4].illegal == steps[6].illegal == 0
    for event in steps[3].stage.step.events + steps[4].stage.step.events:
        assert event.kind not in ("merged", "exchanged") or event.change == 0
    task = shown("Catch it in the act")
    assert task.illegal == 0 and task.last_illegal_step == 4


def test_the_price_rises_with_the_rules_and_buys_a_short_plan_of_large_openings():
    size, gap, blame = map(shown, ("Size has a price", "What the price buys", "Whose fault is it?"))
    assert size.other["free.total_change"] == 0
    assert 10 * size.other["mild.total_change"] < size.total_change < gap.total_change - size.total_change
    assert gap.delivery_time < gap.other["free.delivery_time"]
    assert gap.smallest_area > gap.other["free.smallest_area"]
    assert blame.total_change > 2 * blame.lower_bound
