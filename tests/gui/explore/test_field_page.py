from dataclasses import replace

import numpy as np

from mlcseg_gui import segment
from mlcseg_gui.core.constraints import PAPER_SETTINGS, parse_setting
from mlcseg_gui.core.field import Field
from mlcseg_gui.model.worker import Worker
from tests.gui.driver import click, key, move, pick, settle, type_into
from tests.gui.explore.tables import click_line, filled, lines, read_csv


def test_table_map_and_curve_show_true_results_and_load_them(window, explore, answer, tmp_path):
    document, page = window.document, explore.field_page
    field, first = document.state.field, document.state.constraints
    filled(explore)
    shown = lines(page.settings)
    assert tuple(shown) == PAPER_SETTINGS
    assert [name for name, line in shown.items() if line.marked] == ["442"]
    assert "only 4 rows" in shown["551"].problem
    expected = {name: segment(field, replace(first, **parse_setting(name))) for name in PAPER_SETTINGS[:10]}
    assert all(shown[name].cells[2] == str(result.total_change) for name, result in expected.items())
    assert shown["332"].cells[1] == "21 × 21, 14"

    answer.path = tmp_path / "table.csv"
    click(explore.export)
    settle(window)
    written = read_csv(answer.path)
    assert [line["total_change"] for line in written] == [str(r.total_change) for r in expected.values()] + [
        "",
        "",
    ]
    assert "only 4 rows" in written[-1]["error"]

    changes = [each.outline.values["total_change"] for each in explore.explorer.one.curve.value.values()]
    assert len(changes) == 20
    assert changes == sorted(changes, reverse=True)
    assert [lines(page.key)[name].cells[3] for name in ("Paper", "Optimised", "Engel")] == [
        "yes",
        "yes",
        "no",
    ]
    assert int(lines(page.key)["Lower bound"].cells[1]) <= changes[-1]
    click(page.chart.viewport(), page.chart.place_of(page.chart.points[0]))
    result = document.result
    assert (result.method, len(result.segments), result.total_change) == ("optimized", 1, changes[0])
    page.chart.setFocus()
    key(window, "Right")
    assert page.chart.current not in (None, page.chart.points[0])
    click_line(page.key, "Engel")
    assert (document.result.method, document.result.legal) == ("engel", False)

    click_line(page.settings, "551")
    assert document.state.constraints == first
    click_line(page.settings, "331")
    assert document.result == expected["331"]
    page.settings.rows.setFocus()
    key(window, "Down")
    assert document.result == expected["332"]

    pick(page.axes[0], "g2")
    filled(explore)
    move(page.map, page.map.boxes()[0, 1].center())
    assert window.status.read_out.text().startswith("g2 2, f 1: g2 (2) must not exceed f")
    click(page.map, page.map.boxes()[0, 1].center())
    assert document.state.constraints.setting == "332"
    click(page.map, page.map.boxes()[1, 0].center())
    assert document.result == segment(field, replace(first, f=2, g1=3, g2=1))
    assert lines(page.settings)["231"].marked
    page.map.setFocus()
    key(window, "Right")
    assert document.state.constraints.setting == "232"
    pick(page.axes[1], "g2")
    assert explore.explorer.one.axes == ("f", "g2")

    click_line(page.settings, "222", double=True)
    assert (window.view_name, document.selection.stage.result) == ("Inspect", expected["222"])


def test_only_what_is_outdated_and_in_sight_is_computed_and_it_can_be_stopped(window, explore, monkeypatch):
    document, page, explorer = window.document, explore.field_page, explore.explorer
    filled(explore)
    asked, submit = [], Worker.submit

    def note(worker, words, job, *arguments, **answers):
        if words == "Exploring":
            asked.append(arguments[1:])
        submit(worker, words, job, *arguments, **answers)

    monkeypatch.setattr(Worker, "submit", note)
    sliders = window.sidebar.constraints.sliders
    type_into(sliders["g1"].spin, 3)
    filled(explore)
    assert sorted(method for _, method in asked) == ["bortfeld", "engel", "xia"]

    type_into(sliders["b_l"].spin, 3)
    assert all(line.bar is None for line in lines(page.settings).values())
    assert page.chart.points == []
    key(window, "Ctrl+.")
    assert not document.activity.running
    assert explore.go_on.isVisible()
    assert "stopped" in explorer.table()[0].reason
    click(explore.go_on)
    filled(explore)
    assert not explore.go_on.isVisible()
    assert lines(page.settings)["432"].cells[2] == str(document.result.total_change)

    type_into(sliders["b_l"].spin, 4)
    key(window, "Ctrl+1")
    asked.clear()
    type_into(sliders["b_r"].spin, 1)
    settle(window)
    assert asked == []

    key(window, "Ctrl+2")
    for values in (np.zeros((3, 4)), [[3]]):
        window.storage.new(Field.from_values(values))
        filled(explore)
        window.grab()
        assert lines(page.settings)["111"].cells[2] == "0"
        assert lines(page.key)["Optimised"].cells[1] == str(document.result.total_change)
