"""The long lists of a large JSON file, which are parsed only when they are asked for, a piece at a time.

Parsed, a list takes thirty times the room of its brackets. This way a bad file fails at its first bad item.
"""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

MARK = "\0long list"

_LONGEST_ITEM = 2**20
_KEY = re.compile(r'"(?:segments|events|matrix|approximation|(?:[xy]_edges|left|right)_mm)"\s*+:\s*+(?=\[)')
_FLAT_OBJECTS = re.compile(r"\[(?:\s*+\{[^{}]*+\}\s*+,?)++\s*+\]")
_NO_OBJECTS = re.compile(r'(?:[-+.\deEnul\s,\[\]]++|"\w++"(?!\s*+:))++')
_BETWEEN = re.compile(r"\s*+(?:(,)\s*+|\]\Z)")


@dataclass(frozen=True, slots=True)
class LongList:
    """Iterating raises ValueError or RecursionError where the JSON is broken."""

    text: str
    start: int
    end: int

    def count(self, character: str) -> int:
        return self.text.count(character, self.start, self.end)

    def __iter__(self) -> Iterator[Any]:
        decoder, offset, position, window = json.JSONDecoder(), self.start, 1, ""
        while True:
            if len(window) - position < _LONGEST_ITEM and offset + len(window) < self.end:
                offset += position
                window = self.text[offset : min(self.end, offset + 2 * _LONGEST_ITEM)]
                position = len(window) - len(window.lstrip())
                if offset == self.start + 1 and window[position:] == "]":
                    return
            item, position = decoder.raw_decode(window, position)
            if (between := _BETWEEN.match(window, position)) is None:
                raise ValueError
            yield item
            if not between[1]:
                return
            position = between.end()


def long_lists(text: str) -> Iterator[LongList]:
    """Yield the lists that stand under those of our keys which hold a file's bulk."""
    position = 0
    while key := _KEY.search(text, position):
        position = start = key.end()
        if found := _FLAT_OBJECTS.match(text, start) or _NO_OBJECTS.match(text, start):
            position = max(start, text.rfind("]", start, found.end()) + 1)
            yield LongList(text, start, position)
