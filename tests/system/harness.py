"""Runs the program as a user does, in a temporary folder.

    class Example0(harness.TestCase):
        def test_maximum(self):
            summary = self.solve("prm/paper/example0.prm", {"Mesh/Cells": 50}, ranks=2)
            self.assertAlmostEqual(summary["max"], 0.9821, delta=1e-3)

    if __name__ == "__main__":
        harness.main()

CTest names the program in the variable BMZ. Without it, build/bmz runs. Plain runs start
from bmz_warm beside it, which warm_start.cc explains.
"""

import atexit
import base64
import csv
import functools
import json
import os
import struct
import subprocess
import tempfile
import unittest
from pathlib import Path
from typing import Any, Mapping, Optional, Sequence, Union
from xml.etree import ElementTree

ROOT = Path(__file__).resolve().parents[2]
BMZ = Path(os.environ.get("BMZ", ROOT / "build" / "bmz")).resolve()
SANITIZED = "BMZ_SANITIZE" in os.environ
TIMEOUT = 3600 if SANITIZED else 300

# Open MPI refuses root, and more ranks than cores, unless it is told otherwise.
ENVIRONMENT = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "OMPI_MCA_hwloc_base_binding_policy": "none",
    "OMPI_MCA_mpi_yield_when_idle": "1",
    # The rest saves seconds at the start, and after a rank has ended with an error.
    "OMPI_MCA_pml": "ob1",
    "OMPI_MCA_btl": "self,vader",
    "OMPI_MCA_odls_base_sigkill_timeout": "0",
    "HWLOC_COMPONENTS": "-linux:pci,-linux:io,-pci",
    "HWLOC_PLUGINS_PATH": "",
    **os.environ,
}

# A path, absolute or relative to the checkout, or the text of a parameter file.
Prm = Union[str, Path]
Overrides = Optional[Mapping[str, object]]

main = unittest.main


@functools.cache
def warm_program() -> list[str]:
    """The command for a fork of a bmz that has its libraries loaded, or else for bmz itself."""
    warm = BMZ.with_name("bmz_warm")
    if SANITIZED or not warm.exists():
        return [str(BMZ)]
    folder = tempfile.TemporaryDirectory(prefix="bmz-warm-")
    atexit.register(folder.cleanup)
    socket = f"{folder.name}/socket"
    server = subprocess.Popen([warm, "--serve", socket], stdin=subprocess.PIPE,
                              stdout=subprocess.PIPE, env=ENVIRONMENT)
    atexit.register(server.communicate)
    server.stdout.read()
    return [str(warm), socket]


def launch(ranks: int, warm: bool = False) -> list[str]:
    """The command that starts the program on so many ranks. A warm one feels no limit or signal."""
    mpirun = [os.environ.get("BMZ_MPIEXEC", "mpirun"), "-n", str(ranks)]
    return (mpirun if ranks > 1 else []) + (warm_program() if warm else [str(BMZ)])


def read_csv(path: Path) -> list[dict[str, float]]:
    with path.open(newline="", encoding="utf-8") as file:
        return [{key: float(text) for key, text in row.items()} for row in csv.DictReader(file)]


def read_vtu(path: Path) -> dict[str, list[Any]]:
    """The arrays points (as triples), u, connectivity, offsets and types of a VTU or PVTU file."""
    root = ElementTree.parse(path).getroot()
    arrays: dict[str, list[Any]] = {}
    if path.suffix == ".pvtu":
        for piece in root.iter("Piece"):
            part = read_vtu(path.parent / piece.attrib["Source"])
            shifts = {"connectivity": len(arrays.get("u", [])),
                      "offsets": len(arrays.get("connectivity", []))}
            for name, values in part.items():
                shifted = [v + shifts[name] for v in values] if name in shifts else values
                arrays.setdefault(name, []).extend(shifted)
        return arrays

    codes = {"Float64": "d", "Int32": "i", "Int64": "q", "UInt8": "B"}
    for array in root.iterfind(".//Piece//DataArray"):
        data = base64.b64decode(array.text or "", validate=True)
        assert struct.unpack("Q", data[:8])[0] == len(data) - 8, f"{path} is cut off"
        values = list(memoryview(data[8:]).cast(codes[array.attrib["type"]]))
        arrays[array.get("Name", "points")] = values
    arrays["points"] = list(zip(*[iter(arrays["points"])] * 3))
    return arrays


