"""The plane part of a field that a picture shows."""

from dataclasses import dataclass
from typing import Optional

import numpy as np

from .errors import InputError
from .vtu import HEXAHEDRON, QUADRILATERAL, Field

AXES = "xyz"


@dataclass(frozen=True)
class Plane:
    axis: int = 2
    position: Optional[float] = None  # None is the middle of the domain


@dataclass(frozen=True)
class Section:
    field: Field  # its points have two coordinates
    axes: str  # their names
    place: str  # as in "z = 0.5", and empty in 2D

    def triangles(self) -> np.ndarray:
        """Each cell as a fan around its first corner."""
        return np.concatenate([corners[:, [0, i, i + 1]]
                               for shape, corners in self.field.cells.items()
                               for i in range(1, shape - 1)])


def section(field: Field, plane: Plane) -> Section:
    """A 2D field as it is, or the slice of a 3D one, whose cells are boxes along the axes."""
    if HEXAHEDRON not in field.cells:
        return Section(Field(field.points[:, :2], field.values, field.cells), "xy", "")

    name, depth = AXES[plane.axis], field.points[:, plane.axis]
    low, high = depth.min(), depth.max()
    position = (low + high) / 2 if plane.position is None else plane.position
    # The margin takes up round-off, and puts a plane between two layers of cells in one of them.
    margin = 1e-9 * (high - low)
    if not low - margin <= position <= high + margin:
        raise InputError(f"the slice {name} = {position:g} misses the domain, where {name} is in "
                         f"[{low:g}, {high:g}].")
    inside = min(position + 2 * margin, high - margin)
    depths = depth[field.cells[HEXAHEDRON]]
    cells = field.cells[HEXAHEDRON][(depths.min(axis=1) <= inside) & (inside < depths.max(axis=1))]

    # Sort each cell's corners: around its side below the plane, then around that above it.
    in_plane = [axis for axis in range(3) if axis != plane.axis]
    corners = field.points[cells]
    is_upper = corners > corners.mean(axis=1, keepdims=True)
    order = np.argsort(is_upper[:, :, [*in_plane, plane.axis]] @ [1, 2, 4], axis=1)
    cells = np.take_along_axis(cells, order, axis=1)
    below, above = cells[:, [0, 1, 3, 2]].ravel(), cells[:, [4, 5, 7, 6]].ravel()

    weight = (position - depth[below]) / (depth[above] - depth[below])
    values = (1 - weight) * field.values[below] + weight * field.values[above]
    squares = {QUADRILATERAL: np.arange(len(below)).reshape(-1, 4)}
    return Section(Field(field.points[below][:, in_plane], values, squares),
                   AXES.replace(name, ""), f"{name} = {position:g}")
