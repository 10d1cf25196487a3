import json
from io import BytesIO

import numpy as np
import pydicom
import pytest

from mlcseg_gui.core.check import Skipped, assess
from mlcseg_gui.core.constraints import Constraints
from mlcseg_gui.core.errors import InputError
from mlcseg_gui.core.field import Field
from mlcseg_gui.core.machine import Machine
from mlcseg_gui.files.dicom import audit_plan, plan_bytes
from mlcseg_gui.files.source import Sampling, Source
from tests.plans import beam, opened, plan, point, result_of, still
from tests.reference import DATA, needs_shared

WIDE, SHUT = (0, 60), (30, 30)


def audit(*beams, setting="111", bixel_mm=None, **limits):
    return next(audit_plan(opened(plan(*beams)), Sampling(bixel_mm=bixel_mm), setting, **limits))


def faults(audited, index=0):
    return [(v["rule"], v["leaf_pairs"]) for v in audited.to_dict()["apertures"][index]["violations"]]


@pytest.mark.parametrize(
    ("pairs", "limits", "expected"),
    [
        ([SHUT, WIDE, (40, 60), WIDE, WIDE], {"b_l": 4}, [("i", [3])]),
        ([SHUT, (0, 20), WIDE, WIDE, WIDE], {"b_r": 3}, [("ii", [2])]),
        ([SHUT, WIDE, WIDE, WIDE, (10, 20)], {"g1": 2}, [("iii", [5]), ("iii", [4, 5])]),
        ([SHUT, WIDE, WIDE, (0, 50), WIDE, WIDE], {"g2": 2, "f": 2}, [("iv", [4])]),
        ([SHUT, WIDE, WIDE, SHUT, SHUT], {"f": 3}, [("v", [2, 3])]),
        ([SHUT, WIDE, WIDE, SHUT, WIDE], {}, [("connected", [3, 5])]),
    ],
)
def test_a_planted_fault_is_found_at_its_leaf(pairs, limits, expected):
    assert faults(audit(still(pairs), **limits)) == expected


def test_there_is_no_overtravel_limit_unless_one_is_given():
    points = [point(0, MLCX=[(0, 10)] * 2), point(1), point(1, MLCX=[(90, 100)] * 2), point(4)]
    assert audit(beam(points)).legal
    assert audit(beam(points), b_l=9).illegal_share == 0.75


def test_a_field_below_the_minimum_size_is_illegal():
    for setting in ("442", None):
        assert {rule for rule, _ in faults(audit(still([(0, 10)] * 2), setting=setting))} == {"iii", "v"}


def test_a_field_beyond_the_machines_reach_is_illegal():
    audited = audit(still([(80, 100)] * 2), setting=None, machine=Machine("short", 10, reach_mm=50))
    assert faults(audited) == [("i", [2]), ("i", [1])]
    assert audited.field.x_edges_mm[0] == 40


def test_a_bixel_is_open_when_half_of_it_is_and_a_finer_grid_sees_more():
    shape = [(5, 24), (0, 30)]
    assert audit(still(shape)).apertures[0].segment.leaves(2) == [[1, 3], [1, 2]]
    assert audit(still(shape), bixel_mm=1).apertures[0].segment.leaves(2) == [[1, 30], [6, 24]]
    assert audit(still(shape, ASYMY=(-6, 5))).apertures[0].segment.leaves(2) == [[1, 3], [2, 2]]
    assert audit(still(shape)).grid == (
        "2 rows of 10 mm from y = 10 to -10 mm, 3 columns of 10 mm from x = 0 to 30 mm"
    )


