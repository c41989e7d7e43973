"""From the ways in which NumPy's users hold a mesh to VTK's lists."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Iterator, Optional

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Floats, Indices, array_of, floats, in_space, indices, wrong_shape
from .errors import InputError

POLYGON, POLYHEDRON = 7, 42
# By meshio's names: VTK's number, and the dimension.
CELL_TYPES = {"vertex": (1, 0), "line": (3, 1), "triangle": (5, 2), "polygon": (POLYGON, 2),
              "quad": (9, 2), "tetra": (10, 3), "hexahedron": (12, 3), "wedge": (13, 3),
              "pyramid": (14, 3), "polyhedron": (POLYHEDRON, 3), "line3": (21, 1),
              "triangle6": (22, 2), "quad8": (23, 2), "quad9": (28, 2)}
# By dimension and number of corners. Any other flat cell is a polygon.
BY_CORNERS = {(1, 2): "line", (2, 3): "triangle", (2, 4): "quad", (3, 4): "tetra",
              (3, 5): "pyramid", (3, 6): "wedge", (3, 8): "hexahedron"}


@dataclass
class Block:
    """Cells that follow each other."""

    dim: int
    types: Indices
    sizes: Indices
    items: Indices

    def __len__(self) -> int:
        return len(self.types)


def type_by_corners(dim: int, size: int) -> int:
    if (dim, size) not in BY_CORNERS and (dim != 2 or size < 3):
        raise InputError(f"no cell or face of dimension {dim} has {size} corners.")
    return CELL_TYPES[BY_CORNERS.get((dim, size), "polygon")][0]


def face_stream(faces: Any) -> list[int]:
    return [len(faces), *(entry for face in faces for entry in (len(face), *face))]


def make_block(cells: Any, dim: int, n_points: int, number: Optional[int] = None) -> Block:
    """The cells are rows of corners. They may differ in length, and a polyhedron's holds faces."""
    try:
        if isinstance(cells, np.ndarray) and cells.dtype != object:
            if cells.ndim != 2:
                raise wrong_shape("the cells and faces", cells, "a row of corners for each")
            sizes, items = np.full(len(cells), cells.shape[1]), cells.ravel()
            has_faces = np.zeros(len(cells), bool)
        else:
            has_faces = np.array([hasattr(cell[0], "__len__") for cell in cells], bool)
            rows = [face_stream(cell) if flag else cell for cell, flag in zip(cells, has_faces)]
            sizes = np.array([len(row) for row in rows], int)
            items = np.array([entry for row in rows for entry in row])
    except (TypeError, IndexError):
        raise InputError("each cell and face must be a list of its corners.") from None
    types = np.full(len(sizes), POLYHEDRON if number is None else number, np.int32)
    for size in np.unique(sizes[~has_faces]) if number is None else ():
        types[(sizes == size) & ~has_faces] = type_by_corners(dim, int(size))
    # The solver checks the points of a polyhedron, which stand among counts.
    end = np.iinfo(np.int32).max if has_faces.any() else n_points
    return Block(dim, types, sizes.astype(np.int32), indices(items, "the corners", end))


def named_block(name: str, cells: Any, n_points: int) -> Block:
    known = name.rstrip("0123456789") if name.startswith("poly") else name
    if known not in CELL_TYPES:
        raise InputError(f"the cell type '{name}' is not among {', '.join(CELL_TYPES)}.")
    number, dim = CELL_TYPES[known]
    return make_block(cells, dim, n_points, number)


def blocks_of(cells: Any, points: Floats) -> Iterator[Block]:
    entries = list(cells.items()) if isinstance(cells, Mapping) else cells
    first = entries[0] if isinstance(entries, (list, tuple)) and entries else None
    if hasattr(first, "type"):
        yield from (named_block(block.type, block.data, len(points)) for block in entries)
    elif isinstance(first, (list, tuple)) and first and isinstance(first[0], str):
        yield from (named_block(name, data, len(points)) for name, data in entries)
    else:
        is_solid = points.shape[1] == 3 and np.ptp(points[:, 2]) > 0
        yield make_block(entries, 3 if is_solid else 2, len(points))


