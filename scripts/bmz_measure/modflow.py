"""Runs MODFLOW 6 on a structured model. It needs the program mf6 on the PATH."""

import struct
from dataclasses import dataclass
from pathlib import Path
from typing import Iterable, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from .runs import children_cpu_seconds, execute

Array = NDArray[np.float64]
Blocks = Mapping[str, Iterable[object]]
Pieces = tuple[int, int, int]

# The bytes before the values of an array in a budget file.
HEADER_BYTES = 64


def array(name: str, values: Array) -> list[str]:
    rows = values.reshape(-1, values.shape[-1])
    return [name, "INTERNAL", *(" ".join(f"{v:.12g}" for v in row) for row in rows)]


def cell_list(*columns: Array) -> Blocks:
    """A package with a row for each cell in which the first column is not zero."""
    rows = [" ".join(map(str, [*(cell + 1), *(column[tuple(cell)] for column in columns)]))
            for cell in np.argwhere(columns[0])]
    return {"DIMENSIONS": [f"MAXBOUND {len(rows)}"], "PERIOD 1": rows}


def run_model(folder: Path, kind: str, periods: Sequence[tuple[float, int]], tolerance: float,
              packages: Mapping[str, Blocks]) -> float:
    """Writes a simulation with one model, and returns the CPU seconds that mf6 takes for it."""
    # The equations are linear but for the limiters, so short steps need one outer iteration.
    files: dict[str, Blocks] = {
        "mfsim.nam": {"TIMING": ["TDIS6 m.tdis"], "MODELS": [f"{kind} m.nam m"], "EXCHANGES": [],
                      "SOLUTIONGROUP 1": ["IMS6 m.ims m"]},
        "m.tdis": {"DIMENSIONS": [f"NPER {len(periods)}"],
                   "PERIODDATA": [f"{length} {steps} 1" for length, steps in periods]},
        "m.ims": {"NONLINEAR": ["OUTER_DVCLOSE 1e9", "OUTER_MAXIMUM 50"],
                  "LINEAR": [f"INNER_DVCLOSE {tolerance}", "INNER_MAXIMUM 2000",
                             f"INNER_RCLOSE {1e4 * tolerance}", "LINEAR_ACCELERATION BICGSTAB"]},
        "m.nam": {"OPTIONS": ["SAVE_FLOWS"] if kind == "GWF6" else [],
                  "PACKAGES": [f"{name.upper()}6 m.{name} {name}" for name in packages]},
        **{f"m.{name}": blocks for name, blocks in packages.items()}}
    folder.mkdir(exist_ok=True)
    for name, blocks in files.items():
        (folder / name).write_text("".join(
            "\n".join([f"BEGIN {block}", *map(str, lines), f"END {block.split()[0]}\n"])
            for block, lines in blocks.items()))
    before = children_cpu_seconds()
    execute(["env", "-C", folder, "mf6", "--silent"])
    return children_cpu_seconds() - before


def repeated(values: Array, pieces: Pieces) -> Array:
    for axis, n in enumerate(pieces):
        values = values.repeat(n, axis)
    return values


@dataclass(frozen=True)
class Grid:
    """All its cells are active. Arrays are by layer, row and column."""

    levels: Array  # the top, and each layer's bottom
    widths: tuple[float, float]  # of a row and of a column

    @property
    def thicknesses(self) -> Array:
        return -np.diff(self.levels, axis=0)

    def package(self) -> Blocks:
        n_layers, n_rows, n_columns = self.thicknesses.shape
        return {"DIMENSIONS": [f"NLAY {n_layers}", f"NROW {n_rows}", f"NCOL {n_columns}"],
                "GRIDDATA": ["DELR", f"CONSTANT {self.widths[1]}", "DELC",
                             f"CONSTANT {self.widths[0]}", *array("TOP", self.levels[0]),
                             *array("BOTM", self.levels[1:])]}

    def refined(self, pieces: Pieces) -> "Grid":
        top = repeated(self.levels[:1], (1, *pieces[1:]))
        bottoms = top - np.cumsum(repeated(self.thicknesses, pieces) / pieces[0], axis=0)
        return Grid(np.concatenate([top, bottoms]),
                    (self.widths[0] / pieces[1], self.widths[1] / pieces[2]))

    def order_of_connections(self) -> NDArray[np.intp]:
        """Where FLOW-JA-FACE takes its entries from: a list of the cells' own, then of the inner
        faces along each axis as the cell before sees them, and then as the cell after does."""
        nodes = np.arange(self.thicknesses.size).reshape(self.thicknesses.shape)
        before, after = (np.concatenate([np.delete(nodes, end, axis).ravel() for axis in range(3)])
                         for end in (-1, 0))
        return np.lexsort((np.r_[np.full(nodes.size, -1), after, before],
                           np.r_[nodes.ravel(), before, after]))


