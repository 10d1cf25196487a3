"""Opening and auditing the plans in the `dicom` folder beside the folder of fields."""

from mlcseg_gui import audit
from mlcseg_gui.files.reading import open_source
from mlcseg_gui.files.source import Sampling
from tests.benchmarks.figure import Figure
from tests.benchmarks.timing import seconds


def run(folder):
    paths = sorted((folder.resolve().parent / "dicom").glob("*.dcm"))
    if not paths:
        raise SystemExit(f"There are no plans in a folder `dicom` beside {folder}.")
    yield Figure("Import of pydicom, once a process", seconds(lambda: __import__("pydicom"), repeats=1), "s")
    beams = [(path, beam) for path in paths for beam in open_source(path).plan.beams.values()]
    path, beam = max(beams, key=lambda pair: pair[1].layers[0].left_mm.size)

    def open_beam():
        return next(entry for entry in open_source(path).entries if entry.key == str(beam.number)).make(
            Sampling()
        )

    what = f"Read the plan and open its largest beam ({len(beam.mu)} control points)"
    yield Figure(what, seconds(open_beam), "s", at_most=1)
    for path in paths:
        apertures = sum(check.count for check in audit(path))
        whole = seconds(lambda path=path: [check.to_dict() for check in audit(path, machine="paper")])
        yield Figure(
            f"Read and audit all beams of {path.name} ({apertures} apertures)", whole, "s", at_most=2
        )
