import pickle
import subprocess
import sys

import numpy as np
import pytest
from pydicom import uid

from mlcseg_gui.core.errors import InputError
from mlcseg_gui.files.dicom.sniff import looks_like_dicom
from mlcseg_gui.files.source import Sampling
from tests.plans import PATIENT, beam, encoded, field_of, item, opened, plan, point, still
from tests.reference import DATA, needs_shared

STEP = [(0, 10), (0, 20)]


def mu_of(dataset, **sampling):
    """Return the MU of each bixel, for plans whose values are whole multiples of a 200th of their peak."""
    field = field_of(dataset, levels=200, **sampling)
    return np.round(field.matrix * field.mu_per_level, 6).tolist()


def test_an_asymmetric_plan_proves_orientation_jaws_leaf_numbering_and_mu():
    # Pair 1 (y −20 to −10) is under the jaw, and so is half of pair 4. 20 MU, then 60 MU.
    jaws = {"ASYMX": (-10, 25), "ASYMY": (-10, 15)}
    first = [(-50, 50), (-30, 0), (0, 10), (10, 40)]
    second = [(-50, 50), (0, 0), (0, 20), (5, 5)]
    points = [point(0, MLCX=first, **jaws), point(0.25), point(0.25, MLCX=second), point(1)]
    dataset = plan(beam(points, [("MLCX", (-20, -10, 0, 10, 20))]), groups=[{1: 80}])
    field = field_of(dataset, levels=16)
    assert field.mu_per_level == 5
    assert (field.matrix * 5).tolist() == [[0, 0, 10, 5], [0, 80, 60, 0], [20, 0, 0, 0]]
    assert field.x_edges_mm == (-10, 0, 10, 20, 30)
    assert field.y_edges_mm == (20, 10, 0, -10)


@pytest.mark.parametrize(
    ("syntax", "preamble"),
    [
        (uid.ImplicitVRLittleEndian, True),
        (uid.ImplicitVRLittleEndian, False),
        (uid.ExplicitVRLittleEndian, True),
        (uid.ExplicitVRLittleEndian, False),
        (uid.ExplicitVRBigEndian, True),
        (uid.ExplicitVRBigEndian, False),
        (uid.DeflatedExplicitVRLittleEndian, True),
    ],
)
def test_every_encoding_gives_the_same_field(syntax, preamble):
    data = encoded(plan(still(STEP)), syntax, preamble)
    assert looks_like_dicom(data)
    assert mu_of(data) == [[100, 100], [100, 0]]


def test_file_meta_without_a_preamble_and_trailing_padding_are_accepted():
    data = encoded(plan(still(STEP)))
    assert looks_like_dicom(data[132:])
    assert mu_of(data[132:]) == mu_of(data + b"\0\0") == [[100, 100], [100, 0]]


@pytest.mark.parametrize(
    "data", [b"", b"1,2\n3,4", "1\t2".encode("utf-16-le"), b"PK\3\4\x14\0\0\0", b"#" * 128 + b"DICM\n1 2"]
)
def test_other_files_do_not_look_like_dicom(data):
    assert not looks_like_dicom(data)


def test_importing_the_package_leaves_pydicom_and_scipy_alone():
    code = "import sys, mlcseg_gui.files.dicom; sys.exit('pydicom' in sys.modules or 'scipy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_a_private_sop_class_is_known_by_its_modality():
    assert mu_of(plan(still(STEP), SOPClassUID="1.2.246.352.70.1.70")) == [[100, 100], [100, 0]]


def test_a_device_stays_where_it_was_until_it_is_given_again():
    points = [point(0, MLCX=STEP, X=(-50, 50)), point(1), point(1, X=(-10, 10)), point(2), point(4)]
    assert mu_of(plan(beam(points))) == [[100, 25], [100, 0]]


