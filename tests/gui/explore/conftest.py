import pytest

from tests.gui.driver import key, load
from tests.gui.explore.tables import drawn


@pytest.fixture
def explore(window, tmp_path):
    """The Explore view on a field of 4 × 6, which the settings 551 and 552 do not fit."""
    (path := tmp_path / "small.csv").write_text("1,2,4,4,1,0\n1,3,5,2,2,1\n0,3,1,2,4,1\n2,2,3,3,1,0\n")
    load(window, path)
    key(window, "Ctrl+2")
    drawn(window.view())
    return window.view()
