"""How soon bmz reaches the error that MODFLOW 6 has after a given time."""

import math
import shutil
from dataclasses import dataclass
from typing import Callable, Iterator

import numpy as np

from bmz.plot.results import Results

from . import modflow
from .modflow import Aquifer, Array
from .race import Curves, Missing, Race, Trial, climb, error_after
from .runs import Run
from .timing import Timer, cells

BUDGET = 10  # CPU seconds
# The schemes are compared on this share of the budget, with cells of twice the size.
PILOT_SHARE = 1 / 16


def pulse(x: Array, y: Array, t: float = 0) -> Array:
    along = 0.8 * (x - 20) + 0.6 * (y - 20) - t
    across = 0.8 * (y - 20) - 0.6 * (x - 20)
    long, wide = 9 + 2 * t, 9 + 0.2 * t
    return np.asarray(9 / math.sqrt(long * wide)
                      * np.exp(-along**2 / (2 * long) - across**2 / (2 * wide)))


def pulse_error(x: Array, y: Array, u: Array) -> float:
    """The largest one."""
    return float(np.abs(u - pulse(x, y, 50)).max())


# Zheng and Wang's fourth problem for MT3DMS, at t = 1000.
PLUME = {(100, 100): 3.7755, (300, 300): 2.1849, (500, 500): 1.6932, (700, 700): 0.80605,
         (290, 310): 1.2107, (480, 520): 0.41232}


def plume_error(x: Array, y: Array, u: Array) -> float:
    """The largest relative one at the points of PLUME, which must be among the given ones."""
    return max(abs(float(u.flat[np.hypot(x - a, y - b).argmin()]) / exact - 1)
               for (a, b), exact in PLUME.items())


def at_vertices(run: Run) -> tuple[Array, Array, Array]:
    mesh = Results(run.directory).field(None)[1]
    return mesh.points[:, 0], mesh.points[:, 1], mesh.values


def at_plume(run: Run) -> tuple[Array, Array, Array]:
    x, y = np.array(list(PLUME), dtype=float).T
    return x, y, np.array(run.summary["probes"])


@dataclass(frozen=True)
class Case:
    title: str
    norm: str
    problem: str
    aquifer: Aquifer
    error: Callable[[Array, Array, Array], float]
    sample: Callable[[Run], tuple[Array, Array, Array]]
    peer_sizes: tuple[float, ...]  # the cell sizes that MODFLOW tries on its whole budget
    sizes: tuple[float, ...]  # ours, from coarse to fine


CASES = (
    Case("A pulse with dispersion", "the maximum norm", "gaussian-pulse",
         Aquifer((0, 0), (100, 80), (0.8, 0.6), (1, 0.1), 50, pulse),
         pulse_error, at_vertices, (1, 0.7), (10, 5, 4, 2.5, 2, 1.25)),
    Case("MT3DMS 4", "six points, relative", "mt3dms-4",
         Aquifer((-205, -205), (795, 795), (0.5**0.5, 0.5**0.5), (2, 0.2), 1000,
                 lambda x, y: 0 * x, source=0.01 * 1000 / 0.14),
         plume_error, at_plume, (5, 10 / 3), (50, 40, 25, 20, 12.5, 10)))


def peer_trial(case: Case, scheme: str, h: float, budget: float) -> Trial:
    """MODFLOW steps by backward Euler, so it takes as many steps as the budget pays for."""
    x, y = case.aquifer.centers(h)
    steps, seconds = 8, 0.0
    while seconds < 0.8 * budget:
        if seconds > 0:
            # Long steps cost more each, so the rate is measured again on the way.
            steps = math.ceil(steps * min(budget / seconds, 10))
        values, seconds = modflow.solve(case.aquifer, scheme, h, steps)
    return Trial(case.error(x, y, values), seconds, f"{x.size:,} cells, {steps} steps")


def peer_curves(case: Case, budget: float) -> Curves:
    h = case.peer_sizes[0]
    pilot, scheme = min((peer_trial(case, name, 2 * h, PILOT_SHARE * budget), name)
                        for name in modflow.SCHEMES)
    return {f"MODFLOW 6, {scheme}": [
        pilot, peer_trial(case, scheme, h, budget / 4),
        *(peer_trial(case, scheme, size, budget) for size in case.peer_sizes)]}


def our_trial(timer: Timer, case: Case, h: float) -> Trial:
    """In a step, the flow passes about two cells."""
    aquifer = case.aquifer
    counts = [round((high - low) / h) for low, high in zip(aquifer.lower, aquifer.upper)]
    steps = round(aquifer.end_time * math.hypot(*aquifer.velocity) / (2 * h))
    runs = [timer.runner.solve(case.problem, cells(*counts), {
        "Time/Step": aquifer.end_time / steps, "Time/Scheme": "sdirk4", "Output/Interval": steps,
        "Equation/Exact solution": ""}, repeat=i) for i in range(timer.repeats)]
    return Trial(case.error(*case.sample(runs[0])), min(run.cpu_seconds for run in runs),
                 f"{math.prod(counts):,} cells, {steps} steps")


def races(timer: Timer) -> Iterator[Race]:
    if shutil.which("mf6") is None:
        raise Missing("MODFLOW 6 (mf6) is not on the PATH. conda-forge has it as modflow6.")
    for case in CASES:
        theirs = peer_curves(case, 1 if timer.quick else BUDGET)
        goal = error_after(theirs, math.inf)
        ours = climb((our_trial(timer, case, h) for h in case.sizes),
                     lambda trial: trial.error <= goal / 2)
        yield Race(case.title, case.norm, goal, theirs, {"bmz, sdirk4": ours})
