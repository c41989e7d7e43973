"""How soon bmz and MODFLOW 6 get the breakthrough curves of wells in a layered model."""

import math
import shutil
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Iterator, Sequence

import numpy as np

from bmz.plot.results import Results

from .modflow import Array, Blocks, Flow, Grid, Pieces, array, cell_list, repeated, run_model
from .race import Missing, Race, Trial, climb, error_after
from .runs import Runner, Settings
from .timing import Timer

GOAL = 0.03
# In metres and days. A landfill leaks for five years, and three wells are watched for thirty.
WIDTH, LENGTH = 1900, 3400
POROSITY, DISPERSIVITIES = 0.25, (10, 1, 0.1)
LEAK_TIME, END_TIME = 1825, 10950
LANDFILL = (400, 600, 400, 600)
WELLS = ((1, 1530, 930, -300), (3, 2230, 1130, -900), (1, 2830, 1480, -600))  # layer, x, y, rate
TIMES = np.linspace(0, END_TIME, 61)[1:]
OWN_GRID: Pieces = (1, 1, 1)
# MODFLOW tries each scheme on the first grid and number of steps, and the best one on the others.
# Without XT3D it drops the dispersion's cross terms.
SCHEMES = {"MODFLOW 6, central": ("central", ""), "MODFLOW 6, UTVD": ("utvd", ""),
           "MODFLOW 6, central without XT3D": ("central", "XT3D_OFF")}
# Its error falls when the layers are cut, and hardly with narrower cells or shorter steps.
LADDER = ((OWN_GRID, 360), ((2, 1, 1), 360), ((4, 1, 1), 720))
OUR_LADDER = (OWN_GRID, (2, 1, 1))
REFERENCE: Pieces = (4, 2, 2)


@dataclass(frozen=True)
class Site:
    folder: Path
    flow: Flow
    leak: Array  # the concentration of the recharge
    wells: Sequence[tuple[int, int, int]]

    def subcells(self, pieces: Pieces) -> list[list[tuple[int, ...]]]:
        """Each well's cells in a refined grid, counted from 1."""
        return [[tuple(np.multiply(well, pieces) + piece + 1) for piece in np.ndindex(*pieces)]
                for well in self.wells]

    def write_budget(self, path: Path, pieces: Pieces, ends: Sequence[float]) -> Flow:
        """The landfill leaks in the first period."""
        flow, leak = self.flow.refined(pieces), repeated(self.leak[None], (1, *pieces[1:]))
        with path.open("wb") as file:
            for k, end in enumerate(ends):
                file.write(flow.budget(k + 1, end, leak * (k == 0)))
        return flow


