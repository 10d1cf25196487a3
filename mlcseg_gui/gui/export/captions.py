"""The words that pictures and the report share."""

from __future__ import annotations

import re

from mlcseg_gui.core.constraints import Constraints
from mlcseg_gui.core.methods import METHODS
from mlcseg_gui.core.result import EDITED, Result
from mlcseg_gui.core.words import count

NOT_APPLICABLE = "not applicable"
_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def one_line(text: str) -> str:
    """Return a user's text as it is, but for the characters that no font has and that XML forbids."""
    return _UNPRINTABLE.sub("\N{REPLACEMENT CHARACTER}", " ".join(text.replace("\t", " ").splitlines()))


def method_name(result: Result) -> str:
    if result.method == EDITED:
        return "Edited by hand"
    return METHODS[result.method].label if result.method in METHODS else one_line(result.method)


def parameters(constraints: Constraints) -> str:
    return ", ".join(f"{name} = {value}" for name, value in constraints.to_dict().items())


def percent(share: float | None) -> str:
    """Give a share to one decimal, but never as none or all unless it is that."""
    if share is None:
        return NOT_APPLICABLE
    return "< 0.1 %" if 0 < share < 0.0005 else "> 99.9 %" if 0.9995 <= share < 1 else f"{100 * share:.1f} %"


def marks(result: Result) -> list[str]:
    """Say what nobody who sees a picture of this plan may miss."""
    illegal = f"Not legal: {result.illegal_segments:,} of {count(len(result.segments), 'segment')}"
    return ["Edited by hand"] * (result.method == EDITED) + [illegal] * (not result.legal)
