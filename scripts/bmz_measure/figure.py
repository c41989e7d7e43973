"""A measured figure."""

from dataclasses import dataclass
from typing import Iterator


@dataclass(frozen=True)
class Figure:
    what: str
    measured: str
    value: float


Figures = Iterator[Figure]


def ratio(what: str, first: float, second: float, *, unit: str = "s") -> Figure:
    return Figure(what, f"{first:.3g} / {second:.3g} {unit}".strip(), first / second)
