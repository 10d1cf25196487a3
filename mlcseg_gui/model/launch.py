"""What the command line asks the window to open."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from mlcseg_gui.core.options import Options
from mlcseg_gui.files.source import Sampling


@dataclass(frozen=True)
class Launch:
    """`entry` names a beam, sheet or array, and `parameters` holds those of b_l … f that were given.

    What is None or empty is left to the file, if it stores settings, and otherwise to the defaults.
    """

    file: str | None = None
    entry: str | None = None
    sampling: Sampling = field(default_factory=Sampling)
    setting: str | None = None
    parameters: Mapping[str, int] = field(default_factory=dict)
    options: Options | None = None
    screenshot: Path | None = None
