"""The picture of fields in 1D: a curve u(x) for each run and time, all on the same axes."""

from typing import Optional, Sequence

import numpy as np
from matplotlib.figure import Figure

from .curves import finish
from .layout import panels
from .vtu import INTERVAL, Field

SIZE = (6.0, 3.6)


def along_x(field: Field) -> tuple[np.ndarray, np.ndarray]:
    """x and u at both ends of each cell, from left to right."""
    cells = field.cells[INTERVAL]
    ends = cells[np.argsort(field.points[cells[:, 0], 0])].ravel()
    return field.points[ends, 0], field.values[ends]


def draw_profiles(profiles: Sequence[tuple[str, Field]], value_range: Optional[Sequence[float]],
                  mark_vertices: bool, quantity: str) -> Figure:
    figure, (axes,) = panels(1, SIZE)
    for label, field in profiles:
        axes.plot(*along_x(field), label=label, marker="." if mark_vertices else "")
    if value_range:
        axes.set_ylim(*value_range)
    finish(axes, "x", quantity)
    return figure
