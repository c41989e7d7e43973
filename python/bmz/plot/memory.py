"""The results of a Simulation, which lie in no directory."""

from functools import cached_property
from pathlib import Path
from typing import Optional
from xml.etree import ElementTree

from .._arrays import table_of
from ..simulation import Simulation
from .results import Columns, Results, outlines_of
from .species import Arrays
from .vtu import arrays_of


class MemoryResults(Results):
    """Its only field is the present one."""

    def __init__(self, simulation: Simulation, label: str, species: Optional[str]) -> None:
        super().__init__(Path(), label, species)
        self.simulation = simulation

    def check(self) -> None:
        self.simulation.summary()

    def adapts(self) -> bool:
        return "cycles" in self.simulation.summary()

    def series(self) -> dict[float, Path]:
        return {self.simulation.time: Path()}

    @cached_property
    def pieces(self) -> list[Arrays]:
        return [arrays_of(ElementTree.fromstring(text)) for text in self.simulation._field_files()]

    def is_layered(self) -> bool:
        return "layer" in self.pieces[0]

    def _pieces(self, path: Path) -> list[Arrays]:
        return self.pieces

    def _lines(self) -> dict[str, Columns]:
        return self.simulation.lines()

    def _walls(self) -> dict[str, Columns]:
        walls = {}
        for name, (text, outlines) in self.simulation._tables(True).items():
            wall = walls[name] = table_of(text)
            if outlines:
                wall["corners"] = outlines_of(table_of(outlines), len(wall["flux"]))
        return walls

    def _history(self) -> Columns:
        return self.simulation.history()

    def _convergence(self) -> Columns:
        study = self.simulation.convergence()
        return study if len(study["h"]) > 1 else {}
