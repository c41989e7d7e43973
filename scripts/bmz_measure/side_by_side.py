"""This program beside another build of bmz, such as the last release."""

from dataclasses import dataclass, field
from typing import Callable, Iterator

from .ratios import CONSTANT_FLOW, TURNING_FLOW
from .runs import SUPG, TWO_BUBBLES, UNIT_BOUNDS, Run, Runner, Settings, diffusion
from .timing import NO_OUTPUT, cells, smallest

HEADER = ["Case", "CPU seconds", "Ratio", "Peak MB", "Ratio", "Results differ by"]


@dataclass(frozen=True)
class Case:
    problem: str
    settings: Settings = field(default_factory=dict)
    triangles: int = 0  # along a side of a Gmsh mesh, which replaces the problem's own
    ranks: int = 1
    # The other program's steps for one turn. Ours takes the fewest that have no larger L1 error.
    steps_of_turn: int = 0


STEPS: Settings = {"Time/End time": "0.0025*300"}

QUICK_CASES = {
    "square": Case("example2", cells(512)),
    "square-supg": Case("example2", {**cells(512), **SUPG}),
    "cube": Case("unit-cube", cells(48)),
    "cube-supg": Case("unit-cube", {**cells(48), **SUPG}),
    "varying": Case("smith-hutton", cells(512, 256)),
    "triangles": Case("example0", TURNING_FLOW, triangles=208),
    "closed-streamlines": Case("double-glazing", {**cells(256), **diffusion(1e-5)}),
    "time-steps": Case("example4", STEPS)}

CASES = {
    **QUICK_CASES,
    "large-square": Case("example2", cells(1024)),
    "large-square-two-ranks": Case("example2", cells(1024), ranks=2),
    "large-cube-two-ranks": Case("unit-cube", cells(64), ranks=2),
    "two-bubbles": Case("example2", {**cells(256), **TWO_BUBBLES}),
    "diffusion": Case("example0", {**cells(512), **diffusion(1)}),
    "triangles-constant": Case("example0", CONSTANT_FLOW, triangles=208),
    "triangles-supg": Case("example0", {**TURNING_FLOW, **SUPG}, triangles=208),
    "duct": Case("duct-plume", cells(32)),
    "time-steps-supg": Case("example4", {**STEPS, **SUPG}),
    "bounds": Case("skew-layer", {**cells(256), **UNIT_BOUNDS}),
    "bounded-steps": Case("solid-body-rotation", UNIT_BOUNDS),
    "same-error-long-steps": Case("solid-body-rotation", steps_of_turn=500),
    "same-error": Case("solid-body-rotation", steps_of_turn=1000)}


def equal_errors(case: Case, ours: Runner, theirs: Runner) -> tuple[Settings, Settings]:
    """The two programs' steps. Ours are found to a twentieth of theirs. We take the full zoom, so
    that the time schemes make the difference."""
    def steps(twentieths: int) -> Settings:
        return {"Time/Step": f"2*pi/{twentieths * case.steps_of_turn // 20}"}

    def our_steps(twentieths: int) -> Settings:
        return {**steps(twentieths), "Method/Zoom depth": "full"}

    def error(runner: Runner, settings: Settings) -> float:
        run = runner.solve(case.problem, {"Output/Fields": "false"}, settings)
        return float(run.summary["errors"]["L1"])

    fewest = smallest(lambda n: error(ours, our_steps(n)) <= error(theirs, steps(20)), limit=32)
    return our_steps(fewest), steps(20)


def compare(case: Case, ours: Runner, theirs: Runner, repeats: int) -> list[str]:
    """The figures under HEADER. The programs take turns, so that both meet the same load."""
    mesh = ours.mesh("unit-square", "triangles", case.triangles) if case.triangles else {}
    steps: tuple[Settings, Settings] = (equal_errors(case, ours, theirs) if case.steps_of_turn
                                        else ({}, {}))

    def solve(runner: Runner, own: Settings, turn: int) -> Run:
        return runner.solve(case.problem, NO_OUTPUT, case.settings, mesh, own, ranks=case.ranks,
                            repeat=turn)

    # Whoever goes second finds the memory warm, so they swap places.
    pair = list(zip((ours, theirs), steps))
    turns = [[solve(*each, i) for each in pair[::order]][::order]
             for i in range(repeats) for order in [(-1)**i]]

    def columns(measure: Callable[[Run], float], form: str) -> Iterator[str]:
        first, second = (min(map(measure, runs)) for runs in zip(*turns))
        yield f"{first:{form}} / {second:{form}}"
        yield f"{first / second:.2f}"

    our, their = (run.summary for run in turns[0])
    difference = max(abs(our[key] - their[key]) for key in ("min", "max", "integral"))
    return [*columns(lambda run: run.cpu_seconds, ".2f"),
            *columns(lambda run: run.megabytes, ".0f"), f"{difference:.1g}"]
