"""Example 2 and a curved front in DOLFINx and in bmz. CPU times leave out both programs' start."""

import importlib.util
import json
import sys
from pathlib import Path
from typing import Iterator, Sequence

from .race import Missing, Race, Trial, climb, sizes
from .runs import DEFAULT_METHOD, Settings, execute
from .timing import NO_OUTPUT, Timer, cells

SOLVERS = ("ilu0", "ilu1", "mumps")
DEGREES = (1, 2, 3)


def peer_curve(timer: Timer, problem: str, degree: int, counts: Sequence[int], goal: float,
               *flags: str) -> list[Trial]:
    """With the solver that is quickest on the second mesh, and with all on the last."""
    if importlib.util.find_spec("dolfinx") is None:
        raise Missing("DOLFINx is not installed. Debian has it as python3-dolfinx.")

    def trial(n: int, solver: str) -> Trial:
        output = execute([sys.executable, Path(__file__).with_name("dolfinx_example.py"), problem,
                          degree, n, "--solver", solver, "--repeats", timer.repeats, *flags])
        figures = json.loads(output.splitlines()[-1])
        return Trial(figures["L1"], figures["seconds"], f"{figures['cells']:,} cells, {solver}")

    best = min(SOLVERS, key=lambda solver: trial(counts[1], solver).seconds)
    curve = climb((trial(n, best) for n in counts), lambda last: last.error <= goal)
    curve[-1] = min([curve[-1], *(trial(counts[len(curve) - 1], solver) for solver in SOLVERS
                                  if solver != best)], key=lambda last: last.seconds)
    return curve


def our_trial(timer: Timer, problem: str, settings: Settings) -> Trial:
    summary = timer.runner.solve(problem, settings,
                                 {"Mesh/Levels": 1, "Output/Fields": "false"}).summary
    return Trial(summary["errors"]["L1"], timer.net_cpu_seconds(problem, NO_OUTPUT, settings),
                 f"{summary['cells']:,} cells")


def curved_front(timer: Timer) -> Race:
    goal = 2e-2 if timer.quick else 2e-3
    theirs = {f"DOLFINx, degree {degree}":
              peer_curve(timer, "front", degree, sizes(timer.size(120) / degree, 1.6, 6), goal)
              for degree in DEGREES}
    # The peer is told where the front lies, which bmz has to find out.
    theirs |= {f"DOLFINx, degree {degree}, graded":
               peer_curve(timer, "front", degree, sizes(32, 2, 6), goal, "--graded")
               for degree in DEGREES}
    series: dict[str, list[Settings]] = {
        "bmz": [{**cells(n), "Adaptivity/Cycles": 0} for n in sizes(timer.size(64), 1.45, 8)],
        "bmz, adapted": [{**cells(n), "Adaptivity/Cycles": cycles}
                         for cycles in range(1, 7) for n in (16, 19, 23, 27)]}
    ours = {name: climb((our_trial(timer, "curved-jump", settings) for settings in each),
                        lambda last: last.error <= goal) for name, each in series.items()}
    return Race("A curved front", "L1", goal, theirs, ours)


def smooth_solution(timer: Timer) -> Race:
    goal = 1e-3 if timer.quick else 1e-5
    theirs = {f"DOLFINx, degree {degree}":
              peer_curve(timer, "example2", degree, sizes(32 / degree**2, 2, 5), goal)
              for degree in DEGREES}
    ours = climb((our_trial(timer, "example2", {**DEFAULT_METHOD, **cells(n)})
                  for n in sizes(20, 1.5, 8)), lambda last: last.error <= goal)
    return Race("The paper's Example 2", "L1", goal, theirs, {"bmz": ours})


def races(timer: Timer) -> Iterator[Race]:
    yield curved_front(timer)
    yield smooth_solution(timer)