@dataclass(frozen=True)
class Flow:
    grid: Grid
    faces: list[Array]  # by axis: the flows toward the next cell, with the outer faces
    wells: Array  # into each cell

    @staticmethod
    def read(grid: Grid, budget: Path, recharge: Array, wells: Array) -> "Flow":
        """The recharge is a flow through the top."""
        order, shape = grid.order_of_connections(), grid.thicknesses.shape
        entries = np.empty(len(order))
        entries[order] = np.fromfile(budget, count=len(order), offset=HEADER_BYTES)
        faces, rest = [], entries[wells.size:]
        for axis in range(3):
            inner = tuple(n - (k == axis) for k, n in enumerate(shape))
            flows, rest = np.split(rest, [np.prod(inner)])
            faces.append(np.pad(-flows.reshape(inner), [(int(k == axis),) * 2 for k in range(3)]))
        faces[0][0] = recharge
        return Flow(grid, faces, wells)

    def refined(self, pieces: Pieces) -> "Flow":
        """The same flow: each component is linear between a cell's two faces."""
        faces = []
        for axis, flows in enumerate(self.faces):
            steps = repeated(np.diff(flows, axis=axis), pieces) / np.prod(pieces)
            first = repeated(flows.take([0], axis), pieces).take([0], axis)
            first = first * pieces[axis] / np.prod(pieces)
            faces.append(np.cumsum(np.concatenate([first, steps], axis), axis))
        wells = repeated(self.wells, pieces) / np.prod(pieces)
        return Flow(self.grid.refined(pieces), faces, wells)

    def discharges(self) -> list[Array]:
        """Along x, y and z, at the cells' centers."""
        dy, dx = self.grid.widths
        areas: list[Array] = [np.array(-dx * dy), -dx * self.grid.thicknesses,
                              dy * self.grid.thicknesses]
        return [(np.delete(flows, 0, axis) + np.delete(flows, -1, axis)) / (2 * area)
                for axis, (flows, area) in enumerate(zip(self.faces, areas))][::-1]

    def budget(self, period: int, end: float, concentrations: Array) -> bytes:
        """One step of a budget file, with these concentrations in the recharge."""
        def header(text: str, size: int, method: int) -> bytes:
            return struct.pack("<2i16s4i3d", 1, period, text.rjust(16).encode(), size, 1, -1,
                               method, 1, 1, end)

        def table(text: str, nodes: NDArray[np.intp], flows: Array, **columns: Array) -> bytes:
            rows = np.zeros(len(nodes), [("ids", "<i4", 2), ("values", "<f8", 1 + len(columns))])
            rows["ids"] = nodes[:, None] + 1
            rows["values"] = np.column_stack(
                [values.ravel()[nodes] for values in (flows, *columns.values())])
            names = ["".join(name.ljust(16) for name in some).encode()
                     for some in (("M", "M", "M", text), columns)]
            return b"".join([header(text, self.wells.size, 6), names[0],
                             struct.pack("<i", 1 + len(columns)), names[1],
                             struct.pack("<i", len(nodes)), rows.tobytes()])

        inner = np.concatenate([np.delete(flows, [0, -1], axis).ravel()
                                for axis, flows in enumerate(self.faces)])
        none, every = np.zeros(self.wells.size), np.arange(self.wells.size)
        connections = np.r_[none, -inner, inner][self.grid.order_of_connections()]
        # The given heads supply what a cell lacks.
        heads = sum(np.diff(flows, axis=axis) for axis, flows in enumerate(self.faces)) - self.wells
        held = np.flatnonzero(np.abs(heads) > 1e-6 * np.abs(heads).max())
        return b"".join([
            header("FLOW-JA-FACE", len(connections), 1), connections.tobytes(),
            table("DATA-SPDIS", every, none, **dict(zip(("qx", "qy", "qz"), self.discharges()))),
            table("DATA-SAT", every, none, sat=none + 1),
            table("WEL", np.flatnonzero(self.wells), self.wells, CONC=none),
            table("CHD", held, heads, CONC=none),
            table("RCH", every[:concentrations.size], self.faces[0], CONC=concentrations)])
