import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from mlcseg_gui.model.check.limits import as_machine, column_widths_mm, for_machine, on_other_columns

from mlcseg_gui.core.constraints import Constraints
from mlcseg_gui.core.field import MAX_SIDE, Field
from mlcseg_gui.core.machine import PAPER_MACHINE
from mlcseg_gui.files.source import Sampling
from tests.plans import opened, plan, still


def grid(columns, bixel_mm):
    return Field.from_values(np.ones((5, columns)), bixel_mm=bixel_mm, leaf_mm=10)


@given(st.data(), st.integers(2, 12), st.sampled_from([2, 4, 5]))
def test_limits_keep_their_millimetres_on_finer_columns_and_come_back(data, columns, parts):
    b_l = data.draw(st.integers(2, columns))
    limits = Constraints(b_l, data.draw(st.integers(1, b_l - 1)), data.draw(st.integers(1, columns)), 2, 3)
    wide, fine = grid(columns, 10), grid(columns * parts, 10 / parts)
    finer = on_other_columns(limits, wide, fine)
    finer.check_fit(fine.shape)
    assert finer.g1 == limits.g1 * parts
    if b_l < columns:
        assert fine.x_edges_mm[finer.last_left] == pytest.approx(wide.x_edges_mm[limits.last_left])
    if limits.b_r > 1:
        assert fine.x_edges_mm[finer.b_r] == pytest.approx(wide.x_edges_mm[limits.b_r])
    assert on_other_columns(finer, fine, wide) == limits


def test_limits_still_fit_when_the_columns_become_few():
    for columns in (1, 2, 3):
        wide = grid(columns, 60 / columns)
        on_other_columns(Constraints(7, 6, 12, 1, 1), grid(12, 5), wide).check_fit(wide.shape)


def test_every_column_width_on_offer_gives_a_field():
    source = opened(plan(still([(-199, 198)] * 2)))
    entry = source.entries[0]
    widths = column_widths_mm(source.plan.beams["1"], entry.make(Sampling(bixel_mm=7)))
    assert widths == [10, 7, 5, 2.5, 2]
    assert all(entry.make(Sampling(bixel_mm=width)).shape[1] <= MAX_SIDE for width in widths)


@pytest.mark.parametrize("limits", [Constraints(16, 6, 4, 2, 3), Constraints(21, 1, 1, 1, 1)])
def test_constraints_shown_in_mm_apply_as_themselves(limits):
    field = grid(21, 7)
    assert for_machine(as_machine(limits, field), field) == (field, limits)


def test_a_machine_with_other_leaves_leaves_no_note_on_the_field():
    field = grid(21, 7)
    assert for_machine(PAPER_MACHINE, field)[0] is field
