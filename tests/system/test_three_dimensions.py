"""Boxes of hexahedra."""

import harness
import numerics
from numerics import NO_LAYERS, Solution, benchmark, steps

CUBE = benchmark("unit-cube")
PLANE = Solution("1 + x + 2*y - z", ("1", "2", "-1"))
WAVE = Solution("sin(x + y + z)", ("cos(x + y + z)",) * 3, "-3*sin(x + y + z)")


class UnitCube(numerics.TestCase):
    def test_maximum(self) -> None:
        # u = min(x, 2y, 4z) has its kinks at vertices, where the method rounds them: by
        # 0.003 on 5³ cells, with either depth of the zoom.
        self.assert_close(self.compute(CUBE, {"Mesh/Cells": 5})["max"], 0.8, 0.005)
        full = {"Method/Zoom depth": "full"}
        self.assert_close(self.compute(CUBE, NO_LAYERS, full)["max"], 0.911, 0.003)
        self.assertLess(self.compute(CUBE, NO_LAYERS)["max"], 1)
        self.assert_close(self.compute(CUBE, {"Method/Name": "rfb-nodal"}, full)["max"], 2.48, 0.02)

    def test_axes_and_ranks(self) -> None:
        box = {"Mesh/Cells": "4, 5, 6", "Equation/Velocity": "1 + 0.3*y; 0.5; 0.25 + 0.4*x",
               **numerics.diffusion(0.03)}
        field = self.solution(CUBE, box)
        self.assert_same(self.solution(CUBE, box, ranks=3), field)
        permuted = self.solution(CUBE, {"Mesh/Cells": "5, 6, 4",
                                        "Equation/Velocity": "0.5; 0.25 + 0.4*z; 1 + 0.3*x"},
                                 numerics.diffusion(0.03))
        self.assert_same(permuted.moved(lambda x, y, z: (z, x, y)), field)
        reflected = self.solution(CUBE, box,
                                  {"Equation/Velocity": "-1 - 0.3*y; 0.5; 0.25 + 0.4*(1 - x)"})
        self.assert_same(reflected.moved(lambda x, y, z: (1 - x, y, z)), field)


class Manufactured(numerics.TestCase):
    def test_linear_solutions_are_exact(self) -> None:
        for name, eps, time in (("bmz", 1, {}), ("bmz", 1e-6, {}), ("bmz", 1e-2, steps(1, 3)),
                                ("rfb", 1e-6, {}), ("rfb-nodal", 1e-6, {}), ("supg", 1e-6, {}),
                                ("galerkin", 1e-2, {})):
            with self.subTest(name=name, eps=eps):
                field = self.solution("", PLANE.problem(eps, (0.8, 0.3, -0.6)), time,
                                      PLANE.flux_boundaries(eps),
                                      {"Mesh/Cells": "3, 4, 5", "Method/Name": name})
                errors = field.error(lambda x, y, z: 1 + x + 2 * y - z)
                # In cells that are 1e-6 thick, the linear solver's tolerance leaves 9e-9.
                is_thin = eps < 1e-3 and self.summary().get("layer_cells", 0) > 0
                self.assertLessEqual(errors.max(), 5e-8 if is_thin else 1e-8)

    def test_the_order(self) -> None:
        for velocity in (("1", "0.5", "0.25"), ("1 + y*z", "0.5 + x", "0.25 + y")):
            with self.subTest(velocity=velocity):
                run = self.compute("", WAVE.problem(1e-6, velocity), NO_LAYERS,
                                   {"Mesh/Cells": 4, "Mesh/Levels": 2})
                self.assertGreaterEqual(run["orders"]["L2"], 1.8)


if __name__ == "__main__":
    harness.main()
