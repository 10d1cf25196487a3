import pickle

import numpy as np
import pytest
from mlcseg_gui.model.check.findings import PlannedBeam, examine, plan_only

from mlcseg_gui import segment
from mlcseg_gui.core.check import Tolerances, assess
from mlcseg_gui.core.constraints import Constraints
from mlcseg_gui.core.monitor import SILENT
from mlcseg_gui.files.source import Sampling
from tests.plans import beam, opened, plan, point

VALUES = [[1, 3, 0, 2], [2, 2, 4, 1], [0, 1, 3, 3]]


@pytest.mark.parametrize("values", [VALUES, [[0, 0]], [[5]]])
@pytest.mark.parametrize("method", ["paper", "engel"])
def test_limits_applied_afterwards_give_the_verdict_of_a_whole_assessment(values, method):
    result = segment(values, method=method)
    findings = examine(SILENT, plan_only(result), Tolerances())
    for tolerances in (Tolerances(), Tolerances(100, None, None), Tolerances(50, 1, 99, 5, 2, 30, 0, 0.9)):
        assert findings.verdict(tolerances) == assess(result, tolerances).verdict


def test_findings_do_not_grow_with_the_bixels_at_fault():
    result = segment(np.random.default_rng(0).integers(0, 9, (24, 24)), method="bortfeld")
    findings = examine(SILENT, plan_only(result), Tolerances())
    assert findings.faults.sum(axis=1).tolist() == [len(each.violations) for each in assess(result).apertures]
    assert len(pickle.dumps(findings)) < len(pickle.dumps(assess(result))) / 5


def test_a_moving_aperture_has_its_middle_positions_on_the_rows_of_the_field():
    shut = (0, 0)
    points = [point(0, MLCX=[(0, 10), (3, 21), shut], Y=(-8, 20)), point(1, MLCX=[(4, 30), (3, 21), shut])]
    source = opened(plan(beam(points, [("MLCX", (-10, 0, 10, 20))])))
    field = source.entries[0].make(Sampling())
    planned = PlannedBeam(source.plan.beams["1"], field, Constraints(3, 1, 1, 1, 1))
    findings = examine(SILENT, planned, Tolerances())
    positions = findings.positions
    assert positions.tips_mm.tolist() == [[[3, 21], [2, 20]]]
    assert positions.jaws_mm[0, 1].tolist() == [-8, 20]
    assert (positions.leaf_pairs, positions.dynamic, findings.only_rounding) == ((2, 1), True, True)
    assert findings.figure("area_mm2").tolist() == [18 * 10 + 18 * 8]
