"""Wording that every layer's messages need."""


def count(number: int, noun: str) -> str:
    """Give a number with its noun.

    >>> count(1, "row"), count(1200, "bixel")
    ('1 row', '1,200 bixels')
    """
    return f"{number:,} {noun}{'s' * (number != 1)}"
