"""Tables as values: the window sorts and copies them, and the report prints them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple


class Heading(NamedTuple):
    """`widest` is a text as wide as any in the column. The last column takes the rest of the room."""

    title: str
    unit: str = ""
    tip: str = ""
    left: bool = False
    widest: str = "0,000"


class Cell(NamedTuple):
    """A column sorts by `order`, and cells without one come last. `role` is a colour of the theme."""

    text: str
    order: float | None = None
    role: str = "text"
    tip: str = ""


class Table(NamedTuple):
    """`line` is asked only for the lines that are needed, so their number does not matter."""

    headings: Sequence[Heading]
    length: int
    line: Callable[[int], Sequence[Cell]]
