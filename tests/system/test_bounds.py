"""Method/Bounds keeps the vertex values in a range."""

import harness
import numerics
from numerics import (KINDS, SCHEMES, TRIANGLES, TWO_BUBBLES, UNIT_BOUNDS, Settings, benchmark,
                      diffusion, paper, steps)

SKEW = benchmark("skew-layer")
# A square is stirred in a closed box.
STIRRED: Settings = {"Mesh/Cells": 16, "Equation/Diffusion": 1e-6, "Boundary/Neumann": "all: 0",
                     "Equation/Velocity": "4*x*(1 - x)*(1 - 2*y); 4*y*(y - 1)*(1 - 2*x)",
                     "Equation/Initial value": "abs(x - 0.5) < 0.2 && abs(y - 0.7) < 0.15"}


class Steady(numerics.TestCase):
    def test_the_skew_layer_stays_sharp(self) -> None:
        for variant, width in (({}, 0.06), (TWO_BUBBLES, 0.04)):
            with self.subTest(variant=variant):
                free = self.compute(SKEW, variant)
                run = self.compute(SKEW, UNIT_BOUNDS, variant)
                self.assert_range(run, 0, 1)
                self.assertLessEqual(self.layer_width(), width)
                self.assertLessEqual(run["total_iterations"] / free["total_iterations"], 25)

    def test_the_skew_layer_on_other_meshes(self) -> None:
        for mesh in (TRIANGLES, self.gmsh("unit-square", "mixed", n=32)):
            with self.subTest(mesh=mesh):
                self.assert_range(self.compute(SKEW, UNIT_BOUNDS, mesh), 0, 1)

    def test_hemker(self) -> None:
        for kind in KINDS:
            with self.subTest(kind=kind):
                mesh = self.gmsh("hemker", kind, fine=0.12)
                self.assert_range(self.compute(benchmark("hemker"), UNIT_BOUNDS, mesh), 0, 1)

    def test_double_glazing(self) -> None:
        mixed = self.mesh(numerics.Mesh.square(32, mixed=True).distorted().moved(
            lambda x, y: (2 * x - 1, 2 * y - 1)))
        parts = {"Boundary/Parts": "hot: x > 1 - 1e-9", "Boundary/Dirichlet": "all: 0; hot: 1"}
        for mesh in ({}, TRIANGLES, {**mixed, **parts}):
            with self.subTest(mesh=mesh):
                run = self.compute(benchmark("double-glazing"), diffusion(1e-5), UNIT_BOUNDS, mesh)
                self.assert_range(run, 0, 1)

    def test_an_open_end_stays_open(self) -> None:
        above = self.compute(SKEW, {"Method/Bounds": "0, inf"})
        self.assertGreaterEqual(above["min"], -1e-10)
        self.assertGreater(above["max"], 1.01)
        below = self.compute(SKEW, {"Method/Bounds": "-inf, 1"})
        self.assertLess(below["min"], -0.01)
        self.assertLessEqual(below["max"], 1 + 1e-10)

    def test_untouched_bounds_change_nothing(self) -> None:
        free = self.solution(paper(0))
        iterations = self.summary()["total_iterations"]
        self.assert_same(self.solution(paper(0), UNIT_BOUNDS), free)
        self.assertEqual(self.summary()["total_iterations"], iterations)

    def test_three_dimensions_and_three_ranks(self) -> None:
        jump = {"Mesh/Cells": 6, "Equation/Source": 0,
                "Boundary/Dirichlet": "all: x < 1e-9 && y > 0.4 && z > 0.4", **UNIT_BOUNDS}
        for prm, settings in ((SKEW, UNIT_BOUNDS), (benchmark("unit-cube"), jump)):
            with self.subTest(prm=prm):
                serial = self.solution(prm, settings)
                self.assert_range(self.summary(), 0, 1)
                self.assert_same(self.solution(prm, settings, ranks=3), serial)

    def test_boundary_data_outside_are_refused(self) -> None:
        self.assertIn("Bounds", self.refuse(SKEW, {"Method/Bounds": "0, 0.5"}))


class Unsteady(numerics.TestCase):
    def test_every_scheme_keeps_the_range_and_the_mass(self) -> None:
        for scheme, ranks in zip(SCHEMES, (1, 2, 1, 2)):
            with self.subTest(scheme=scheme):
                run = self.compute("", STIRRED, UNIT_BOUNDS, steps(1, 40, scheme), ranks=ranks)
                rows = self.history()
                for row in rows:
                    self.assert_range(row, 0, 1)
                gain = run["integral"] - rows[0]["integral"]
                self.assertLess(abs(gain), 1e-4 * run["integral"])
                self.assert_close(run["bounds_mass"], gain, 1e-10)

    def test_solid_body_rotation(self) -> None:
        # The errors of every step would take long, so a resumed run finds those at the end.
        prm = benchmark("solid-body-rotation")
        self.compute(prm, UNIT_BOUNDS,
                     {"Equation/Exact solution": "", "Time/Checkpoint interval": 1000})
        for row in self.history():
            self.assert_range(row, 0, 1)
        self.assertLessEqual(self.solve(prm, UNIT_BOUNDS, flags=["--resume"])["errors"]["L1"], 2e-2)

    def test_initial_data_outside_are_refused(self) -> None:
        settings = {**STIRRED, **steps(1, 2), "Method/Bounds": "0, 0.5"}
        self.assertIn("Bounds", self.refuse("", settings))


if __name__ == "__main__":
    harness.main()
