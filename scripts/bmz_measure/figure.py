"""A measured figure with its target."""

from dataclasses import dataclass
from typing import Iterator


@dataclass(frozen=True)
class Figure:
    what: str
    measured: str
    value: float
    target: float
    at_least: bool = False

    @property
    def met(self) -> bool:
        return self.value >= self.target if self.at_least else self.value <= self.target


Figures = Iterator[Figure]


def ratio(what: str, first: float, second: float, target: float, at_least: bool = False,
          unit: str = "s") -> Figure:
    return Figure(what, f"{first:.3g} / {second:.3g} {unit}", first / second, target, at_least)
