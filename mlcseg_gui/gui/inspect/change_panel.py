"""The figures of the chosen step, what is proved about the plan, and what the step did."""

from __future__ import annotations

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QGridLayout, QSizePolicy

from mlcseg_gui.core.check.measures import MEASURES
from mlcseg_gui.core.methods import MAKERS
from mlcseg_gui.core.result import EDITED, PAPER_STEPS
from mlcseg_gui.core.words import count, signed
from mlcseg_gui.gui.inspect.event_list import EventList
from mlcseg_gui.gui.inspect.step_chart import StepChart
from mlcseg_gui.gui.widgets.controls import (
    button,
    column,
    heading,
    holder,
    label,
    row,
    say,
    scrolled,
    tooltip,
)
from mlcseg_gui.gui.wording import bound_caveat, bound_sentence, step_text
from mlcseg_gui.model.document import Document
from mlcseg_gui.model.dose.error import DoseError
from mlcseg_gui.model.stage import Stage

SHOWN = ("underdose", "overdose", "segments", "delivery_time")
PAPERS = "Paper's method"
FIGURES = {MEASURES[key].label: MEASURES[key].tip for key in SHOWN} | {
    PAPERS: "The total change of the paper's method under the same constraints"
}


class ChangePanel(QFrame):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document, self._selection = document, document.selection
        self.setProperty("role", "card")
        self.title = heading("Total change")
        self.total, self.relative = label(size=2.1, bold=True), label(role="muted")
        self.total.setToolTip(tooltip("The sum over all bixels of |desired − delivered|"))
        self.relative.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.verdict, self.caveat = label(wrap=True, size=0.92), label(role="muted", wrap=True, size=0.85)
        self.warning = label(role="danger", wrap=True, size=0.92)
        self.resume = button("Run again", "Start the stopped work again", document.solver.resume)
        self._dose_error = DoseError(document)
        self.dose, self.phantom = label(size=1.15, bold=True), label(role="muted", wrap=True, size=0.85)
        self.phantom.setMinimumWidth(1)
        dose = holder(column(row(label("Dose error"), None, self.dose), self.phantom, gap=0))
        dose.setToolTip(tooltip(MEASURES["dose_error"].tip))
        self.names = {name: label(name, "muted") for name in FIGURES}
        self.figures = {name: label() for name in FIGURES}
        grid = QGridLayout()
        grid.setVerticalSpacing(1)
        for place, (name, tip) in enumerate(FIGURES.items()):
            self.names[name].setToolTip(tooltip(tip))
            grid.addWidget(self.names[name], place, 0)
            grid.addWidget(self.figures[name], place, 1, Qt.AlignmentFlag.AlignRight)
        self.chart = StepChart(self._selection)
        self.step_title, self.purpose = heading(""), label(wrap=True, size=0.92)
        self.summary = label(role="muted", wrap=True, size=0.92)
        self.events = EventList(self._selection)
        self.events.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        figures = (
            self.title,
            row(self.total, None, self.relative),
            self.verdict,
            self.caveat,
            self.warning,
            self.resume,
            dose,
        )
        step = self.step_title, self.purpose, self.summary, (self.events, 3)
        self.setLayout(
            column(scrolled(column(*figures, 2, grid, 2, (self.chart, 2), 4, *step, gap=3, margin=10)))
        )
        self.setMinimumWidth(14 * self.fontMetrics().height())
        self.setMaximumWidth(22 * self.fontMetrics().height())
        self._selection.stage_changed.connect(self._show)
        document.solver.changed.connect(self._show)
        self._dose_error.changed.connect(self._show_dose)
        self._show()
        self._show_dose()

    def _show_dose(self) -> None:
        phantom = self._document.state.phantom
        self.dose.setText(self._dose_error.text)
        self.phantom.setText(f"In water: {phantom.title}" if phantom else "Choose a beam model to see it.")

    def _show(self) -> None:
        stage, solver = self._selection.stage, self._document.solver
        self.resume.setVisible(solver.stopped)
        if stage is None:
            for widget in (self.total, *self.figures.values()):
                widget.setText("–")
            for widget in (
                self.relative,
                self.caveat,
                self.warning,
                self.step_title,
                self.purpose,
                self.summary,
            ):
                say(widget, "")
            say(
                self.verdict,
                "Stopped before there was a result." if solver.stopped else "The figures follow the result.",
                "muted",
            )
        else:
            self._show_figures(stage)
            self._show_verdict(stage)
            self._show_step(stage)

    def _show_figures(self, stage: Stage) -> None:
        evaluation, paper = stage.evaluation, self._document.solver.paper
        self.title.setText("TOTAL CHANGE" if stage.is_last else f"TOTAL CHANGE AFTER STEP {stage.index + 1}")
        self.total.setText(evaluation.text("total_change"))
        say(
            self.relative,
            f"{evaluation.text('relative_change')}\nof the field" if stage.field.total else "",
        )
        for key in SHOWN:
            self.figures[MEASURES[key].label].setText(evaluation.text(key))
        self.figures[PAPERS].setText(MEASURES["total_change"].text(paper.total_change if paper else None))
        for widgets in (self.names, self.figures):
            widgets[PAPERS].setVisible(stage.result.method != "paper")

    def _show_verdict(self, stage: Stage) -> None:
        result, solver = stage.result, self._document.solver
        sentence = bound_sentence(result)
        if sentence and not stage.is_last:
            sentence = f"No legal plan is below {result.lower_bound:,}"
        elif result.method == EDITED:
            sentence = f"Edited plan: {sentence or result.total_change}"
        say(self.verdict, sentence and f"{sentence}.", "good" if result.optimal and stage.is_last else "")
        caveat = bound_caveat(result)
        if (
            MAKERS[result.method].takes_budget
            and result.bound_kind == "rows"
            and not (solver.optimising or solver.stopped)
        ):
            caveat = (
                caveat
                and "The field is too large for the full bound, or the time too short, so it is row by row."
            )
        say(self.caveat, ("Stopped; this is the best so far. " * solver.stopped + caveat).strip())
        warnings = ["The field cannot meet the machine's limits."] * bool(
            self._document.state.resolved.shortfall
        )
        if broken := stage.illegal_segments:
            warnings.append(f"Not legal: {broken:,} of {count(len(stage.segments), 'segment')}.")
        if stage.is_last and result.total_change > result.field.total:
            warnings.append(f"Worse than delivering nothing, which gives {result.field.total:,}.")
        say(self.warning, " ".join(warnings))

    def _show_step(self, stage: Stage) -> None:
        text, events = step_text(stage.step.name), stage.step.events
        say(self.step_title, f"{stage.index + 1}  {text.title.upper()}")
        say(self.purpose, text.purpose)
        effect = stage.step.total_change - (
            stage.result.steps[stage.index - 1].total_change if stage.index else 0
        )
        if events:
            say(self.summary, f"{count(len(events), 'event')}, in all {signed(effect)}:")
        elif effect or stage.step.name not in PAPER_STEPS or stage.before is None:
            say(self.summary, f"Effect on total change: {signed(effect)}")
        else:
            say(self.summary, "It found nothing to do in this field.")
