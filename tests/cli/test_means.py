import csv
from pathlib import Path

import pytest


@pytest.fixture
def folder(mlcseg):
    """Two rows that lose 1 and 2 at g1 = 3, a row too short for that, and a file that is no field."""
    (folder := Path("fields")).mkdir()
    for name, text in {"a": "1,2,1", "b": "10,12,10", "c": "1,1", "d": "1,2\n3,x\n5,6"}.items():
        (folder / f"{name}.csv").write_text(text)
    return folder


def rows(text, first):
    return [line.split() for line in text.splitlines() if line.startswith(first)]


def test_each_setting_has_its_means_steps_and_extremes_over_the_fields_it_fits(mlcseg, folder):
    run = mlcseg("segment", folder, "--setting", "111,131", "-o", "study.csv")
    assert run.status == 2
    means, steps, extremes = rows(run.out, "131")
    assert " ".join(means) == "131 2 of 4 1.0 5.5 1.5 15.6% 1.5"
    assert steps[1:8] == ["0.0", *["1.5"] * 6]
    assert extremes[1:] == ["b", "(6.2%)", "a", "(25.0%)"]
    assert rows(run.out, "111")[0][1:4] == ["3", "of", "4"]
    assert [row[:2] for row in rows(run.out, ("c ", "d.csv")) if "failed" in row] == [
        ["c", "131"],
        ["d.csv", "-"],
    ]
    written = list(csv.DictReader(Path("study.csv").read_text().splitlines()))
    assert [line["name"] for line in written] == [*"aabbcc", "d.csv"]
    assert [line["total_change"] for line in written] == ["0", "1", "0", "2", "0", "", ""]
    assert "only 2 columns" in written[5]["error"]
    assert "Row 2, column 2" in written[6]["error"]


def test_one_setting_has_average_best_and_worst_side_by_side(mlcseg, folder):
    out = mlcseg("segment", folder, "--setting", "131").out
    assert "Setting 131, 2 of 4 fields" in out
    assert rows(out, "After 2 separation")[0][-3:] == ["1.5", "2", "1"]


def test_one_field_and_json_have_no_means(mlcseg, folder):
    assert "Mean" not in mlcseg("segment", "breast", "--setting", "331,442").out
    lines = mlcseg("segment", folder, "--setting", "131", "--json").out.splitlines()
    assert [line[0] for line in lines] == ["{", "{"]


def test_stored_results_by_different_methods_are_not_averaged_together(mlcseg):
    for method in ("paper", "engel"):
        mlcseg("segment", "breast", "wedge", "--method", method, "-o", f"{method}.json")
    out = mlcseg("segment", "paper.json", "engel.json").out
    assert [row[1:5] for row in rows(out, "442")[:2]] == [
        ["paper", "2", "of", "2"],
        ["engel", "2", "of", "2"],
    ]


def test_a_failing_plan_is_not_exported_under_its_file_name(mlcseg):
    Path("RP.ID4711.dcm").touch()
    mlcseg("segment", "wedge", "RP.ID4711.dcm", "missing/RP.ID4711", "-o", "study.csv")
    text = Path("study.csv").read_text()
    assert "file 2" in text and "file 3" in text and "ID4711" not in text
