"""What all pictures share."""

import math
from typing import Any

from matplotlib.figure import Figure


def plain(text: str) -> str:
    """Matplotlib takes $ for mathematics, and hides a legend's entry that begins with _."""
    return (" " if text.startswith("_") else "") + text.replace("$", r"\$")


def panels(count: int, size: tuple[float, float], most_columns: int = 3,
           **options: Any) -> tuple[Figure, list[Any]]:
    """A figure with so many axes, each of this size in inches, in rows of equal length."""
    rows = math.ceil(count / most_columns)
    columns = math.ceil(count / rows)
    figure = Figure(figsize=(columns * size[0] + 0.8, rows * size[1]), layout="constrained")
    return figure, [figure.add_subplot(rows, columns, i + 1, **options) for i in range(count)]