@pytest.mark.parametrize(
    ("jaws", "expected"),
    [
        ({}, [[100, 100], [100, 0]]),
        ({"Y": (-5, 5)}, [[50, 50], [50, 0]]),
        ({"ASYMY": (0, 50)}, [[100, 100]]),
        ({"X": (-15, 15)}, [[100, 50], [100, 0]]),
        ({"ASYMX": (10, 50)}, [[100]]),
        ({"X": (-15, 15), "ASYMX": (5, 50)}, [[50, 50], [50, 0]]),
    ],
)
def test_jaws_of_any_name_cut_the_opening(jaws, expected):
    assert mu_of(plan(still(STEP, **jaws))) == expected


def test_a_sliding_window_gives_the_mean_meterset_of_each_bixel():
    # The left leaf covers 0 to 20 mm evenly while the right one stands: a ramp with means 25 and 75.
    points = [point(0, MLCX=[(0, 30), (0, 0)]), point(1, MLCX=[(20, 30), (0, 0)])]
    assert mu_of(plan(beam(points, BeamType="DYNAMIC"))) == [[25, 75, 100]]


def test_a_moving_jaw_uncovers_rows_gradually():
    points = [point(0, MLCX=[(0, 10)] * 2, ASYMY=(-10, -10)), point(1, ASYMY=(-10, 10))]
    field = field_of(plan(beam(points)), levels=3)
    assert field.matrix.tolist() == [[1], [3]]
    assert field.mu_per_level == pytest.approx(25, rel=1e-4)


def test_a_window_that_only_passes_the_jaws_between_control_points_is_found():
    points = [point(0, MLCX=[(-20, -10)] * 2, ASYMX=(0, 10)), point(1, MLCX=[(80, 90)] * 2)]
    field = field_of(plan(beam(points)), levels=1)
    assert field.mu_per_level == pytest.approx(10, rel=1e-4)


def test_mixed_leaves_give_rows_of_their_own_heights_and_columns_of_the_narrowest():
    field = field_of(plan(still([(0, 10)] * 3, boundaries=(-15, -5, 0, 5))))
    assert field.y_edges_mm == (5, 0, -5, -15)
    assert field.x_edges_mm == (0, 5, 10)


def test_columns_line_up_with_leaves_that_keep_to_a_grid():
    assert field_of(plan(still([(3, 13), (-7, 23)]))).x_edges_mm == (-7, 3, 13, 23)
    assert field_of(plan(still([(3, 13), (-7, 22)]))).x_edges_mm == (-10, 0, 10, 20, 30)
    assert field_of(plan(still([(3, 13), (-7, 23)])), bixel_mm=5).x_edges_mm == (-7, -2, 3, 8, 13, 18, 23)


def test_leaves_that_move_along_y_are_turned_into_rows():
    # The pair at x 0 to 10 is open from y 0 to 20; the jaw halves the pair at x −10 to 0.
    points = [point(0, MLCY=STEP, ASYMX=(-5, 50), ASYMY=(-50, 15)), point(1)]
    dataset = plan(beam(points, [("MLCY", (-10, 0, 10))]))
    assert mu_of(dataset) == [[50, 0], [100, 50]]
    assert "turned clockwise" in field_of(dataset).notes[0]


@pytest.mark.parametrize("names", [("MLCX1", "MLCX2"), ("MLCX2", "MLCX1"), ("MLCX", "MLCX")])
@pytest.mark.parametrize("order", [1, -1])
def test_stacked_layers_open_their_intersection_on_rows_cut_by_both(names, order):
    leaves = [(names[0], (-10, 0, 10)), (names[1], (-15, -5, 5, 15))]
    listed = [(names[0], [(0, 30), (10, 30)]), (names[1], [(0, 10), (0, 20), (0, 30)])]
    dataset = plan(beam([point(0, *listed[::order]), point(1)], leaves))
    assert mu_of(dataset) == [[0, 100, 100], [0, 100, 0], [100, 100, 0], [100, 0, 0]]
    assert field_of(dataset).y_edges_mm == (10, 5, 0, -5, -10)


