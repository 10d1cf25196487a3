"""Segment many fields at many settings, where one that fails does not stop the others."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from mlcseg_gui.cli.options import Request
from mlcseg_gui.cli.terminal import complain, note, progress_bar
from mlcseg_gui.core.errors import InputError
from mlcseg_gui.core.methods import solve
from mlcseg_gui.core.options import Options
from mlcseg_gui.core.result import Result
from mlcseg_gui.files.reading import FILE_PATTERNS, open_source, select
from mlcseg_gui.files.source import Entry, Source

# What an entry is called, by the kind of file. All beams and results are taken; of the others the user picks.
_ENTRIES = {"plan": "beam", "workbook": "sheet", "arrays": "array"}


class Outcome(NamedTuple):
    result: Result
    origin: tuple[Source, Entry]


class Batch:
    """Iterate over it for the outcomes. `failed` then says whether anything was refused."""

    def __init__(self, paths: Sequence[str], request: Request) -> None:
        self.paths, self.request = paths, request
        self.failed = False

    def __iter__(self) -> Iterator[Outcome]:
        for path in self.paths:
            with self._reporting(path):
                for file in _files(path):
                    with self._reporting(file):
                        yield from self._file(file)

    @contextmanager
    def _reporting(self, subject: str) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.failed = True
            complain(str(error) if repr(subject) in str(error) else f"{subject}: {error}")

    def _file(self, file: str) -> Iterator[Outcome]:
        source = open_source(file)
        entries = select(source, **self.request.choice)
        usable = [entry for entry in entries if entry.problem is None]
        kind = _ENTRIES.get(source.kind, "result")
        if len(usable) > 1 and kind in ("sheet", "array"):
            keys = ", ".join(entry.key for entry in usable)
            raise InputError(f"The file holds several fields: {keys}. Choose one with --{kind}.")
        for entry in entries:
            subject = f"{file}, {kind} {entry.key}" if len(source.entries) > 1 else file
            if entry.problem is not None and usable:
                note(f"{subject}: skipped. {entry.problem}")
                continue
            with self._reporting(subject):
                if entry.problem is not None:
                    raise InputError(entry.problem)
                for result in self._entry(entry, subject):
                    yield Outcome(result, (source, entry))

    def _entry(self, entry: Entry, subject: str) -> Iterator[Result]:
        request, stored = self.request, entry.stored
        if stored is not None and stored.result is not None and request.changes_nothing:
            note(f"{subject}: shown as it was stored.")
            yield stored.result
            return
        field = entry.make(request.sampling)
        for text in field.notes:
            note(f"{subject}: {text}")
        options = request.options or (Options() if stored is None else stored.options)
        for setting in request.settings:
            with self._reporting(subject if setting is None else f"{subject}, setting {setting}"):
                constraints = request.constraints(field, setting, stored.constraints if stored else None)
                with progress_bar(f"{field.name} at {constraints.setting}") as monitor:
                    result = solve(field, constraints, options, monitor)
                yield result


def _files(path: str) -> list[str]:
    """Return the path itself, or the fields in it if it is a folder."""
    try:
        if not path or not Path(path).is_dir():
            return [path]
        files = sorted(file for file in Path(path).iterdir() if file.is_file() and file.name[0] != ".")
    except OSError as error:
        raise InputError(f"It cannot be opened: {error.strerror}. Check its name and permissions.") from None
    fields = [str(file) for file in files if f"*{file.suffix.lower()}" in FILE_PATTERNS]
    if not fields:
        raise InputError(f"The folder holds none of {', '.join(FILE_PATTERNS)}. Name the files themselves.")
    if others := len(files) - len(fields):
        note(f"{path}: skipped {others} of {len(files)} files, whose extensions are not those of fields.")
    return fields
