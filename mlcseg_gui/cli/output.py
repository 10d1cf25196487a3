"""The -o option: which writer an extension names."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from mlcseg_gui.cli.batch import Outcome
from mlcseg_gui.cli.paths import check_target
from mlcseg_gui.files.writing import WRITERS, write_results


def check_output(path: Path) -> None:
    """Refuse, before the work, a path that could not be written after it."""
    check_target(path, WRITERS)


def write_output(path: Path, outcomes: Sequence[Outcome]) -> None:
    write_results(path, [outcome.result for outcome in outcomes], [outcome.origin for outcome in outcomes])
