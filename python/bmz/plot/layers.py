"""Pictures of a run on a MODFLOW model: maps of its layers, a section, and its packages."""

from typing import Any, Optional, Sequence

import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.collections import PolyCollection
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from .curves import LINE_STYLES, SIZE, finish
from .errors import InputError
from .fields import COLORS, View
from .layout import panels, plain
from .prisms import Prisms
from .results import Columns, Results, quantity

DRY_COLOR = "0.85"
MOST_MAPS = 6
MOST_CURVES = 20


def models(runs: Sequence[Results], view: View) -> list[tuple[str, Prisms]]:
    """Each run's cells at each time, with their title."""
    found = [(run, *run.prisms(wanted)) for run in runs if run.is_layered()
             for wanted in view.times]
    return [(", ".join(filter(None, [plain(run.label), f"t = {time:.6g}" if time else ""])), cells)
            for run, time, cells in found]


def scale_of(parts: Sequence[Prisms], view: View) -> Normalize:
    wet = np.concatenate([cells.values[~np.isnan(cells.values)] for cells in parts])
    low, high = view.value_range or ((wet.min(), wet.max()) if len(wet) else (0, 1))
    margin = max(1e-3 * (high - low), 1e-9 * max(abs(low), abs(high))) or 1.0
    return Normalize(low - margin, high + margin)


def fill(axes: Any, polygons: np.ndarray, values: np.ndarray, scale: Normalize, view: View) -> None:
    colors = COLORS.with_extremes(bad=DRY_COLOR)(scale(np.ma.masked_invalid(values)))
    axes.add_collection(PolyCollection(polygons, facecolors=colors, linewidths=0.2,
                                       edgecolors="white" if view.mesh else "face"))
    axes.margins(0)
    axes.autoscale_view()
    axes.ticklabel_format(useOffset=False, style="plain")


def add_scale(figure: Figure, all_axes: list[Any], scale: Normalize, view: View) -> Figure:
    figure.colorbar(ScalarMappable(scale, COLORS), ax=all_axes, label=view.quantity, shrink=0.8,
                    extend="both" if view.value_range else "neither")
    return figure


def chosen_layers(cells: Prisms, wished: Sequence[int]) -> Sequence[int]:
    """By default all of a few layers, and else the one with the greatest value."""
    present = [int(layer) for layer in np.unique(cells.layers)]
    if missing := set(wished) - set(present):
        raise InputError(f"layer {min(missing)} has no active cell. The model's layers run from "
                         f"{present[0]} to {present[-1]}.")
    fullest = int(cells.layers[np.argmax(np.nan_to_num(cells.values, nan=-np.inf))])
    return wished or (present if len(present) <= MOST_MAPS else [fullest])


def draw_maps(runs: Sequence[Results], view: View, layers: Sequence[int] = ()) -> dict[str, Figure]:
    if not (named := models(runs, view)):
        return {}
    maps = [(f"{name}, layer {layer}".removeprefix(", "), cells.where(cells.layers == layer))
            for layer in chosen_layers(named[-1][1], layers) for name, cells in named]
    corners = np.concatenate([cells.outlines.reshape(-1, 2) for _, cells in named])
    width, height = np.ptp(corners, axis=0)
    shape = float(np.clip(height / width, 0.1, 1.5))
    figure, all_axes = panels(len(maps), (4.6, 4 * shape + 1), 1 if shape < 0.3 else 3)
    scale = scale_of([cells for _, cells in maps], view)
    for axes, (title, cells) in zip(all_axes, maps):
        # A grid without layers is seen from above.
        cells = cells.where(np.argsort(cells.tops))
        fill(axes, cells.outlines, cells.values, scale, view)
        axes.update_datalim([corners.min(axis=0), corners.max(axis=0)])
        axes.autoscale_view()
        axes.locator_params(nbins=4)
        axes.set(xlabel="x", ylabel="y", aspect="equal" if 0.1 <= height / width <= 10 else "auto")
        axes.set_title(title, fontsize="medium")
    return {"field": add_scale(figure, all_axes, scale, view)}


def rectangles(spans: np.ndarray, bottoms: np.ndarray, tops: np.ndarray) -> np.ndarray:
    return np.stack([spans[:, [0, 1, 1, 0]], np.column_stack([bottoms, bottoms, tops, tops])], -1)


def draw_section(runs: Sequence[Results], view: View,
                 ends: Optional[Sequence[float]]) -> dict[str, Figure]:
    """Along the line from (x0, y0) to (x1, y1). What lies above the water table is gray."""
    if ends is None or not (named := models(runs, view)):
        return {}
    cuts = [(name, *cells.cut(ends)) for name, cells in named]
    figure, all_axes = panels(len(cuts), (7, 2.8), 1)
    scale = scale_of([cells for _, cells, _ in cuts], view)
    for axes, (name, cells, spans) in zip(all_axes, cuts):
        levels = cells.bottoms + cells.saturations * (cells.tops - cells.bottoms)
        fill(axes, rectangles(spans, cells.bottoms, cells.tops), cells.values * np.nan, scale, view)
        fill(axes, rectangles(spans, cells.bottoms, levels), cells.values, scale, view)
        axes.set(xlabel="distance from ({:.9g}, {:.9g}) toward ({:.9g}, {:.9g})".format(*ends),
                 ylabel="z")
        axes.set_title(name, fontsize="medium")
    return {"section": add_scale(figure, all_axes, scale, view)}


def names_after(prefix: str, history: Columns) -> list[str]:
    return [column.removeprefix(prefix) for column in history if column.startswith(prefix)]


def breakthroughs(history: Columns) -> Columns:
    """Of the packages and the wells that take water out. One well stands for its package."""
    packages = names_after("entered ", history)
    names = [name for name in names_after("mean ", history)
             if (history.get(f"flow {name}", np.zeros(1)) > 0).any()]
    return {name: history[f"mean {name}"] for name in names if name in packages or not any(
        np.array_equal(history[f"flow {name}"], history[f"flow {other}"]) for other in packages)}


def budget(history: Columns) -> Columns:
    """The masses that have come and gone since the start."""
    curves = {"in the aquifer": history["integral"], "produced": history["produced"]}
    for name in names_after("entered ", history):
        curves[f"in: {name}"] = history[f"entered {name}"]
        curves[f"out: {name}"] = history[f"passed {name}"] + history[f"entered {name}"]
    if "passed storage" in history:
        curves["to storage"] = history["passed storage"]
    size = max(np.abs(curve).max() for curve in curves.values())
    return {name: curve for name, curve in curves.items() if np.abs(curve).max() > 1e-6 * size}


def draw_packages(runs: Sequence[Results]) -> dict[str, Figure]:
    """A curve has the same color in all runs, and each run its own kind of line."""
    histories = [(run, history) for run in runs
                 if names_after("entered ", history := run.history())]
    if not histories:
        return {}
    figure, all_axes = panels(2, SIZE)
    titles = (f"{quantity(runs)} of the water", "mass")
    for axes, select, title in zip(all_axes, (breakthroughs, budget), titles):
        colors: dict[str, str] = {}
        for i, (run, history) in enumerate(histories):
            curves = select(history)
            greatest = sorted(curves, key=lambda name: -np.abs(curves[name]).max())[:MOST_CURVES]
            for name in greatest:
                axes.plot(history["time"], curves[name], LINE_STYLES[i % len(LINE_STYLES)],
                          color=colors.setdefault(name, f"C{len(colors)}"), linewidth=1.2,
                          label=plain(f"{run.label}: {name}" if len(runs) > 1 else name))
        finish(axes, "t", title)
    return {"packages": figure}