def make_site(folder: Path, h: float) -> Site:
    """Two aquifers of two layers each, with silt between. The flow runs obliquely to the grid."""
    x, y = np.meshgrid(np.arange(h / 2, LENGTH, h), np.arange(h / 2, WIDTH, h)[::-1])
    thicknesses = [mean * (1 + 0.25 * np.sin(x / 700 + k) * np.cos(y / 500 - k))
                   for k, mean in enumerate((6, 6, 4, 10, 10))]
    grid = Grid(50 - x / 500 - np.cumsum([0 * x, *thicknesses], axis=0), (h, h))
    lenses = np.exp(0.7 * np.sin(x / 330 + y / 610) * np.cos(y / 270 - x / 800))
    conductivities = np.array([20 * lenses, 20 * lenses, 0.5 + 0 * x, 30 / lenses, 30 / lenses])
    heads = np.tile(90 - 0.004 * x - 0.0016 * y, (5, 1, 1))
    rim = heads.copy()
    rim[:, 1:-1, 1:-1] = 0
    leak = 100.0 * ((LANDFILL[0] < x) & (x < LANDFILL[1]) & (LANDFILL[2] < y) & (y < LANDFILL[3]))
    recharge = np.where(leak > 0, 1e-3, 2e-4) * (rim[0] == 0)
    cells = [(layer, int((WIDTH - b) // h), int(a // h)) for layer, a, b, _ in WELLS]
    wells = np.zeros_like(heads)
    wells[tuple(np.transpose(cells))] = [well[-1] for well in WELLS]
    run_model(folder / "flow", "GWF6", [(1, 1)], 1e-10, {
        "dis": grid.package(), "ic": {"GRIDDATA": array("STRT", heads)},
        "npf": {"GRIDDATA": ["ICELLTYPE", "CONSTANT 0", *array("K", conductivities),
                             *array("K33", conductivities / 10)]},
        "chd": cell_list(rim), "wel": cell_list(wells),
        "rch": {"OPTIONS": ["AUXILIARY CONC"], **cell_list(recharge[None], leak[None])},
        "oc": {"OPTIONS": ["BUDGET FILEOUT m.cbc"], "PERIOD 1": ["SAVE BUDGET ALL"]}})
    return Site(folder, Flow.read(grid, folder / "flow" / "m.cbc", recharge * h * h, wells), leak,
                cells)


def transport_packages(site: Site, flow: Flow, pieces: Pieces, scheme: str,
                       tensor: str) -> dict[str, Blocks]:
    along, across, vertical = DISPERSIVITIES
    watched = [cell for cells in site.subcells(pieces) for cell in cells]
    return {
        "dis": flow.grid.package(), "ic": {"GRIDDATA": ["STRT", "CONSTANT 0"]},
        "fmi": {"PACKAGEDATA": ["GWFBUDGET FILEIN m.cbc"]},
        "mst": {"GRIDDATA": ["POROSITY", f"CONSTANT {POROSITY}"]},
        "adv": {"OPTIONS": [f"SCHEME {scheme}"]},
        "dsp": {"OPTIONS": [tensor],
                "GRIDDATA": [f"{name}\nCONSTANT {value}" for name, value in (
                    ("ALH", along), ("ATH1", across), ("ATH2", vertical), ("ATV", vertical))]},
        "ssm": {"SOURCES": ["RCH AUX CONC"]},
        "obs": {"CONTINUOUS FILEOUT wells.csv": [
            f"C{k} CONCENTRATION {' '.join(map(str, cell))}" for k, cell in enumerate(watched)]}}


def peer_curves(site: Site, pieces: Pieces, scheme: str, tensor: str,
                steps: int) -> tuple[Array, float]:
    """The wells' concentrations at the TIMES, and the CPU seconds."""
    with tempfile.TemporaryDirectory(dir=site.folder) as name:
        folder = Path(name)
        flow = site.write_budget(folder / "m.cbc", pieces, (LEAK_TIME, END_TIME))
        periods = [(length, round(steps * length / END_TIME))
                   for length in (LEAK_TIME, END_TIME - LEAK_TIME)]
        seconds = run_model(folder, "GWT6", periods, 1e-4,
                            transport_packages(site, flow, pieces, scheme, tensor))
        times, *values = np.loadtxt(folder / "wells.csv", delimiter=",", skiprows=1).T
    means = np.reshape(values, (len(WELLS), -1, len(times))).mean(axis=1)
    return np.array([np.interp(TIMES, times, curve) for curve in means]), seconds


def our_curves(runner: Runner, site: Site, pieces: Pieces,
               settings: Settings) -> tuple[Array, float, int]:
    """The same, and the number of steps."""
    run = runner.launch("landfill/leachate", {
        "Mesh/File": refined_model(site, pieces), "Mesh/Arrays": "", "Equation/Capacity": POROSITY,
        "Equation/Dispersivity": "; ".join(map(str, DISPERSIVITIES)),
        "Boundary/Open": f"RCH: CONC*(t < {LEAK_TIME}); all: 0", "Time/End time": END_TIME,
        "Output/Fields": "false", **settings}, Path(tempfile.mkdtemp(dir=site.folder)))
    history = Results(run.directory).history()
    means = [np.mean([history[f"mean WEL_{'_'.join(map(str, cell))}"] for cell in cells], axis=0)
             for cells in site.subcells(pieces)]
    return (np.array([np.interp(TIMES, history["time"], curve) for curve in means]),
            run.cpu_seconds, run.summary["steps"])


def refined_model(site: Site, pieces: Pieces) -> Path:
    """The same flow, with each cell cut into pieces. MODFLOW writes the grid file."""
    if pieces == OWN_GRID:
        return site.folder / "flow"
    folder = Path(tempfile.mkdtemp(dir=site.folder))
    flow = site.write_budget(folder / "m.cbc", pieces, (END_TIME,))
    run_model(site.folder / "grid", "GWF6", [(1, 1)], 1, {
        "dis": flow.grid.package(), "ic": {"GRIDDATA": ["STRT", "CONSTANT 0"]},
        "npf": {"GRIDDATA": ["ICELLTYPE", "CONSTANT 0", "K", "CONSTANT 1"]}})
    return Path(shutil.copy(site.folder / "grid" / "m.dis.grb", folder))


def races(timer: Timer) -> Iterator[Race]:
    if shutil.which("mf6") is None:
        raise Missing("MODFLOW 6 (mf6) is not on the PATH. conda-forge has it as modflow6.")
    site = make_site(Path(tempfile.mkdtemp(dir=timer.runner.folder)), 100 if timer.quick else 25)
    reference = our_curves(timer.runner, site, REFERENCE, {"Time/Step": END_TIME / 240})[0]

    def trial(curves: Array, seconds: float, steps: int, pieces: Pieces) -> Trial:
        error = (np.abs(curves - reference).max(axis=1) / reference.max(axis=1)).max()
        return Trial(float(error), seconds,
                     f"{site.flow.wells.size * np.prod(pieces):,} cells, {steps} steps")

    def peer_trial(scheme: str, tensor: str, pieces: Pieces, steps: int) -> Trial:
        steps = steps // 20 if timer.quick else steps
        return trial(*peer_curves(site, pieces, scheme, tensor, steps), steps, pieces)

    ours = climb((trial(*our_curves(timer.runner, site, pieces, {}), pieces)
                  for pieces in OUR_LADDER), lambda reached: reached.error <= GOAL)
    goal = max(GOAL, ours[-1].error)
    theirs = {name: [peer_trial(*options, *LADDER[0])] for name, options in SCHEMES.items()}
    best = min(theirs, key=lambda name: theirs[name][0].error)
    theirs[best] += climb((peer_trial(*SCHEMES[best], *rung) for rung in LADDER[1:]),
                          lambda reached: reached.error <= goal)
    yield Race("Wells in a layered aquifer", "the worst curve",
               max(goal, error_after(theirs, math.inf)), theirs, {"bmz": ours})
