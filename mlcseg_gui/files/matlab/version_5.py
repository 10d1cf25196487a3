"""MAT-files of level 5, which `save -v6` and `save -v7` write.

After a header of 128 bytes comes an element for each variable. An element is a type, a length and the
content, and an array's content is again elements: flags, dimensions, name and values by column.
"""

from __future__ import annotations

import math
import struct
import zlib
from collections.abc import Iterator
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mlcseg_gui.core.errors import InputError
from mlcseg_gui.files.entries import (
    Candidate,
    FileStamp,
    array_candidate,
    not_numbers,
    shape_problem,
    source_of,
)
from mlcseg_gui.files.limits import MAX_PARTS, check_bytes, check_parts, damaged
from mlcseg_gui.files.source import Source

KIND = "MATLAB file"

_HEADER_BYTES = 128
_NUMBER_TYPES = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8", 13: "u8"}
_ARRAY, _COMPRESSED = 14, 15  # types of element
_CELL, _STRUCT, _TEXT, _SPARSE, _OPAQUE = 1, 2, 4, 5, 17  # classes of array
_NUMERIC = range(6, 16)
_COMPLEX_FLAG, _LOGICAL_FLAG = 0x800, 0x200
_MAX_DIMENSIONS = 32


class _Element(NamedTuple):
    type: int
    content: memoryview
    order: str  # "<" or ">"

    def numbers(self) -> NDArray[Any]:
        return np.frombuffer(self.content, self.order + _NUMBER_TYPES[self.type])

    def indices(self) -> NDArray[Any]:
        if (numbers := self.numbers()).dtype.kind == "f" or numbers.min(initial=0) < 0:
            raise ValueError
        return numbers


def read(data: bytes, origin: FileStamp) -> Source:
    order = ">" if data[126:128] == b"MI" else "<"
    candidates, held = [], 0
    try:
        variables = list(islice(_elements(memoryview(data)[_HEADER_BYTES:], order), MAX_PARTS + 1))
        check_parts(len(variables))
        check_bytes(sum(map(_unpacked_size, variables)), f"Unpacked, the {KIND} is")
        for candidate in (found for variable in variables for found in _arrays(_unpacked(variable))):
            candidates.append(candidate)
            check_parts(len(candidates))
            held += 0 if candidate.values is None else candidate.values.nbytes  # sparse matrices grow
            check_bytes(held, f"Unpacked, the {KIND} is")
    except InputError:
        raise
    except (ValueError, LookupError, struct.error, zlib.error, RecursionError):
        raise damaged(KIND) from None
    # MATLAB keeps the insides of objects in a variable without a name.
    return source_of("arrays", [candidate for candidate in candidates if candidate.key], origin)


def _elements(data: memoryview, order: str) -> Iterator[_Element]:
    position = 0
    while position < len(data):
        kind, size = struct.unpack_from(order + "II", data, position)
        if kind >> 16:  # up to four bytes of content share eight with their type and length
            kind, size, start, position = kind & 0xFFFF, kind >> 16, position + 4, position + 8
        else:
            start = position + 8
            position = start + size + (0 if kind == _COMPRESSED else -size % 8)
        if start + size > min(position, len(data)):
            raise ValueError
        yield _Element(kind, data[start : start + size], order)


def _unpacked_size(element: _Element) -> int:
    """Return what a variable declares, for which only its first bytes are inflated."""
    if element.type != _COMPRESSED:
        return len(element.content)
    tag = zlib.decompressobj().decompress(element.content[:4096], 8)
    return 8 + struct.unpack(element.order + "II", tag)[1]


def _unpacked(element: _Element) -> _Element:
    if element.type != _COMPRESSED:
        return element
    inflater = zlib.decompressobj()
    data = inflater.decompress(element.content, _unpacked_size(element) + 8)
    if not inflater.eof:  # the checksum comes at the end
        raise ValueError
    return _Element(struct.unpack_from(element.order + "I", data)[0], memoryview(data)[8:], element.order)


def _arrays(element: _Element, key: str | None = None) -> Iterator[Candidate]:
    """Yield the array, or those inside it under the names that MATLAB would use, such as plan.beam{2}."""
    if element.type != _ARRAY:
        raise ValueError
    if not element.content:
        yield not_numbers(key or "", "nothing")
        return
    parts = _elements(element.content, element.order)
    flags_part, dimensions, name = islice(parts, 3)
    flags = int(flags_part.indices()[0])
    kind = flags & 0xFF
    if kind == _OPAQUE:  # such as a table: it has its name in place of dimensions
        yield not_numbers(key or _name(dimensions.content), "a table, a string or another object")
        return
    key = key or _name(name.content)
    if not 1 <= len(dimensions.indices()) <= _MAX_DIMENSIONS:
        raise ValueError
    shape = dimensions.indices().tolist()
    if kind in (_CELL, _STRUCT):
        yield from _members(parts, key, kind, math.prod(shape))
    elif kind != _SPARSE and kind not in _NUMERIC:
        yield not_numbers(key, "text" if kind == _TEXT else "an object")
    elif flags & _COMPLEX_FLAG:
        yield not_numbers(key, "complex numbers")
    elif problem := shape_problem(key, shape):
        yield problem
    elif kind == _SPARSE:
        yield array_candidate(key, _sparse(parts, shape, logical=bool(flags & _LOGICAL_FLAG)))
    else:
        (values,) = islice(parts, 1)
        yield array_candidate(key, values.numbers().reshape(shape, order="F"))


def _members(parts: Iterator[_Element], key: str, kind: int, count: int) -> Iterator[Candidate]:
    if kind == _CELL:
        keys = (f"{key}{{{k + 1}}}" for k in range(count))
    else:
        width_part, names_part = islice(parts, 2)
        width, text = int(width_part.indices()[0]), names_part.content
        check_parts(len(text) // max(1, width))
        names = [_name(text[k : k + width]) for k in range(0, len(text), max(1, width))]
        count *= bool(names)
        keys = (f"{key}{f'({k + 1})' * (count > 1)}.{name}" for k in range(count) for name in names)
    if count == 0:
        yield not_numbers(key, "nothing")
    for member_key, member in zip(keys, parts, strict=True):
        yield from _arrays(member, member_key)


def _sparse(parts: Iterator[_Element], shape: list[int], *, logical: bool) -> NDArray[Any]:
    rows, starts_part, values = islice(parts, 3)
    height, width = shape
    starts = starts_part.indices()[: width + 1].astype(np.int64)
    if (count := int(starts[width])) > height * width or starts[0] or (np.diff(starts) < 0).any():
        raise ValueError
    matrix = np.zeros(shape, dtype=bool if logical else values.numbers().dtype)
    columns = np.repeat(np.arange(width), np.diff(starts))
    if len(rows.indices()) < count or not (logical or len(values.numbers()) >= count):
        raise ValueError
    # MATLAB marks the bytes of a logical matrix as doubles, so they are not read: they are all true.
    matrix[rows.indices()[:count], columns] = True if logical else values.numbers()[:count]
    return matrix


def _name(content: memoryview) -> str:
    return bytes(content[:64]).split(b"\0")[0].decode(errors="replace")
