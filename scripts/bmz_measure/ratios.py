"""The ratios by which the speed of bmz is judged, each with its target."""

import math
from typing import Callable

from .figure import Figure, Figures, ratio
from .groundwater import groundwater
from .mesh_files import mesh_files
from .runs import DEFAULT_METHOD, SUPG, TWO_BUBBLES, UNIT_BOUNDS, Run, Settings, diffusion
from .timing import Timer, cells, smallest

CONSTANT_FLOW: Settings = {"Equation/Velocity": "1; -0.5"}
TURNING_FLOW: Settings = {"Equation/Velocity": "2*y*(1 - x^2); -2*x*(1 - y^2)"}


def gigabytes(run: Run) -> list[float]:
    return [megabytes / 1024 for megabytes in run.summary["peak_megabytes"]]


def memory(what: str, run: Run, target: float) -> Figure:
    parts = " + ".join(f"{part:.3g}" for part in gigabytes(run))
    return Figure(f"{what}: memory in GB", f"{parts} GB", sum(gigabytes(run)), target)


def accuracy(timer: Timer) -> Figures:
    goal = 1e-3 if timer.quick else 1e-5

    def our_error(n: int) -> float:
        run = timer.runner.solve("example2", cells(n), TWO_BUBBLES, {"Mesh/Levels": 1})
        return float(run.summary["errors"]["L1"])

    ours = smallest(lambda n: our_error(n) <= goal)
    theirs = smallest(lambda n: timer.peer("dg", n, "--repeats", "1")["L1"] <= goal)
    trials = {solver: timer.peer("dg", theirs, "--solver", solver)
              for solver in ("ilu0", "ilu1", "ilu2", "mumps")}
    seconds, solver = min((trial["seconds"], solver) for solver, trial in trials.items()
                          if trial["L1"] <= goal)
    yield ratio(f"Example 2 to an L1 error of {goal:g}: DOLFINx's DG on {theirs}² ({solver}) / "
                f"two bubbles per edge on {ours}²",
                seconds, timer.best("example2", cells(ours), TWO_BUBBLES).seconds, 10, True)


def same_mesh(timer: Timer) -> Figures:
    for n, time_target, memory_target in ((timer.size(512), 10, 2), (timer.size(1024), 2.5, 4)):
        run = timer.best("example2", cells(n))
        yield ratio(f"Example 2 on {n}²: bmz / DOLFINx's SUPG", run.seconds,
                    timer.peer("supg", n)["seconds"], time_target)
        yield memory(f"Example 2 on {n}²", run, memory_target)


def varying(timer: Timer) -> Figures:
    n = timer.size(512)
    yield ratio(f"Smith–Hutton on {2 * n} × {n}: its velocity / a constant one",
                timer.best("smith-hutton", cells(2 * n, n)).seconds,
                timer.best("smith-hutton", cells(2 * n, n), CONSTANT_FLOW).seconds, 3)


def many_triangles(timer: Timer) -> Settings:
    return timer.runner.mesh("unit-square", "triangles", timer.size(208))


def triangles(timer: Timer) -> Figures:
    mesh = many_triangles(timer)
    for name, flow in (("constant", CONSTANT_FLOW), ("varying", TURNING_FLOW)):
        run = timer.best("example0", mesh, flow)
        yield ratio(f"{run.summary['cells']:,} Gmsh triangles, {name} velocity: bmz / supg",
                    run.seconds, timer.best("example0", mesh, flow, SUPG).seconds, 10)
    # Most of Gmsh's default triangles are equal. Those of its Delaunay algorithm all differ.
    uneven = timer.runner.mesh("unit-square", "triangles", timer.size(196), "-algo", "del2d")
    run = timer.best("example0", uneven, CONSTANT_FLOW)
    yield ratio(f"{run.summary['cells']:,} that all differ, constant velocity: bmz / supg",
                run.seconds, timer.best("example0", uneven, CONSTANT_FLOW, SUPG).seconds, 10)
    run = timer.best("example2", mesh, SUPG)
    count = run.summary["cells"]
    peer = timer.peer("supg", round(math.sqrt(count / 2)), "--cell", "triangle")
    yield ratio("Example 2, per cell: supg on Gmsh's / DOLFINx's SUPG on a box of triangles",
                1e6 * run.seconds / count, 1e6 * peer["seconds"] / peer["cells"], 2, unit="µs")


