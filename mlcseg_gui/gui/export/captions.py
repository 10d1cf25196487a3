"""The words that pictures and the report share."""

from __future__ import annotations

import re

from mlcseg_gui.core.constraints import Constraints
from mlcseg_gui.core.result import EDITED, Result
from mlcseg_gui.core.words import count

_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def one_line(text: str) -> str:
    """Return a user's text as it is, but for the characters that no font has and that XML forbids."""
    return _UNPRINTABLE.sub("\N{REPLACEMENT CHARACTER}", " ".join(text.replace("\t", " ").splitlines()))


def parameters(constraints: Constraints) -> str:
    return ", ".join(f"{name} = {value}" for name, value in constraints.to_dict().items())


def marks(result: Result) -> list[str]:
    """Say what nobody who sees a picture of this plan may miss."""
    illegal = f"Not legal: {result.illegal_segments:,} of {count(len(result.segments), 'segment')}"
    return ["Edited by hand"] * (result.method == EDITED) + [illegal] * (not result.legal)
