"""Checking a real number that a user gave."""

from numbers import Real

from mlcseg_gui.core.errors import InputError


def number_between(name: str, value: object, least: float, most: float) -> float:
    """Return `value` as a float, or say why it cannot be the parameter `name`."""
    if isinstance(value, bool) or not isinstance(value, Real) or value < least or not value <= most:
        raise InputError(f"{name} must be a number from {least:g} to {most:g}, not {value!r}.")
    return float(value)
