"""Meshes, manufactured solutions and measures for the tests of the numerics."""

import math
import random
from typing import Any, Callable, Mapping, NamedTuple, Optional, Sequence

import numpy as np

import harness

Settings = Mapping[str, object]

METHODS = ("bmz", "rfb", "rfb-nodal", "rfbe", "supg", "galerkin")
SCHEMES = ("crank-nicolson", "backward-euler", "bdf2", "tr-bdf2")
KINDS = ("triangles", "quadrilaterals", "mixed")  # in the order of `kind` in the .geo files
TRIANGLES: Settings = {"Mesh/Cell type": "triangle"}
TWO_BUBBLES: Settings = {"Method/Bubbles per edge": 2}
NO_LAYERS: Settings = {"Mesh/Wall layers": "off"}
AUTO_BOUNDS: Settings = {"Method/Bounds": "auto"}
UNIT_BOUNDS: Settings = {"Method/Bounds": "0, 1"}


def paper(number: int) -> str:
    return f"prm/paper/example{number}.prm"


def benchmark(name: str) -> str:
    return f"prm/benchmarks/{name}.prm"


def diffusion(eps: object) -> Settings:
    """Sets ε in a shipped file."""
    return {"Constants": f"eps = {eps}"}


def steps(end: float, count: int, scheme: str = "crank-nicolson") -> Settings:
    return {"Time/End time": end, "Time/Step": end / count, "Time/Scheme": scheme}


def order(coarse: float, fine: float) -> float:
    return math.log2(coarse / fine)


class Solution(NamedTuple):
    """A function and its derivatives, as expressions."""

    value: str
    gradient: Sequence[str]
    laplacian: str = "0"
    rate: str = "0"

    def along(self, vector: Sequence[object]) -> str:
        return " + ".join(f"({v})*({g})" for v, g in zip(vector, self.gradient))

    def problem(self, eps: object, velocity: Sequence[object], reaction: object = 0,
                eps_gradient: Sequence[object] = (0,)) -> Settings:
        """The Dirichlet problem that this function solves."""
        return {
            "Dimension": len(velocity),
            "Equation/Diffusion": eps,
            "Equation/Velocity": "; ".join(map(str, velocity)),
            "Equation/Reaction": reaction,
            "Equation/Source": f"{self.rate} - ({eps})*({self.laplacian})"
                               f" - ({self.along(eps_gradient)}) + {self.along(velocity)}"
                               f" + ({reaction})*({self.value})",
            "Equation/Initial value": self.value,
            "Equation/Exact solution": self.value,
            "Boundary/Dirichlet": f"all: {self.value}"}

    def flux_boundaries(self, eps: object) -> Settings:
        """Its Neumann condition at x = 1 and a Robin condition at y = 1."""
        return {
            "Boundary/Parts": "east: x > 1 - 1e-9; north: y > 1 - 1e-9",
            "Boundary/Neumann": f"east: ({eps})*({self.gradient[0]})",
            "Boundary/Robin": f"north: 1 + x, ({eps})*({self.gradient[1]})"
                              f" + (1 + x)*({self.value})"}


PLANE = Solution("1 + x + 2*y", ("1", "2"))
WAVE = Solution("sin(2*x + y)", ("2*cos(2*x + y)", "cos(2*x + y)"), "-5*sin(2*x + y)")


class Field(NamedTuple):
    """Each point of the output once, in lexicographic order."""

    points: np.ndarray
    u: np.ndarray

    @staticmethod
    def of(points: np.ndarray, u: np.ndarray) -> "Field":
        first = np.unique(points.round(9), axis=0, return_index=True)[1]
        return Field(points[first], u[first])

    def moved(self, move: Callable[..., Sequence[np.ndarray]]) -> "Field":
        return Field.of(np.column_stack(move(*self.points.T)), self.u)

    def error(self, exact: Callable[..., Any],
              where: Optional[Callable[..., np.ndarray]] = None) -> np.ndarray:
        error = np.abs(self.u - exact(*self.points.T))
        return np.asarray(error[where(*self.points.T)] if where else error)