class TestCase(unittest.TestCase):
    """Each test gets an empty working directory, `folder`. The output goes to `results` in it."""

    # Tests of the method switch the limiter off, which would hide its errors from them. A file
    # or an override that states its own bounds keeps them.
    unlimited = False

    def setUp(self) -> None:
        temporary = tempfile.TemporaryDirectory(prefix="bmz-test-")
        self.addCleanup(temporary.cleanup)
        self.folder = Path(temporary.name)
        self.results = self.folder / "results"

    def write(self, name: str, text: str) -> Path:
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding="utf-8")
        return path

    def arguments(self, prm: Prm, overrides: Overrides = None) -> list[str]:
        is_text = isinstance(prm, str) and (not prm.endswith(".prm") or "\n" in prm)
        path = self.write("test.prm", str(prm)) if is_text else ROOT / prm
        if self.unlimited and path.is_file() and b"Bounds" not in path.read_bytes():
            overrides = {"Method/Bounds": "", **(overrides or {})}
        result = [str(path)]
        for key, value in {"Output/Directory": "results", **(overrides or {})}.items():
            result += ["--set", f"{key} = {value}"]
        return result

    def execute(self, command: Sequence[str], **options: Any) -> "subprocess.CompletedProcess[str]":
        options = {"cwd": self.folder, "env": ENVIRONMENT, "timeout": TIMEOUT, **options}
        return subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, text=True,
                              check=False, **options)

    def bmz(self, prm: Prm, overrides: Overrides = None, ranks: int = 1, flags: Sequence[str] = (),
            **options: Any) -> "subprocess.CompletedProcess[str]":
        """Runs the program, whatever comes of it. The options go to subprocess.run()."""
        program = launch(ranks, warm=not options)
        return self.execute([*program, *self.arguments(prm, overrides), *flags], **options)

    def solve(self, prm: Prm, overrides: Overrides = None, ranks: int = 1,
              flags: Sequence[str] = ()) -> dict[str, Any]:
        """The summary of a run that must succeed."""
        run = self.bmz(prm, overrides, ranks, flags)
        self.assertEqual(run.returncode, 0, run.stdout + run.stderr)
        return self.summary()

    def refuse(self, prm: Prm, overrides: Overrides = None, ranks: int = 1,
               flags: Sequence[str] = ()) -> str:
        """The message of a run that must end as bad input."""
        return self.message(self.bmz(prm, overrides, ranks, flags), status=2)

    def message(self, run: "subprocess.CompletedProcess[str]", status: int) -> str:
        """The one error message of a run that must have ended with this status."""
        self.assertEqual(run.returncode, status, run.stdout + run.stderr)
        errors = [line for line in run.stderr.splitlines() if line.startswith("bmz: error: ")]
        self.assertEqual(len(errors), 1, run.stderr)
        return errors[0]

    def summary(self) -> dict[str, Any]:
        summary: dict[str, Any] = json.loads((self.results / "summary.json").read_bytes())
        return summary

    def log(self) -> str:
        return (self.results / "log.txt").read_text(encoding="utf-8")

    def history(self) -> list[dict[str, float]]:
        return read_csv(self.results / "history.csv")

    def series(self) -> list[tuple[float, Path]]:
        """The times and the files that solution.pvd lists."""
        entries = ElementTree.parse(self.results / "solution.pvd").iter("DataSet")
        return [(float(e.attrib["timestep"]), self.results / e.attrib["file"]) for e in entries]

    def field(self) -> dict[str, list[Any]]:
        """The last field of the series, as read_vtu() gives it."""
        return read_vtu(self.series()[-1][1])
