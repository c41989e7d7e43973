"""What bmz costs beside its own SUPG, and beside itself on easier or smaller problems."""

import math
import statistics
from typing import Callable

from .adaptivity import adapted_jump, adapted_jump_3d, adapted_rotation, adapted_rotation_sdirk4
from .figure import Figure, Figures, ratio
from .from_python import python
from .mesh_files import mesh_files
from .runs import DEFAULT_METHOD, NO_BOUNDS, SUPG, UNIT_BOUNDS, Run, Settings, diffusion
from .species import chain, oblique_streams, streams_3d
from .stored_flow import stored_flow, stored_ranks, stored_shares
from .timing import NO_OUTPUT, Timer, cells

CONSTANT_FLOW: Settings = {"Equation/Velocity": "1; -0.5"}
TURNING_FLOW: Settings = {"Equation/Velocity": "2*y*(1 - x^2); -2*x*(1 - y^2)"}
NO_LAYERS: Settings = {"Mesh/Wall layers": "off"}

# Three flows in 2D and three in 3D. The last of each changes its sign.
VELOCITIES = {2: ("1 + y^2; 1 + sin(2*x)", "1 + 0.4*cos(3*y + x); 0.7*sin(2*x)",
                  "1 + y; 0.8*cos(5*x)"),
              3: ("1 + y^2; 1 + sin(2*z); 0.5 + x^2", "1 + 0.4*cos(3*y + z); 0.7*sin(2*x); 0.3 + y",
                  "0.3*sin(4*z); 1 + x*z; 0.5*cos(2*y)")}
SMOOTH_SOLUTION: Settings = {"Equation/Exact solution": "2*y^2*sin(x)"}


def smooth_in(velocity: str) -> Settings:
    """That solution in a flow. The source leaves out the diffusion's 1e-6."""
    along_x, along_y, *_ = velocity.split(";")
    return {**DEFAULT_METHOD, **NO_LAYERS, "Equation/Velocity": velocity,
            "Equation/Source": f"2*y^2*cos(x)*({along_x}) + 4*y*sin(x)*({along_y})",
            "Boundary/Dirichlet": "all: 2*y^2*sin(x)"}


SMOOTH = {dim: smooth_in(flows[0]) for dim, flows in VELOCITIES.items()}


def gigabytes(run: Run) -> float:
    return run.megabytes * 2**20 / 1e9


def unstructured(timer: Timer, kind: str, n_cells: int) -> Settings:
    """With about so many cells. Those of Gmsh's Delaunay algorithm all differ."""
    per_square = {"triangles": 2.64, "quadrilaterals": 1.16}[kind]
    n = timer.size(round(math.sqrt(n_cells / per_square)))
    return timer.runner.mesh("unit-square", kind, n,
                             *(("-algo", "del2d") if kind == "triangles" else ()))


def smooth_cases(timer: Timer, n: int, n_cells: int, n_3d: int) -> dict[str, tuple[str, Settings]]:
    return {"squares": ("example0", {**SMOOTH[2], **cells(timer.size(n))}),
            **{f"Gmsh {kind}": ("example0", {**SMOOTH[2], **unstructured(timer, kind, n_cells)})
               for kind in ("triangles", "quadrilaterals")},
            "cubes": ("unit-cube", {**SMOOTH[3], **cells(timer.size(n_3d))})}


def varying(timer: Timer) -> Figures:
    """The same smooth solution in each of the flows."""
    for dim, problem, n in ((2, "example0", timer.size(512)), (3, "unit-cube", timer.size(48))):
        for velocity in VELOCITIES[dim]:
            case = {**smooth_in(velocity), **cells(n)}
            yield ratio(f"`{velocity}` on {n}{'²³'[dim - 2]} cells: bmz / supg",
                        timer.best(problem, case).seconds, timer.best(problem, case, SUPG).seconds)


def varying_gmsh(timer: Timer) -> Figures:
    for kind in ("triangles", "quadrilaterals"):
        case = {**SMOOTH[2], **unstructured(timer, kind, 100_000)}
        run = timer.best("example0", case)
        yield ratio(f"The curved flow on {run.summary['cells']:,} Gmsh {kind}: bmz / supg",
                    run.seconds, timer.best("example0", case, SUPG).seconds)


def tetrahedra(timer: Timer) -> Figures:
    """Each method runs once."""
    run, supg = (timer.runner.solve("unit-cube", NO_OUTPUT, SMOOTH[3], cells(timer.size(55)),
                                    {"Mesh/Cell type": "tetrahedron"}, {"Method/Name": method})
                 for method in ("bmz", "supg"))
    yield ratio(f"The curved flow on {run.summary['cells']:,} tetrahedra: bmz / supg", run.seconds,
                supg.seconds)
    yield ratio("Their memory", gigabytes(run), gigabytes(supg), unit="GB")


