"""Where the time goes, and how the iterations grow with the ranks."""

from typing import Callable

from .components import components
from .markdown import table
from .ratios import SMOOTH, unstructured
from .runs import Run, Settings, diffusion
from .timing import NO_OUTPUT, Timer, cells


def phases(timer: Timer) -> str:
    """The seconds of each phase, on one rank."""
    n = timer.size(256)
    runs = {
        "Example 2": timer.best("example2", cells(4 * n)),
        "Example 0, ε = 1": timer.best("example0", cells(2 * n), diffusion(1)),
        "The curved flow on squares": timer.best("example0", SMOOTH[2], cells(2 * n)),
        "The same on triangles": timer.best("example0", SMOOTH[2],
                                            unstructured(timer, "triangles", 100_000)),
        "The same on cubes": timer.best("unit-cube", SMOOTH[3], cells(timer.size(48))),
        "Double glazing, ε = 1e-5": timer.best("double-glazing", cells(2 * n), diffusion(1e-5))}
    names = list(dict.fromkeys(name for run in runs.values() for name in run.summary["phases"]))
    return table(["Seconds", "cells", *names, "total"],
                 ([what, f"{run.summary['cells']:,}",
                   *(f"{run.summary['phases'].get(name, 0):.2f}" for name in names),
                   f"{run.seconds:.2f}"] for what, run in runs.items()))


def iterations(timer: Timer) -> str:
    """The solver's iterations. The ranks may outnumber the cores, so there are no times."""
    counts = (1, 2, 4) if timer.quick else (1, 2, 4, 16)
    n, n_3d = timer.size(256), timer.size(16)
    cases: dict[str, tuple[str, Settings]] = {
        f"Example 2, {n}²": ("example2", cells(n)),
        f"Example 0, ε = 1, {n}²": ("example0", {**cells(n), **diffusion(1)}),
        f"Smith–Hutton, {n} × {n // 2}": ("smith-hutton", cells(n, n // 2)),
        f"Double glazing, ε = 1e-5, {n // 2}²":
            ("double-glazing", {**cells(n // 2), **diffusion(1e-5)}),
        "Hemker": ("hemker", {}),
        f"The unit cube, {n_3d}³": ("unit-cube", cells(n_3d))}

    def entry(run: Run) -> str:
        marks = [word for word in ("multigrid", "Schur", "MUMPS") if word in run.summary["solver"]]
        return " ".join([str(run.summary["iterations"]), *(f"({word})" for word in marks)])

    return table(["Iterations on ranks", *map(str, counts)],
                 ([what, *(entry(timer.runner.solve(problem, NO_OUTPUT, case, ranks=ranks))
                           for ranks in counts)] for what, (problem, case) in cases.items()))


PROFILES: dict[str, Callable[[Timer], str]] = {
    "phases": phases, "iterations": iterations, "components": components}
