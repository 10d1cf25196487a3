import re
import subprocess
from dataclasses import replace
from io import BytesIO

import numpy as np
import pytest
from PIL import Image

from mlcseg_gui import Field, __version__, read_field, segment
from mlcseg_gui.core.check import Skipped, Tolerances, assess
from mlcseg_gui.core.errors import Stopped
from mlcseg_gui.core.monitor import Monitor
from mlcseg_gui.core.options import Budget
from mlcseg_gui.files.dicom import audit_plan
from mlcseg_gui.gui.export.report import report_pdf
from mlcseg_gui.gui.export.report.apertures import MOST_LISTED
from mlcseg_gui.gui.wording import DISCLAIMER
from tests.gui.export import plans
from tests.gui.export.plans import needs_poppler, pages_of
from tests.plans import CHECKSUM, PATIENT, beam, opened, plan, point

pytestmark = needs_poppler
EVERY_TOLERANCE = Tolerances(0, 0, 100, 0, 1, 500, 0, 1, blur_mm=3)


def narrow_audit():
    """25 MU through a legal aperture, and 75 MU through one that is too narrow in leaf pair 2."""
    points = [point(0, MLCX=[(0, 30)] * 2), point(1), point(1, MLCX=[(0, 30), (0, 10)]), point(4)]
    return next(audit_plan(opened(plan(beam(points))), setting="121"))


def test_the_first_page_has_the_field_the_verdict_the_settings_and_the_bound():
    result = segment(read_field("breast"))
    first, *rest = pages_of(report_pdf(result))
    for expected in (
        "breast",
        result.field.checksum,
        f"mlcseg {__version__}",
        "Fail Out of tolerance",
        *(reason.text for reason in assess(result).verdict.reasons),
        "Minimum opening, g1 4 columns, 28 mm",
        "Fluence, not dose",
        "Total change by step",
        f"Total change {result.total_change}; no legal plan is below {result.lower_bound}",
    ):
        assert expected in first
    assert DISCLAIMER in first
    assert DISCLAIMER not in " ".join(rest)


def test_the_verdict_follows_the_users_tolerances():
    result = plans.wedge()
    lenient, strict = (Tolerances(max_change_percent=n, min_gamma_pass_percent=None) for n in (50, 1))
    assert "Pass Every tolerance" in pages_of(report_pdf(result, lenient))[0]
    assert "Fail Out of tolerance: relative total change" in pages_of(report_pdf(result, strict))[0]


def test_the_maps_are_printed_in_their_own_colours():
    command = ["pdftoppm", "-r", "40", "-l", "1", "-png", "-"]
    page = subprocess.run(command, input=report_pdf(plans.wedge()), capture_output=True, check=True).stdout
    pixels = np.asarray(Image.open(BytesIO(page)).convert("RGB"), dtype=int)
    assert pixels.shape[0] / pixels.shape[1] == pytest.approx(297 / 210, abs=0.01)
    top_of_scale = np.abs(pixels - (253, 231, 37)).max(axis=2) <= 2
    assert top_of_scale[:, : pixels.shape[1] // 2].sum() > 300  # in Desired, which alone reaches it


def test_an_audit_names_the_leaf_pair_at_fault_and_not_the_patient():
    pdf = report_pdf(narrow_audit())
    first, *rest = pages_of(pdf)
    assert CHECKSUM in first
    assert "(iii) minimum opening 1 75.0 75.0 %" in first
    assert "Aperture 2 the heaviest illegal one" in first
    assert "2 rows of 10 mm" in first
    assert "Row 1 is open over 1 bixel; g1 asks for 2. Leaf pair 2." in " ".join(rest)
    assert "2 75.00 400 100.0 16.0 10.0 20.0 iii" in " ".join(rest)
    for secret in ("Geheim", *PATIENT.values()):
        assert secret not in " ".join([first, *rest])
        assert secret.encode("latin-1") not in pdf
        assert secret.encode("utf-16-be") not in pdf


def test_an_audit_against_a_repainted_field_is_compared_with_it():
    audit = narrow_audit()
    repainted = replace(audit, field=replace(audit.field, matrix=audit.field.matrix + 2))
    assert "Not applicable: the field is this beam's own" in pages_of(report_pdf(audit))[1]
    assert "Underdose row 1, column 1 2 12 6 bixels" in pages_of(report_pdf(repainted))[1]


def test_a_name_with_markup_or_in_another_script_prints_as_it_is():
    assert plans.AWKWARD_NAME in pages_of(report_pdf(plans.wedge(plans.AWKWARD_NAME)))[0]


def test_an_empty_field_is_not_applicable_and_never_passes():
    (page,) = pages_of(report_pdf(plans.empty(), EVERY_TOLERANCE))
    assert "Not applicable The field is empty" in page
    assert not re.search(r"\b(nan|None|Pass|optimal)\b", page)


def test_an_edited_illegal_plan_says_so():
    first = pages_of(report_pdf(plans.edited_and_illegal()))[0]
    assert "Edited by hand" in first
    assert "Not legal: 1 of 2 segments" in first


def test_the_fullest_first_page_is_still_one_page():
    result = segment(Field.from_values(np.eye(30, 8), name="W" * 255), method="bortfeld")
    fullest = replace(result, budget=Budget(1, 1, 1, 1), lower_bound=3, bound_kind="rows")
    first, second, *_ = pages_of(report_pdf(fullest, EVERY_TOLERANCE))
    assert first.count("W") >= 255
    assert "the dashed line" in first
    assert second.startswith("Desired against delivered")


@pytest.mark.parametrize("count", [1, 15, 100])
def test_every_segment_is_on_the_sheet_and_in_the_table(count):
    text = " ".join(pages_of(report_pdf(plans.long_plan(count))))
    numbers = [str(number) for number in range(1, count + 1)]
    assert re.findall(r"(\d+): ?×1", text) == numbers
    assert re.findall(r"(\d+) 1 [\d,]+(?: [\d.]+){4} (?:none|iii)", text) == numbers


def test_thousands_of_segments_give_a_bounded_report_that_keeps_the_illegal_one():
    pages = pages_of(report_pdf(plans.long_plan(3000)))
    assert len(pages) < 20
    assert f"Of 3,000 segments, {MOST_LISTED} are shown" in " ".join(pages)
    assert "3000 1 49 28.0 7.0 7.0 7.0 iii" in " ".join(pages)


def test_several_reports_follow_each_other_with_the_skipped_beams_last():
    pages = pages_of(report_pdf([narrow_audit(), Skipped(7, "Beam 7 has no meterset."), plans.wedge()]))
    assert sum(DISCLAIMER in page and "page 1 of" in page for page in pages) == 2
    assert "Beam 7 has no meterset." in pages[-1]


def test_a_report_can_be_stopped():
    with pytest.raises(Stopped):
        report_pdf(plans.wedge(), monitor=Monitor(should_stop=lambda: True))
