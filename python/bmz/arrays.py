"""The groups of arrays that a Simulation hands out."""

from dataclasses import dataclass
from typing import Any, Sequence
from xml.etree import ElementTree

import numpy as np

from ._arrays import Floats, Indices
from ._mesh import CELL_TYPES, POLYGON, POLYHEDRON
from .errors import InputError
from .plot.vtu import BYTE_ORDERS, decode

TYPE_NAMES = {number: name for name, (number, _) in CELL_TYPES.items()}
# VTK's corners of each face, as seen from outside.
SOLID_FACES = {"tetra": ((0, 2, 1), (0, 1, 3), (1, 2, 3), (2, 0, 3)),
               "hexahedron": ((0, 3, 2, 1), (4, 5, 6, 7), (0, 1, 5, 4), (1, 2, 6, 5), (2, 3, 7, 6),
                              (3, 0, 4, 7))}


@dataclass(frozen=True)
class Faces:
    """The faces of the user's cells, the inner ones first. Each array has a row for each."""

    centers: Floats
    areas: Floats
    """The normal out of the owner, times the area: for a unit of depth in 2D, and for the full turn
    about an axis."""
    owners: Indices
    neighbors: Indices
    """The cell behind the face, or -1 on the boundary."""


@dataclass(frozen=True)
class Field:
    """The solution on the solver's cells, as in a VTU file. The four members are the arguments of
    meshio.Mesh."""

    points: Floats
    cells: list[tuple[str, Any]]
    point_data: dict[str, Floats]
    cell_data: dict[str, list[Floats]]

    @property
    def triangles(self) -> Indices:
        """The cells of a 2D mesh in fans, for matplotlib's tricontourf and tripcolor."""
        if any(CELL_TYPES.get(name, (0, 3))[1] != 2 for name, _ in self.cells):
            raise InputError("only a field in 2D has triangles.")
        return np.concatenate([corners[:, [0, k, k + 1]] for _, corners in self.cells
                               for k in range(1, corners.shape[1] - 1)])

    def to_meshio(self) -> Any:
        """The same as a meshio.Mesh."""
        import meshio
        return meshio.Mesh(self.points, self.cells, self.point_data, self.cell_data)


def arrays_in(root: ElementTree.Element, group: str) -> dict[str, np.ndarray]:
    byte_order = BYTE_ORDERS[root.attrib["byte_order"]]
    arrays = {}
    for array in root.iterfind(f".//Piece/{group}/DataArray"):
        values, width = decode(array, byte_order), int(array.get("NumberOfComponents", 1))
        arrays[array.get("Name", "")] = values.reshape(-1, width) if width > 1 else values
    return arrays


def faces_in(stream: np.ndarray) -> list[np.ndarray]:
    faces, start = [], 1
    for _ in range(stream[0]):
        faces.append(stream[start + 1:start + 1 + stream[start]])
        start += 1 + stream[start]
    return faces


def polyhedra_of(lists: dict[str, np.ndarray], members: np.ndarray, first: int) -> list[Any]:
    ends = np.maximum.accumulate(np.maximum(lists.get("faceoffsets", 0 * lists["types"]), 0))
    cells = []
    for c in members:
        if lists["types"][c] == POLYHEDRON:
            faces = faces_in(lists["faces"][ends[c - 1] if c > 0 else 0:ends[c]])
        else:
            corners = lists["connectivity"][lists["offsets"][c - 1] if c > 0 else 0:]
            faces = [corners[list(face)] for face in SOLID_FACES[TYPE_NAMES[lists["types"][c]]]]
        cells.append([face + first for face in faces])
    return cells


def read_field(texts: Sequence[bytes]) -> Field:
    """Joins the VTU files of the ranks. meshio takes polyhedra only if all cells are such."""
    roots = [ElementTree.fromstring(text) for text in texts]
    all_lists = [arrays_in(root, "Cells") for root in roots]
    has_polyhedra = any("faces" in lists for lists in all_lists)
    points = [arrays_in(root, "Points")[""] for root in roots]
    cells: list[tuple[str, Any]] = []
    cell_data: dict[str, list[Floats]] = {}
    for root, lists, first in zip(roots, all_lists, np.cumsum([0, *map(len, points)]).tolist()):
        sizes, data = np.diff(lists["offsets"], prepend=0), arrays_in(root, "CellData")
        for size in np.unique(sizes):
            (members,) = np.nonzero(sizes == size)
            if has_polyhedra:
                cells.append((f"polyhedron{size}", polyhedra_of(lists, members, first)))
            else:
                types = lists["types"][members]
                corners = lists["offsets"][members, None] + np.arange(-size, 0)
                cells.append((TYPE_NAMES[types[0] if np.ptp(types) == 0 else POLYGON],
                              lists["connectivity"][corners] + first))
            for name, values in data.items():
                cell_data.setdefault(name, []).append(values[members])
    point_data = [arrays_in(root, "PointData") for root in roots]
    return Field(np.concatenate(points), cells,
                 {name: np.concatenate([data[name] for data in point_data])
                  for name in point_data[0]}, cell_data)
