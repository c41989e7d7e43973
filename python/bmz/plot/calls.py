"""Takes the calls of bmz.plot's functions to the command line's code."""

import os
from pathlib import Path
from typing import Any, Mapping, Optional, Sequence

import numpy as np
from matplotlib.figure import Figure

from ..errors import InputError
from ..simulation import Simulation
from . import command
from .memory import MemoryResults
from .results import Results

# The options that take several values. A sequence repeats any other.
TUPLES = ("range", "section")


def arguments_for(name: str, value: Any) -> list[str]:
    flag = name.replace("_", "-")
    if value is None or (value is False and name != "mesh"):
        return []
    if isinstance(value, bool):
        return [f"--{'' if value else 'no-'}{flag}"]
    words = [str(item) for item in np.atleast_1d(value)]
    return [f"--{flag}", *words] if name in TUPLES else [f"--{flag}={word}" for word in words]


def draw_runs(runs: Sequence[Any], labels: Optional[Sequence[str]],
              options: Mapping[str, Any]) -> dict[str, Figure]:
    # A Simulation stands on the command line by its label.
    places = [f"run {k + 1}" if isinstance(run, Simulation) else os.fspath(run)
              for k, run in enumerate(runs)]
    flags = [word for name, value in {**options, "label": labels}.items()
             for word in arguments_for(name, value)]
    parsed = command.parse([*flags, *(os.path.join(".", place) for place in places)])
    names = parsed.label or command.default_labels(parsed.results)
    return command.draw(parsed, [
        MemoryResults(run, name if labels or len(runs) > 1 else "", parsed.species)
        if isinstance(run, Simulation) else Results(Path(place), name, parsed.species)
        for run, place, name in zip(runs, places, names)])


def named(kind: str, name: str, figures: Mapping[str, Figure]) -> Figure:
    if f"{kind}-{name}" not in figures:
        choices = ", ".join(key.removeprefix(f"{kind}-") for key in figures)
        raise InputError(f"the results hold no {kind} '{name}', but {choices}.")
    return figures[f"{kind}-{name}"]
