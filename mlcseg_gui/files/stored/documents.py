"""Parsing JSON, and taking typed values out of it."""

from __future__ import annotations

import json
import re
import sys
from collections.abc import Iterator
from typing import Any, TypeVar

from mlcseg_gui.core.errors import InputError
from mlcseg_gui.core.field import MAX_SIDE
from mlcseg_gui.files.limits import MAX_JSON_PARTS, MAX_JSON_VALUES, too_many

T = TypeVar("T")

MAX_WHOLE = 2**40  # far above any real figure, and sums of such numbers still fit NumPy's integers

_KINDS = {dict: "an object", list: "a list", str: "a text", bool: "true or false"}
_MATRIX = re.compile(r'"matrix"\s*:\s*\[[^"]*')
_SPACE = re.compile(r"\s*")


class Inconsistent(InputError):
    """One of our files is not as we would have written it. The argument is the cause, as a clause."""

    def __str__(self) -> str:
        return f"The file is damaged or was changed: {self.args[0]}. Use the original, or save it again."


def documents(text: str) -> Iterator[Any]:
    """Yield each JSON document in the text, whether there is one, or one a line."""
    for matrix in _MATRIX.finditer(text):
        if text.count(",", *matrix.span()) > MAX_SIDE**2:
            raise too_many("values in the matrix")
    if has_too_many_parts(text):
        raise InputError(
            f"The file has more than the limit of {MAX_JSON_PARTS:,} lists and texts, or {MAX_JSON_VALUES:,} "
            "values. Save fewer results in one file."
        )
    if not text.rstrip().endswith("}"):  # the commonest damage, found without the memory that parsing takes
        raise Inconsistent("its JSON breaks off before the end")
    decoder, position = json.JSONDecoder(), 0
    while (space := _SPACE.match(text, position)) and space.end() < len(text):
        try:
            document, position = decoder.raw_decode(text, space.end())
        except json.JSONDecodeError as error:
            raise Inconsistent(f"its JSON breaks off at line {error.lineno}, column {error.colno}") from None
        except (ValueError, RecursionError):
            raise Inconsistent("its JSON cannot be read") from None
        yield document


def has_too_many_parts(text: str) -> bool:
    """Say whether parsing would take too much memory: a list takes thirty times the room of its brackets."""
    parts = text.count("[") + text.count("{") + text.count('"') // 2
    return parts > MAX_JSON_PARTS or text.count(",") > MAX_JSON_VALUES


def check_version(document: dict[str, Any], kind: str, newest: int) -> None:
    if (version := whole(document.get("version"), "version", 1)) > newest:
        raise InputError(
            f"This {kind} has format version {version}, from a newer mlcseg; this one reads up to "
            f"version {newest}. Update mlcseg to open it."
        )


def typed(value: Any, name: str, kind: type[T]) -> T:
    if not isinstance(value, kind):
        raise Inconsistent(f"'{name}' must be {_KINDS[kind]}")
    return value


def whole(value: Any, name: str, least: int = 0, most: int = MAX_WHOLE) -> int:
    if type(value) is not int or not least <= value <= most:
        reach = f"of at least {least}" if most == MAX_WHOLE else f"from {least} to {most}"
        raise Inconsistent(f"'{name}' must be a whole number {reach}")
    return value


def real(value: Any, name: str, least: float = -sys.float_info.max) -> float:
    if type(value) not in (int, float) or not least <= value <= sys.float_info.max:
        raise Inconsistent(f"'{name}' must be a finite number{' that is not negative' * (least == 0)}")
    return float(value)


def one_of(value: Any, name: str, choices: tuple[Any, ...]) -> Any:
    if value not in choices:
        raise Inconsistent(f"'{name}' must be one of {', '.join(c for c in choices if c)}")
    return value
