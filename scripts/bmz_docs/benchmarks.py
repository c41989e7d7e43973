"""doc/benchmarks.md"""

from dataclasses import dataclass, field
from typing import Callable, Iterator, Optional

import numpy as np

from bmz_measure.markdown import fixed, scientific
from bmz_measure.runs import (CELL_KINDS, DEFAULT_METHOD, SUPG, TWO_BUBBLES, Run, Runner, Settings,
                              diffusion)

from .measures import (SMITH_HUTTON, Function, inner_errors, layer_width, outlet_error,
                       solve_rotation, vertices)
from .page import UNIT_RANGE, Page

METHODS = ("BMZ", "No layers", "Two bubbles", "Bounds", "SUPG")
Measure = tuple[str, Callable[[Run], str]]  # its name, and its figure for a run


@dataclass(frozen=True)
class Case:
    title: str
    problem: str
    error: Optional[Measure] = None
    settings: Settings = field(default_factory=dict)
    high: float = 1  # the exact solution lies in [0, high]
    shows_range: bool = True
    dimension: int = 2

    def solve(self, runner: Runner, method: str) -> Run:
        changes: tuple[Settings, ...] = ({}, {"Mesh/Wall layers": "off"}, TWO_BUBBLES,
                                         {"Method/Bounds": f"0, {self.high}"}, SUPG)
        change = changes[METHODS.index(method)]
        if self.problem == "solid-body-rotation":
            return solve_rotation(runner, change)
        return runner.solve(self.problem, self.settings, change)

    def row(self, runner: Runner, methods: tuple[str, ...],
            figure: Callable[[Run], str]) -> list[str]:
        return ["" if (method, self.dimension) == ("Two bubbles", 3)
                else figure(self.solve(runner, method)) for method in methods]

    def excesses(self, run: Run) -> str:
        shares = -run.summary["min"] / self.high, run.summary["max"] / self.high - 1
        return "/".join(fixed(100 * share, 1) if share >= 5e-4 else "0" for share in shares)


def at_vertices(exact: Function) -> Measure:
    return "Largest at an inner vertex", lambda run: scientific(inner_errors(run, exact).max(), 1)


def at_outlet(eps: str) -> Measure:
    return "Largest at the outlet", lambda run: fixed(outlet_error(run, eps), 3)


def smooth_error(run: Run) -> str:
    """Example 2's root mean square error over the vertices in [0, ¾)²."""
    points, values = vertices(run)
    x, y, _ = points.T
    errors = (values - 2 * np.sin(x) * y**2)[(x < 0.75) & (y < 0.75)]
    return scientific(np.sqrt(np.mean(errors**2)), 1)


def width(exact: str) -> Measure:
    return f"Width, to be {exact}", lambda run: fixed(layer_width(run), 3)


def unit_square(runner: Runner, kind: str) -> Settings:
    return {**DEFAULT_METHOD, **runner.mesh("unit-square", kind, 32)}


ROTATION = Case("Solid-body rotation", "solid-body-rotation",
                ("L1 norm", lambda run: scientific(run.summary["errors"]["L1"], 1)))
SKEW_LAYER = Case("Skew layer", "skew-layer", width("0"))


def cases(runner: Runner) -> Iterator[Case]:
    for eps in SMITH_HUTTON:
        yield Case(f"Smith–Hutton, ε = {eps}", "smith-hutton", at_outlet(eps), diffusion(eps),
                   high=2, shows_range=eps == "1e-6")
    yield Case("Double glazing", "double-glazing",
               ("At the center", lambda run: scientific(abs(run.summary["probes"][0] - 0.25), 1)),
               {**diffusion("1e-5"), "Mesh/Cells": 128})
    yield SKEW_LAYER
    yield Case("Parabolic layers", "parabolic-layers", at_vertices(lambda x, y, z: x))
    yield Case("Reaction layers", "reaction-layers", at_vertices(lambda x, y, z: 1))
    yield ROTATION
    for kind in CELL_KINDS:
        yield Case(f"Hemker, {kind}", "hemker", width("0.072"),
                   {} if kind == "quadrilaterals" else runner.mesh("hemker", kind))
    yield Case("Example 0, 50² squares", "example0",
               at_vertices(lambda x, y, z: np.minimum(x, 2 * y)), DEFAULT_METHOD, shows_range=False)
    for kind in CELL_KINDS:
        yield Case(f"Example 0, {kind}", "example0", None, unit_square(runner, kind))
    for kind in CELL_KINDS:
        yield Case(f"Example 2, {kind}", "example2", ("Root mean square", smooth_error),
                   unit_square(runner, kind), high=2, shows_range=False)
    yield Case("Unit cube", "unit-cube",
               at_vertices(lambda x, y, z: np.min([x, 2 * y, 4 * z], axis=0)), dimension=3)
    yield Case("Plume in a duct", "duct-plume", dimension=3)


def tables(page: Page) -> None:
    runner = page.runner
    unbounded = tuple(method for method in METHODS if method != "Bounds")
    page.table("range", ["Problem", *unbounded],
               ([case.title, *case.row(runner, unbounded, case.excesses)]
                for case in cases(runner) if case.shows_range))
    page.table("errors", ["Problem", "Error", *METHODS],
               ([case.title, case.error[0], *case.row(runner, METHODS, case.error[1])]
                for case in cases(runner) if case.error))


def pictures(page: Page) -> None:
    for problem in ("smith-hutton", "duct-plume"):
        page.picture(problem, page.beside_supg(problem))
    for problem in ("double-glazing", "unit-cube"):
        page.picture(problem, page.beside_supg(problem), *UNIT_RANGE)
    for problem in ("parabolic-layers", "reaction-layers"):
        page.picture(problem, page.beside_supg(problem), kind="lines")
    for case, options in ((SKEW_LAYER, UNIT_RANGE), (ROTATION, ())):
        page.picture(case.problem, {method: case.solve(page.runner, method)
                                    for method in ("BMZ", "Bounds", "SUPG")}, *options)
    page.picture("hemker", page.beside_supg("hemker"), "--range", "-0.01", "1.01")
    page.picture("unstructured", page.beside_supg("example0", unit_square(page.runner, "mixed")),
                 "--mesh", *UNIT_RANGE)


PARTS = (tables, pictures)
