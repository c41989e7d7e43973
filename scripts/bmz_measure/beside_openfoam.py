"""bmz beside scalarTransportFoam, both on flows that OpenFOAM has stored.

The cases are made once, and kept beside the program.
"""

import math
import re
import shutil
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Callable, Iterator, Mapping, TypeVar

import numpy as np
from numpy.typing import NDArray

from . import openfoam_cases
from .figure import Figure, Figures, ratio
from .openfoam import SOLVER, installation
from .openfoam_cases import Case, Entries, fixed
from .race import Curves, Race, Trial
from .runs import Failure, Run, Settings, children_cpu_seconds
from .timing import Timer

Array = NDArray[np.float64]
SCHEMES = {"linearUpwind": "linearUpwind grad(T)", "LUST": "LUST grad(T)"}
GOAL = 0.01
MOST_ITERATIONS = 200


def stored(timer: Timer, name: str, make: Callable[[Case], None]) -> Case:
    installation()
    case = Case(timer.runner.program.parent / "openfoam-cases" / name,
                control={"writeFormat": "binary"})
    if not (mark := case.folder / "case.foam").exists():
        shutil.rmtree(case.folder, ignore_errors=True)
        case.write_system()
        make(case)
        mark.touch()
    return case


def values(path: Path, entry: str = "internalField") -> Array:
    """The first list after an entry of a field's file."""
    data = path.read_bytes()
    found = re.search(rb"\b%b\s[^}]*?List<scalar>\s*(\d+)\s*\(" % entry.encode(), data)
    if found is None:
        raise Failure(f"{path} has no list for {entry}")
    if re.search(rb"format\s+binary", data[:2000]):
        return np.frombuffer(data, count=int(found[1]), offset=found.end())
    return np.array(data[found.end():data.index(b")", found.end())].split(), dtype=float)


@dataclass(frozen=True)
class Transport:
    """A steady problem, as each program is given it."""

    diffusion: float
    theirs: Mapping[str, Entries]
    ours: Settings
    reaction: float = 0


@dataclass(frozen=True)
class PeerRun:
    field: Path
    cpu_seconds: float


Timed = TypeVar("Timed", PeerRun, Run)


def quickest(timer: Timer, run: Callable[[int], Timed]) -> Timed:
    """A run of over five seconds is not repeated."""
    runs = [run(0)]
    while len(runs) < timer.repeats and runs[0].cpu_seconds < 5:
        runs.append(run(len(runs)))
    return min(runs, key=lambda one: one.cpu_seconds)


def run_peer(timer: Timer, case: Case, problem: Transport, scheme: str) -> PeerRun:
    """Iterates without relaxation, until the residual is 1e-6."""
    time = case.latest_time()
    # The peer lags a sink, and diverges. Euler's steps of 1 / rate cancel the lagged term and
    # put the same one into the matrix.
    ddt, step = ("Euler", 1 / problem.reaction) if problem.reaction else ("steadyState", 1)
    peer = Case(timer.runner.folder / f"{case.folder.name}-{scheme}", control={
        "writeFormat": "binary", "deltaT": step, "endTime": MOST_ITERATIONS * step,
        "writeInterval": MOST_ITERATIONS})
    shutil.rmtree(peer.folder, ignore_errors=True)
    peer.write_system()
    peer.write("system/fvSchemes", {f"{kind}Schemes": {"default": entry} for kind, entry in {
        "ddt": ddt, "grad": "Gauss linear", "div": f"Gauss {SCHEMES[scheme]}",
        "laplacian": "Gauss linear corrected", "interpolation": "linear",
        "snGrad": "corrected"}.items()})
    peer.write("system/fvSolution", {
        "solvers": {"T": {"solver": "PBiCGStab", "preconditioner": "DILU", "tolerance": 1e-9,
                          "relTol": 0.1}},
        "SIMPLE": {"residualControl": {"T": 1e-6}}})
    peer.write("constant/transportProperties", {"DT": problem.diffusion})
    if problem.reaction:
        peer.write("constant/fvOptions", {"decay": {
            "type": "scalarSemiImplicitSource", "selectionMode": "all", "volumeMode": "specific",
            "injectionRateSuSp": {"T": f"(0 {-problem.reaction})"}}})
    peer.write_field("0/T", "0 0 0 0", 0, **problem.theirs)
    (peer.folder / "constant/polyMesh").symlink_to(case.folder / "constant/polyMesh")
    for name in ("U", "phi"):
        if (path := case.folder / time / name).exists():
            shutil.copy(path, peer.folder / "0")

    def once(_: int) -> PeerRun:
        before = children_cpu_seconds()
        peer.run(SOLVER)
        return PeerRun(peer.folder / peer.latest_time() / "T", children_cpu_seconds() - before)

    return quickest(timer, once)


