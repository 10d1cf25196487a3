from statistics import fmean

from PySide6.QtWidgets import QFileDialog, QMessageBox

from mlcseg_gui import Constraints, read_field, segment
from mlcseg_gui.files.samples import sample_path
from mlcseg_gui.model.launch import Launch
from tests import plans
from tests.gui.driver import click, key, settle
from tests.gui.explore.tables import click_line, filled, lines, read_csv


def test_a_folder_gives_means_steps_and_a_csv_with_each_failure_in_its_place(
    window, explore, answer, tmp_path
):
    document, page = window.document, explore.many_page
    click(explore.tabs["many"])
    (folder := tmp_path / "fields").mkdir()
    answer.path = folder
    click(page.folder)
    filled(explore)
    assert "holds none of" in page.sentence.text()

    for name in ("horseshoe", "spurs"):
        (folder / f"{name}.csv").write_bytes(sample_path(name).read_bytes())
    (folder / "RP.ID4711.dcm").write_bytes(b"")
    (folder / "tiny.csv").write_text("1,2,1\n1,1,1\n")
    click(page.folder)
    filled(explore)
    fields = [read_field(folder / f"{name}.csv") for name in ("horseshoe", "spurs")]
    results = [segment(field, Constraints.for_shape(field.shape, "331")) for field in fields]
    assert lines(page.means)["221"].cells[1] == "3 of 4"
    assert lines(page.means)["331"].cells[1:3] == ("2 of 4", f"{fmean(r.total_change for r in results):.1f}")
    click_line(page.means, "331")
    steps = [r.steps[2].total_change for r in sorted(results, key=lambda r: r.relative_change)]
    assert lines(page.details)["After 3 segmentation"].cells[1:] == (f"{fmean(steps):.1f}", *map(str, steps))
    assert "empty" in lines(page.fields)["RP.ID4711.dcm"].problem
    assert "only 2 rows" in lines(page.fields)["tiny"].problem

    answer.path = tmp_path / "study.csv"
    click(explore.export)
    settle(window)
    written = read_csv(answer.path)
    assert [line["name"] for line in written] == [
        "file 1",
        *["horseshoe"] * 12,
        *["spurs"] * 12,
        *["tiny"] * 12,
    ]
    assert written[4]["tc_segmentation"] == str(results[0].steps[2].total_change)
    assert [bool(line["error"]) for line in written[-12:]] == [False] * 3 + [True] * 9

    document.paint([(0, 0)], 9)
    answer.button = QMessageBox.StandardButton.Cancel
    click_line(page.fields, "spurs")
    assert document.state.field.name == "small"
    answer.button = QMessageBox.StandardButton.Discard
    click_line(page.fields, "spurs")
    assert document.result == results[1]
    filled(explore)
    assert lines(page.fields)["spurs"].marked
    assert not window.storage.unsaved
    key(window, "Ctrl+Z")
    assert document.state.field.matrix[0, 0] == 9


def test_chosen_files_and_the_beams_of_the_open_plan_are_studied(window, explore, tmp_path, monkeypatch):
    document, page, path = window.document, explore.many_page, tmp_path / "plan.dcm"
    beams = [
        plans.still([(-20, 20)] * 4),
        plans.still([(-30, 20)] * 5, number=2),
        plans.still([(0, 0)] * 2, number=3),
    ]
    path.write_bytes(plans.encoded(plans.plan(*beams)))
    key(window, "2")
    assert not page.beams.isEnabled()
    monkeypatch.setattr(
        QFileDialog, "getOpenFileNames", lambda *_: ([str(path), str(tmp_path / "small.csv")], "")
    )
    click(page.files)
    filled(explore)
    assert lines(page.means)["442"].cells[1] == "3 of 4"

    window.storage.open(Launch(str(path), entry="1"))
    settle(window)
    source = document.state.origin.source
    click(page.beams)
    filled(explore)
    assert [lines(page.means)[name].cells[1] for name in ("442", "551")] == ["2 of 3", "1 of 3"]
    click_line(page.fields, list(lines(page.fields))[1])
    assert document.result.field.shape == (5, 5)
    assert document.state.origin.entry is source.entries[1]
    key(window, "Return")
    assert window.view_name == "Inspect"
