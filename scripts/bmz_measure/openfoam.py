"""Runs OpenFOAM's scalarTransportFoam on a rectangle with a uniform flow toward the upper right."""

import os
import re
import shutil
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Callable, Mapping

import numpy as np
from numpy.typing import NDArray

from .race import Missing
from .runs import children_cpu_seconds, execute

Array = NDArray[np.float64]
SOLVER = "scalarTransportFoam"
ARGUMENTS = {"limitedLinear": "1", "linearUpwind": "grad(T)", "LUST": "grad(T)"}


@dataclass(frozen=True)
class Problem:
    """u is 0 at the bottom. An end time of 0 is the steady problem."""

    size: tuple[float, float]
    velocity: tuple[float, float]
    diffusion: float
    end_time: float
    inflow: Callable[[Array], Array]  # on the left side, by y
    # The exact means at a time over cells with the given centers and side.
    means: Callable[[Array, Array, float, float], Array]

    def counts(self, n: int) -> tuple[int, int]:
        return n, round(n * self.size[1] / self.size[0])


@dataclass(frozen=True)
class Method:
    scheme: str
    steps_per_cell: float  # time steps or iterations, over the cells along x
    correctors: int = 0
    relaxation: float = 1

    def steps(self, n: int) -> int:
        return max(1, round(self.steps_per_cell * n))


def installation() -> str:
    if (program := shutil.which(SOLVER)) is None:
        raise Missing(f"OpenFOAM's {SOLVER} is not on the PATH. conda-forge has it as openfoam.")
    return os.environ.get("WM_PROJECT_DIR", str(Path(program).resolve().parents[1]))


def dictionary(entries: Mapping[str, object]) -> bytes:
    def entry(key: str, value: object) -> bytes:
        if isinstance(value, dict):
            return key.encode() + b" {\n" + dictionary(value) + b"}\n"
        text = value if isinstance(value, bytes) else str(value).encode()
        return key.encode() + b" " + text + b";\n"

    return b"".join(entry(*item) for item in entries.items())


def field_list(values: Array) -> bytes:
    return b"nonuniform List<scalar> %d (%b)" % (values.size, values.astype(float).tobytes())


def case_files(problem: Problem, method: Method, n: int, start: Array,
               y: Array) -> dict[str, dict[str, object]]:
    (width, height), steps, steady = problem.size, method.steps(n), problem.end_time == 0
    corners = " ".join(f"({i * width} {j * height} {k})"
                       for k in (0, 1) for i, j in ((0, 0), (1, 0), (1, 1), (0, 1)))
    patches = {"left": "(0 4 7 3)", "bottom": "(0 1 5 4)", "outflow": "(1 2 6 5) (2 3 7 6)"}
    free, flat = {"type": "zeroGradient"}, {"defaultFaces": {"type": "empty"}}
    end = steps if steady else problem.end_time
    return {
        "system/blockMeshDict": {
            "vertices": f"({corners})",
            "blocks": f"(hex (0 1 2 3 4 5 6 7) ({n} {y.size} 1) simpleGrading (1 1 1))",
            "patches": "(" + " ".join(f"patch {name} ({faces})"
                                      for name, faces in patches.items()) + ")"},
        "system/controlDict": {
            "startFrom": "startTime", "startTime": 0, "stopAt": "endTime", "endTime": end,
            "deltaT": end / steps, "writeControl": "timeStep", "writeInterval": steps,
            "writeFormat": "binary"},
        "system/fvSchemes": {f"{kind}Schemes": {"default": scheme} for kind, scheme in {
            "ddt": "steadyState" if steady else "CrankNicolson 1", "grad": "Gauss linear",
            "div": f"Gauss {method.scheme} {ARGUMENTS.get(method.scheme, '')}",
            "laplacian": "Gauss linear orthogonal", "interpolation": "linear",
            "snGrad": "orthogonal"}.items()},
        "system/fvSolution": {
            "solvers": {"T": {"solver": "PBiCGStab", "preconditioner": "DILU", "tolerance": 1e-7,
                              "relTol": 0.01 if steady else 0}},
            "SIMPLE": {"nNonOrthogonalCorrectors": method.correctors},
            "relaxationFactors": {
                "equations": {"T": method.relaxation} if method.relaxation < 1 else {}}},
        "constant/transportProperties": {"DT": problem.diffusion},
        "0/U": {"dimensions": "[0 1 -1 0 0 0 0]",
                "internalField": "uniform ({} {} 0)".format(*problem.velocity),
                "boundaryField": {**dict.fromkeys(patches, free), **flat}},
        "0/T": {"dimensions": "[0 0 0 0 0 0 0]", "internalField": field_list(start),
                "boundaryField": {
                    "left": {"type": "fixedValue", "value": field_list(problem.inflow(y))},
                    "bottom": {"type": "fixedValue", "value": "uniform 0"},
                    "outflow": free, **flat}}}


def solve(problem: Problem, method: Method, n: int) -> tuple[float, float]:
    """The mean error of the cell means, and the solver's CPU seconds, without blockMesh's."""
    h = problem.size[0] / n
    x, y = np.meshgrid(*(h * (np.arange(count) + 0.5) for count in problem.counts(n)))
    start = problem.means(x, y, h, 0) if problem.end_time > 0 else np.zeros(x.shape)
    with tempfile.TemporaryDirectory(prefix="bmz-openfoam-") as name:
        folder = Path(name)
        for file, entries in case_files(problem, method, n, start, y[:, 0]).items():
            path = folder / file
            header = {"version": 2.0, "format": "binary" if file == "0/T" else "ascii",
                      "class": {"0/T": "volScalarField", "0/U": "volVectorField"}.get(
                          file, "dictionary"), "object": path.name}
            path.parent.mkdir(exist_ok=True)
            path.write_bytes(dictionary({"FoamFile": header, **entries}))
        command = ["env", "-C", folder, f"WM_PROJECT_DIR={installation()}", f"PWD={folder}",
                   "FOAM_SIGFPE=false"]
        execute([*command, "blockMesh"])
        before = children_cpu_seconds()
        execute([*command, SOLVER])
        seconds = children_cpu_seconds() - before
        last = max(folder.glob("[0-9]*"), key=lambda time: float(time.name))
        data = re.split(rb"internalField[^(]*\(", (last / "T").read_bytes(), maxsplit=1)[1]
    values = np.frombuffer(data, count=x.size).reshape(x.shape)
    return float(np.abs(values - problem.means(x, y, h, problem.end_time)).mean()), seconds
