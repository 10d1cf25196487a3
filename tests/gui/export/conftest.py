import pytest


@pytest.fixture(autouse=True)
def application(qapp):
    """Let pytest-qt make the application, which the tests of the window share."""
