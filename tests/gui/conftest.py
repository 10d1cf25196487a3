import pytest
from PySide6.QtWidgets import QFileDialog, QMessageBox

from mlcseg_gui.model.worker import InlineWorker, Worker
from tests.gui import driver
from tests.gui.hurried import hurried


@pytest.fixture(autouse=True)
def brief_searches(monkeypatch):
    """Shorten the searches in worker processes. The tests of the core judge their quality."""

    def submit(worker, activity, job, *arguments, real=Worker.submit, **callbacks):
        if worker.patient and not isinstance(worker, InlineWorker):
            job, arguments = hurried, (job, *arguments)
        real(worker, activity, job, *arguments, **callbacks)

    monkeypatch.setattr(Worker, "submit", submit)


@pytest.fixture
def window(qtbot):
    """A window of 1280 × 720 on the opening sample. An unexpected error in a worker fails the test."""
    window = driver.open_window()
    crashes = []
    window.document.activity.crashed.connect(crashes.append)
    yield window
    driver.close_window(window)
    assert not crashes, crashes[0]


@pytest.fixture
def answer(monkeypatch):
    """Answers the system's own dialogs, which no event can reach. `asked` lists the questions."""

    class Answers:
        path = ""
        button = QMessageBox.StandardButton.Discard
        asked = []  # noqa: RUF012

    def question(parent, title, *_):
        Answers.asked.append(title)
        return Answers.button

    for name in ("getOpenFileName", "getSaveFileName"):
        monkeypatch.setattr(QFileDialog, name, lambda *_: (str(Answers.path), ""))
    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(Answers.path))
    monkeypatch.setattr(QMessageBox, "question", question)
    return Answers