def zoom_depth(timer: Timer) -> Figures:
    for name, (problem, case) in smooth_cases(timer, 64, 4000, 10).items():
        auto, full = (timer.runner.solve(problem, NO_OUTPUT, case, SMOOTH_SOLUTION,
                                         {"Method/Zoom depth": depth}).summary
                      for depth in ("auto", "full"))
        yield ratio(f"Its L1 error on {auto['cells']:,} {name}: `Zoom depth` auto / full",
                    auto["errors"]["L1"], full["errors"]["L1"], unit="")


def vortex(timer: Timer) -> Figures:
    cases: dict[int, tuple[str, int, Settings, str, str]] = {
        2: ("double-glazing", timer.size(512), {},
            "2*y*(1 - x^2); -2*x*(1 - y^2)", "1 + y^2; 1 + x^2"),
        3: ("unit-cube", timer.size(32),
            {**NO_LAYERS, "Equation/Source": 0, "Boundary/Dirichlet": "all: 0; right: 1"},
            "4*(2*y - 1)*x*(1 - x); -4*(2*x - 1)*y*(1 - y); 0", "1 + y^2; 1 + z^2; 0.5 + x^2")}
    for dim, (problem, n, settings, closed, open_flow) in cases.items():
        def best(size: int, velocity: str) -> Run:
            return timer.best(problem, settings, cells(size), diffusion(1e-5),
                              {"Equation/Velocity": velocity})

        power = "²" if dim == 2 else "³"
        run = best(n, closed)
        yield ratio(f"ε = 1e-5 on {n}{power}: a vortex / an open flow", run.seconds,
                    best(n, open_flow).seconds)
        yield ratio(f"That vortex, memory: {n}{power} / {n // 2}{power}", gigabytes(run),
                    gigabytes(best(n // 2, closed)), unit="GB")


def time_step(timer: Timer) -> Figures:
    steps = timer.size(400)

    def milliseconds(*settings: Settings) -> float:
        """The difference of two runs leaves out the set-up."""
        short, long = (timer.best("example4", {"Time/End time": f"0.0025*{n}"}, *settings).seconds
                       for n in (2, 2 + steps))
        return 1e3 * (long - short) / steps

    yield ratio("A time step of Example 4: bmz / supg", milliseconds(), milliseconds(SUPG),
                unit="ms")


def scaling(timer: Timer) -> Figures:
    n, tenth = timer.size(1024), timer.size(324)
    small, large = (timer.best("example2", cells(size)) for size in (tenth, n))
    what = f"Example 2, {n}² / {tenth}²"
    yield ratio(f"{what}: time", large.seconds, small.seconds)
    yield ratio(f"{what}: memory", gigabytes(large), gigabytes(small), unit="GB")
    curved = timer.runner.solve("example0", NO_OUTPUT, SMOOTH[2], cells(n))
    yield ratio(f"Memory on {n}²: the curved flow / Example 2", gigabytes(curved), gigabytes(large),
                unit="GB")


def two_ranks(timer: Timer) -> Figures:
    n = timer.size(512)
    pairs = [[timer.runner.solve("example0", NO_OUTPUT, SMOOTH[2], cells(n), ranks=ranks,
                                 repeat=i).seconds for ranks in (1, 2)] for i in range(5)]
    one, two = (statistics.median(pair[k] for pair in pairs) for k in (0, 1))
    yield ratio(f"The curved flow on {n}², medians of five runs: one rank / two", one, two)


def wall_layers(timer: Timer) -> Figures:
    for problem, title, n, power in (("example0", "Example 0", timer.size(256), "²"),
                                     ("unit-cube", "The unit cube", timer.size(32), "³")):
        on, off = (timer.best(problem, cells(n), DEFAULT_METHOD, {"Mesh/Wall layers": layers})
                   for layers in ("on", "off"))
        yield ratio(f"{title} on {n}{power}: with wall layers / without", on.seconds, off.seconds)


def bounded(timer: Timer, what: str, problem: str, case: Settings) -> Figure:
    return ratio(f"{what}, CPU time of the whole run: with bounds / without",
                 timer.best(problem, case, UNIT_BOUNDS).cpu_seconds,
                 timer.best(problem, case, NO_BOUNDS).cpu_seconds)


def bounds(timer: Timer) -> Figures:
    n = timer.size(256)
    yield bounded(timer, f"The skew layer on {n}²", "skew-layer", cells(n))
    yield bounded(timer, "Solid-body rotation on 64²", "solid-body-rotation",
                  {"Time/End time": 0.05 if timer.quick else 1})


def start_up(timer: Timer) -> Figures:
    seconds = timer.best("example0", cells(2)).cpu_seconds
    yield Figure("CPU time of a whole run on 2² cells", f"{seconds:.2g} s", seconds)


RATIOS: dict[str, Callable[[Timer], Figures]] = {
    function.__name__.replace("_", "-"): function
    for function in (varying, varying_gmsh, tetrahedra, zoom_depth, vortex, time_step, scaling,
                     two_ranks, stored_flow, stored_ranks, stored_shares, chain, streams_3d,
                     oblique_streams, wall_layers, bounds, start_up, mesh_files, adapted_jump,
                     adapted_jump_3d, adapted_rotation, adapted_rotation_sdirk4, python)}