class Mesh(NamedTuple):
    points: list[tuple[float, float]]
    cells: list[list[int]]

    @staticmethod
    def square(n: int, mixed: bool = False) -> "Mesh":
        """n² squares. In a mixed mesh, every third one is cut in two."""
        cells = []
        for k in range(n * n):
            a = k + k // n
            b, c, d = a + 1, a + n + 2, a + n + 1
            cells += [[a, b, c], [a, c, d]] if mixed and k % 3 == 0 else [[a, b, c, d]]
        return Mesh([(i / n, j / n) for j in range(n + 1) for i in range(n + 1)], cells)

    def moved(self, move: Callable[[float, float], tuple[float, float]]) -> "Mesh":
        return Mesh([move(x, y) for x, y in self.points], self.cells)

    def distorted(self) -> "Mesh":
        """The boundary and the line x = ½ stay in place."""
        return self.moved(lambda x, y: (x + 0.04 * math.sin(2 * math.pi * x) * math.cos(5 * y),
                                        y + 0.06 * math.sin(math.pi * y) * math.cos(7 * x)))

    def shuffled(self, seed: int) -> "Mesh":
        """Renumbers the vertices and the cells, and gives each cell a random start and sense."""
        rng = random.Random(seed)
        old = rng.sample(range(len(self.points)), len(self.points))
        cells = []
        for cell in rng.sample(self.cells, len(self.cells)):
            start = rng.randrange(len(cell))
            cells.append([old.index(v) for v in cell[start:] + cell[:start]][::rng.choice((1, -1))])
        return Mesh([self.points[v] for v in old], cells)

    def text(self) -> str:
        """MSH 2.2. The cells left of x = ½ are region 1, and the others region 2."""
        lines = ["$MeshFormat", "2.2 0 8", "$EndMeshFormat", "$Nodes", str(len(self.points))]
        lines += [f"{i} {x!r} {y!r} 0" for i, (x, y) in enumerate(self.points, 1)]
        lines += ["$EndNodes", "$Elements", str(len(self.cells))]
        for i, cell in enumerate(self.cells, 1):
            region = 1 if sum(self.points[v][0] for v in cell) < len(cell) / 2 else 2
            vertices = " ".join(str(v + 1) for v in cell)
            lines.append(f"{i} {len(cell) - 1} 2 {region} {region} {vertices}")
        return "\n".join([*lines, "$EndElements", ""])


class TestCase(harness.TestCase):
    unlimited = True

    def compute(self, prm: harness.Prm, *settings: Settings, ranks: int = 1) -> dict[str, Any]:
        """The summary of a run. Later settings override earlier ones."""
        return self.solve(prm, {k: v for part in settings for k, v in part.items()}, ranks)

    def solution(self, prm: harness.Prm, *settings: Settings, ranks: int = 1) -> Field:
        self.compute(prm, *settings, ranks=ranks)
        return self.vertices()

    def vertices(self) -> Field:
        arrays = self.field()
        return Field.of(np.array(arrays["points"]), np.array(arrays["u"]))

    def mesh(self, mesh: Mesh, node_data: str = "") -> Settings:
        return {"Mesh/File": self.write("mesh.msh", mesh.text() + node_data)}

    def gmsh(self, geo: str, kind: str, **numbers: float) -> Settings:
        """Meshes a .geo file of the benchmarks."""
        path = self.folder / "gmsh.msh"
        command = ["gmsh", "-2", str(harness.ROOT / f"prm/benchmarks/{geo}.geo"), "-o", str(path)]
        for name, value in {"kind": KINDS.index(kind), **numbers}.items():
            command += ["-setnumber", name, str(value)]
        run = self.execute(command)
        self.assertEqual(run.returncode, 0, run.stdout + run.stderr)
        return {"Mesh/File": path}

    def layer_width(self) -> float:
        """The distance between u = 0.1 and u = 0.9 along the line `cut`, around u = ½."""
        rows = harness.read_csv(self.results / "line-cut.csv")
        s, u = (np.array([row[key] for row in rows]) for key in ("distance", "u"))

        def crossings(level: float) -> np.ndarray:
            (i,) = np.nonzero((u[:-1] < level) != (u[1:] < level))
            return np.asarray(s[i] + (level - u[i]) / (u[i + 1] - u[i]) * (s[i + 1] - s[i]))

        middle = crossings(0.5)[0]
        low, high = (min(crossings(level), key=lambda d: abs(d - middle)) for level in (0.1, 0.9))
        return float(abs(high - low))

    def assert_range(self, summary: Mapping[str, Any], low: float, high: float,
                     tolerance: float = 1e-10) -> None:
        self.assertGreaterEqual(summary["min"], low - tolerance)
        self.assertLessEqual(summary["max"], high + tolerance)

    def assert_balance(self, share: float = 1e-8) -> None:
        """The last run's balance closes, to this share of its largest term."""
        summary = self.summary()
        if summary["steps"] == 0:
            terms = [*summary["fluxes"].values(), -summary["production"], -summary["bounds_source"]]
        else:
            terms = [summary["integral"], -self.history()[0]["integral"],
                     *summary["passed"].values(), -summary["produced"], -summary["bounds_mass"]]
        self.assertLessEqual(abs(sum(terms)), share * max(map(abs, terms)))

    def assert_close(self, actual: Any, expected: Any, tolerance: float) -> None:
        self.assertEqual(np.shape(actual), np.shape(expected))
        self.assertLessEqual(np.abs(np.subtract(actual, expected)).max(), tolerance)

    def assert_same(self, actual: Field, expected: Field, tolerance: float = 1e-8) -> None:
        self.assertTrue(np.allclose(actual.points, expected.points, rtol=0, atol=1e-8))
        self.assert_close(actual.u, expected.u, tolerance)
