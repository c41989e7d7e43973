"""What a run would cost with a library's matrix, ILU, vectors or VTU writer in place of ours."""

import json
from typing import Iterator

from .markdown import table
from .runs import SUPG, Settings, execute
from .timing import NO_OUTPUT, Timer, cells

WITH_FIELD: Settings = {"Output/Fields": "true"}


def ratios(timer: Timer, problem: str, case: Settings) -> Iterator[tuple[str, str]]:
    """For each of the libraries' components, the run's time and memory with it over those without.

    tests/benchmark/components measures the components, and the differences are added to the run.
    """
    runner = timer.runner
    runs = [runner.solve(problem, NO_OUTPUT, WITH_FIELD, case, repeat=i)
            for i in range(timer.repeats)]
    seconds = min(run.cpu_seconds for run in runs)
    command = [runner.program.with_name("components"), runner.parameter_file(problem),
               runner.folder, *(f"{key} = {value}" for key, value in
                                {**NO_OUTPUT, **case, **runner.overrides}.items())]
    trials = [[json.loads(line) for line in execute(command).splitlines()]
              for _ in range(timer.repeats)]
    costs = [min(repeats, key=lambda cost: float(cost["seconds"])) for repeats in zip(*trials)]
    ours = {cost["part"]: cost for cost in costs if cost["name"] == "bmz"}
    for cost in costs:
        if cost is not (own := ours[cost["part"]]):
            time = 1 + (cost["seconds"] - own["seconds"]) / seconds
            memory = 1 + (cost["megabytes"] - own["megabytes"]) / runs[0].megabytes
            yield (f"{cost['part']}: {cost['name']}",
                   f"{time:.2f}, {memory:.2f}" if cost["succeeded"] else "fails")


def components(timer: Timer) -> str:
    n, n_3d = timer.size(512), timer.size(32)
    cases: dict[str, tuple[str, Settings]] = {
        f"Example 2, {n}²": ("example2", cells(n)),
        "The same, supg": ("example2", {**cells(n), **SUPG}),
        f"Smith–Hutton, {n} × {n // 2}": ("smith-hutton", cells(n, n // 2)),
        f"The unit cube, {n_3d}³": ("unit-cube", cells(n_3d))}
    columns = [dict(ratios(timer, *case)) for case in cases.values()]
    return table(["Time and memory, over ours", *cases],
                 ([name, *(column[name] for column in columns)] for name in columns[0]))
