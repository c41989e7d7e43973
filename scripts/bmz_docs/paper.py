"""doc/paper.md. The published values are those of arXiv 2504.21835."""

import math

import numpy as np

from bmz_measure.markdown import fixed, scientific
from bmz_measure.runs import SUPG, TWO_BUBBLES, Run, Settings, diffusion
from bmz.plot.results import Results

from .measures import extremes, vertices
from .page import UNIT_RANGE, Page

PAPERS_ZOOM: Settings = {"Method/Zoom factor": 20}
DG: Settings = {"Method/Name": "dg"}
ZOOMS: tuple[Settings, ...] = (PAPERS_ZOOM, {})

# Example 2's errors with BMZ on N = 10 to 160, by ε and norm.
PUBLISHED_ERRORS = {
    "1e-6": {"L1": (1.810e-3, 4.53e-4, 1.14e-4, 2.9e-5, 8e-6),
             "L2": (2.250e-3, 5.64e-4, 1.43e-4, 4.8e-5, 4.5e-5),
             "H1": (8.078e-2, 5.467e-2, 2.960e-2, 1.604e-2, 8.41e-3),
             "stability": (2.1481e-2, 1.0281e-2, 3.936e-3, 1.508e-3, 5.59e-4)},
    "1e-3": {"L1": (1.93e-3, 7.4e-4, 3.2e-4, 1.2e-4, 3e-5),
             "L2": (2.91e-3, 2.16e-3, 1.76e-3, 1.06e-3, 4.1e-4)}}
# The same with the paper's DG.
PUBLISHED_DG_ERRORS = {
    "1e-6": {"L1": (6.89e-4, 1.81e-4, 4.6e-5, 1.2e-5, 4e-6),
             "L2": (8.54e-4, 2.21e-4, 5.7e-5, 2.0e-5, 2.0e-5)},
    "1e-3": {"L1": (1.93e-3, 1.59e-3, 1.31e-3, 7.7e-4, 9.3e-4),
             "L2": (5.2e-3, 7.0e-3, 8.3e-3, 7.1e-3, 1.01e-2)}}


def example_0(page: Page) -> None:
    published = [("bmz", 50, "0.9821"), ("bmz", 100, "0.9916"), ("rfb", 50, "about 1.8"),
                 ("rfb-nodal", 50, ""), ("rfbe", 50, ""), ("supg", 50, ""), ("dg", 50, "")]
    page.table("example0", ["Method", "N", "Paper", "M = 20", "Default"],
               ([f"`{name}`", n, value,
                 *(fixed(page.runner.solve("example0", {"Method/Name": name, "Mesh/Cells": n},
                                           zoom).summary["max"]) for zoom in ZOOMS)]
                for name, n, value in published))
    page.picture("example0", page.beside_supg("example0"), "--surface", "--dpi", "120", *UNIT_RANGE)


def example_1(page: Page) -> None:
    published: list[tuple[str, Settings, tuple[str, str]]] = [
        ("`bmz`", {}, ("−0.0037, 1.047", "−0.0006, 1")),
        ("`rfb`", {"Method/Name": "rfb"}, ("−0.0159, 1.342", "−0.3352, 1")),
        ("`supg`", SUPG, ("", "")),
        ("`dg`", DG, ("", "")),
        ("`bmz`, two bubbles per edge", TWO_BUBBLES, ("", ""))]
    page.table("example1", ["Method", "c", "Paper", "M = 20", "Default"],
               ([name, c, value,
                 *(", ".join(extremes(page.runner.solve("example1", method, zoom,
                                                        {"Equation/Reaction": c})))
                   for zoom in ZOOMS)]
                for name, method, values in published for c, value in zip((0, 7500), values)))
    page.picture("example1", page.beside_supg("example1"), *UNIT_RANGE)


def error_and_order(run: Run, level: int, norm: str) -> str:
    figures = run.summary["levels"][level]
    order = f" ({fixed(figures['orders'][norm], 1)})" if level > 0 else ""
    return scientific(figures["errors"][norm]) + order


def as_published(value: float) -> str:
    """Without zeros that the paper does not give."""
    mantissa, exponent = scientific(value).split("e")
    return f"{float(mantissa):g}e{exponent}"


def example_2(page: Page) -> None:
    methods: dict[str, Settings] = {
        "M = 20": PAPERS_ZOOM, "Default": {}, "Two bubbles": TWO_BUBBLES, "SUPG": SUPG}
    for eps, norms in PUBLISHED_ERRORS.items():
        runs = {name: page.runner.solve("example2", diffusion(eps), method)
                for name, method in methods.items()}
        page.table(f"example2-{eps}", ["Norm", "N", "Paper", *runs],
                   ([norm if level == 0 else "", 10 * 2**level, as_published(value),
                     *(error_and_order(run, level, norm) for run in runs.values())]
                    for norm, values in norms.items() for level, value in enumerate(values)))
    page.picture("example2", page.beside_supg("example2", diffusion("1e-6")), kind="convergence")


def example_2_dg(page: Page) -> None:
    methods: dict[str, Settings] = {
        "`dg`": DG, "`dg` with wall layers": {**DG, "Mesh/Wall layers": "on"}, "`bmz`": {}}
    page.table("example2-dg", ["ε", "Norm", "N", "The paper's DG", *methods],
               ([*((eps, norm) if level == 0 else ("", "")), 10 * 2**level, as_published(value),
                 *(error_and_order(page.runner.solve("example2", diffusion(eps), method), level,
                                   norm) for method in methods.values())]
                for eps, norms in PUBLISHED_DG_ERRORS.items() for norm, values in norms.items()
                for level, value in enumerate(values)))


def example_3(page: Page) -> None:
    published = {"bmz": "0.71722", "rfb": "0.8975", "supg": "", "dg": ""}
    page.table("example3", ["Method", "Paper", "M = 20", "Default"],
               ([f"`{name}`", value,
                 *(fixed(page.runner.solve("example3", {"Method/Name": name}, zoom).summary["max"],
                         5) for zoom in ZOOMS)] for name, value in published.items()))
    page.picture("example3", page.beside_supg("example3"))


def pyramid_row(run: Run, time: float) -> list[str]:
    points, values = vertices(run, time)
    angle = 0.75 * math.pi - time
    peak = 0.5 + math.sqrt(2) / 4 * np.array([math.cos(angle), math.sin(angle)])
    history = Results(run.directory).history()
    integral = np.interp(time, history["time"], history["integral"])
    return [fixed(math.dist(points[values.argmax(), :2], peak)), fixed(values.min()),
            fixed(values.max()), scientific(abs(integral / history["integral"][0] - 1), 1)]


def example_4(page: Page) -> None:
    runs = page.beside_supg("example4")
    page.table("example4", ["Method", "t", "Distance", "Min", "Max", "Drift"],
               ([name, time, *pyramid_row(run, time)]
                for name, run in runs.items() for time in (1.5, 3, 4.5, 6)))
    page.picture("example4", runs)
    page.picture("example4-history", runs, kind="history")


PARTS = (example_0, example_1, example_2, example_2_dg, example_3, example_4)
