from mlcseg_gui import read_field, segment
from tests.gui.driver import click, drag, key, load, settle, slider_point, type_into, wait_until


def test_the_papers_result_shows_at_once_and_a_better_one_follows_live(window):
    load(window, "horseshoe")
    document, paper, seen = window.document, segment(read_field("horseshoe")), []
    document.solver.changed.connect(lambda: seen.append(document.result))
    key(window, "8")
    assert document.result == paper
    assert window.sidebar.method.segments.value() == len(paper.segments)
    settle(window)
    result = document.result
    assert result.method == "optimized" and result.legal
    assert result.total_change < paper.total_change and len(result.segments) <= len(paper.segments)
    changes, bounds = [r.total_change for r in seen], [r.lower_bound for r in seen]
    assert changes == sorted(changes, reverse=True) and bounds == sorted(bounds)
    assert window.inspect.steps.chips[7].isChecked()
    assert window.inspect.panel.chart.bound.value() == result.lower_bound
    said = window.inspect.panel.verdict.text()
    assert ("optimal" in said) == (result.total_change == result.lower_bound)

    slider = window.sidebar.method.segments
    drag(slider, slider_point(slider, slider.value()), slider_point(slider, 1))
    settle(window)
    assert len(document.result.segments) == 1
    key(window, "Ctrl+Z")
    assert document.result == result and not document.activity.running


def test_stop_keeps_the_best_so_far_and_a_hopeless_budget_is_named(window):
    document, box = window.document, window.sidebar.method
    key(window, "8")
    type_into(box.seconds, 600)
    wait_until(lambda: document.result.method == "optimized" and window.status.stop.isVisible())
    best = document.result
    click(window.status.stop)
    assert not document.activity.running
    assert document.result is best and best.legal
    assert window.inspect.panel.resume.isVisible()

    type_into(box.limits["min_area"], 5000)
    settle(window)
    assert "min_area" in window.banner.words.text().replace("-", "_")
    assert document.result.method == "paper"
