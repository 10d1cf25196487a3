"""Immutability for records that hold arrays."""

from typing import Any

import numpy as np


class FrozenArrays:
    """A base for frozen dataclasses that keeps their arrays read-only, also after pickling."""

    def __post_init__(self) -> None:
        for value in vars(self).values():
            if isinstance(value, np.ndarray):
                value.flags.writeable = False

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        FrozenArrays.__post_init__(self)
