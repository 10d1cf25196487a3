"""Recognise DICOM by its first bytes."""

import re

PREAMBLE_BYTES = 128
MARKER = b"DICM"

# Without a preamble a file starts with a low element of group 0002 or 0008, in either byte order, and then
# a short length or a value representation. No text starts with these control characters, even in UTF-16.
_FIRST_ELEMENT = re.compile(
    rb"(?:[\x02\x08]\x00[\x00-\x60]\x00|\x00\x08\x00[\x00-\x60])(?:[A-Z]{2}|.\x00\x00\x00)", re.DOTALL
)


def has_preamble(data: bytes) -> bool:
    return data.startswith(MARKER, PREAMBLE_BYTES)


def looks_like_dicom(data: bytes) -> bool:
    """Say whether the bytes start as a DICOM file does, with or without a preamble."""
    # Only the binary tag after the marker tells it from a text that happens to say "DICM" there.
    marked = has_preamble(data) and b"\x00" in data[: PREAMBLE_BYTES + len(MARKER) + 2]
    return marked or _FIRST_ELEMENT.match(data) is not None
