"""Times bmz."""

from dataclasses import dataclass
from typing import Callable

from .runs import Failure, Run, Runner, Settings

NO_OUTPUT: Settings = {"Output/Fields": "false", "Output/Lines": "", "Output/Probes": "",
                       "Equation/Exact solution": "", "Mesh/Levels": 1}
# Of a difference of CPU times, in seconds.
RESOLUTION = 0.01


def cells(*counts: int) -> Settings:
    return {"Mesh/Cells": ", ".join(map(str, counts))}


@dataclass(frozen=True)
class Timer:
    runner: Runner
    repeats: int
    quick: bool

    def size(self, n: int) -> int:
        """The cells along a side, or the steps: n, or a fraction of it for a quick trial."""
        return max(8, n // 8) if self.quick else n

    def best(self, problem: str, *settings: Settings, ranks: int = 1) -> Run:
        return min((self.runner.solve(problem, NO_OUTPUT, *settings, ranks=ranks, repeat=i)
                    for i in range(self.repeats)), key=lambda run: run.seconds)

    def net_cpu_seconds(self, problem: str, *settings: Settings) -> float:
        """The least CPU time of a whole run, less that of one on 2² cells."""
        def least(name: str, *own: Settings, repeats: int) -> float:
            return min(self.runner.solve(name, *own, repeat=i).cpu_seconds for i in range(repeats))

        start = least("example0", NO_OUTPUT, cells(2), repeats=3 * self.repeats)
        return max(least(problem, *settings, repeats=self.repeats) - start, RESOLUTION)


def smallest(suffices: Callable[[int], bool], limit: int = 1024) -> int:
    """The smallest n that suffices, by doubling and bisection."""
    low, high = 1, 8
    while not suffices(high):
        if high >= limit:
            raise Failure(f"no size up to {limit} reaches the error")
        low, high = high, 2 * high
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if suffices(middle) else (middle, high)
    return high
