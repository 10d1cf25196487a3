"""The errors that mlcseg raises on purpose."""

from numbers import Integral, Real


class InputError(ValueError):
    """A file, field or parameter cannot be used. The message names the cause and the remedy."""


class Stopped(Exception):
    """Work was stopped before it had any result to give."""


def whole_number(name: str, value: object, least: int) -> int:
    """Return `value` as an int, or say why it cannot be the parameter `name`."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number of at least {least}, not {value!r}.")
    return int(value)


def number_between(name: str, value: object, least: float, most: float) -> float:
    """Return `value` as a float, or say why it cannot be the parameter `name`."""
    if isinstance(value, bool) or not isinstance(value, Real) or value < least or not value <= most:
        raise InputError(f"{name} must be a number from {least:g} to {most:g}, not {value!r}.")
    return float(value)