def closed_streamlines(timer: Timer) -> Figures:
    n = timer.size(256)
    case = {**cells(n), **diffusion(1e-5)}
    yield ratio(f"Double glazing, ε = 1e-5, on {n}²: its velocity / a constant one",
                timer.best("double-glazing", case).seconds,
                timer.best("double-glazing", case, CONSTANT_FLOW).seconds, 10)


def time_step(timer: Timer) -> Figures:
    steps = timer.size(300)

    def milliseconds(*settings: Settings) -> float:
        """The difference of two runs leaves out the set-up."""
        short, long = (timer.best("example4", {"Time/End time": f"0.0025*{n}"}, *settings).seconds
                       for n in (2, 2 + steps))
        return 1e3 * (long - short) / steps

    yield ratio("A time step of Example 4: bmz / supg", milliseconds(), milliseconds(SUPG), 5,
                unit="ms")


def scaling(timer: Timer) -> Figures:
    n = timer.size(256)
    small, large = (timer.best("example2", cells(size)) for size in (n, 4 * n))
    shared = timer.best("example2", cells(4 * n), ranks=2)
    what = f"Example 2, {4 * n}² / {n}²"
    yield ratio(f"{what}: time", large.seconds, small.seconds, 20)
    yield ratio(f"{what}: memory", gigabytes(large)[0], gigabytes(small)[0], 17, unit="GB")
    what = f"Example 2 on {4 * n}²"
    yield ratio(f"{what}: time on one rank / on two", large.seconds, shared.seconds, 1.6, True)
    yield ratio(f"{what}: memory of the larger of two ranks / of one", max(gigabytes(shared)),
                gigabytes(large)[0], 0.6, unit="GB")


def cube(timer: Timer) -> Figures:
    n = timer.size(64)
    run = timer.best("unit-cube", cells(n), ranks=2)
    what = f"The unit cube on {n}³, two ranks"
    yield ratio(f"{what}: bmz / supg", run.seconds,
                timer.best("unit-cube", cells(n), SUPG, ranks=2).seconds, 20)
    yield memory(what, run, 12)


def duct(timer: Timer) -> Figures:
    n = timer.size(32)
    yield ratio(f"The duct on {n}³: its velocity / a constant one",
                timer.best("duct-plume", cells(n)).seconds,
                timer.best("duct-plume", cells(n), {"Equation/Velocity": "1; 0; 0"}).seconds, 5)


def wall_layers(timer: Timer) -> Figures:
    n = timer.size(256)
    for problem, title in (("example0", "Example 0"), ("parabolic-layers", "Parabolic layers")):
        on, off = (timer.best(problem, cells(n), DEFAULT_METHOD, {"Mesh/Wall layers": layers})
                   for layers in ("on", "off"))
        yield ratio(f"{title} on {n}²: with wall layers / without", on.seconds, off.seconds, 1.25)


def bounded(timer: Timer, what: str, problem: str, case: Settings) -> Figure:
    return ratio(f"{what}, CPU time of the whole run: with bounds / without",
                 timer.best(problem, case, UNIT_BOUNDS).cpu_seconds,
                 timer.best(problem, case).cpu_seconds, 1.5)


def bounds(timer: Timer) -> Figures:
    n = timer.size(256)
    yield bounded(timer, f"The skew layer on {n}²", "skew-layer", cells(n))
    yield bounded(timer, "Hemker", "hemker", {})


def bounded_steps(timer: Timer) -> Figures:
    yield bounded(timer, "Solid-body rotation on 64²", "solid-body-rotation",
                  {"Time/End time": 0.05} if timer.quick else {})


RATIOS: dict[str, Callable[[Timer], Figures]] = {
    function.__name__.replace("_", "-"): function
    for function in (accuracy, same_mesh, varying, triangles, closed_streamlines, time_step,
                     scaling, cube, duct, wall_layers, bounds, bounded_steps, groundwater,
                     mesh_files)}