def test_metersets_belong_to_beams_by_number_across_fraction_groups():
    beams = [still(STEP, number=n) for n in (7, 2, 5)]
    source = opened(plan(*beams, groups=[{2: 20, 7: 70}, {5: 50, 2: 25}]))
    fields = {entry.key: entry.make(Sampling(levels=1)) for entry in source.entries}
    assert {key: field.mu_per_level for key, field in fields.items()} == {"7": 70, "2": 20, "5": 50}
    assert "differs between fraction groups" in fields["2"].notes[0]


def test_beams_without_a_field_are_listed_with_the_reason():
    beams = [still(STEP, number=n) for n in range(1, 7)]
    beams[0].TreatmentDeliveryType = "SETUP"
    beams[1] = beam([point(0, X=(-5, 5)), point(1)], [], 2)
    beams[2].TreatmentDeliveryType = "TRMT_PORTFILM"
    beams[4] = still([(0, 0), (5, 5)], number=5)
    source = opened(plan(*beams, groups=[{1: 5, 2: 10, 3: None, 4: 0, 5: 10, 6: 10}]))
    assert [entry.problem for entry in source.entries] == [
        "Beam 1 is a set-up beam.",
        "Beam 2 has no leaves, jaws, applicator or cut-out that bound it on all sides.",
        "Beam 3 is a port film.",
        "Beam 4 has a meterset of zero.",
        "Beam 5 is closed throughout.",
        None,
    ]
    with pytest.raises(InputError, match="set-up beam"):
        source.entries[0].make(Sampling())


def test_a_single_stretch_needs_no_weights():
    assert mu_of(plan(beam([point(None, MLCX=STEP), point(None)]))) == [[100, 100], [100, 0]]


def test_an_arc_and_an_ignored_wedge_are_noted():
    arc = still(STEP)
    arc.ControlPointSequence[0].GantryAngle, arc.ControlPointSequence[1].GantryAngle = 180, 270
    arc.NumberOfWedges = 1
    assert opened(plan(arc)).entries[0].label == "Beam 1: arc from 180°, 100.0 MU, 1 aperture"
    notes = " ".join(field_of(plan(arc)).notes)
    assert "summed over its gantry angles" in notes
    assert "wedge is ignored" in notes


def test_a_leaf_width_is_not_applied_and_the_field_says_so():
    field = field_of(plan(still(STEP)), leaf_mm=3)
    assert field.y_edges_mm == (10, 0, -10)
    assert "not used" in field.notes[0]


def test_too_fine_a_grid_is_refused():
    with pytest.raises(InputError, match="larger bixels"):
        field_of(plan(still(STEP)), bixel_mm=0.01)


def test_nothing_that_is_shown_or_stored_names_the_patient(caplog):
    source = opened(plan(still(STEP), PatientSetupSequence=[item(PatientSetupNumber=1)]))
    field = source.entries[0].make(Sampling())
    assert field.name == "beam 1 of plan 01234567"
    shown = repr(source) + repr(field) + caplog.text
    assert not any(secret in shown for secret in ("Geheim", PATIENT["PatientID"], "1941"))


def test_a_source_survives_pickling():
    source = opened(plan(still(STEP), still(STEP, number=2), groups=[{1: 10}]))
    assert pickle.loads(pickle.dumps(source)).entries[0].make(Sampling()) == source.entries[0].make(
        Sampling()
    )


@needs_shared
@pytest.mark.parametrize(
    ("name", "beams"),
    [("pinnacle_step_and_shoot", 26), ("sliding_window", 4), ("monaco_rectangle", 1), ("monaco_arcs", 2)],
)
def test_every_beam_of_the_public_plans_opens(name, beams):
    data = (DATA / "dicom" / f"{name}.dcm").read_bytes()
    assert looks_like_dicom(data)
    assert [entry.make(Sampling()).matrix.max() for entry in opened(data).entries] == [20] * beams


@needs_shared
def test_the_public_rectangle_is_20_by_26_mm():
    field = field_of((DATA / "dicom" / "monaco_rectangle.dcm").read_bytes())
    assert field.row_heights_mm @ field.matrix @ field.column_widths_mm / 20 == 20 * 26
