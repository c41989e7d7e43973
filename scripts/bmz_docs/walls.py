"""doc/walls.md"""

import importlib
import sys
import tempfile
from pathlib import Path

from bmz_measure.runs import CELL_KINDS, DEFAULT_METHOD, ROOT, Settings, execute

from .page import Page

# Gmsh meshes a turned domain differently.
ANGLES = (0.0, 0.7)
BOXES: dict[str, Settings] = {
    "Lévêque": {"Mesh/Cells": 32},
    "Graetz": {"Mesh/Lower corner": "-1, 0", "Mesh/Upper corner": "10, 1", "Mesh/Cells": "44, 10"}}
BLANK: Settings = {"Equation/Source": 0, "Output/Lines": "", "Output/Probes": "",
                   "Output/Fields": "false"}


def fluxes(page: Page) -> None:
    """The problems and their exact values are those of the tests."""
    sys.path.insert(0, str(ROOT / "tests" / "system"))
    walls = importlib.import_module("walls")
    cases = (("Lévêque", "ε = {:.0e}", (1e-6, 1e-8, 1e-10), walls.leveque,
              lambda angle: walls.polygon(walls.SQUARE, 0.04, angle)),
             ("Graetz", "Pe = {:.0e}", walls.GRAETZ, walls.graetz,
              lambda angle: walls.polygon(walls.CHANNEL, 0.125, angle)),
             ("Cylinder", "Pe = {:.0e}", walls.CYLINDER, walls.cylinder, lambda angle: walls.RING))

    def mesh(geo: str, kind: str) -> Settings:
        source = Path(tempfile.mkdtemp(dir=page.runner.folder)) / "domain.geo"
        source.write_text(f"kind = {CELL_KINDS[kind]};\n{geo}{walls.GEO_END}")
        execute(["gmsh", "-2", source])
        return {"Mesh/File": source.with_suffix(".msh")}

    def error(problem: tuple[Settings, str, float], cells: Settings) -> float:
        settings, part, exact = problem
        run = page.runner.solve("example0", DEFAULT_METHOD, BLANK, cells, settings)
        return float(100 * abs(run.summary["fluxes"][part] / exact - 1))

    rows = []
    for name, label, numbers, problem, geo in cases:
        meshes = [{angle: mesh(geo(angle), kind) for angle in ANGLES} for kind in CELL_KINDS]
        for number in numbers:
            box = f"{error(problem(number), BOXES[name]):.2f}" if name in BOXES else ""
            worst = (max(error(problem(number, a), kind[a]) for a in ANGLES) for kind in meshes)
            rows.append([f"{name}, {label.format(number).replace('e+0', 'e').replace('e-0', 'e-')}",
                         box, *(f"{value:.2f}" for value in worst)])
    page.table("fluxes", ["Error in %", "Box", *(kind.capitalize() for kind in CELL_KINDS)], rows)


def solids(page: Page) -> None:
    """The same in 3D."""
    sys.path.insert(0, str(ROOT / "tests" / "system"))
    tests = importlib.import_module("solids")
    sphere = [tests.sphere(1e4)]
    pipe = [tests.graetz(xstar) for xstar in (1e-4, 1e-3, 1e-2)]
    rows = []
    for geo, problems, meshes in (
            ("sphere", sphere, [("tetrahedra", 0.14), ("tetrahedra", 0.06), ("hexahedra", 0.1)]),
            ("pipe", pipe, [(kind, 0.12) for kind in tests.KINDS])):
        for kind, size in meshes:
            path = page.runner.folder / f"{geo}-{kind}-{size}.msh"
            execute(["gmsh", "-3", ROOT / "prm" / "benchmarks" / f"{geo}.geo", "-o", path,
                     "-setnumber", "kind", tests.KINDS.index(kind), "-setnumber", "h", size])
            errors = []
            for settings, part, exact in problems:
                summary = page.runner.solve("unit-cube", BLANK, settings,
                                            {"Mesh/Shape": "file", "Mesh/File": path}).summary
                errors.append(100 * abs(summary["fluxes"][part] / exact - 1))
            rows.append([geo.capitalize(), f"{summary['cells']:,}, {kind}", f"{max(errors):.1f}"])
    page.table("solids", ["Wall", "Cells", "Error in %"], rows)


PARTS = (fluxes, solids)
