"""The pictures of bmz-plot, as matplotlib's figures.

Each function takes Simulations, or the output directories of runs, and compares them. A figure
shows itself in a notebook, and its savefig() writes a file.
"""

import os
from typing import TYPE_CHECKING, Any, Optional, Sequence, Union

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ..simulation import Simulation

Run = Union["Simulation", str, "os.PathLike[str]"]
Labels = Optional[Sequence[str]]


def figures(*runs: Run, labels: Labels = None, **options: Any) -> dict[str, "Figure"]:
    """All pictures that the runs have, by the names of bmz-plot's files.

    The options are bmz-plot's, as in only="field", range=(0, 1), slice="y=0.25" or mesh=True.
    """
    from .calls import draw_runs
    return draw_runs(runs, labels, options)


def _one(kind: str, runs: Sequence[Run], labels: Labels, options: dict[str, Any]) -> "Figure":
    return next(iter(figures(*runs, labels=labels, only=kind, **options).values()))


def field(*runs: Run, labels: Labels = None, **options: Any) -> "Figure":
    """The solution: a curve in 1D, a map in 2D and a slice in 3D."""
    return _one("field", runs, labels, options)


def history(*runs: Run, labels: Labels = None, **options: Any) -> "Figure":
    """The range, the integral, the probes, the fluxes and the errors over time."""
    return _one("history", runs, labels, options)


def breakthrough(*runs: Run, labels: Labels = None, **options: Any) -> "Figure":
    """Each probe's curve in a panel of its own."""
    return _one("probes", runs, labels, options)


def convergence(*runs: Run, labels: Labels = None, **options: Any) -> "Figure":
    """The errors of a study against h."""
    return _one("convergence", runs, labels, options)


def line(name: str, *runs: Run, labels: Labels = None, **options: Any) -> "Figure":
    """The solution along one of Output/Lines."""
    from .calls import named
    return named("line", name, figures(*runs, labels=labels, only="lines", **options))


def wall(name: str, *runs: Run, labels: Labels = None, **options: Any) -> "Figure":
    """The flux and the solution along one of Output/Walls."""
    from .calls import named
    return named("wall", name, figures(*runs, labels=labels, only="walls", **options))
