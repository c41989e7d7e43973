"""The plane part of a field that a picture shows."""

from dataclasses import dataclass
from typing import Optional

import numpy as np

from .errors import InputError
from .vtu import HEXAHEDRON, TETRAHEDRON, Field, join

AXES = "xyz"
EDGES = {TETRAHEDRON: np.array([(0, 1), (1, 2), (2, 0), (0, 3), (1, 3), (2, 3)]),
         HEXAHEDRON: np.array([edge for k, n in zip(range(4), (1, 2, 3, 0))
                               for edge in ((k, n), (k + 4, n + 4), (k, k + 4))])}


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


def crossed_edges(field: Field, above: np.ndarray) -> dict[int, np.ndarray]:
    """By their number in a cell, the ends of each cell's edges that have only one end above."""
    result: dict[int, list[np.ndarray]] = {}
    for shape, cells in field.cells.items():
        edges = cells[above[cells].any(axis=1) & ~above[cells].all(axis=1)][:, EDGES[shape]]
        crossed = above[edges[..., 0]] != above[edges[..., 1]]
        counts = crossed.sum(axis=1)
        for n in np.unique(counts):
            result.setdefault(int(n), []).append(
                edges[crossed & (counts == n)[:, None]].reshape(-1, n, 2))
    return {n: np.concatenate(parts) for n, parts in result.items()}


def section(field: Field, plane: Plane) -> Section:
    """A 2D field as it is, or the slice of a 3D one, which has a polygon for each cell."""
    if not field.solid:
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
    in_plane = [axis for axis in range(3) if axis != plane.axis]
    columns = np.column_stack([field.points[:, in_plane], field.values])

    polygons = []
    for n, edges in crossed_edges(field, depth > inside).items():
        start, end = edges[..., 0], edges[..., 1]
        weight = np.clip((position - depth[start]) / (depth[end] - depth[start]), 0, 1)[..., None]
        corners = (1 - weight) * columns[start] + weight * columns[end]
        offsets = corners - corners.mean(axis=1, keepdims=True)
        order = np.argsort(np.arctan2(offsets[..., 1], offsets[..., 0]), axis=1)
        rows = np.take_along_axis(corners, order[..., None], axis=1).reshape(-1, 3)
        polygons.append(Field(rows[:, :2], rows[:, 2], {n: np.arange(len(rows)).reshape(-1, n)}))
    if not polygons or not all(np.ptp(join(polygons).points, axis=0) > 0):
        raise InputError(f"the slice {name} = {position:g} cuts no cell. Name another with "
                         "--slice.")
    return Section(join(polygons), AXES.replace(name, ""), f"{name} = {position:g}")
