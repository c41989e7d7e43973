"""What must hold of the answer to a case.

An oracle yields a name, an error and the most that this may be. The data's range has the width 1.
To add one, list it in ORACLES.
"""

from pathlib import Path
from random import Random
from typing import Iterator

import numpy as np

from . import features
from .case import Case
from .runs import Failure, Run

Checks = Iterator[tuple[str, float, float]]


def overshoot(run: Run) -> float:
    values = run.extremes() - run.case.low
    return float(max(0, -values.min(), values.max() - 1))


def exact_solution(case: Case, run: Run, _: Path) -> Checks:
    """Radii, and quadrilaterals that are no parallelograms, leave an error in a linear one."""
    if case.exact:
        points, values = run.last_field()
        exact = eval(case.exact, dict(zip("XYZ", points.T), T=case.end_time))
        most = {"constant": 1e-4, "linear": 0.01}[case.solution]
        yield case.solution, np.abs(values - exact).max(), most
    if case.solution == "constant" and case.balances:
        yield "flux of a constant", np.abs(run.fluxes() / (case.low + 1) - run.flows()).max(), 1e-3


def maximum_principle(case: Case, run: Run, folder: Path) -> Checks:
    """A limiter can hide a solution that has blown up, so the run is repeated without it."""
    if case.bounds == "given":
        yield "given bounds", overshoot(run), 1e-9
    if case.solution != "range":
        return
    if case.bounds == "default" and not run.warnings:
        yield "range by default, with no warning", overshoot(run), 0.02
    if case.bounds != "off":
        run = Run(case, folder / "unlimited", changes={"Method/Bounds": ""})
    yield "range before the limiter", overshoot(run), 1 if run.warnings else 0.25


def balance(case: Case, run: Run, _: Path) -> Checks:
    if case.balances:
        terms = run.balance()
        yield "balance", abs(terms.sum()) / max(np.abs(terms).max(), 1e-3), 1e-4


def invariance(case: Case, run: Run, folder: Path) -> Checks:
    """Round-off may tip a choice of the wall layers or of the adaptivity, so this is not exact."""
    if case.twin:
        twin = (Run(case, folder / "twin", ranks=3) if case.twin == "ranks" else
                Run(case, folder / "twin", features.units(Random(str(case.keys)))))
        sizes = np.maximum(1, np.abs(run.figures()) / (case.low + 1))
        yield f"other {case.twin}", np.max(np.abs(twin.figures() - run.figures()) / sizes), 0.02


ORACLES = (exact_solution, maximum_principle, balance, invariance)


def judge(case: Case, folder: Path) -> list[str]:
    """Solves the case in this folder, and returns its faults."""
    faults = []
    try:
        run = Run(case, folder)
        for oracle in ORACLES:
            for name, error, most in oracle(case, run, folder):
                if not error <= most:
                    faults.append(f"{name}: {error:.3g} > {most:g}")
    except Failure as failure:
        faults.append(str(failure))
    return faults
