"""What the Python package saves by staying in one process."""

import sys
from pathlib import Path

from .figure import Figures, ratio
from .runs import diffusion, execute
from .timing import Timer, cells

CHANGES = {"source": "a new source", "array": "a new source by cell",
           "boundary": "new boundary values"}
SMALL = 16


def session(timer: Timer, *arguments: object) -> tuple[float, float]:
    first, second = execute(["env", f"PYTHONPATH={timer.runner.program.parent / 'python'}",
                             sys.executable, Path(__file__).with_name("python_session.py"),
                             *arguments]).split()
    return float(first), float(second)


def python(timer: Timer) -> Figures:
    n = timer.size(200)
    for flow in ("uniform", "curved"):
        for change, words in CHANGES.items():
            runs = [session(timer, change, n, flow) for _ in range(timer.repeats)]
            yield ratio(f"CPU time on {n}² in a {flow} flow: a solve with {words} / the first",
                        min(run[0] for run in runs), min(run[1] for run in runs))

    count = timer.size(100)
    processes = sum(timer.runner.solve("skew-layer", cells(SMALL), diffusion(f"{k + 1}e-6"))
                    .cpu_seconds for k in range(count))
    whole, _ = session(timer, "sweep", count, SMALL, timer.runner.parameter_file("skew-layer"))
    yield ratio(f"CPU time of {count} problems on {SMALL}²: as many processes / one of Python, "
                "with its start", processes, whole)

    count = timer.size(1000)
    yield ratio(f"Resident memory: after {count} solves / after 10",
                *session(timer, "memory", count), unit="MB")
