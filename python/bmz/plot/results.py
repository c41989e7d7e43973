"""The output directory of one run."""

import csv
import json
from dataclasses import dataclass
from pathlib import Path
from typing import Optional, Sequence
from xml.etree import ElementTree

import numpy as np

from .errors import InputError, reading
from .prisms import Prisms, make_prisms
from .species import Arrays, pick_from_history, pick_from_piece, pick_from_table
from .vtu import Field, field_of, join, read_pieces

FORMAT = 1
Columns = dict[str, np.ndarray]


def read_columns(path: Path, required: tuple[str, ...]) -> Columns:
    with reading(path):
        # A run that is still at work may be in the middle of the last line.
        header, *rows = csv.reader(path.read_text(encoding="utf-8").split("\n")[:-1])
        if missing := set(required) - set(header):
            raise ValueError(f"it has no column '{min(missing)}'")
        for number, row in enumerate(rows, start=2):
            if len(row) != len(header):
                raise ValueError(f"line {number} has {len(row)} values for {len(header)} columns")
        return dict(zip(header, np.array(rows, dtype=float).reshape(-1, len(header)).T))


def outlines_of(table: Columns, n_faces: int) -> np.ndarray:
    """Each face's corners. A face with fewer than the others repeats its last."""
    faces, first, counts = np.unique(table["face"], return_index=True, return_counts=True)
    if len(faces) != n_faces:
        raise ValueError(f"it has {len(faces)} faces, but the wall has {n_faces}")
    rows = first[:, None] + np.minimum(np.arange(counts.max()), counts[:, None] - 1)
    return np.column_stack([table[name] for name in "xyz"])[rows]


def read_wall(path: Path) -> Columns:
    wall = read_columns(path, ("x", "u", "flux"))
    with reading(path):
        if "y" in wall and "z" not in wall and "distance" not in wall:
            raise ValueError("it has no column 'distance'")
        if len(wall["flux"]) == 0:
            raise ValueError("it has no rows")
    outlines = path.with_name(path.name.replace("wall-", "outline-", 1))
    if "z" in wall and outlines.exists():
        table = read_columns(outlines, ("face", "x", "y", "z"))
        with reading(outlines):
            wall["corners"] = outlines_of(table, len(wall["flux"]))
    return wall


@dataclass(frozen=True)
class Results:
    """Where the run has not written a file, its reader gives nothing."""

    directory: Path
    label: str = ""
    species: Optional[str] = None

    def check(self) -> None:
        if not self.directory.is_dir():
            raise InputError(f"'{self.directory}' is not a directory. Name the Output/Directory "
                             "of a run.")
        path = self.directory / "summary.json"
        if path.exists():
            with reading(path):
                found = json.loads(path.read_bytes())["format"]
            if found != FORMAT:
                raise InputError(f"'{path}' has format {found}, but this bmz-plot reads {FORMAT}.")
        elif not any((self.directory / name).exists() for name in ("history.csv", "solution.pvd")):
            raise InputError(f"'{self.directory}' holds no results of bmz: it has no summary.json, "
                             "history.csv or solution.pvd.")

    def adapts(self) -> bool:
        path = self.directory / "summary.json"
        with reading(path):
            return path.exists() and "cycles" in json.loads(path.read_bytes())

    def series(self) -> dict[float, Path]:
        """The field files by their times."""
        path = self.directory / "solution.pvd"
        if not path.exists():
            return {}
        with reading(path):
            return {float(entry.attrib["timestep"]): self.directory / entry.attrib["file"]
                    for entry in ElementTree.parse(path).iter("DataSet")}

    def field(self, time: Optional[float] = None) -> tuple[float, Field]:
        """The field nearest to the time, or the last one, and its own time."""
        nearest, path = self._nearest(time)
        with reading(path):
            return nearest, join([field_of(arrays) for arrays in self._own_pieces(path)])

    def is_layered(self) -> bool:
        """Whether it has fields on the cells of a MODFLOW model."""
        return any(self.directory.glob("concentration*.ucn")) and bool(self.series())

    def prisms(self, time: Optional[float] = None) -> tuple[float, Prisms]:
        """Those cells, at the time that field() takes."""
        nearest, path = self._nearest(time)
        with reading(path):
            return nearest, make_prisms(self._own_pieces(path))

    def lines(self) -> dict[str, Columns]:
        return {name: pick_from_table(line, self.species) for name, line in self._lines().items()}

    def walls(self) -> dict[str, Columns]:
        return {name: pick_from_table(wall, self.species) for name, wall in self._walls().items()}

    def time(self) -> Optional[float]:
        """How far the run has come, unless it is steady."""
        times = self.history().get("time", np.empty(0))
        return float(times[-1]) if len(times) else None

    def history(self) -> Columns:
        return pick_from_history(self._history(), self.species)

    def convergence(self) -> Columns:
        """Its table speaks of the first species alone."""
        return self._convergence() if self.species is None else {}

    def _own_pieces(self, path: Path) -> list[Arrays]:
        return [pick_from_piece(arrays, self.species) for arrays in self._pieces(path)]

    def _pieces(self, path: Path) -> list[Arrays]:
        return read_pieces(path)

    def _lines(self) -> dict[str, Columns]:
        return {path.stem.removeprefix("line-"): read_columns(path, ("distance", "x", "u"))
                for path in sorted(self.directory.glob("line-*.csv"))}

    def _walls(self) -> dict[str, Columns]:
        return {path.stem.removeprefix("wall-"): read_wall(path)
                for path in sorted(self.directory.glob("wall-*.csv"))}

    def _history(self) -> Columns:
        return self._columns("history.csv", "time")

    def _convergence(self) -> Columns:
        return self._columns("convergence.csv", "h")

    def _nearest(self, time: Optional[float]) -> tuple[float, Path]:
        series = self.series()
        wanted = max(series) if time is None else time
        return min(series.items(), key=lambda saved: abs(saved[0] - wanted))

    def _columns(self, name: str, abscissa: str) -> Columns:
        path = self.directory / name
        return read_columns(path, (abscissa, "min", "max", "integral")) if path.exists() else {}


def quantity(runs: Sequence[Results]) -> str:
    """What the pictures call the field."""
    return runs[0].species or "u"
