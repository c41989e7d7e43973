"""Pictures of the flux through walls: bars in 1D, a curve along the wall in 2D, a map in 3D."""

from typing import Any, Mapping, Sequence

import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.collections import EllipseCollection, PolyCollection
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from mpl_toolkits.mplot3d.art3d import Poly3DCollection

from .curves import SIZE, finish, label_at_end
from .layout import panels, plain
from .results import Columns, Results, quantity

FLUX = "outward diffusive flux"
ROUND_OFF = 1e-9


def centers(wall: Columns) -> np.ndarray:
    return np.column_stack([wall[name] for name in "xyz" if name in wall])


def varying(wall: Columns) -> list[str]:
    """The coordinates that change from face to face."""
    spans = np.ptp(centers(wall), axis=0)
    return [name for name, span in zip("xyz", spans) if span > ROUND_OFF * spans.max()]


def with_gaps(wall: Columns, column: str) -> np.ndarray:
    """The column, with a NaN wherever the wall breaks off and goes on elsewhere."""
    chords = np.linalg.norm(np.diff(centers(wall), axis=0), axis=1)
    (gaps,) = np.nonzero(chords > 1.001 * np.diff(wall["distance"]))
    return np.insert(wall[column], gaps + 1, np.nan)


def draw_bars(name: str, runs: Sequence[Results], walls: Mapping[int, Columns]) -> Figure:
    figure, all_axes = panels(2, SIZE)
    places = sorted({x for wall in walls.values() for x in wall["x"]})
    width = 0.6 / len(walls)
    for axes, column, ordinate in zip(all_axes, ("flux", "u"), (FLUX, quantity(runs))):
        for k, (i, wall) in enumerate(walls.items()):
            middles = np.searchsorted(places, wall["x"]) + (k - (len(walls) - 1) / 2) * width
            axes.bar_label(axes.bar(middles, wall[column], width, color=f"C{i}",
                                    label=label_at_end(runs[i])), fmt="%.5g", fontsize="small")
        axes.set_xticks(range(len(places)), [f"{x:g}" for x in places])
        axes.set(title=plain(name), xlim=(-1, len(places)), ymargin=0.1)
        finish(axes, "x", ordinate)
    return figure


def draw_curves(name: str, runs: Sequence[Results], walls: Mapping[int, Columns]) -> Figure:
    figure, all_axes = panels(2, SIZE)
    coordinates = {coordinate for wall in walls.values() for coordinate in varying(wall)}
    abscissa = coordinates.pop() if len(coordinates) == 1 else "distance"
    for axes, column, ordinate in zip(all_axes, ("flux", "u"), (FLUX, quantity(runs))):
        for i, wall in walls.items():
            axes.plot(with_gaps(wall, abscissa), with_gaps(wall, column), color=f"C{i}",
                      label=label_at_end(runs[i]), marker="." if len(wall["u"]) <= 70 else "")
        axes.set_title(plain(name))
        finish(axes, abscissa, ordinate)
    return figure


def grid_lines(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The values that differ by more than round-off, and each value's index among them."""
    steps = np.round((values - values.min()) / (np.ptp(values) * ROUND_OFF * np.pi))
    _, first, indices = np.unique(steps, return_index=True, return_inverse=True)
    return values[first], indices


def draw_map(axes: Any, wall: Columns, scale: Normalize) -> None:
    names = varying(wall)
    (xs, columns), (ys, rows) = (grid_lines(wall[name]) for name in names)
    if len(xs) * len(ys) <= 1.5 * len(rows):
        flux = np.full((len(ys), len(xs)), np.nan)
        flux[rows, columns] = wall["flux"]
        axes.pcolormesh(xs, ys, flux, norm=scale, shading="nearest")
    elif "corners" in wall:
        axes.add_collection(PolyCollection(
            wall["corners"][:, :, ["xyz".index(name) for name in names]], array=wall["flux"],
            norm=scale, edgecolors="face"))
        axes.margins(0)
    else:
        # The faces form no lattice, so each is a disc of its own area.
        width = 2 * np.sqrt(wall["size"] / np.pi)
        axes.add_collection(EllipseCollection(
            width, width, 0, units="xy", offsets=np.column_stack([wall[name] for name in names]),
            offset_transform=axes.transData, array=wall["flux"], norm=scale))
        axes.autoscale_view()
    axes.set(xlabel=names[0], ylabel=names[1])


def draw_surface(axes: Any, wall: Columns, scale: Normalize) -> None:
    if "corners" in wall:
        colors = ScalarMappable(scale).to_rgba(wall["flux"])
        axes.add_collection3d(Poly3DCollection(wall["corners"], facecolors=colors,
                                               edgecolors=0.85 * colors[:, :3], linewidths=0.3))
        points = wall["corners"].reshape(-1, 3)
        axes.auto_scale_xyz(*points.T)
        spans = np.ptp(points, axis=0)
        axes.set_box_aspect(np.maximum(spans, spans.max() / 3))
    else:
        axes.scatter(*centers(wall).T, c=wall["flux"], norm=scale, marker="s", depthshade=False,
                     s=min(200, 12000 / len(wall["flux"])))
    axes.set(xlabel="x", ylabel="y", zlabel="z")
    axes.locator_params(nbins=4)


def draw_maps(name: str, runs: Sequence[Results], walls: Mapping[int, Columns]) -> Figure:
    """A wall in one plane is drawn flat. Any other is a surface, or dots if its corners are
    unknown."""
    flat = all(len(varying(wall)) == 2 for wall in walls.values())
    figure, all_axes = panels(len(walls), (4.2, 3.8), projection=None if flat else "3d")
    fluxes = np.concatenate([wall["flux"] for wall in walls.values()])
    fluxes = fluxes[np.isfinite(fluxes)] if np.isfinite(fluxes).any() else np.zeros(1)
    # Round-off is not to look like a pattern.
    margin = 1e-6 * np.abs(fluxes).max() or 1.0
    scale = Normalize(fluxes.min() - margin, fluxes.max() + margin)
    for axes, (i, wall) in zip(all_axes, walls.items()):
        (draw_map if flat else draw_surface)(axes, wall, scale)
        axes.set_title(f"{plain(name)}: {label_at_end(runs[i])}", fontsize="medium")
    figure.colorbar(ScalarMappable(scale), ax=all_axes, label=FLUX, shrink=0.8, pad=0.1)
    return figure


def draw_walls(runs: Sequence[Results]) -> dict[str, Figure]:
    """Runs of each dimension get a picture of their own for a wall of the same name."""
    groups: dict[tuple[int, str], dict[int, Columns]] = {}
    for i, run in enumerate(runs):
        for name, wall in run.walls().items():
            groups.setdefault((centers(wall).shape[1], name), {})[i] = wall
    painters = {1: draw_bars, 2: draw_curves, 3: draw_maps}
    figures = {}
    for (dim, name), walls in groups.items():
        alone = sum((other, name) in groups for other in painters) == 1
        suffix = "" if alone or dim == 2 else f"-{dim}d"
        figures[f"wall-{name}{suffix}"] = painters[dim](name, runs, walls)
    return figures
