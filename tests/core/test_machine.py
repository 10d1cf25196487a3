import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mlcseg_gui.core.constraints import Constraints
from mlcseg_gui.core.errors import InputError
from mlcseg_gui.core.field import Field
from mlcseg_gui.core.machine import PAPER_MACHINE, Machine, apply


def field_at(left_mm, columns, **geometry):
    return Field.from_values(
        np.ones((6, columns)), x_edges_mm=left_mm + 10 * np.arange(columns + 1), **geometry
    )


def test_the_papers_collimator_gives_setting_442_on_its_own_bixels():
    field = Field.from_values(np.ones((8, 8)))
    assert apply(PAPER_MACHINE, field) == (field, Constraints(8, 1, 4, 2, 4))


def test_minimum_sizes_round_up_by_the_narrowest_row():
    field = field_at(-20, 4, y_edges_mm=(20, 10, 5, 0, -5, -10, -20))
    padded, constraints = apply(PAPER_MACHINE, field)
    assert (constraints.g1, constraints.g2, constraints.f) == (3, 3, 6)
    assert "not the 7 mm leaves" in padded.notes[0]
    assert apply(PAPER_MACHINE, padded) == (padded, constraints)


def test_a_field_off_the_axis_is_padded_towards_it():
    padded, constraints = apply(Machine("m", 7, reach_mm=20), field_at(40, 2))
    assert padded.matrix[0].tolist() == [0, 0, 0, 1, 1]
    assert (padded.x_edges_mm[0], constraints.b_l, constraints.b_r) == (10, 2, 1)
    assert "Added 3 zero columns" in padded.notes[0]


@given(st.integers(-150, 150), st.integers(1, 12), st.integers(5, 80))
def test_the_limits_are_exactly_the_edges_within_reach(left, columns, reach):
    field = field_at(left, columns)
    padded, constraints = apply(Machine("m", 7, reach_mm=reach), field)
    constraints.check_fit(padded.shape)
    edges = padded.x_edges_mm
    assert padded.total == field.total
    assert constraints.b_l == sum(edge <= reach for edge in edges[:-1])
    assert constraints.b_r == 1 + sum(edge < -reach for edge in edges[1:])


@pytest.mark.parametrize(
    ("machine", "field", "cause"),
    [
        (PAPER_MACHINE, field_at(0, 2), "smallest opening"),
        (Machine("m", 7, reach_mm=0), field_at(-15, 3), "could not meet"),
        (Machine("m", 7, reach_mm=0), field_at(5000, 3), "far off the axis"),
    ],
)
def test_a_machine_that_does_not_fit_says_why(machine, field, cause):
    with pytest.raises(InputError, match=cause):
        apply(machine, field)


@pytest.mark.parametrize(
    "values",
    [{"name": " "}, {"name": 3}, {"leaf_mm": 0}, {"reach_mm": -1}, {"min_gap_mm": None}, {"leaves": 3}],
)
def test_a_bad_profile_is_refused(values):
    with pytest.raises(InputError):
        Machine.from_dict({"name": "m", "leaf_mm": 5} | values)
