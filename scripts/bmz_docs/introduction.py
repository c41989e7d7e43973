"""The pictures of doc/introduction.md. All values and the wall layers come from runs of bmz."""

from typing import Any

import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import ConnectionPatch, Rectangle

from bmz_measure.runs import DEFAULT_METHOD, Run, Settings
from bmz.plot.results import Results
from bmz.plot.vtu import QUADRILATERAL

from .page import Page

BLUE, ORANGE, GREY = "#9ecae9", "#ffbf86", "0.55"
NO_LAYERS: Settings = {"Mesh/Wall layers": "off"}
EPS = 0.03  # large enough for the layers to be seen


def solve(page: Page, *settings: Settings) -> Run:
    """Variations of a·∇u − εΔu = 1, with u = 0 on the boundary."""
    return page.runner.solve("example0", DEFAULT_METHOD, {"Output/Lines": "", "Output/Probes": ""},
                             *settings)


def panels(count: int, width: float, height: float) -> tuple[Figure, Any]:
    figure = Figure(figsize=(width, height), layout="constrained")
    return figure, figure.subplots(1, count)


def grid(axes: Any, nx: int, ny: int, title: str) -> None:
    axes.vlines(range(nx + 1), 0, ny, GREY, linewidth=0.8)
    axes.hlines(range(ny + 1), 0, nx, GREY, linewidth=0.8)
    axes.set(aspect="equal", title=title)
    axes.axis("off")


def one_dimension(page: Page) -> None:
    eps = 0.01
    figure, (left, middle, right) = panels(3, 10, 2.9)
    galerkin, enriched = (
        Results(solve(page, NO_LAYERS, {
            "Dimension": 1, "Mesh/Cells": 5, "Equation/Velocity": 1, "Equation/Diffusion": eps,
            "Method/Name": name, "Output/Lines": "all: 0, 1, 501"}).directory).lines()["all"]
        for name in ("galerkin", "bmz"))
    x, u = enriched["x"], enriched["u"]
    straight = np.interp(x, x[::100], u[::100])
    for axes, title in ((left, "Straight pieces alone"), (middle, "With a bump in each cell")):
        axes.plot(x, x - np.expm1(x / eps) / np.expm1(1 / eps), "k:", label="exact", zorder=3)
        axes.set(title=title)
    left.plot(x, galerkin["u"], "o-", markevery=100, label="computed")
    left.legend(loc="upper left")
    middle.plot(x, u, "o-", markevery=100)
    middle.fill_between(x, straight, u, color=ORANGE)
    right.fill_between(x, u - straight, color=ORANGE)
    right.plot(x, u - straight, "o-", markevery=100, color="C1")
    right.set(title="The bumps themselves", ylim=middle.get_ylim())
    page.drawing("intro-bubble-1d", figure)


def bubbles(page: Page) -> None:
    figure, all_axes = panels(2, 8, 3)
    for axes, width, title in zip(all_axes, (1, 2), ("On one cell", "On two cells")):
        run = solve(page, {"Mesh/Lower corner": "1, 1", "Mesh/Upper corner": f"{1 + width}, 2",
                           "Mesh/Cells": f"{48 * width}, 48", "Equation/Diffusion": EPS,
                           "Equation/Velocity": "1; 0.3"}, NO_LAYERS)
        field = Results(run.directory).field()[1]
        axes.tricontourf(*field.points[:, :2].T, field.values, 20, cmap="Oranges")
        grid(axes, 4, 3, title)
        axes.add_patch(Rectangle((1, 1), width, 1, fill=False, linewidth=1.5, zorder=3))
        axes.annotate("", (1.2, 0.6), (0.2, 0.3), arrowprops={"arrowstyle": "->"})
        axes.text(0.3, 0.55, "flow")
    all_axes[1].plot([2, 2], [1, 2], color="C0", linewidth=3)
    page.drawing("intro-patch", figure)


def zoom(page: Page) -> None:
    figure, all_axes = panels(3, 9, 3)
    titles = "Your mesh", "One cell, cut into 4 × 4", "One piece, cut again"
    for axes, title, color in zip(all_axes, titles, ("none", BLUE, ORANGE)):
        axes.add_patch(Rectangle((0, 0), 4, 4, color=color))
        grid(axes, 4, 4, title)
        axes.set(xlim=(-0.5, 4.5))
    for outer, inner, color in zip(all_axes, all_axes[1:], (BLUE, ORANGE)):
        outer.add_patch(Rectangle((2, 1), 1, 1, color=color))
        for near, far in (((3, 1), (0, 0)), ((3, 2), (0, 4))):
            figure.add_artist(ConnectionPatch(near, far, outer.transData, inner.transData,
                                              linestyle="--"))
    page.drawing("intro-zoom", figure)


def wall_layers(page: Page) -> None:
    figure, (left, middle, right) = panels(3, 10, 3.2)
    eps = 4e-5
    problem: Settings = {"Mesh/Cells": 5, "Equation/Diffusion": eps, "Equation/Velocity": "y; 0",
                         "Equation/Source": 0, "Boundary/Dirichlet": "left: 0; bottom: 1",
                         "Boundary/Neumann": "all: 0", "Output/Lines": "cut: 0.8, 0, 0.8, 0.6, 601"}
    default: Settings = {}
    for axes, title, layers in ((left, "Your mesh", NO_LAYERS),
                                (middle, "With thin cells", default)):
        results = Results(solve(page, problem, layers).directory)
        field = results.field()[1]
        axes.add_collection(PolyCollection(field.points[field.cells[QUADRILATERAL], :2],
                                           facecolors="none", edgecolors=GREY, linewidths=0.6))
        axes.plot([0, 1], [0, 0], color="C3", linewidth=2)
        axes.plot([0.8, 0.8], [0, 0.6], "k--")
        axes.text(0.5, -0.03, "a hot wall", color="C3", ha="center", va="top")
        axes.set(aspect="equal", title=title, xlim=(-0.02, 1.02), ylim=(-0.12, 1.02))
        axes.axis("off")
        cut = results.lines()["cut"]
        right.plot(cut["u"], cut["y"], label=title.lower())
    # Lévêque's solution is a function of y / (9εx)^⅓.
    s = np.linspace(0, 3, 301)
    rise = np.cumsum(np.exp(-s**3)) - (1 + np.exp(-s**3)) / 2
    right.plot(1 - rise / rise[-1], s * np.cbrt(9 * eps * 0.8), "k:", label="exact")
    right.set(title="Along the dashed line", xlabel="u", ylabel="distance from the wall")
    right.legend()
    page.drawing("intro-wall-layers", figure)


def patch_bubbles(page: Page) -> None:
    methods = {"Element bubbles alone": "rfb-nodal", "With patch bubbles": "bmz"}
    page.picture("intro-patch-bubbles",
                 {label: solve(page, NO_LAYERS, {"Mesh/Cells": 20, "Method/Name": name})
                  for label, name in methods.items()}, "--surface", "--range", "0", "1")


PARTS = (one_dimension, bubbles, patch_bubbles, zoom, wall_layers)
