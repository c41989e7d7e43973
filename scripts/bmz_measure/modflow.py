"""Runs MODFLOW 6 on transport in a uniform flow. It needs the program mf6 on the PATH."""

import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Callable, Iterable, Mapping

import numpy as np
from numpy.typing import NDArray

from .runs import children_cpu_seconds, execute

Array = NDArray[np.float64]
Blocks = Mapping[str, Iterable[object]]

SCHEMES = ("upstream", "central", "tvd", "utvd")
# The bytes before the values in a file of concentrations.
HEADER_BYTES = 52


@dataclass(frozen=True)
class Aquifer:
    """A rectangle of thickness 1 and porosity 1."""

    lower: tuple[float, float]
    upper: tuple[float, float]
    velocity: tuple[float, float]
    dispersivities: tuple[float, float]
    end_time: float
    initial: Callable[[Array, Array], Array]
    source: float = 0  # at the origin

    def centers(self, h: float) -> tuple[Array, Array]:
        """Multiples of h, in MODFLOW's order: the first row is the highest."""
        x, y = (h * np.arange(np.ceil(low / h), np.floor(high / h) + 1)
                for low, high in zip(self.lower, self.upper))
        xs, ys = np.meshgrid(x, y[::-1])
        return xs, ys


def array(name: str, values: Array) -> list[str]:
    return [name, "INTERNAL", *(" ".join(f"{v:.15e}" for v in row) for row in values)]


def run_model(folder: Path, kind: str, end_time: float, steps: int, tolerance: float,
              packages: Mapping[str, Blocks]) -> float:
    """Writes a simulation with one model, and returns the CPU seconds that mf6 takes for it."""
    # The equations are linear but for the limiters, so short steps need one outer iteration.
    files: dict[str, Blocks] = {
        "mfsim.nam": {"TIMING": ["TDIS6 m.tdis"], "MODELS": [f"{kind} m.nam m"], "EXCHANGES": [],
                      "SOLUTIONGROUP 1": ["IMS6 m.ims m"]},
        "m.tdis": {"DIMENSIONS": ["NPER 1"], "PERIODDATA": [f"{end_time} {steps} 1"]},
        "m.ims": {"NONLINEAR": ["OUTER_DVCLOSE 1e9", "OUTER_MAXIMUM 50"],
                  "LINEAR": [f"INNER_DVCLOSE {tolerance}", "INNER_MAXIMUM 1000",
                             "INNER_RCLOSE 0.1", "LINEAR_ACCELERATION BICGSTAB"]},
        "m.nam": {"OPTIONS": ["SAVE_FLOWS"] if kind == "GWF6" else [],
                  "PACKAGES": [f"{name.upper()}6 m.{name}" for name in packages]},
        **{f"m.{name}": blocks for name, blocks in packages.items()}}
    folder.mkdir()
    for name, blocks in files.items():
        (folder / name).write_text("".join(
            "\n".join([f"BEGIN {block}", *map(str, lines), f"END {block}\n"])
            for block, lines in blocks.items()))
    before = children_cpu_seconds()
    execute(["env", "-C", folder, "mf6", "--silent"])
    return children_cpu_seconds() - before


def solve(aquifer: Aquifer, scheme: str, h: float, steps: int) -> tuple[Array, float]:
    """The values at the cells' centers, and the CPU seconds without the flow's solution."""
    x, y = aquifer.centers(h)
    grid: Blocks = {
        "DIMENSIONS": ["NLAY 1", f"NROW {x.shape[0]}", f"NCOL {x.shape[1]}"],
        "GRIDDATA": [f"{name}\nCONSTANT {value}"
                     for name, value in (("DELR", h), ("DELC", h), ("TOP", 1), ("BOTM", 0))]}
    head = 1e4 - aquifer.velocity[0] * x - aquifer.velocity[1] * y
    rim = np.pad(np.zeros_like(x[1:-1, 1:-1]), 1, constant_values=1)
    heads = [f"1 {i + 1} {j + 1} {head[i, j]:.15e}" for i, j in np.argwhere(rim)]
    flow: dict[str, Blocks] = {
        "dis": grid, "ic": {"GRIDDATA": array("STRT", head)},
        "npf": {"OPTIONS": ["SAVE_SPECIFIC_DISCHARGE", "SAVE_SATURATION"],
                "GRIDDATA": ["ICELLTYPE", "CONSTANT 0", "K", "CONSTANT 1"]},
        "chd": {"DIMENSIONS": [f"MAXBOUND {len(heads)}"], "PERIOD 1": heads},
        "oc": {"OPTIONS": ["HEAD FILEOUT heads", "BUDGET FILEOUT budget"],
               "PERIOD 1": ["SAVE HEAD ALL", "SAVE BUDGET ALL"]}}
    along, across = aquifer.dispersivities
    transport: dict[str, Blocks] = {
        "dis": grid, "ic": {"GRIDDATA": array("STRT", aquifer.initial(x, y))},
        "fmi": {"PACKAGEDATA": ["GWFHEAD FILEIN ../flow/heads", "GWFBUDGET FILEIN ../flow/budget"]},
        "mst": {"GRIDDATA": ["POROSITY", "CONSTANT 1"]},
        "adv": {"OPTIONS": [f"SCHEME {scheme}"]},
        "dsp": {"GRIDDATA": ["ALH", f"CONSTANT {along}", "ATH1", f"CONSTANT {across}"]},
        "ssm": {"SOURCES": []},
        "oc": {"OPTIONS": ["CONCENTRATION FILEOUT values"],
               "PERIOD 1": ["SAVE CONCENTRATION LAST"]}}
    if aquifer.source:
        i, j = np.argwhere((x == 0) & (y == 0))[0]
        transport["src"] = {"DIMENSIONS": ["MAXBOUND 1"],
                            "PERIOD 1": [f"1 {i + 1} {j + 1} {aquifer.source}"]}

    with tempfile.TemporaryDirectory(prefix="bmz-modflow-") as name:
        folder = Path(name)
        run_model(folder / "flow", "GWF6", aquifer.end_time, 1, 1e-9, flow)
        seconds = run_model(folder / "transport", "GWT6", aquifer.end_time, steps, 1e-5, transport)
        values = np.fromfile(folder / "transport" / "values", offset=HEADER_BYTES)
    return values.reshape(x.shape), seconds
