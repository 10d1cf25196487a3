import json
import pickle
from dataclasses import replace

import pytest

from mlcseg_gui.core.check import LIMITS, Tolerances, assess, audit_beam, audit_constraints
from mlcseg_gui.core.constraints import Constraints
from mlcseg_gui.core.errors import InputError
from mlcseg_gui.core.field import Field
from mlcseg_gui.core.machine import PAPER_MACHINE
from mlcseg_gui.files.source import Sampling
from tests.plans import opened, plan, result_of, still

SEGMENTS = [(3, [[1, 2], [1, 2]]), (1, [[1, 1], None]), (1, [None, [1, 1]])]
INEXACT = result_of(SEGMENTS, Field.from_values([[4, 3], [4, 5]], leaf_mm=10, bixel_mm=10))
ALL_OFF = dict.fromkeys(list(LIMITS)[1:])


def test_an_exact_legal_plan_passes_with_a_reason_for_each_tolerance():
    verdict = assess(result_of(SEGMENTS)).verdict
    assert verdict.outcome == "pass"
    assert [reason.text for reason in verdict.reasons] == [
        "Meterset through illegal apertures: 0 %; at most 0 % is allowed.",
        "Relative total change: 0 %; at most 10 % is allowed.",
        "Gamma pass rate: 100 %; at least 90 % is required.",
    ]


@pytest.mark.parametrize(
    ("name", "met", "missed"),
    [
        ("max_change_percent", 12.5, 12.4),
        ("min_gamma_pass_percent", 75, 76),
        ("max_bixel_error_percent", 40, 39),
        ("max_segments", 3, 2),
        ("min_equivalent_square_mm", 10, 10.1),
        ("max_tongue_and_groove_percent", 14.3, 14.2),
        ("min_modulation_complexity", 0.7, 0.71),
    ],
)
def test_each_tolerance_decides_the_verdict_at_its_limit(name, met, missed):
    assert assess(INEXACT, Tolerances(**ALL_OFF | {name: met})).verdict.outcome == "pass"
    verdict = assess(INEXACT, Tolerances(**ALL_OFF | {name: missed})).verdict
    assert verdict.outcome == "fail"
    assert LIMITS[name].label.lower() in verdict.summary


def test_a_value_is_never_rounded_across_its_limit():
    reason = assess(INEXACT, Tolerances(max_tongue_and_groove_percent=14.29)).verdict.reasons[-1]
    assert reason.text == "Tongue-and-groove exposure: 14.29 %; at most 14.29 % is allowed."
    assert reason.outcome == "pass"


def test_an_illegal_aperture_fails_unless_the_user_allows_its_share():
    result = result_of(SEGMENTS, constraints=Constraints(2, 1, 1, 1, 2))
    assessed = assess(result)
    assert (assessed.verdict.outcome, assessed.measures.illegal_segments) == ("fail", 2)
    assert assess(result, Tolerances(max_illegal_percent=40)).verdict.outcome == "pass"


def test_an_empty_field_is_not_applicable():
    assessed = assess(result_of([], Field.from_values([[0, 0]])), Tolerances(blur_mm=3, max_segments=5))
    assert {assessed.verdict.outcome, *(r.outcome for r in assessed.verdict.reasons)} == {"not applicable"}
    assert assessed.comparison.gamma_pass_rate is assessed.measures.modulation_complexity is None
    assert "nan" not in repr(assessed)


def test_delivering_nothing_for_a_real_field_never_passes():
    nothing = result_of([], INEXACT.field)
    assert assess(nothing).verdict.outcome == "fail"
    assert assess(nothing, Tolerances(**ALL_OFF | {"max_segments": 5})).verdict.outcome == "not applicable"


def test_an_assessment_stays_immutable_through_pickling():
    copy = pickle.loads(pickle.dumps(assess(INEXACT), protocol=4))
    assert copy.verdict == assess(INEXACT).verdict
    for array in (copy.comparison.residual, copy.apertures[0].left_mm):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 1


def test_tolerances_round_trip_through_json():
    tolerances = Tolerances(max_change_percent=None, max_segments=12, blur_mm=2.5)
    assert Tolerances.from_dict(json.loads(json.dumps(tolerances.to_dict()))) == tolerances
    assert Tolerances.from_dict({}) == Tolerances()


@pytest.mark.parametrize(
    "values",
    [
        [],
        {"gama": 1},
        {"blur_mm": "3"},
        {"blur_mm": float("nan")},
        {"max_segments": 1.5},
        {"max_illegal_percent": None},
    ],
)
def test_bad_tolerances_are_refused(values):
    with pytest.raises(InputError):
        Tolerances.from_dict(values)


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ({"g2": 5}, Constraints(2, 1, 4, 5, 5)),
        ({"f": 1}, Constraints(2, 1, 4, 1, 1)),
        ({"b_r": 3}, Constraints(4, 3, 4, 2, 4)),
        ({"machine": PAPER_MACHINE}, Constraints(2, 1, 3, 2, 3)),
        ({"machine": PAPER_MACHINE, "setting": "551", "g1": 6}, Constraints(2, 1, 6, 1, 5)),
    ],
)
def test_an_audits_defaults_give_way_to_what_is_given_but_not_to_the_field(given, expected):
    assert audit_constraints(INEXACT.field, **given)[1] == expected


def test_a_beam_is_compared_with_a_repainted_field_but_not_with_its_own_rounded_fluence():
    source = opened(plan(still([(0, 14), (0, 14)])))
    treated, field = source.plan.beams["1"], source.entries[0].make(Sampling(levels=1))

    def outcomes(desired):
        verdict = assess(audit_beam(treated, *audit_constraints(desired, "111"))).verdict
        return [reason.outcome for reason in verdict.reasons]

    assert outcomes(field) == ["pass", "not applicable", "not applicable"]
    assert outcomes(replace(field, matrix=field.matrix * 3)) == ["pass", "fail", "fail"]


def test_a_field_on_other_rows_cannot_be_audited():
    treated = opened(plan(still([(0, 10), (0, 10)]))).plan.beams["1"]
    with pytest.raises(InputError, match="not on the rows"):
        audit_beam(treated, *audit_constraints(Field.from_values([[1.0]], in_mu=True)))