def run_ours(timer: Timer, case: Case, problem: Transport, *settings: Settings) -> Run:
    given = {"Mesh/File": case.folder, "Equation/Diffusion": problem.diffusion,
             "Equation/Reaction": problem.reaction, "Boundary/Dirichlet": "",
             "Output/Fields": "false", **problem.ours}
    return quickest(timer,
                    lambda i: timer.runner.solve("pipe/dissolve", given, *settings, repeat=i))


def outlet_moments(field: Path) -> tuple[float, float, float]:
    """The flow, and the peer's mean and deviation in it."""
    mesh = field.parents[1] / "constant/polyMesh"
    patch = re.search(r"outlet\s*{[^}]*nFaces\s+(\d+);\s*startFace\s+(\d+)",
                      (mesh / "boundary").read_text())
    head = re.search(rb"\n\d+\s*\(", data := (mesh / "owner").read_bytes())
    assert patch and head
    owners = np.frombuffer(data, np.int32, int(patch[1]), head.end() + 4 * int(patch[2]))
    u, flows = values(field)[owners], values(field.with_name("phi"), "outlet")
    mean = np.average(u, weights=flows)
    return flows.sum(), mean, math.sqrt(np.average((u - mean)**2, weights=flows))


# The Péclet number is 2,500, with the outlet's width and mean speed.
MIXING = Transport(8e-4, {"inletA": fixed(1), "inletB": fixed(0)},
                   {"Boundary/Dirichlet": "inletA: 1; inletB: 0"})
# The Schmidt number is 1e4.
DISSOLVING = Transport(4e-6, {"inlet": fixed(0), "walls": fixed(1)},
                       {"Boundary/Dirichlet": "inlet: 0; walls: 1"})
# The layer at the wall is 0.2 % of the radius wide.
REACTING = Transport(4e-4, DISSOLVING.theirs, DISSOLVING.ours, reaction=100)


@dataclass(frozen=True)
class Measure:
    """A quantity, from our run and from the peer's field."""

    ours: Callable[[Run], float]
    theirs: Callable[[Path], float]

    @staticmethod
    def of_outlet(of_moments: Callable[[float, float, float], float]) -> "Measure":
        keys = ("flows", "means", "deviations")
        return Measure(lambda run: of_moments(*(run.summary[key]["outlet"] for key in keys)),
                       lambda field: of_moments(*outlet_moments(field)))


def integral(field: Path) -> float:
    Case(field.parents[1]).run("postProcess", "-func", "writeCellVolumes", "-latestTime")
    return float(values(field) @ values(field.with_name("V")))


def mixing_index(_: float, mean: float, deviation: float) -> float:
    return 1 - deviation / math.sqrt(mean * (1 - mean))


def wall_flux(flow: float, mean: float, _: float) -> float:
    return flow * mean


def mixer(timer: Timer, n: int) -> Case:
    return stored(timer, f"t-mixer-{n}", partial(openfoam_cases.t_mixer, n=n, speed=1))


def pipe(timer: Timer, n: int, grading: int = 1) -> Case:
    """The finest and the steeply graded get the exact flow, to save the flow solver's time."""
    return stored(timer, f"pipe-{n}-{grading}",
                  partial(openfoam_cases.pipe, n=n, grading=grading,
                          solved=n < 20 and grading < 100))


