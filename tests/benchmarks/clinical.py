"""The fields that the optimiser's benchmarks share, and an earlier prototype's figures for them."""

import csv

from mlcseg_gui import Constraints, read_field
from tests.reference import DATA, faults

SETTINGS = ("331", "422", "442")


def problems(folder, setting):
    """Return each field with its constraints and its line of `reference.csv`, which is empty if unknown."""
    path = folder.resolve().parent / "reference.csv"
    lines = csv.DictReader(path.read_text(encoding="utf-8").splitlines()) if path.is_file() else ()
    known = {line.pop("field"): line for line in lines if line["setting"] == setting}
    fields = {path.stem: read_field(path) for path in sorted(folder.glob("*.csv"))}
    return [
        (
            field,
            Constraints.for_shape(field.shape, setting),
            {k: int(v) for k, v in known.get(name, {}).items()},
        )
        for name, field in fields.items()
    ]


def reference_sum(problems, column):
    """Return the sum of a column, or None unless every field has it."""
    values = [line.get(column) for *_, line in problems]
    return None if None in values else sum(values)


def papers_budget(paper):
    """Return the keywords that keep the optimiser within the segments and time of the paper's result."""
    return {"max_segments": max(1, len(paper.segments)), "max_delivery_time": max(1, paper.delivery_time)}


def faulty(result):
    """Say whether a plan is illegal, over budget or below its own bound, or fails the second opinion."""
    sound = (
        result.legal and result.budget.allows(result.segments) and result.lower_bound <= result.total_change
    )
    return not sound or bool(DATA.is_dir() and faults(result))
