"""How soon bmz reaches the error in the cell means that OpenFOAM has after a given time."""

import math
from dataclasses import dataclass
from typing import Callable, Iterator
from xml.etree import ElementTree

import numpy as np

from bmz.plot.vtu import BYTE_ORDERS, decode

from . import openfoam
from .openfoam import Array, Method, Problem
from .race import Curves, Race, Trial, climb, error_after, sizes
from .runs import NO_BOUNDS, TWO_BUBBLES, UNIT_BOUNDS, Failure, Run, Settings
from .timing import NO_OUTPUT, Timer, cells

BUDGET = 20  # CPU seconds
# The methods are compared on so many cells times solves, and the best schemes go on.
PILOT_WORK = 1.5e6
FINALISTS = 2


def pulse_means(x: Array, y: Array, h: float, t: float) -> Array:
    width = math.sqrt(18 + 0.04 * t)

    def mean(s: Array) -> Array:
        erf = np.vectorize(math.erf)
        return np.asarray(erf((s + h / 2) / width) - erf((s - h / 2) / width)) / (2 * h)

    return 18 * math.pi * mean(x - 20 - 0.8 * t) * mean(y - 20 - 0.6 * t)


def step_means(x: Array, y: Array, h: float, t: float) -> Array:
    """The share of each cell above the line y = 0.2 + x tan 30°."""
    slope = math.tan(math.pi / 6)

    def wedge(dx: float, dy: float) -> Array:
        return np.asarray(np.maximum(y + dy - 0.2 - slope * (x + dx), 0)**2 / (2 * slope))

    r = h / 2
    return (wedge(-r, r) - wedge(r, r) - wedge(-r, -r) + wedge(r, -r)) / h**2


@dataclass(frozen=True)
class Case:
    title: str
    problem: Problem
    methods: list[Method]
    file: str
    settings: Settings
    # Ours, for n cells along x.
    variants: dict[str, Callable[[int], Settings]]
    sizes: list[int]


def steps(scheme: str, count: float) -> Settings:
    return {"Time/Scheme": scheme, "Time/Step": f"50/{round(count)}"}


CASES = (
    Case("The moving pulse",
         Problem((100, 80), (0.8, 0.6), 0.01, 50, lambda y: 0 * y, pulse_means),
         [Method(scheme, per_cell, correctors) for per_cell in (0.7, 1.4, 2.8)
          for scheme, correctors in (("linear", 0), ("QUICK", 0), ("linearUpwind", 0),
                                     ("linearUpwind", 1), ("LUST", 1), ("cubic", 1))],
         "gaussian-pulse", {"Equation/Dispersivity": "", "Equation/Diffusion": 0.01},
         {"bmz, sdirk4": lambda n: steps("sdirk4", 0.4 * n),
          "bmz, sdirk4, two bubbles": lambda n: {**TWO_BUBBLES, **steps("sdirk4", 0.7 * n)},
          "bmz, tr-bdf2": lambda n: steps("tr-bdf2", n**1.5 / 2)},
         sizes(20, 1.2, 11, 5)),
    Case("The skew step",
         Problem((1, 1), (math.sqrt(0.75), 0.5), 1e-8, 0, lambda y: np.where(y > 0.2, 1.0, 0.0),
                 step_means),
         [Method(scheme, per_cell, relaxation=relaxation)
          for per_cell, relaxation in ((0.15, 1), (1, 0.9), (2.4, 0.9))
          for scheme in ("SuperBee", "vanLeer", "MUSCL", "limitedLinear", "linearUpwind")],
         "skew-layer", {"Equation/Velocity": "cos(pi/6); sin(pi/6)", "Boundary/Neumann": "all: 0",
                        "Boundary/Dirichlet": "bottom: 0; left: if(y > 0.2, 1, 0)"},
         {"bmz": lambda n: NO_BOUNDS,
          "bmz, two bubbles, bounds": lambda n: {**TWO_BUBBLES, **UNIT_BOUNDS}},
         sizes(40, 1.25, 14, 10)))


def peer_trial(case: Case, method: Method, n: int) -> Trial:
    error, seconds = openfoam.solve(case.problem, method, n)
    return Trial(error, seconds,
                 f"{math.prod(case.problem.counts(n)):,} cells, {method.steps(n)} steps")


def peer_curves(case: Case, budget: float) -> Curves:
    def size(method: Method, work: float) -> int:
        solves = method.steps_per_cell * (1 + method.correctors)
        return 5 * round((work / solves)**(1 / 3) / 5)

    def pilot_error(method: Method) -> float:
        try:
            error = peer_trial(case, method, size(method, pilot_work)).error
        except Failure:  # The method has diverged.
            return math.inf
        return error if math.isfinite(error) else math.inf

    def curve(method: Method) -> Iterator[Trial]:
        work = pilot_work
        while True:
            yield (trial := peer_trial(case, method, size(method, work)))
            work *= min(5, max(1.2, 1.1 * budget / trial.seconds))

    pilot_work = PILOT_WORK * budget / BUDGET
    best: dict[str, Method] = {}
    for method in sorted(case.methods, key=pilot_error):
        best.setdefault(method.scheme, method)
    return {f"OpenFOAM, {scheme}": climb(curve(method), lambda trial: trial.seconds >= budget)
            for scheme, method in list(best.items())[:FINALISTS]}


def error_of_means(problem: Problem, run: Run, n: int) -> float:
    root = ElementTree.parse(max(run.directory.glob("**/*.vtu"))).getroot()
    arrays = {array.get("Name", "points"): decode(array, BYTE_ORDERS[root.attrib["byte_order"]])
              for array in root.iterfind(".//Piece//DataArray")}
    x, y, _ = arrays["points"].reshape(-1, 3)[arrays["connectivity"].reshape(-1, 4)].mean(axis=1).T
    exact = problem.means(x, y, problem.size[0] / n, problem.end_time)
    return float(np.abs(arrays["mean"] - exact).mean())


def our_trial(timer: Timer, case: Case, variant: Settings, n: int) -> Trial:
    counts = case.problem.counts(n)
    runs = [timer.runner.solve(case.file, NO_OUTPUT, case.settings, variant, cells(*counts),
                               {"Mesh/Wall layers": "off", "Output/Fields": "true",
                                "Output/Cell means": "true"}, repeat=i)
            for i in range(timer.repeats)]
    n_steps = f", {runs[0].summary['steps']} steps" if case.problem.end_time > 0 else ""
    return Trial(error_of_means(case.problem, runs[0], n), min(run.cpu_seconds for run in runs),
                 f"{math.prod(counts):,} cells{n_steps}")


def races(timer: Timer) -> Iterator[Race]:
    openfoam.installation()
    budget = 0.5 if timer.quick else BUDGET
    for case in CASES:
        theirs = peer_curves(case, budget)
        goal = error_after(theirs, budget)
        ours = {name: climb((our_trial(timer, case, variant(n), n) for n in case.sizes),
                            lambda trial: trial.error <= goal or trial.seconds > BUDGET / 4)
                for name, variant in case.variants.items()}
        yield Race(case.title, "the cell means", goal, theirs, ours)