class Contest:
    """Both programs' trials on one problem, less each one's time on a mesh of a few cells."""

    def __init__(self, timer: Timer, problem: Transport, measure: Measure) -> None:
        self.timer, self.problem, self.measure = timer, problem, measure
        self.exact = math.nan
        self.known: dict[tuple[Path, str], tuple[float, float, int]] = {}
        tiny = pipe(timer, 2)
        self.their_start = run_peer(timer, tiny, DISSOLVING, "linearUpwind").cpu_seconds
        self.our_start = run_ours(timer, tiny, DISSOLVING).cpu_seconds

    def trial(self, value: float, seconds: float, n_cells: int) -> Trial:
        # The clock ticks a hundred times a second.
        return Trial(abs(value / self.exact - 1), max(seconds, 0.01), f"{n_cells:,} cells")

    def ours(self, case: Case) -> Trial:
        run = run_ours(self.timer, case, self.problem)
        return self.trial(self.measure.ours(run), run.cpu_seconds - self.our_start,
                          run.summary["cells"])

    def their_run(self, case: Case, scheme: str) -> tuple[float, float, int]:
        """The value, the seconds and the cells."""
        if (key := (case.folder, scheme)) not in self.known:
            run = run_peer(self.timer, case, self.problem, scheme)
            self.known[key] = (self.measure.theirs(run.field),
                               run.cpu_seconds - self.their_start, values(run.field).size)
        return self.known[key]

    def theirs(self, case: Case, scheme: str) -> Trial:
        return self.trial(*self.their_run(case, scheme))


def settled(curve: list[Trial]) -> list[Trial]:
    """An error that changes its sign is small by luck, so each counts as the worst from it on."""
    return [trial._replace(error=max(later.error for later in curve[k:]))
            for k, trial in enumerate(curve)]


def pipe_race(contest: Contest, title: str, quantity: str, graded: list[Case]) -> Race:
    """The peer also gets meshes that are graded toward the wall."""
    timer = contest.timer
    counts = () if timer.quick else (6, 9, 13, 19, 28, 40, 56)
    families = {"refined": [pipe(timer, n) for n in counts], "graded": graded}
    theirs: Curves = {
        f"OpenFOAM, {scheme}, {name}": settled([contest.theirs(case, scheme) for case in cases])
        for name, cases in families.items() for scheme in SCHEMES if cases}
    ours = settled([contest.ours(pipe(timer, n)) for n in (3, 4, 6, 9, 13)])
    return Race(title, quantity, GOAL, theirs, {"bmz": ours})


def flux_race(timer: Timer) -> Race:
    """Against Graetz's series."""
    contest = Contest(timer, DISSOLVING, Measure.of_outlet(wall_flux))
    z = 6 * DISSOLVING.diffusion / 2
    contest.exact = math.pi / 4 * (4.0698 * z**(2 / 3) - 2.4 * z - 0.4454 * z**(4 / 3))
    return pipe_race(contest, "A wall at Sc = 1e4", "the flux",
                     [pipe(timer, n, 20) for n in (4, 6, 9, 13)])


def reaction_race(timer: Timer) -> Iterator[Race]:
    """Against the integral of I0(r / width) / I0(radius / width), to second order in the width."""
    contest = Contest(timer, REACTING, Measure(lambda run: run.summary["integral"], integral))
    width = math.sqrt(REACTING.diffusion / REACTING.reaction)
    contest.exact = 6 * math.pi / 2 * width * (1 - width / 2)
    yield pipe_race(contest, "A fast reaction", "the yield",
                    [pipe(timer, n, 1000) for n in (6, 9, 13, 19, 28)])


def mixing_race(timer: Timer) -> Race:
    """The reference is the peer's limit, extrapolated from its three finest meshes."""
    contest = Contest(timer, MIXING, Measure.of_outlet(mixing_index))
    cases = [mixer(timer, n) for n in ((4, 6, 9) if timer.quick else (6, 9, 13, 18, 26, 37))]
    a, b, c = (contest.their_run(case, "LUST")[0] for case in cases[-3:])
    contest.exact = c + (c - b)**2 / ((b - a) - (c - b))
    theirs = {f"OpenFOAM, {scheme}": settled([contest.theirs(case, scheme) for case in cases])
              for scheme in SCHEMES}
    goal = max(GOAL, min(curve[-1].error for curve in theirs.values()))
    return Race("A T-mixer", "the mixing index", goal, theirs,
                {"bmz": settled([contest.ours(case) for case in cases[:-1]])})


