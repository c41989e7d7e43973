"""The cells of a MODFLOW model in a field file: upright prisms, each with one value."""

from dataclasses import dataclass, fields
from typing import Sequence

import numpy as np

from .errors import InputError

DRY = 2e-5  # the saturation up to which bmz takes a cell for dry


@dataclass(frozen=True)
class Prisms:
    outlines: np.ndarray  # x and y by cell and corner; a cell with fewer corners repeats its last
    bottoms: np.ndarray
    tops: np.ndarray
    layers: np.ndarray
    saturations: np.ndarray
    values: np.ndarray  # NaN in a dry cell

    def where(self, chosen: np.ndarray) -> "Prisms":
        return Prisms(*(getattr(self, field.name)[chosen] for field in fields(self)))

    def cut(self, ends: Sequence[float]) -> tuple["Prisms", np.ndarray]:
        """The cells on the line from (x0, y0) to (x1, y1), and where it enters and leaves each."""
        start, way = np.array(ends[:2]), np.subtract(ends[2:], ends[:2])
        length = float(np.hypot(*way))
        offsets = self.outlines - start
        along, across = offsets @ way / length, offsets @ [-way[1], way[0]] / length
        # A line on the side of a cell belongs to one of the two.
        across -= 1e-9 * length
        next_along, next_across = np.roll(along, -1, axis=1), np.roll(across, -1, axis=1)
        crosses = (across > 0) != (next_across > 0)
        fraction = across / np.where(crosses, across - next_across, 1)
        places = along + fraction * (next_along - along)
        spans = np.clip([np.where(crosses, places, np.inf).min(axis=1),
                         np.where(crosses, places, -np.inf).max(axis=1)], 0, length).T
        inside = spans[:, 0] < spans[:, 1]
        if not inside.any():
            low, high = self.outlines.min(axis=(0, 1)), self.outlines.max(axis=(0, 1))
            raise InputError(f"the section cuts no cell. The model has x from {low[0]:.9g} to "
                             f"{high[0]:.9g}, and y from {low[1]:.9g} to {high[1]:.9g}.")
        return self.where(inside), spans[inside]


def padded(items: np.ndarray, counts: np.ndarray, width: int) -> np.ndarray:
    """Lists of these lengths, which follow each other in the items, as rows of one width."""
    starts = np.cumsum(counts) - counts
    return np.asarray(items[starts[:, None] + np.minimum(np.arange(width), counts[:, None] - 1)])


def make_prisms(pieces: Sequence[dict[str, np.ndarray]]) -> Prisms:
    """Each piece has the arrays of a VTU file."""
    def joined(name: str) -> np.ndarray:
        return np.concatenate([piece[name] for piece in pieces])

    corners = np.concatenate([p["points"].reshape(-1, 3)[p["connectivity"]] for p in pieces])
    counts = np.concatenate([np.diff(piece["offsets"], prepend=0) for piece in pieces])
    cells, starts = np.repeat(np.arange(len(counts)), counts), np.cumsum(counts) - counts
    bottoms = np.minimum.reduceat(corners[:, 2], starts)
    tops = np.maximum.reduceat(corners[:, 2], starts)

    # Smaller neighbors put points inside a cell's top or bottom, so take the plainer one.
    on_bottom, on_top = (corners[:, 2] == end[cells] for end in (bottoms, tops))
    takes_top = np.bincount(cells, on_top) < np.bincount(cells, on_bottom)
    chosen = np.where(takes_top[cells], on_top, on_bottom)
    xy, cells = corners[chosen, :2], cells[chosen]
    counts = np.bincount(cells)
    arms = xy - (np.add.reduceat(xy, np.cumsum(counts) - counts) / counts[:, None])[cells]
    around = np.lexsort((np.arctan2(arms[:, 1], arms[:, 0]), cells))
    saturations = joined("saturation") if "saturation" in pieces[0] else np.ones(len(tops))
    return Prisms(padded(xy[around], counts, counts.max()), bottoms, tops, joined("layer"),
                  saturations, np.where(saturations > DRY, joined("mean"), np.nan))
