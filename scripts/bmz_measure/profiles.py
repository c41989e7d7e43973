"""Where the time goes, and how the iterations grow with the ranks."""

from typing import Callable

from .components import components
from .markdown import table
from .ratios import TURNING_FLOW, many_triangles
from .runs import Run, Settings, diffusion
from .timing import NO_OUTPUT, Timer, cells


def phases(timer: Timer) -> str:
    """The seconds of each phase, on one rank."""
    n, n_3d = timer.size(256), timer.size(32)
    runs = {
        "Example 2": timer.best("example2", cells(4 * n)),
        "Example 0, ε = 1": timer.best("example0", cells(2 * n), diffusion(1)),
        "Smith–Hutton": timer.best("smith-hutton", cells(4 * n, 2 * n)),
        "Triangles, varying velocity": timer.best("example0", many_triangles(timer), TURNING_FLOW),
        "Double glazing, ε = 1e-5": timer.best("double-glazing", cells(n), diffusion(1e-5)),
        "The duct": timer.best("duct-plume", cells(n_3d))}
    names = list(dict.fromkeys(name for run in runs.values() for name in run.summary["phases"]))
    return table(["Seconds", "cells", *names, "total"],
                 ([what, f"{run.summary['cells']:,}",
                   *(f"{run.summary['phases'].get(name, 0):.2f}" for name in names),
                   f"{run.seconds:.2f}"] for what, run in runs.items()))


def iterations(timer: Timer) -> str:
    """The solver's iterations. The ranks may outnumber the cores, so there are no times."""
    counts = (1, 2, 4) if timer.quick else (1, 2, 4, 8, 16)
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
        solver = run.summary["solver"]
        return f"{run.summary['iterations']}" + ("" if solver.endswith("ILU")
                                                 else f" ({solver.split()[-1]})")

    return table(["Iterations on ranks", *map(str, counts)],
                 ([what, *(entry(timer.runner.solve(problem, NO_OUTPUT, case, ranks=ranks))
                           for ranks in counts)] for what, (problem, case) in cases.items()))


PROFILES: dict[str, Callable[[Timer], str]] = {
    "phases": phases, "iterations": iterations, "components": components}
