"""Checks on a path that is to be written."""

from __future__ import annotations

import os
from collections.abc import Collection
from pathlib import Path

from mlcseg_gui.core.errors import InputError


def check_target(path: Path, extensions: Collection[str]) -> None:
    """Raise InputError unless the path has one of the extensions and names a file in an existing folder."""
    if path.suffix.lower() not in extensions:
        raise InputError(f"{path}: this extension names no format. Use {', '.join(extensions)}.")
    if path.is_dir():
        raise InputError(f"{path} is a folder. Name a file.")
    if not path.parent.is_dir():
        raise InputError(f"{path}: the folder {path.parent} does not exist. Make it, or choose another.")


def check_not_input(path: Path, inputs: Collection[str]) -> None:
    """Raise InputError if writing the path would replace a file that is read, by its name or its folder's."""
    read = [file for file in inputs if os.path.exists(file)]  # noqa: PTH110 (it raises for no name)
    if path.exists() and any(path.samefile(file) or path.parent.samefile(file) for file in read):
        raise InputError(f"{path} is also an input, and would be lost. Write to another name.")
