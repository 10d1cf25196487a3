import pytest
from mlcseg_gui.model.check.findings import PlannedBeam, examine

from mlcseg_gui.core.check import LIMITS, Tolerances
from mlcseg_gui.core.constraints import Constraints
from mlcseg_gui.core.monitor import SILENT
from mlcseg_gui.core.validator import violations
from mlcseg_gui.files.source import Sampling
from mlcseg_gui.gui.check import words
from mlcseg_gui.gui.check.number_boxes import FIRST_VALUES
from tests.plans import opened, plan, still

WIDE, SHUT = (0, 60), (30, 30)


@pytest.mark.parametrize(
    ("pairs", "limits", "start", "leaves"),
    [
        ([WIDE, (40, 60), WIDE, WIDE], (4, 1, 1, 1, 1), "Leaf pair 2 opens at column 5", "leaf pair 2"),
        ([(0, 20), WIDE, WIDE], (6, 3, 1, 1, 1), "Leaf pair 1 ends at column 2", "leaf pair 1"),
        (
            [WIDE, WIDE, (0, 50), WIDE, WIDE],
            (6, 1, 1, 2, 2),
            "Column 6 is covered for 1 row from leaf pair 3 down",
            "leaf pair 3",
        ),
        ([SHUT, WIDE, WIDE, WIDE], (6, 1, 1, 1, 4), "The opening is 3 rows high", "leaf pairs 2 to 4"),
        (
            [WIDE, WIDE, SHUT, WIDE],
            (6, 1, 1, 1, 1),
            "Leaf pairs 2 and 4 are not joined",
            "leaf pairs 2 and 4",
        ),
    ],
)
def test_a_violation_in_a_plan_names_the_machines_leaf_pairs(pairs, limits, start, leaves):
    source = opened(plan(still(pairs)))
    planned = PlannedBeam(source.plan.beams["1"], source.entries[0].make(Sampling()), Constraints(*limits))
    findings = examine(SILENT, planned, Tolerances())
    (fault,) = violations(findings.segments[0], findings.constraints)
    assert words.fault_message(findings, fault).startswith(start)
    assert words.leaf_pairs(findings, fault) == leaves


def test_every_tolerance_has_a_line_and_a_first_value():
    assert set(LIMITS) <= set(words.MEASURES)
    assert set(FIRST_VALUES) == {name for name, value in Tolerances().to_dict().items() if value is None}
