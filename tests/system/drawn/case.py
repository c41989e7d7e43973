"""A drawn problem: its parameters, and what the oracles must know of it."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple, Optional


class Units(NamedTuple):
    """Parameters name these as constants, so the same text serves in any units."""

    length: float = 1
    duration: float = 1
    value: float = 1
    capacity: float = 1

    def constants(self) -> str:
        return ", ".join([*(f"{name} = {size!r}" for name, size in self._asdict().items()),
                          "rate = capacity/duration", "speed = rate*length"])


@dataclass
class Case:
    """A channel 0 < X < 2 of height and depth 1, whose data lie between `low` and `low` + 1.

    In `keys`, X, Y, Z and T are the coordinates and the time without units.
    """

    keys: dict[str, object] = field(default_factory=dict)
    units: Units = Units()
    tags: list[str] = field(default_factory=list)  # describe the case in a report

    dim: int = 2
    cell: str = ""
    cells_across: int = 0
    outline: str = "box"  # Gmsh meshes the others: plain, hole and bump.
    radial_power: int = 0  # of the radius in a volume
    walls: list[str] = field(default_factory=list)  # the parts that need a condition, but the ends

    solution: str = "range"  # What is known of it: that it is constant, linear, or in the range.
    low: int = 0
    exact: str = ""
    gradient: list[float] = field(default_factory=list)

    flow: str = "none"
    velocity: list[str] = field(default_factory=list)
    balances: bool = True  # whether the discrete flow is free of divergence, or need not be
    diffusive_flux: list[str] = field(default_factory=list)  # D∇u of a linear solution
    capacity: float = 1
    end_time: float = 0
    bounds: str = "off"
    twin: Optional[str] = None  # what a second run changes without changing the answer

    @property
    def straight(self) -> bool:
        return self.outline in ("box", "plain")

    @property
    def computes_flow(self) -> bool:
        return self.flow in ("darcy", "conserved")

    @property
    def ends(self) -> list[str]:
        return ["right"] if self.dim == 1 and self.radial_power else ["left", "right"]

    def add(self, key: str, entry: str) -> None:
        """Appends to a list."""
        self.keys[key] = f"{self.keys[key]}; {entry}" if key in self.keys else entry

    def mass_unit(self, units: Units) -> float:
        return units.capacity * units.value * units.length ** (self.dim + self.radial_power)

    def text(self, units: Units, changes: dict[str, object]) -> str:
        """The parameter file."""
        lines = [f"set Dimension = {self.dim}", f"set Constants = {units.constants()}"]
        for path, value in {**self.keys, **changes}.items():
            section, key = path.split("/")
            value = re.sub(r"\b[XYZ]\b", lambda axis: f"({axis[0].lower()}/length)", str(value))
            value = re.sub(r"\bT\b", "(t/duration)", value)
            lines += [f"subsection {section}", f"  set {key} = {value}", "end"]
        return "\n".join(lines) + "\n"
