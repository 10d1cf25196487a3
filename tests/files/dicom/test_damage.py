import random
import zlib
from contextlib import suppress

import pytest
from pydicom import uid

from mlcseg_gui.core.errors import InputError
from mlcseg_gui.files.dicom import dataset
from mlcseg_gui.files.source import Sampling
from tests.plans import audited, beam, encoded, item, opened, plan, point, still

STEP = [(0, 10), (0, 20)]


def two_beams(syntax=uid.ImplicitVRLittleEndian, undefined_lengths=False):
    points = [point(0, MLCX=STEP, ASYMY=(-8, 8)), point(0.5), point(1, MLCX=[(5, 15), (0, 12.5)])]
    content = plan(still(STEP), beam(points, number=2))
    for element in content.iterall() if undefined_lengths else ():
        if element.VR == "SQ":
            element.is_undefined_length = True
            for part in element.value:
                part.is_undefined_length_sequence_item = True
    return encoded(content, syntax)


ENCODINGS = {
    "implicit": two_beams(),
    "explicit": two_beams(uid.ExplicitVRLittleEndian),
    "undefined lengths": two_beams(undefined_lengths=True),
    "deflated": two_beams(uid.DeflatedExplicitVRLittleEndian),
}


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_a_plan_cut_off_at_any_byte_is_refused(encoding):
    data = ENCODINGS[encoding]
    assert len(opened(data).entries) == 2
    for end in range(len(data) - (encoding == "deflated")):  # which may end in a byte of padding
        with pytest.raises(InputError):
            opened(data[:end])


@pytest.mark.parametrize("encoding", ["implicit", "undefined lengths"])
def test_a_plan_whose_end_was_overwritten_with_zeros_never_gives_another_field(encoding):
    data = ENCODINGS[encoding]
    whole = opened(data).entries[1].make(Sampling())
    for end in range(len(data) // 2, len(data)):
        with suppress(InputError):
            assert opened(data[:end].ljust(len(data), b"\0")).entries[-1].make(Sampling()) == whole


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_a_mutated_plan_opens_or_gives_our_own_error_without_the_patient(encoding, caplog):
    dice, refusals = random.Random(1), []
    for _ in range(250):
        data = bytearray(ENCODINGS[encoding])
        for _ in range(dice.randint(1, 3)):
            at = dice.randrange(132, len(data))
            data[at : at + dice.choice([1, 1, 1, 0, 4])] = [
                dice.choice([*b"\0\xff09e-\\", dice.randrange(256)])
            ]
        try:
            for audit in audited(bytes(data)).checks.values():
                assert audit.beam is not None
        except InputError as error:
            refusals.append(str(error))
    assert refusals
    assert not any(secret in " ".join(refusals) + caplog.text for secret in ("Geheim", "ID4711"))


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda b: b.ControlPointSequence.pop(), "as many control points"),
        (lambda b: b.update({"FinalCumulativeMetersetWeight": 2}), "do not rise"),
        (lambda b: b.ControlPointSequence[1].update({"CumulativeMetersetWeight": 1.5}), "do not rise"),
        (lambda b: b.ControlPointSequence[1].update(point(0.5, MLCX=[(0, 1)])), "control point 2"),
        (lambda b: b.ControlPointSequence[1].update(point(0.5, X=(0, 1))), "first control point"),
        (lambda b: b.BeamLimitingDeviceSequence[0].LeafPositionBoundaries.reverse(), "out of order"),
        (lambda b: b.update({"BeamNumber": 2}), "a number of their own"),
    ],
)
def test_an_inconsistent_beam_refuses_the_file(change, cause):
    first = beam([point(0, MLCX=STEP), point(0.5), point(1)])
    content = plan(first, still(STEP, number=2))
    change(first)
    with pytest.raises(InputError, match=cause):
        opened(content)


@pytest.mark.parametrize(
    ("values", "kind"),
    [
        ({"Modality": "RTDOSE"}, "RT Dose file.*needs the RT Plan"),
        ({"Modality": "RTSTRUCT"}, "Structure Set.*needs the RT Plan"),
        ({"Modality": "CT"}, "CT image.*needs the RT Plan"),
        ({"Modality": "RTIMAGE"}, "RT Image"),
        ({"Modality": "ECG"}, "no RT Plan"),
        ({"DirectoryRecordSequence": [item()]}, "directory"),
        ({"Modality": "RTPLAN", "IonBeamSequence": [item()]}, "Ion Plan"),
        ({"Modality": "RTPLAN", "ApplicationSetupSequence": [item()]}, "brachytherapy"),
        ({"Modality": "RTPLAN"}, "no beams"),
    ],
)
def test_another_kind_of_dicom_file_says_what_it_is(values, kind):
    with pytest.raises(InputError, match=kind):
        opened(item(SOPClassUID="1.2.3", SOPInstanceUID="1.2.4", **values))


def test_a_packed_plan_is_not_unpacked_past_the_limit(monkeypatch):
    monkeypatch.setattr(dataset, "MAX_FILE_BYTES", 2**20)
    data = ENCODINGS["deflated"]
    header = data[: 144 + int.from_bytes(data[140:144], "little")]
    with pytest.raises(InputError, match="unpacks to more than"):
        opened(header + zlib.compress(bytes(2**21), wbits=-15))


@pytest.mark.parametrize(("limit", "value"), [("MAX_READS", 50), ("MAX_ITEMS", 5)])
def test_a_plan_of_too_many_parts_is_refused(limit, value, monkeypatch):
    monkeypatch.setattr(dataset, limit, value)
    with pytest.raises(InputError, match="more parts"):
        opened(ENCODINGS["undefined lengths"]).entries[0].make(Sampling())


def test_a_plan_that_an_interrupted_copy_filled_with_zeros_is_refused_as_such():
    with pytest.raises(InputError, match="filled with zeros"):
        dataset.read_plan_dataset(b"\x08\x00\x60\x00\x06\0\0\0RTPLAN" + bytes(2**20))
