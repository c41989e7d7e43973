"""The results of a Simulation, which lie in no directory."""

from functools import cached_property
from pathlib import Path
from typing import Optional
from xml.etree import ElementTree

from .._arrays import table_of
from ..simulation import Simulation
from .prisms import Prisms, arrays_of, make_prisms
from .results import Columns, Results, outlines_of
from .vtu import Field, join, read_piece


class MemoryResults(Results):
    """Its only field is the present one."""

    def __init__(self, simulation: Simulation, label: str) -> None:
        super().__init__(Path(), label)
        self.simulation = simulation

    def check(self) -> None:
        self.simulation.summary()

    def adapts(self) -> bool:
        return "cycles" in self.simulation.summary()

    def series(self) -> dict[float, Path]:
        return {self.simulation.time: Path()}

    @cached_property
    def pieces(self) -> list[ElementTree.Element]:
        return [ElementTree.fromstring(text) for text in self.simulation._field_files()]

    def field(self, time: Optional[float] = None) -> tuple[float, Field]:
        return self.simulation.time, join([read_piece(root) for root in self.pieces])

    def is_layered(self) -> bool:
        return self.pieces[0].find(".//CellData/DataArray[@Name='layer']") is not None

    def prisms(self, time: Optional[float] = None) -> tuple[float, Prisms]:
        return self.simulation.time, make_prisms([arrays_of(root) for root in self.pieces])

    def lines(self) -> dict[str, Columns]:
        return self.simulation.lines()

    def walls(self) -> dict[str, Columns]:
        walls = {}
        for name, (text, outlines) in self.simulation._tables(True).items():
            wall = walls[name] = table_of(text)
            if outlines:
                wall["corners"] = outlines_of(table_of(outlines), len(wall["flux"]))
        return walls

    def history(self) -> Columns:
        return self.simulation.history()

    def convergence(self) -> Columns:
        study = self.simulation.convergence()
        return study if len(study["h"]) > 1 else {}
