"""The paper's Example 2 in DOLFINx and in bmz. Times run from before the mesh to the solution."""

import importlib.util
import json
import sys
from pathlib import Path
from typing import Iterator

from .figure import Figures, ratio
from .race import Missing, Race, Trial, climb, sizes
from .runs import TWO_BUBBLES, Settings, execute
from .timing import Timer, cells

SOLVERS = ("ilu0", "ilu1", "ilu2", "mumps")
# The solvers are compared on so many cells a side.
PILOT_SIZE = 96


def peer_trial(timer: Timer, method: str, n: int, solver: str = "ilu2") -> Trial:
    if importlib.util.find_spec("dolfinx") is None:
        raise Missing("DOLFINx is not installed. Debian has it as python3-dolfinx.")
    output = execute([sys.executable, Path(__file__).with_name("dolfinx_example.py"), method, n,
                      "--solver", solver, "--repeats", timer.repeats])
    figures = json.loads(output.splitlines()[-1])
    return Trial(figures["L1"], figures["seconds"], f"{n}² cells, {solver}")


def our_trial(timer: Timer, n: int, settings: Settings) -> Trial:
    run = timer.runner.solve("example2", cells(n), settings, {"Mesh/Levels": 1})
    return Trial(run.summary["errors"]["L1"], timer.best("example2", cells(n), settings).seconds,
                 f"{n}² cells")


def races(timer: Timer) -> Iterator[Race]:
    goal = 1e-3 if timer.quick else 1e-5

    def done(trial: Trial) -> bool:
        return trial.error <= goal

    solver = min(SOLVERS,
                 key=lambda name: peer_trial(timer, "dg", timer.size(PILOT_SIZE), name).seconds)
    theirs = {"DOLFINx, DG": climb((peer_trial(timer, "dg", n, solver)
                                    for n in sizes(timer.size(36), 2, 5)), done),
              "DOLFINx, SUPG": [peer_trial(timer, "supg", n) for n in sizes(timer.size(32), 3, 3)]}
    variants: dict[str, Settings] = {"bmz": {}, "bmz, two bubbles": TWO_BUBBLES}
    ours = {name: climb((our_trial(timer, n, settings) for n in sizes(8, 2**0.5, 11)), done)
            for name, settings in variants.items()}
    yield Race("Example 2", "L1", goal, theirs, ours)


def same_mesh(timer: Timer) -> Figures:
    n = timer.size(512)
    theirs = peer_trial(timer, "supg", n)
    yield ratio(f"Example 2 on {n}²: bmz / DOLFINx's SUPG",
                timer.best("example2", cells(n)).seconds, theirs.seconds)
