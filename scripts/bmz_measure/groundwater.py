"""How soon bmz reaches the error that MODFLOW 6 has after a given time."""

import itertools
import math
import shutil
import sys
from dataclasses import dataclass
from typing import Callable, Iterator, NamedTuple

import numpy as np

from bmz_plot.results import Results

from . import modflow
from .figure import Figures, ratio
from .modflow import Aquifer, Array
from .runs import Failure, Run
from .timing import Timer, cells

BUDGET = 30  # CPU seconds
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
    problem: str
    aquifer: Aquifer
    error: Callable[[Array, Array, Array], float]
    sample: Callable[[Run], tuple[Array, Array, Array]]
    peer_sizes: tuple[float, ...]  # the cell sizes that MODFLOW tries on its whole budget
    sizes: tuple[float, ...]  # ours, from coarse to fine


CASES = (
    Case("The Gaussian pulse", "gaussian-pulse",
         Aquifer((0, 0), (100, 80), (0.8, 0.6), (1, 0.1), 50, pulse),
         pulse_error, at_vertices, (1, 0.7), (5, 4, 10 / 3, 2.5, 2, 1.25)),
    Case("MT3DMS 4", "mt3dms-4",
         Aquifer((-205, -205), (795, 795), (0.5**0.5, 0.5**0.5), (2, 0.2), 1000,
                 lambda x, y: 0 * x, source=0.01 * 1000 / 0.14),
         plume_error, at_plume, (5, 10 / 3), (40, 25, 20, 12.5, 10, 8)))


class Trial(NamedTuple):
    error: float
    seconds: float
    settings: str


def peer_trial(case: Case, scheme: str, h: float, budget: float) -> Trial:
    """MODFLOW steps by backward Euler, so it takes as many steps as the budget pays for."""
    x, y = case.aquifer.centers(h)
    steps, seconds = 8, 0.0
    while seconds < 0.8 * budget:
        if seconds > 0:
            # Long steps cost more each, so the rate is measured again on the way.
            steps = math.ceil(steps * min(budget / seconds, 10))
        values, seconds = modflow.solve(case.aquifer, scheme, h, steps)
    return Trial(case.error(x, y, values), seconds, f"{scheme}, {x.size:,} cells, {steps} steps")


def best_of_peer(case: Case, budget: float) -> Trial:
    scheme = min(modflow.SCHEMES, key=lambda name: peer_trial(
        case, name, 2 * case.peer_sizes[0], PILOT_SHARE * budget).error)
    return min(peer_trial(case, scheme, h, budget) for h in case.peer_sizes)


def our_trials(timer: Timer, case: Case, goal: float) -> Iterator[Trial]:
    """For each of the two coarsest meshes that reach the goal, the fewest steps that do."""
    def reaching(h: float) -> Iterator[Trial]:
        counts = [round((high - low) / h)
                  for low, high in zip(case.aquifer.lower, case.aquifer.upper)]
        for steps in (5, 7, 10, 14, 20, 28, 40, 56, 80):
            runs = (timer.runner.solve(case.problem, cells(*counts), {
                "Time/Step": case.aquifer.end_time / steps, "Output/Interval": steps,
                "Equation/Exact solution": ""}, repeat=i) for i in range(timer.repeats))
            first = next(runs)
            if (error := case.error(*case.sample(first))) <= goal:
                yield Trial(error, min(run.cpu_seconds for run in (first, *runs)),
                            f"{math.prod(counts):,} cells, {steps} steps")
                return

    return itertools.islice((trial for h in case.sizes for trial in reaching(h)), 2)


def groundwater(timer: Timer) -> Figures:
    if shutil.which("mf6") is None:
        print("benchmark: groundwater: skipped, since MODFLOW 6 (mf6) is not on the PATH. "
              "conda-forge has it as modflow6.", file=sys.stderr)
        return
    for case in CASES:
        theirs = best_of_peer(case, 2 if timer.quick else BUDGET)
        ours = min(our_trials(timer, case, theirs.error), key=lambda t: t.seconds, default=None)
        if ours is None:
            raise Failure(f"{case.title}: no mesh reaches the error {theirs.error:.2g}")
        yield ratio(f"{case.title}, CPU time: MODFLOW 6 to an error of {theirs.error:.2g} "
                    f"({theirs.settings}) / bmz to {ours.error:.2g} ({ours.settings})",
                    theirs.seconds, ours.seconds, 20, True)
