import pytest

from tests.gui.driver import key, settle
from tests.plans import beam, encoded, plan, point, still

WIDE, SHUT = (0, 60), (30, 30)


@pytest.fixture
def view(window):
    key(window, "Ctrl+3")
    settle(window)
    assert window.view_name == "Check"
    return window.view()


@pytest.fixture
def plan_file(tmp_path):
    """Beam 1 gives 75 MU to a legal block, then 25 MU to one that is too narrow at leaf pair 5.

    Beam 2 has a meterset of zero, and beam 3 is a legal block.
    """
    block, spur = [SHUT, *[WIDE] * 5], [SHUT, WIDE, WIDE, WIDE, (41, 58.5), SHUT]
    points = [point(0, MLCX=block, X=(-5, 60), Y=(-20, 30)), point(3), point(3, MLCX=spur), point(4)]
    beams = beam(points, [("MLCX", range(-30, 31, 10))]), still(block, number=2), still(block, number=3)
    path = tmp_path / "plan.dcm"
    path.write_bytes(encoded(plan(*beams, groups=[{1: 100, 2: 0, 3: 10}])))
    return path
