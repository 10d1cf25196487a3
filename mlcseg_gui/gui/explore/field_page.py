"""This field: the settings' table, the map over two parameters, and the curve with its key."""

from __future__ import annotations

from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from mlcseg_gui.core.constraints import PARAMETERS, parse_setting
from mlcseg_gui.core.methods import MAKERS, OPTIMIZED
from mlcseg_gui.core.words import millimetres
from mlcseg_gui.gui.explore.curve_chart import CurveChart, best_bound, paint_symbol
from mlcseg_gui.gui.explore.panel import HOW_TO, Title, panel
from mlcseg_gui.gui.explore.parameter_map import ParameterMap
from mlcseg_gui.gui.explore.table import BarColumn, BarLine, BarTable
from mlcseg_gui.gui.widgets.controls import column, combo_box, label, row, splitter
from mlcseg_gui.model.document import Document
from mlcseg_gui.model.study.explorer import Explorer
from mlcseg_gui.model.study.jobs import PackedResult, Studied, studied
from mlcseg_gui.model.study.one_field import CLASSIC

SETTING_COLUMNS = (
    BarColumn("Setting", 5.4, left=True),
    BarColumn("f × g1, g2 in mm", 10.2, left=True),
    BarColumn("Total change", 15.5, bar=True),
    BarColumn("Of sum", 6.2),
    BarColumn("Bound", 5.7),
    BarColumn("Segments", 6.8),
    BarColumn("Time", 4.5),
)
SETTING_MEASURES = ("total_change", "relative_change", "lower_bound", "segments", "delivery_time")
SETTINGS_TIP = (
    "The three digits are f, g1 and g2: the least height, opening and vertical gap. Time is the sum of the "
    "weights. No legal plan is below the bound. It is the quick one, row by row; the chart's is tighter."
)
KEY_COLUMNS = (
    BarColumn("Method", 13, left=True),
    BarColumn("Total change", 9),
    BarColumn("Segments", 7.5),
    BarColumn("Legal", 5),
)
SHORT_NAMES = {
    "b_l": "left reach",
    "b_r": "right reach",
    "g1": "opening",
    "g2": "vertical gap",
    "f": "height",
}
KEY_METHODS = ("paper", OPTIMIZED, *CLASSIC)


