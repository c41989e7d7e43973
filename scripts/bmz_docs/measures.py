"""The figures that the manual takes from a run."""

import shutil
from typing import Callable, Optional, Union

import numpy as np

from bmz_measure.markdown import fixed
from bmz_measure.runs import Run, Runner, Settings
from bmz.plot.results import Results

Function = Callable[..., Union[np.ndarray, float]]  # of the coordinates x, y and z

# The outlet's values at x = 0.1, ..., 0.9 by ε, as they are commonly tabulated.
SMITH_HUTTON = {
    "0.1": (1.402, 1.146, 0.946, 0.775, 0.621, 0.480, 0.349, 0.227, 0.111),
    "0.01": (1.940, 1.836, 1.627, 1.288, 0.869, 0.480, 0.209, 0.070, 0.017),
    "1e-6": (2.000, 2.000, 1.999, 1.964, 1.000, 0.036, 0.001, 0.000, 0.000)}


def extremes(run: Run) -> list[str]:
    return [fixed(run.summary["min"]), fixed(run.summary["max"])]


def vertices(run: Run, time: Optional[float] = None) -> tuple[np.ndarray, np.ndarray]:
    """Each vertex once, and the values there."""
    field = Results(run.directory).field(time)[1]
    points, first = np.unique(field.points.round(12), axis=0, return_index=True)
    return points, field.values[first]


def inner_errors(run: Run, exact: Function) -> np.ndarray:
    """The size of the error at the inner vertices of a box of cubes, without its wall layers."""
    points, values = vertices(run)
    low, high = points.min(axis=0), points.max(axis=0)
    from_walls = np.minimum(points - low, high - points)
    inner = ((from_walls > 0.99 * run.summary["h"]) | (low == high)).all(axis=1)
    return np.abs(values - exact(*points.T))[inner]


def layer_width(run: Run) -> float:
    """The distance along the line `cut` from u = 0.9 to u = 0.1, where u first crosses ½."""
    line = Results(run.directory).lines()["cut"]
    distance, u = line["distance"], line["u"]

    def crossings(level: float) -> np.ndarray:
        (i,) = np.nonzero((u[:-1] < level) != (u[1:] < level))
        return distance[i] + (level - u[i]) / (u[i + 1] - u[i]) * (distance[i + 1] - distance[i])

    middle = crossings(0.5)[0]
    low, high = (min(crossings(level), key=lambda d: abs(d - middle), default=np.nan)
                 for level in (0.1, 0.9))
    return float(abs(high - low))


def outlet_error(run: Run, eps: str = "1e-6") -> float:
    return float(np.abs(np.subtract(run.summary["probes"], SMITH_HUTTON[eps])).max())


def solve_rotation(runner: Runner, settings: Settings) -> Run:
    """Solid-body rotation with its errors at the end alone, as those of each step take long."""
    problem = "solid-body-rotation"
    run = runner.solve(problem, settings,
                       {"Equation/Exact solution": "", "Time/Checkpoint interval": 1000})
    copy = run.directory.with_suffix(".errors")
    shutil.copytree(run.directory, copy, dirs_exist_ok=True)
    errors = runner.launch(problem, settings, copy, flags=["--resume"]).summary["errors"]
    return Run(run.directory, {**run.summary, "errors": errors}, run.cpu_seconds)
