"""Meshes of solid cells for the tests."""

import random
from pathlib import Path
from typing import Callable

import numpy as np

import harness
import numerics
from numerics import Settings, Solution

KINDS = ("tetrahedra", "hexahedra", "prisms", "mixed")  # in the order of `kind` in unit-cube.geo
RAMP = Solution("1 + x + 2*y + 3*z", ("1", "2", "3"))
# By Gmsh's type, renumberings that turn a solid and that mirror it.
SYMMETRIES = {4: ((1, 2, 0, 3), (0, 2, 3, 1), (1, 0, 2, 3)),
              5: ((1, 2, 3, 0, 5, 6, 7, 4), (0, 4, 5, 1, 3, 7, 6, 2), (4, 5, 6, 7, 0, 1, 2, 3)),
              6: ((1, 2, 0, 4, 5, 3), (3, 4, 5, 0, 1, 2)),
              7: ((1, 2, 3, 0, 4), (3, 2, 1, 0, 4))}


class Msh:
    """A text file of MSH 2.2, as its rows."""

    def __init__(self, path: object) -> None:
        self.head, rest = Path(str(path)).read_text().split("$Nodes\n")
        nodes, elements = rest.split("$EndElements")[0].split("$EndNodes\n$Elements\n")
        self.nodes = {int(row.split()[0]): np.array(row.split()[1:], float)
                      for row in nodes.splitlines()[1:]}
        self.elements = [list(map(int, row.split())) for row in elements.splitlines()[1:]]

    def solids(self) -> list[list[int]]:
        """Each has its number, its type, three more numbers, and its nodes."""
        return [row for row in self.elements if row[1] in SYMMETRIES]

    def moved(self, move: Callable[[np.ndarray], np.ndarray]) -> "Msh":
        self.nodes = {tag: move(p) for tag, p in self.nodes.items()}
        return self

    def shuffled(self, seed: int) -> "Msh":
        rng = random.Random(seed)
        new = dict(zip(self.nodes, rng.sample(list(self.nodes), len(self.nodes))))
        self.nodes = dict(sorted((new[tag], p) for tag, p in self.nodes.items()))
        rng.shuffle(self.elements)
        for row in self.elements:
            row[5:] = [new[tag] for tag in row[5:]]
            for order in rng.choices(SYMMETRIES[row[1]], k=5) if row[1] in SYMMETRIES else ():
                row[5:] = [row[5 + k] for k in order]
        return self

    def text(self) -> str:
        lines = ["$Nodes", str(len(self.nodes))]
        lines += [" ".join(map(repr, [tag, *p.tolist()])) for tag, p in self.nodes.items()]
        lines += ["$EndNodes", "$Elements", str(len(self.elements))]
        lines += [" ".join(map(str, row)) for row in self.elements]
        return self.head + "\n".join([*lines, "$EndElements", ""])


class TestCase(numerics.TestCase):
    def cube(self, kind: str, n: int = 3, file_format: str = "msh22") -> Settings:
        return self.solid("unit-cube", kind, file_format, n=n)

    def solid(self, geo: str, kind: str, file_format: str = "msh22", **numbers: float) -> Settings:
        """Meshes a .geo file of the benchmarks."""
        path = self.folder / f"{kind}.{file_format[:3]}"
        command = ["gmsh", "-3", str(harness.ROOT / f"prm/benchmarks/{geo}.geo"), "-format",
                   file_format, "-o", str(path)]
        for name, value in {"kind": KINDS.index(kind), **numbers}.items():
            command += ["-setnumber", name, str(value)]
        run = self.execute(command)
        self.assertEqual(run.returncode, 0, run.stdout + run.stderr)
        return {"Dimension": 3, "Mesh/File": path}

    def changed(self, mesh: Msh, data: str = "") -> Settings:
        return {"Dimension": 3, "Mesh/File": self.write("changed.msh", mesh.text() + data)}


def sphere(peclet: float) -> tuple[Settings, str, float]:
    """Creeping flow past sphere.geo: the settings, the part, and Acrivos and Goddard's flux."""
    r2 = "(x^2 + y^2 + z^2)"
    radial = f"0.75*x*({r2}^-2.5 - {r2}^-1.5)"
    sherwood = 0.991 * peclet**(1 / 3) + 0.92
    return {"Equation/Diffusion": 2 / peclet,
            "Equation/Velocity": f"1 - 0.75*{r2}^-0.5 - 0.25*{r2}^-1.5 + x*{radial}; "
                                 f"y*{radial}; z*{radial}",
            "Boundary/Dirichlet": "sphere: 1; inlet: 0",
            "Boundary/Neumann": "rest: 0"}, "sphere", -sherwood * np.pi / peclet


def graetz(xstar: float) -> tuple[Settings, str, float]:
    """The same for laminar flow through pipe.geo."""
    bulk = {1e-4: 0.013433, 1e-3: 0.059682, 1e-2: 0.24889, 1e-1: 0.81029}[xstar]
    return {"Equation/Diffusion": xstar / 3, "Equation/Velocity": "2*(1 - 4*y^2 - 4*z^2); 0; 0",
            "Boundary/Dirichlet": "inlet: 0; hot: 1",
            "Boundary/Neumann": "all: 0"}, "hot", -bulk * np.pi / 4
