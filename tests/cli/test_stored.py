"""Writing our own files, and giving them to segment again."""

import json

from mlcseg_gui.files import result_json
from mlcseg_gui.files.reading import open_source


def test_a_workspace_keeps_the_seed_and_the_time_limit(mlcseg):
    mlcseg("segment", "wedge", "--seed", 7, "--time-limit", 2, "-o", "a.mlcseg")
    mlcseg("segment", "a.mlcseg", "-o", "b.mlcseg")
    options = open_source("b.mlcseg").entries[0].stored.options
    assert (options.seed, options.time_limit) == (7, 2)


def test_a_seed_alone_keeps_the_stored_method(mlcseg):
    mlcseg("segment", "wedge", "--method", "engel", "-o", "a.json")
    assert json.loads(mlcseg("segment", "a.json", "--seed", 3, "--json").out)["method"] == "engel"


def test_a_reopened_study_has_the_means_of_each_setting(mlcseg):
    first = mlcseg("segment", "wedge", "breast", "--setting", "221,442", "-o", "a.json")
    again = mlcseg("segment", "a.json")
    # The paragraphs that follow count the steps' events, which a result file does not keep.
    assert again.out.split("\n\n")[:2] == first.out.split("\n\n")[:2]
    assert "\nMeans\n" in again.out


def test_a_result_file_too_large_to_reopen_is_written_with_a_warning(mlcseg, monkeypatch):
    monkeypatch.setattr(result_json, "MAX_FILE_BYTES", 100)
    run = mlcseg("segment", "wedge", "-o", "a.json")
    assert (run.status, "too large for mlcseg to reopen" in run.err) == (0, True)
