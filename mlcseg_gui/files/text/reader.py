"""A text file or the clipboard as a source."""

from __future__ import annotations

from mlcseg_gui.files.entries import Origin, matrix_entry
from mlcseg_gui.files.source import Source
from mlcseg_gui.files.text.brackets import read_brackets
from mlcseg_gui.files.text.decoding import decode
from mlcseg_gui.files.text.delimited import read_delimited


def read(data: bytes, origin: Origin) -> Source:
    text = decode(data)
    block = read_brackets(text) or read_delimited(text)
    return Source("text", (matrix_entry(origin.name, block.values, origin, block.notes),))