@dataclass
class Mesh:
    """The cells, then the faces of the parts. A group is the number of a region or of a part."""

    points: Floats
    blocks: list[Block]
    groups: list[Indices]
    part_names: dict[int, str] = field(default_factory=dict)
    region_names: dict[int, str] = field(default_factory=dict)

    @property
    def dim(self) -> int:
        return max(block.dim for block in self.blocks)

    def free_number(self) -> int:
        return 1 + max(0, *self.part_names, *self.region_names,
                       *(int(groups.max(initial=0)) for groups in self.groups))

    def add_part(self, name: str, faces: Any) -> None:
        number = self.free_number()
        self.blocks.append(make_block(faces, self.dim - 1, len(self.points)))
        self.groups.append(np.full(len(self.blocks[-1]), number, np.int32))
        self.part_names[number] = name

    def add_region(self, name: str, cells: ArrayLike) -> None:
        own = [groups for block, groups in zip(self.blocks, self.groups) if block.dim == self.dim]
        inside = np.zeros(sum(map(len, own)), bool)
        subject = f"the cells of the region '{name}'"
        chosen = array_of(cells, subject, "biu", "a mask or indices")
        if chosen.dtype == bool and chosen.shape != inside.shape:
            raise wrong_shape(subject, chosen, str(inside.shape))
        inside[chosen if chosen.dtype == bool else indices(chosen, subject, len(inside))] = True
        number = self.free_number()
        for groups, mask in zip(own, np.split(inside, np.cumsum([len(g) for g in own]))):
            groups[mask] = number
        self.region_names[number] = name

    def take_groups_of_gmsh(self, source: Any) -> None:
        """meshio keeps a Gmsh file's physical groups as cell data, and their names apart."""
        if "gmsh:physical" not in source.cell_data:
            return
        self.groups = [np.array(tags, np.int32) for tags in source.cell_data["gmsh:physical"]]
        for name, entry in source.field_data.items():
            if len(entry) == 2 and entry[1] >= self.dim - 1:
                names = self.region_names if entry[1] == self.dim else self.part_names
                names[int(entry[0])] = name

    def lists(self) -> tuple[Floats, Indices, Indices, Indices, Indices]:
        """The points, the types, where each cell starts, the corners, and the groups."""
        sizes = np.concatenate([np.zeros(1, np.int32), *(block.sizes for block in self.blocks)])
        return (in_space(self.points).ravel(), np.concatenate([b.types for b in self.blocks]),
                np.cumsum(sizes, dtype=np.int32), np.concatenate([b.items for b in self.blocks]),
                np.concatenate(self.groups))


def make_mesh(points: Any, cells: Any, parts: Mapping[str, Any],
              regions: Mapping[str, ArrayLike]) -> Mesh:
    source = points if cells is None else None
    if source is not None:
        if not hasattr(source, "points") or not hasattr(source, "cells"):
            raise TypeError("set_mesh() takes points and cells, or a mesh of meshio.")
        points, cells = source.points, source.cells
    coordinates = floats(points, "the points")
    if coordinates.ndim != 2 or coordinates.shape[1] not in (2, 3) or len(coordinates) == 0:
        raise wrong_shape("the points", coordinates, "(n, 2) or (n, 3). In 1D, take a box")
    blocks = list(blocks_of(cells, coordinates))
    mesh = Mesh(coordinates, blocks, [np.full(len(block), -1, np.int32) for block in blocks])
    if not any(block.dim > 1 and len(block) > 0 for block in blocks):
        raise InputError("the mesh has no cells with an area or a volume.")
    if hasattr(source, "field_data"):
        mesh.take_groups_of_gmsh(source)
    for name, members in regions.items():
        mesh.add_region(name, members)
    for name, faces in parts.items():
        mesh.add_part(name, faces)
    return mesh
