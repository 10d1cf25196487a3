"""The classic sequencers: their segments and time, how few of those are legal, and the largest field."""

import csv
import time

import numpy as np

from mlcseg_gui import read_field, segment
from tests.benchmarks.clinical import problems, reference_sum
from tests.benchmarks.figure import Figure


def run(folder):
    cases = problems(folder, "331")
    known = reference_sum(cases, "best") is not None  # these are the fields that the target is for
    noise = np.random.default_rng(0).integers(0, 256, (256, 256))
    for method in ("bortfeld", "xia", "engel"):
        results = [segment(field, constraints, method=method) for field, constraints, _ in cases]
        count = sum(len(result.segments) for result in results)
        yield Figure(f"{method}: segments", count, at_most=205 if known and method == "engel" else None)
        yield Figure(f"{method}: of these, legal at 331", count - sum(r.illegal_segments for r in results))
        yield Figure(f"{method}: delivery time", sum(result.delivery_time for result in results))
        start = time.perf_counter()
        segment(noise, method=method)
        yield Figure(f"{method}: 256 × 256 of noise with 255 levels", time.perf_counter() - start, "s")
    yield from _exact(folder.resolve().parent)


def _exact(data):
    """Compare with the known optima of exact decomposition, where they lie beside the folder."""
    if not (table := data / "exact_optima.csv").is_file():
        return
    lines = list(csv.DictReader(table.read_text(encoding="utf-8").splitlines()))
    fields = [read_field(data / "exact" / f"{line['field']}.csv") for line in lines]
    least_time, fewest = (sum(int(line[key]) for line in lines) for key in ("delivery_time", "segments"))
    for method in ("bortfeld", "engel"):
        results = [segment(field, method=method) for field in fields]
        what = f"{method}, {len(lines)} benchmark matrices"
        yield Figure(f"{what}: delivery time", sum(r.delivery_time for r in results), at_most=least_time)
        yield Figure(f"{what}: segments (best known {fewest})", sum(len(r.segments) for r in results))