def test_a_moving_aperture_is_taken_at_its_middle_and_measured_within_the_jaws():
    points = [
        point(0, MLCX=[(0, 10), (0, 0)], ASYMX=(-50, 23), ASYMY=(-4, 9)),
        point(1, MLCX=[(14, 40), (0, 0)]),
    ]
    audited = audit(beam(points))
    (aperture,) = audited.apertures
    assert (aperture.left_mm.tolist(), aperture.right_mm.tolist()) == ([0, 7], [0, 25])
    assert (aperture.first_row, aperture.x_jaws_mm, aperture.y_jaws_mm) == (1, (-50, 23), (-4, 9))
    assert (aperture.mu, aperture.measures.area_mm2, audited.leaf_travel_mm) == (100, 16 * 4, 14 + 30)
    assert aperture.coverage(audited.field) == pytest.approx(np.array([[0.12, 0.4, 0.12]]))
    assert np.abs(audited.delivered - audited.field.matrix).max() <= 0.5


def test_an_audit_is_one_line_of_json():
    line = json.loads(json.dumps(audit(still([(0, 20), (0, 10)], number=3), g1=2).to_dict(), allow_nan=False))
    assert (line["format"], line["version"], line["beam"], line["legal"]) == ("mlcseg-audit", 1, 3, False)
    (aperture,) = line["apertures"]
    assert (aperture["mu"], aperture["area_mm2"]) == (100, 300)
    assert aperture["violations"][0] == {
        "rule": "iii",
        "message": "Row 1 is open over 1 bixel; g1 asks for 2.",
        "rows": [1],
        "leaf_pairs": [2],
    }


def test_skipped_beams_are_listed_and_a_missing_one_is_an_error():
    source = opened(plan(still([WIDE] * 2), still([WIDE] * 2, number=2), groups=[{2: 10}]))
    skipped, audited = audit_plan(source)
    assert (skipped, audited.beam) == (Skipped(1, "Beam 1 has no meterset."), 2)
    assert [a.beam for a in audit_plan(source, beam=2)] == [2]
    with pytest.raises(InputError, match="Choose one of 1, 2"):
        list(audit_plan(source, beam=3))
    with pytest.raises(InputError, match="Only a DICOM RT Plan"):
        list(audit_plan(Source("text", ())))


def test_our_own_export_passes_at_its_constraints_and_fails_at_stricter_ones():
    limits = Constraints(b_l=6, b_r=5, g1=2, g2=2, f=3)
    segments = [(2, [None, [4, 5], [4, 5], [4, 5]]), (1, [[6, 7], [6, 8], [6, 8], None])]
    result = result_of(segments, Field.from_values(np.ones((5, 10)), bixel_mm=4), limits)
    assert result.legal
    source = opened(plan_bytes([result]))
    audited = next(audit_plan(source, **limits.to_dict()))
    assert audited.legal
    assert next(audit_plan(source, setting="322")).legal
    for stricter in ({"b_l": 5, "b_r": 4}, {"b_l": 7, "b_r": 6}, {"g1": 3}, {"g2": 3}, {"f": 4}):
        assert not next(audit_plan(source, **limits.to_dict() | stricter)).legal
    ours, theirs = assess(result).measures, assess(audited).measures
    assert theirs.leaf_travel_mm == ours.leaf_travel_mm
    assert theirs.modulation_complexity == pytest.approx(ours.modulation_complexity)


@needs_shared
def test_the_pinnacle_plan_audits_with_its_own_aperture_counts_and_mu():
    data = (DATA / "dicom" / "pinnacle_step_and_shoot.dcm").read_bytes()
    dataset = pydicom.dcmread(BytesIO(data))
    references = [r for group in dataset.FractionGroupSequence for r in group.ReferencedBeamSequence]
    audits = {audited.beam: audited for audited in audit_plan(opened(data))}
    assert len(audits) == 26
    for treated in dataset.BeamSequence:
        assert len(audits[treated.BeamNumber].apertures) == treated.NumberOfControlPoints // 2
    for reference in references:
        apertures = audits[reference.ReferencedBeamNumber].apertures
        assert sum(aperture.mu for aperture in apertures) == pytest.approx(reference.BeamMeterset)
