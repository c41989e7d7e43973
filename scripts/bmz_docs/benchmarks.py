"""doc/benchmarks.md"""

from typing import Callable, Iterator, Mapping

import numpy as np

from bmz_measure.markdown import fixed, scientific
from bmz_measure.runs import (CELL_KINDS, DEFAULT_METHOD, SUPG, TWO_BUBBLES, UNIT_BOUNDS, Run,
                              Settings, diffusion)

from .measures import (SMITH_HUTTON, extremes, inner_errors, layer_width, norm, outlet_error,
                       solve_rotation, vertices)
from .page import UNIT_RANGE, Page

WITH_TWO_BUBBLES: dict[str, Settings] = {"BMZ": {}, "Two bubbles": TWO_BUBBLES, "SUPG": SUPG}
WITH_BOUNDS: dict[str, Settings] = {"BMZ": {}, "BMZ with bounds": UNIT_BOUNDS, "SUPG": SUPG}
HARD_GLAZING: Settings = {**diffusion("1e-5"), "Mesh/Cells": 128}


def solve_all(page: Page, problem: str, methods: Mapping[str, Settings],
              *settings: Settings) -> dict[str, Run]:
    return {name: page.runner.solve(problem, *settings, method) for name, method in methods.items()}


def range_table(page: Page, name: str, runs: Mapping[str, Run],
                columns: Mapping[str, Callable[[Run], str]]) -> None:
    page.table(name, ["Method", "Min", "Max", *columns],
               ([method, *extremes(run), *(column(run) for column in columns.values())]
                for method, run in runs.items()))


def smith_hutton(page: Page) -> None:
    def rows() -> Iterator[list[str]]:
        for eps, reference in SMITH_HUTTON.items():
            yield [eps, "Reference", *(fixed(u, 3) for u in reference), ""]
            for name, run in page.beside_supg("smith-hutton", diffusion(eps)).items():
                yield ["", name, *(fixed(u, 3) for u in run.summary["probes"]),
                       fixed(outlet_error(run, eps), 3)]

    page.table("smith-hutton", ["ε", "x", *(f"0.{i}" for i in range(1, 10)), "Deviation"], rows())
    page.picture("smith-hutton", page.beside_supg("smith-hutton"))


def double_glazing(page: Page) -> None:
    cases = {"ε = 1/200 on 32²": page.beside_supg("double-glazing"),
             "ε = 1e-5 on 128²": solve_all(page, "double-glazing", WITH_BOUNDS, HARD_GLAZING)}
    range_table(page, "double-glazing",
                {f"{name}, {case}": run for case in cases for name, run in cases[case].items()},
                {"Center": lambda run: fixed(run.summary["probes"][0])})
    page.picture("double-glazing", page.beside_supg("double-glazing"), *UNIT_RANGE)


def skew_layer(page: Page) -> None:
    methods: dict[str, Settings] = {
        "BMZ": {}, "BMZ with bounds": UNIT_BOUNDS, "Two bubbles": TWO_BUBBLES,
        "Two bubbles with bounds": {**TWO_BUBBLES, **UNIT_BOUNDS}, "SUPG": SUPG}
    range_table(page, "skew-layer", solve_all(page, "skew-layer", methods),
                {"Width": lambda run: fixed(layer_width(run), 3)})
    page.picture("skew-layer", solve_all(page, "skew-layer", WITH_BOUNDS), *UNIT_RANGE)


def wall_layers(page: Page) -> None:
    for problem, exact in (("parabolic-layers", lambda x, y, z: x),
                           ("reaction-layers", lambda x, y, z: 1)):
        runs = solve_all(page, problem, WITH_TWO_BUBBLES)
        range_table(page, problem, runs,
                    {"Deviation": lambda run: scientific(inner_errors(run, exact).max(), 1)})
        page.picture(problem, runs, kind="lines")


def rotation(page: Page) -> None:
    runs = {name: solve_rotation(page.runner, method) for name, method in WITH_BOUNDS.items()}
    range_table(page, "solid-body-rotation", runs,
                {"L1 error": lambda run: norm(run, "L1"), "L2 error": lambda run: norm(run, "L2")})
    page.picture("solid-body-rotation", runs)


def hemker(page: Page) -> None:
    cases = {"quadrilaterals": solve_all(page, "hemker", WITH_BOUNDS)}
    for kind in ("triangles", "mixed"):
        cases[kind] = solve_all(page, "hemker", WITH_BOUNDS, page.runner.mesh("hemker", kind))
    page.table("hemker", ["Mesh", "Method", "Min", "Max", "Width"],
               ([f"{run.summary['cells']:,} {kind}" if name == "BMZ" else "", name,
                 *extremes(run), fixed(layer_width(run), 3)]
                for kind, runs in cases.items() for name, run in runs.items()))
    page.picture("hemker", page.beside_supg("hemker"), "--range", "-0.01", "1.01")
    page.picture("hemker-cut", page.beside_supg("hemker"), kind="lines")


def smooth_error(run: Run) -> str:
    """Example 2's root mean square error over the vertices in [0, ¾)²."""
    points, values = vertices(run)
    x, y, _ = points.T
    errors = (values - 2 * np.sin(x) * y**2)[(x < 0.75) & (y < 0.75)]
    return scientific(np.sqrt(np.mean(errors**2)), 1)


def unstructured(page: Page) -> None:
    def table(name: str, problem: str, sizes: tuple[int, ...], methods: Mapping[str, Settings],
              figure: Callable[[Run], str]) -> None:
        page.table(name, ["Cells", "N", *methods],
                   ([kind if n == sizes[0] else "", n,
                     *map(figure, solve_all(page, problem, methods, DEFAULT_METHOD,
                                            page.runner.mesh("unit-square", kind, n)).values())]
                    for kind in CELL_KINDS for n in sizes))

    table("unstructured-error", "example2", (8, 16, 32), WITH_TWO_BUBBLES, smooth_error)
    table("unstructured-maximum", "example0", (16, 20, 32), WITH_TWO_BUBBLES,
          lambda run: fixed(run.summary["max"], 2))
    page.picture("unstructured",
                 page.beside_supg("example0", DEFAULT_METHOD,
                                  page.runner.mesh("unit-square", "mixed", 32)),
                 "--mesh", *UNIT_RANGE)


def three_dimensions(page: Page) -> None:
    methods: dict[str, Settings] = {
        "BMZ": {}, "`rfb-nodal`": {"Method/Name": "rfb-nodal"}, "SUPG": SUPG}
    range_table(page, "unit-cube", solve_all(page, "unit-cube", methods), {})
    page.picture("unit-cube", page.beside_supg("unit-cube"), *UNIT_RANGE)

    def inflow(run: Run) -> float:
        return float(-run.summary["fluxes"]["left"] - run.summary["fluxes"]["inlet"])

    range_table(page, "duct-plume", page.beside_supg("duct-plume"),
                {"At the outlet": lambda run: fixed(run.summary["probes"][0]),
                 "Inflow": lambda run: fixed(inflow(run), 5),
                 "Outflow": lambda run: fixed(run.summary["fluxes"]["right"], 5)})
    page.picture("duct-plume", page.beside_supg("duct-plume"))


PARTS = (smith_hutton, double_glazing, skew_layer, wall_layers, rotation, hemker, unstructured,
         three_dimensions)