class FieldPage(QWidget):
    picked = Signal(PackedResult)
    opened = Signal()
    read_out = Signal(str)

    def __init__(self, document: Document, explorer: Explorer) -> None:
        super().__init__()
        self._document, self._explorer = document, explorer
        self.settings = BarTable("Settings", f"{SETTINGS_TIP}\n{HOW_TO}", SETTING_COLUMNS)
        self.map, self.chart = ParameterMap(explorer), CurveChart(document, explorer)
        tip = "The chart's marks. The optimiser's line is for as many segments as the paper's plan has."
        self.key = BarTable("Methods", f"{tip}\n{HOW_TO}", KEY_COLUMNS)
        parameters = [(f"{name}, {SHORT_NAMES[name]}", name) for name in PARAMETERS]
        self.axes = [
            combo_box(way, f"The parameter that runs {way.lower()} the map", parameters)
            for way in ("Across", "Down")
        ]
        for axis, box in enumerate(self.axes):
            box.activated.connect(partial(self._choose_axis, axis))
        self.settings_title, self.map_title = Title("What each setting costs"), Title("Any two parameters")
        self.chart_title = Title("What each segment buys")
        axes = row(label("Across", "muted"), (self.axes[0], 1), label("Down", "muted"), (self.axes[1], 1))
        above = splitter(
            "explore-settings",
            (panel(self.settings_title, self.settings), 57),
            (panel(self.map_title, column(axes, (self.map, 1), gap=4)), 43),
        )
        below = panel(self.chart_title, row((self.chart, 62), (self.key, 38), gap=14))
        self.setLayout(column(splitter("explore-field", (above, 58), (below, 42), vertical=True)))
        self.settings.picked.connect(self._pick_setting)
        self.key.picked.connect(self._pick_method)
        for picture in (self.map, self.chart):
            picture.picked.connect(self.picked)
            picture.read_out.connect(self.read_out)
        for part in (self.settings, self.key, self.map, self.chart):
            part.opened.connect(self.opened)

    def redraw(self) -> None:
        one = self._explorer.one
        for box, parameter in zip(self.axes, one.axes, strict=True):
            box.setCurrentIndex(box.findData(parameter))
        others = (f"{name} {getattr(one.constraints, name)}" for name in PARAMETERS if name not in one.axes)
        self.map_title.say(f"total change at {', '.join(others)}")
        self.map.update()
        self.chart.redraw()
        self._show_settings()
        self._show_key()

    def _choose_axis(self, axis: int, index: int) -> None:
        self._explorer.choices.choose_axis(axis, PARAMETERS[index])

    def _pick_setting(self, place: int) -> None:
        one = self._explorer.one
        self._pick(one.outcome(list(one.settings.values())[place]))

    def _pick_method(self, place: int) -> None:
        if place < len(KEY_METHODS):
            self._pick(self._method_outcome(KEY_METHODS[place]))

    def _pick(self, outcome: Studied) -> None:
        if isinstance(outcome, PackedResult):
            self.picked.emit(outcome)
        else:
            self.read_out.emit(outcome or "This result is not computed yet.")

    def _show_settings(self) -> None:
        one = self._explorer.one
        outcomes = {setting: one.outcome(constraints) for setting, constraints in one.settings.items()}
        longest = max(
            [
                1,
                *(
                    each.outline.values["total_change"]
                    for each in outcomes.values()
                    if isinstance(each, PackedResult)
                ),
            ]
        )
        lines = [self._setting_line(setting, outcome, longest) for setting, outcome in outcomes.items()]
        self.settings.show_lines(len(lines), lines.__getitem__, list(outcomes).index(one.constraints.setting))
        self.settings_title.say(
            f"paper's method, b_l {one.constraints.b_l}, b_r {one.constraints.b_r}; ticks: the quick bound"
        )

    def _setting_line(self, setting: str, outcome: Studied, longest: int) -> BarLine:
        one, values = self._explorer.one, parse_setting(setting)
        marked, height, width = (
            setting == one.constraints.setting,
            one.field.row_heights_mm.min(),
            one.field.column_widths_mm.min(),
        )
        f, g1, g2 = (
            millimetres(mm) for mm in (values["f"] * height, values["g1"] * width, values["g2"] * height)
        )
        names = setting, f"{f} × {g1}, {g2}"
        if not isinstance(outcome, PackedResult):
            return BarLine(names, outcome or "", marked=marked)
        values = outcome.outline.values
        cells = (*names, *map(outcome.outline.text, SETTING_MEASURES))
        bar, tick = values["total_change"] / longest, (values["lower_bound"] or 0) / longest
        return BarLine(cells, bar=bar, tick=tick, marked=marked, tip=f"{SETTINGS_TIP}\n{HOW_TO}")

    def _method_outcome(self, method: str) -> Studied:
        one = self._explorer.one
        if method != OPTIMIZED:
            return one.outcome(one.constraints, method)
        if not isinstance(paper := one.outcome(one.constraints), PackedResult):
            return paper
        return one.curve.value.get(max(1, paper.outline.values["segments"])) or studied(
            one.curve._replace(value=None)
        )

    def _show_key(self) -> None:
        one, current, lines = self._explorer.one, self.chart.current, []
        for method in KEY_METHODS:
            if isinstance(outcome := self._method_outcome(method), PackedResult):
                outline, legal = outcome.outline, outcome.outline.legal
                cells = (
                    MAKERS[method].short,
                    outline.text("total_change"),
                    outline.text("segments"),
                    "yes" if legal else "no",
                )
                marked = current is not None and current.packed is outcome
                lines.append(
                    BarLine(cells, marked=marked, tip=HOW_TO, symbol=partial(paint_symbol, method, legal))
                )
            else:
                lines.append(
                    BarLine([MAKERS[method].short], outcome or "", symbol=partial(paint_symbol, method, True))
                )
        bound = best_bound(self.chart.points)
        cells_of_bound = ["Lower bound", *([] if bound is None else [f"{bound:,}", "any", ""])]
        tip = "No legal plan has a smaller total change, however many segments it has."
        lines.append(BarLine(cells_of_bound, tip=tip, symbol=partial(paint_symbol, None, True)))
        self.key.show_lines(len(lines), lines.__getitem__)
        remark = f"total change against the number of segments, at {one.constraints.setting}"
        if one.curve.pending and not (one.curve.value or self._explorer.stopped):
            remark += "; the optimiser is starting, which takes longest the first time"
        elif self._document.result is not None:
            remark += "; the ring is the current result"
        self.chart_title.say(remark)
