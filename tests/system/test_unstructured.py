"""Accuracy on Gmsh's triangles, quadrilaterals and mixed meshes, and on curved boundaries."""

import math

import numpy as np

import harness
import numerics
from numerics import KINDS, WAVE, Mesh, order, paper


def root_mean_square(errors: np.ndarray) -> float:
    return float(np.sqrt(np.mean(errors**2)))


class UnitSquare(numerics.TestCase):
    def test_example_2_away_from_its_layers(self) -> None:
        # An independent code's errors at the sizes 1/8 and 1/16.
        for kind, references in zip(KINDS, ((1.1e-3, 3.1e-4), (9.7e-4, 3.0e-4), (9.7e-4, 2.7e-4))):
            with self.subTest(kind=kind):
                errors = []
                for n in (8, 16):
                    field = self.solution(paper(2), self.gmsh("unit-square", kind, n=n),
                                          {"Mesh/Levels": 1})
                    errors.append(root_mean_square(field.error(
                        lambda x, y, z: 2 * np.sin(x) * y**2,
                        lambda x, y, z: (x < 0.75) & (y < 0.75))))
                self.assertLessEqual(np.divide(errors, references).max(), 1.5)
                self.assertGreaterEqual(order(*errors), 1.5)

    def test_the_order_with_a_varying_velocity(self) -> None:
        problem = WAVE.problem(1e-6, ("1 + y^2", "0.5 + sin(x)"))
        for kind in KINDS:
            with self.subTest(kind=kind):
                fields = [self.solution("", problem, self.gmsh("unit-square", kind, n=n))
                          for n in (8, 32)]
                errors = [root_mean_square(field.error(lambda x, y, z: np.sin(2 * x + y)))
                          for field in fields]
                self.assertGreaterEqual(order(*errors) / 2, 1.5)

    def test_example_0_overshoots_little(self) -> None:
        for kind in KINDS[:2]:
            for n in (16, 20, 32):
                with self.subTest(kind=kind, n=n):
                    run = self.compute(paper(0), self.gmsh("unit-square", kind, n=n))
                    self.assertLess(run["max"], 1.1)


class Circles(numerics.TestCase):
    def test_refinement_follows_a_ring(self) -> None:
        points = [(r * math.cos(k * math.pi / 6), r * math.sin(k * math.pi / 6))
                  for k in range(12) for r in (1, 2)]
        cells = [[(k + v) % 24 for v in (0, 1, 3, 2)] for k in range(0, 24, 2)]
        triangles = [half for a, b, c, d in cells for half in ([a, b, c], [a, c, d])]
        for ring in (cells, triangles):
            # The lines of the inner circle are part 1, and those of the outer one part 2.
            lines = "".join(f"{100 + v} 1 2 {1 + v % 2} {1 + v % 2} {v + 1} {(v + 2) % 24 + 1}\n"
                            for v in range(24))
            text = Mesh(points, ring).text().replace(f"$Elements\n{len(ring)}\n",
                                                     f"$Elements\n{len(ring) + 24}\n{lines}")
            run = self.compute("", {
                "Mesh/File": self.write("ring.msh", text), "Mesh/Levels": 4,
                "Mesh/Circles": "1: 0, 0, 1; 2: 0, 0, 2", "Equation/Velocity": "-y; x",
                "Equation/Exact solution": "log2(hypot(x, y))", "Boundary/Dirichlet": "1: 0; 2: 1"})
            self.assertGreaterEqual(run["orders"]["L2"], 1.9)
            self.assert_close(run["fluxes"]["1"] * math.log(2) / (2 * math.pi), 1, 0.01)


if __name__ == "__main__":
    harness.main()
