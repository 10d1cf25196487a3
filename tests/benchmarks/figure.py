"""What a benchmark yields."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Figure:
    """A measured value and, where there is one, the target that it must not exceed or fall below."""

    what: str
    value: float
    unit: str = ""
    at_most: float | None = None
    at_least: float | None = None

    def __str__(self):
        line = f"{self.what:<78} {round(self.value, 2):>9g} {self.unit:<3}"
        if self.at_most is not None:
            line += f" at most {self.at_most:g}: {'met' if self.value <= self.at_most else 'MISSED'}"
        if self.at_least is not None:
            line += f" at least {self.at_least:g}: {'met' if self.value >= self.at_least else 'MISSED'}"
        return line
