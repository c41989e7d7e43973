"""Runs bmz and Gmsh on the files in prm/."""

import argparse
import json
import os
import resource
import shlex
import subprocess
import tempfile
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Iterator, Mapping, Optional, Sequence

ROOT = Path(__file__).resolve().parents[2]

# One thread a rank. Open MPI refuses root, and more ranks than cores, unless it is told otherwise.
ENVIRONMENT = {
    "OMP_NUM_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    **os.environ,
}

# The values of `kind` in the .geo files.
CELL_KINDS = {"triangles": 0, "quadrilaterals": 1, "mixed": 2}

Settings = Mapping[str, object]
SUPG: Settings = {"Method/Name": "supg"}
TWO_BUBBLES: Settings = {"Method/Bubbles per edge": 2}
NO_BOUNDS: Settings = {"Method/Bounds": ""}
UNIT_BOUNDS: Settings = {"Method/Bounds": "0, 1"}
# For the files in prm/paper, which state the paper's method.
DEFAULT_METHOD: Settings = {"Mesh/Wall layers": "auto", "Method/Zoom depth": "auto",
                            "Method/Data": "projected"}


def diffusion(eps: object) -> Settings:
    return {"Constants": f"eps = {eps}"}


class Failure(Exception):
    """A program could not run, or ended with an error."""


def execute(command: Sequence[object]) -> str:
    """The standard output of a command that must succeed."""
    words = [str(word) for word in command]
    try:
        done = subprocess.run(words, env=ENVIRONMENT, stdin=subprocess.DEVNULL, text=True,
                              capture_output=True, check=False)
    except OSError as error:
        raise Failure(f"cannot run {words[0]}: {error.strerror}") from error
    if done.returncode != 0:
        raise Failure(f"{shlex.join(words)} ended with status {done.returncode}:\n"
                      + (done.stderr or done.stdout).strip())
    return done.stdout


@dataclass(frozen=True)
class Run:
    directory: Path
    summary: dict[str, Any]
    cpu_seconds: float  # of all ranks, start-up included

    @property
    def seconds(self) -> float:
        return float(self.summary["seconds"]["solution"])

    @property
    def megabytes(self) -> float:
        """The sum of the ranks' peaks."""
        return float(sum(self.summary["peak_megabytes"]))


def children_cpu_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


class Runner:
    """Runs the program in a working folder, and remembers what it has run."""

    def __init__(self, program: Path, folder: Path, overrides: Settings, root: Path,
                 defaults: Optional[Settings] = None) -> None:
        """The overrides apply to every run, and the defaults where its settings say nothing else.
        The problems are those in root/prm."""
        self.program = program
        self.folder = folder
        self.overrides = overrides
        self.root = root
        self.defaults = defaults or {}
        self.runs: dict[str, Run] = {}

    def unlimited(self) -> "Runner":
        """One whose runs show the method's own errors, unless they ask for bounds."""
        return Runner(self.program, self.folder, self.overrides, self.root, NO_BOUNDS)

    def parameter_file(self, problem: str) -> Path:
        for path in self.root.glob(f"prm/*/{problem}.prm"):
            return path
        raise Failure(f"there is no {problem}.prm under {self.root / 'prm'}")

    def solve(self, problem: str, *settings: Settings, ranks: int = 1, repeat: int = 0) -> Run:
        """Solves prm/*/PROBLEM.prm with the settings. Another `repeat` runs the same anew."""
        merged = {key: value for some in settings for key, value in some.items()}
        key = repr((problem, sorted(merged.items()), ranks, repeat))
        if key not in self.runs:
            directory = Path(tempfile.mkdtemp(prefix=f"{Path(problem).name}-", dir=self.folder))
            self.runs[key] = self.launch(problem, merged, directory, ranks)
        return self.runs[key]

    def launch(self, problem: str, settings: Settings, directory: Path, ranks: int = 1,
               flags: Sequence[str] = ()) -> Run:
        command: list[object] = ["mpirun", "-n", ranks] if ranks > 1 else []
        command += [self.program, self.parameter_file(problem), *flags]
        settings = {**self.defaults, **settings, **self.overrides}
        for key, value in [*settings.items(), ("Output/Directory", directory)]:
            command += ["--set", f"{key} = {value}"]
        before = children_cpu_seconds()
        execute(command)
        return Run(directory, json.loads((directory / "summary.json").read_bytes()),
                   children_cpu_seconds() - before)

    def mesh(self, geometry: str, kind: str, n: Optional[int] = None, *options: str) -> Settings:
        """The settings that select a mesh of prm/*/GEOMETRY.geo. The options go to Gmsh."""
        path = self.folder / f"{geometry}-{kind}-{n}{''.join(options)}.msh"
        if not path.exists():
            size = ["-setnumber", "n", n] if n else []
            execute(["gmsh", "-2", next(ROOT.glob(f"prm/*/{geometry}.geo")), "-o", path,
                     "-setnumber", "kind", CELL_KINDS[kind], *size, *options])
        return {"Mesh/Shape": "file", "Mesh/File": path, "Mesh/Levels": 1}


def add_program_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--bmz", type=Path, default=os.environ.get("BMZ", ROOT / "build" / "bmz"),
                        metavar="PROGRAM", help="the program to run (default: $BMZ or build/bmz)")


@contextmanager
def temporary_runner(program: Path, overrides: Optional[Settings] = None,
                     root: Path = ROOT) -> Iterator[Runner]:
    if not program.is_file():
        raise SystemExit(f"There is no program {program}. Build it with scripts/test, or name "
                         "it with --bmz.")
    with tempfile.TemporaryDirectory(prefix="bmz-measure-") as folder:
        yield Runner(program.resolve(), Path(folder), overrides or {}, root)
