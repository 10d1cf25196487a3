"""A text file or the clipboard as a source."""

from __future__ import annotations

import numpy as np

from mlcseg_gui.files.entries import FileStamp, matrix_entry
from mlcseg_gui.files.source import Source
from mlcseg_gui.files.text.brackets import MAX_CHARACTERS, read_brackets
from mlcseg_gui.files.text.console import join_pages, take_factor, without_prompts
from mlcseg_gui.files.text.decoding import decode
from mlcseg_gui.files.text.delimited import read_delimited


def read(data: bytes, origin: FileStamp) -> Source:
    text, factor = decode(data), 1.0
    if len(text) <= MAX_CHARACTERS:  # only padding makes a text longer, and no console prints that
        text, factor = take_factor(without_prompts(text))
        text = join_pages(text)
    block = read_brackets(text) or read_delimited(text)
    values, notes = block.values, block.notes
    if factor != 1:
        # Through decimals, since 0.007 × 1000 must be the whole number 7.
        values = np.array([[float(f"{value * factor:.15g}") for value in row] for row in values.tolist()])
        notes = (*notes, f"Multiplied by the factor {factor:g} that stands above the numbers.")
    return Source("text", (matrix_entry(origin.name, values, origin, notes),))