def races(timer: Timer) -> Iterator[Race]:
    yield flux_race(timer)
    yield mixing_race(timer)


def same_mesh(timer: Timer) -> Figures:
    """Whole processes."""
    case = mixer(timer, 6 if timer.quick else 26)
    ours = run_ours(timer, case, MIXING, {"Mesh/Wall layers": "off"})
    n_cells = ours.summary["cells"]
    yield ratio(f"A T-mixer of {n_cells:,} cells: bmz / OpenFOAM", ours.cpu_seconds,
                min(run_peer(timer, case, MIXING, scheme).cpu_seconds for scheme in SCHEMES))


def memory(timer: Timer) -> Figures:
    case = pipe(timer, 6 if timer.quick else 56)
    if not (phi := case.folder / case.latest_time() / "phi").exists():
        shutil.copy(run_peer(timer, case, DISSOLVING, "LUST").field.with_name("phi"), phi)
    run = run_ours(timer, case, DISSOLVING, {"Mesh/Wall layers": "off"})
    yield Figure(f"A pipe of {run.summary['cells']:,} cells: GB for a million",
                 f"{run.megabytes:.0f} MB, {run.cpu_seconds:.3g} s",
                 run.megabytes / run.summary["cells"] * 1e3)


def mean_ages(timer: Timer) -> Figures:
    for name, make in openfoam_cases.CASES.items():
        case = stored(timer, name, make)
        age, full = (run_ours(timer, case, Transport(1e-4, {}, {key: text})).summary
                     for key, text in (("Equation/Source", "1"), ("Boundary/Open", "all: 1")))
        yield ratio(f"The case `{name}`: the outlet's mean age / the volume over the flow",
                    age["means"]["outlet"], full["integral"] / full["flows"]["outlet"], unit="")


def wave_errors(timer: Timer, length: int) -> Figures:
    """A wave that a uniform flow carries across the cells, without diffusion."""
    velocity = "(1 0.3 0.2)"
    wave = f"sin(2*pi*(y - 0.3*x)/{length})*cos(2*pi*(z - 0.2*x)/{length})"
    theirs = re.sub(r"\b([xyz])\b", r"pos().\1()", wave).replace("pi", "pi()")
    problem = Transport(0, {'".*"': {
        "type": "exprMixed", "value": "uniform 0", "gradientExpr": '"0"',
        "valueExpr": f'"{theirs}"',
        "fractionExpr": '"((face() & vector(1, 0.3, 0.2)) < 0) ? 1 : 0"'}},
        {"Boundary/Open": f"all: {wave}"})
    for name in ("zones", "refined", "tetrahedra", "dual"):
        mesh = stored(timer, name, openfoam_cases.CASES[name]).folder / "constant/polyMesh"
        case = Case(timer.runner.folder / f"wave-{length}-{name}")
        shutil.copytree(mesh, case.folder / "constant/polyMesh")
        case.write_system()
        case.write_field("0/U", "0 1 -1 0", velocity)
        case.run("postProcess", "-func", "writeCellVolumes", "-time", 0)
        peer = run_peer(timer, case, problem, "linearUpwind").field
        shutil.copy(peer.with_name("phi"), case.folder / "0")
        run_ours(timer, case, problem, {"Output/OpenFOAM field": "ours"})
        # At t = 0 a run has the initial value's means.
        run_ours(timer, case, problem, {
            "Output/OpenFOAM field": "exact", "Equation/Initial value": wave,
            "Time/End time": 1e-3, "Time/Step": 1e-3})
        exact, volumes = (values(case.folder / "0" / field) for field in ("exact", "V"))
        yield ratio(f"A wave of length {length} on the mesh `{name}`: bmz / linearUpwind",
                    *(float(np.average(abs(values(field) - exact), weights=volumes))
                      for field in (case.folder / "0/ours", peer)), unit="")


def smooth_profile(timer: Timer) -> Figures:
    yield from wave_errors(timer, 2)
    yield from wave_errors(timer, 1)
