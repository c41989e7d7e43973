"""doc/settings.md"""

import math
from dataclasses import dataclass, field
from typing import Callable, Iterator, Optional

import numpy as np

from bmz_measure.markdown import fixed, scientific
from bmz_measure.runs import DEFAULT_METHOD, SUPG, TWO_BUBBLES, Run, Runner, Settings

from .benchmarks import HARD_GLAZING
from .measures import Function, inner_errors, layer_width, outlet_error, solve_rotation
from .page import Page

Measure = Callable[[Run], float]


@dataclass(frozen=True)
class Case:
    title: str
    problem: str
    error: Optional[Measure] = None
    width: Optional[Measure] = None
    high: float = 1  # the exact solution lies in [0, high]
    settings: Settings = field(default_factory=dict)
    dimension: int = 2

    def methods(self) -> dict[str, Settings]:
        bounds = {"Method/Bounds": f"0, {self.high}"}
        second = {"two bubbles": TWO_BUBBLES} if self.dimension == 2 else {}
        return {"`supg`": SUPG, "`bmz`": {}, "no layers": {"Mesh/Wall layers": "off"}, **second,
                "bounds": bounds}

    def solve(self, runner: Runner, method: Settings) -> Run:
        if self.problem == "solid-body-rotation":
            return solve_rotation(runner, method)
        return runner.solve(self.problem, DEFAULT_METHOD, self.settings, method)


def largest_error(exact: Function) -> Measure:
    return lambda run: float(inner_errors(run, exact).max())


def l1_error(run: Run) -> float:
    return float(run.summary["errors"]["L1"])


CASES = (
    Case("Example 0", "example0", largest_error(lambda x, y, z: np.minimum(x, 2 * y))),
    Case("Example 2, 20²", "example2", l1_error, high=2 * math.sin(1),
         settings={"Mesh/Cells": 20, "Mesh/Levels": 1}),
    Case("Smith–Hutton", "smith-hutton", outlet_error, high=2),
    Case("Double glazing, ε = 1e-5, 128²", "double-glazing",
         lambda run: abs(run.summary["probes"][0] - 0.25), settings=HARD_GLAZING),
    Case("Skew layer", "skew-layer", width=layer_width),
    Case("Parabolic layers", "parabolic-layers", largest_error(lambda x, y, z: x)),
    Case("Reaction layers", "reaction-layers", largest_error(lambda x, y, z: 1)),
    Case("Hemker", "hemker", width=layer_width),
    Case("Solid-body rotation", "solid-body-rotation", l1_error),
    Case("Unit cube", "unit-cube",
         largest_error(lambda x, y, z: np.min([x, 2 * y, 4 * z], axis=0)), dimension=3),
    Case("Duct plume", "duct-plume", dimension=3))


def percent(share: float) -> str:
    return "0" if share <= 1e-10 else "< 0.01 %" if share < 1e-4 else f"{100 * share:.2f} %"


def rows(runner: Runner) -> Iterator[list[str]]:
    for case in CASES:
        for i, (name, method) in enumerate(case.methods().items()):
            run = case.solve(runner, method)
            excesses = -run.summary["min"], run.summary["max"] - case.high
            yield [f"**{case.title}**" if i == 0 else "", name,
                   *(percent(excess / case.high) for excess in excesses),
                   fixed(case.width(run), 3) if case.width else "",
                   scientific(case.error(run), 1) if case.error else "", f"{run.seconds:.2f}"]


def comparison(page: Page) -> None:
    page.table("settings", ["Problem", "Settings", "Undershoot", "Overshoot", "Layer width",
                            "Error", "Seconds"], rows(page.runner))


PARTS = (comparison,)
