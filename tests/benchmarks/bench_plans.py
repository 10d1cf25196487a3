"""Opening and auditing the plans in the `dicom` folder beside the folder of fields."""

from mlcseg_gui.core.check import assess
from mlcseg_gui.files.dicom import audit_plan, plan_source
from mlcseg_gui.files.source import Sampling
from tests.benchmarks.figure import Figure
from tests.benchmarks.timing import seconds


def run(folder):
    files = {path: path.read_bytes() for path in sorted((folder.resolve().parent / "dicom").glob("*.dcm"))}
    if not files:
        raise SystemExit(f"There are no plans in a folder `dicom` beside {folder}.")
    yield Figure("Import of pydicom, once a process", seconds(lambda: __import__("pydicom"), repeats=1), "s")
    beams = [(data, beam) for data in files.values() for beam in plan_source(data, "").plan.beams.values()]
    data, beam = max(beams, key=lambda pair: pair[1].layers[0].left_mm.size)
    size = f"{len(beam.mu)} control points"

    def open_beam():
        entries = plan_source(data, "").entries
        return next(entry for entry in entries if entry.key == str(beam.number)).make(Sampling())

    def audit(**sampling):
        return next(audit_plan(plan_source(data, ""), Sampling(**sampling), beam=beam.number))

    yield Figure(f"Read the plan and open its largest beam ({size})", seconds(open_beam), "s", at_most=1)
    yield Figure(
        f"Read the plan and audit that beam ({size})", seconds(lambda: audit().to_dict()), "s", at_most=1
    )
    yield Figure("The same on columns of 1 mm", seconds(lambda: audit(bixel_mm=1).to_dict()), "s", at_most=1)
    audited = audit()
    yield Figure("Measures, gamma and verdict for that audit", seconds(lambda: assess(audited)), "s")
