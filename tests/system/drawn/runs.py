"""Solves a case, and gives the results without their units."""

import json
import subprocess
from pathlib import Path
from typing import Optional

import harness
import numpy as np

from .case import Case, Units
from .gmsh_mesh import write_mesh


class Failure(Exception):
    """A run that has given no answer."""


class Run:
    def __init__(self, case: Case, folder: Path, units: Optional[Units] = None, ranks: int = 1,
                 changes: Optional[dict[str, object]] = None) -> None:
        self.case, self.units, self.results = case, units or case.units, folder / "results"
        folder.mkdir(parents=True, exist_ok=True)
        (folder / "input.prm").write_text(case.text(self.units, changes or {}))
        if case.outline != "box":
            write_mesh(case, self.units.length, folder)
        run = subprocess.run(["timeout", str(harness.TIMEOUT), *harness.launch(ranks), "input.prm"],
                             cwd=folder, env=harness.ENVIRONMENT, stdin=subprocess.DEVNULL,
                             capture_output=True, text=True, check=False)
        if run.returncode != 0:
            raise Failure(f"status {run.returncode}: {' '.join(run.stderr.split())[:300]}")
        self.warnings = [line for line in run.stdout.splitlines() if "Warning:" in line]
        self.summary = json.loads((self.results / "summary.json").read_text())
        self.history = harness.read_csv(self.results / "history.csv") if case.end_time else []

    def extremes(self) -> np.ndarray:
        """The least and the greatest vertex value of each step."""
        rows = self.history or [self.summary]
        return np.array([(row["min"], row["max"]) for row in rows]) / self.units.value

    def last_field(self) -> tuple[np.ndarray, np.ndarray]:
        """The points and their values, with those of the wall layers."""
        field = harness.read_vtu(max(self.results.glob("solution-?????.*vtu"),
                                     key=lambda path: (path.name[:14], path.suffix == ".pvtu")))
        return (np.array(field["points"]) / self.units.length,
                np.array(field["u"]) / self.units.value)

    def by_part(self, key: str) -> np.ndarray:
        return np.array(list(self.summary[key].values()))

    def fluxes(self) -> np.ndarray:
        return self.by_part("fluxes") * self.units.duration / self.case.mass_unit(self.units)

    def flows(self) -> np.ndarray:
        return (self.by_part("flows") * self.units.duration * self.units.value
                / self.case.mass_unit(self.units))

    def balance(self) -> np.ndarray:
        """The terms that must add up to 0."""
        s = self.summary
        if self.history:
            terms = [*self.by_part("passed"), s["integral"], -self.history[0]["integral"],
                     -s["produced"], -s["bounds_mass"]]
        else:
            terms = [rate * self.units.duration
                     for rate in (*self.by_part("fluxes"), -s["production"], -s["bounds_source"])]
        return np.array(terms) / self.case.mass_unit(self.units)

    def figures(self) -> np.ndarray:
        """What a user would read off."""
        probes = np.array(self.summary["probes"]) / self.units.value
        mass = self.summary["integral"] / self.case.mass_unit(self.units)
        return np.array([*self.extremes()[-1], *probes, mass, *self.fluxes()])
