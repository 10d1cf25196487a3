"""The means of a study over many fields, as tables for the terminal."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import click

from mlcseg_gui.cli.batch import Line, Outcome
from mlcseg_gui.cli.table import print_table
from mlcseg_gui.cli.terminal import printable
from mlcseg_gui.core.study import RELATIVE, Figures, Measures, Summary, summarise

MEANS = {
    "Segments": "Segments",
    "Time": "Delivery time",
    "Total change": "Total change",
    "Of sum": RELATIVE,
    "Bound": "Lower bound",
}


class Group(NamedTuple):
    """The results at one setting by one method. `fields` says how many of those asked for they are."""

    name: str
    fields: str
    summary: Summary


def print_means(lines: Sequence[Line]) -> None:
    """Print nothing unless some setting has results for several fields."""
    groups = _groups(lines)
    if all(group.summary.count < 2 for group in groups):
        return
    if len(groups) == 1:
        _print_one(groups[0])
        return
    click.echo("\nMeans")
    print_table([{"Setting": g.name, "Fields": g.fields, **_cells(g.summary.means, MEANS)} for g in groups])
    if len({group.summary.best.method for group in groups}) == 1:  # or they would not share their steps
        _print_steps(groups)
    click.echo("\nLeast and most relative total change")
    extremes = [(group.name, _extreme(group.summary.best), _extreme(group.summary.worst)) for group in groups]
    print_table([{"Setting": name, "Best": best, "Worst": worst} for name, best, worst in extremes])


def _groups(lines: Sequence[Line]) -> list[Group]:
    figures: defaultdict[tuple[str, str], list[Figures]] = defaultdict(list)
    failures = Counter(line.setting for line in lines if not isinstance(line, Outcome))
    for line in lines:
        if isinstance(line, Outcome):
            figures[line.setting or "", line.result.method].append(Figures.of(line.result))
    several_methods, groups = len({method for _, method in figures}) > 1, []
    for (asked, method), members in figures.items():
        # Single parameters override the setting, and the default gives way to a small field.
        settings = {each.constraints.setting for each in members}
        name = settings.pop() if len(settings) == 1 else "mixed"
        missing = sum(failures[setting] for setting in {asked, ""})  # a file that was not read has none
        if (summary := summarise(members)) is not None:
            fields = f"{summary.count} of {summary.count + missing}"
            groups.append(Group(f"{name} {method}" if several_methods else name, fields, summary))
    return groups


def _print_one(group: Group) -> None:
    summary = group.summary
    columns = {"Average": summary.means, "Best": summary.best.measures, "Worst": summary.worst.measures}
    click.echo()
    print_table(
        [
            {f"Setting {group.name}, {group.fields} fields": name}
            | {title: _cell(measures, name) for title, measures in columns.items()}
            for name in summary.means
        ]
    )
    click.echo(printable(f"Best: {_extreme(summary.best)}. Worst: {_extreme(summary.worst)}."))


def _print_steps(groups: Sequence[Group]) -> None:
    means = groups[0].summary.means
    steps = [name for name in means if name.startswith("After ")]
    columns = {str(number): name for number, name in enumerate(steps, 1)}
    columns |= {name: name for name in ("Combinations", "Exchanges") if means[name] is not None}
    click.echo("\nMean total change after each step")
    print_table([{"Setting": group.name, **_cells(group.summary.means, columns)} for group in groups])
    click.echo(printable("Steps: " + ", ".join(name.removeprefix("After ") for name in steps)))


def _cells(measures: Measures, columns: dict[str, str]) -> dict[str, str]:
    return {title: _cell(measures, name) for title, name in columns.items()}


def _cell(measures: Measures, name: str) -> str:
    if (value := measures.get(name)) is None:
        return "-"
    return f"{value:.1%}" if name == RELATIVE else f"{value:.1f}" if isinstance(value, float) else str(value)


def _extreme(figures: Figures) -> str:
    return f"{figures.name} ({_cell(figures.measures, RELATIVE)})"
