"""The paper's experiment on public fields: what each setting costs in dose, and what it buys in output.

Prints the table of docs/optimiser.md. The fields have bixels of 7 mm, and the leaves no limit on reach.
"""

from statistics import mean

from mlcseg_gui import read_field, segment
from tests.benchmarks.clinical import faulty, papers_budget
from tests.benchmarks.figure import Figure

HEAD = """\
| Setting | Plan | Dose error | Relative total change | Weakest output | Segments | Delivery time |
|---|---|--:|--:|--:|--:|--:|"""


def run(folder):
    fields, wrong = [read_field(path) for path in sorted(folder.glob("*.csv"))], 0
    yield HEAD.replace("\n", "\n  ")
    for setting in ("111", "331", "442"):
        given = {"setting": setting, "reach_mm": "none", "beam_model": "12MeV"}
        papers = [segment(field, **given) for field in fields]
        yield _line(setting, "the paper's", papers)
        for name, budget in (
            ("ours, within its segments and time", papers_budget),
            ("ours, ten segments", lambda paper: {"max_segments": 10}),
        ):
            ours = [
                segment(p.field, method="optimized", objective="dose", **given, **budget(p)) for p in papers
            ]
            wrong += sum(map(faulty, ours))
            yield _line("", name, ours)
    yield Figure("Faulty plans", wrong, at_most=0)


def _line(setting, name, results):
    doses = [result.to_dict()["dose"] for result in results]
    shares = (
        mean(dose["error"] for dose in doses),
        mean(result.relative_change for result in results),
        mean(dose["weakest_output"] for dose in doses),
    )
    counts = (
        mean(len(result.segments) for result in results),
        mean(result.delivery_time for result in results),
    )
    cells = [setting, name, *(f"{100 * share:.1f} %" for share in shares), *(f"{n:.1f}" for n in counts)]
    return f"| {' | '.join(cells)} |"
