"""The fluxes, the source and the change of the integral balance."""

import harness
import numerics
from numerics import METHODS, PLANE, SCHEMES, TRIANGLES, TWO_BUBBLES, Mesh, Settings, steps

# The velocity is free of divergence, and the source's integral is 3/2.
FED: Settings = {"Mesh/Cells": 8, "Equation/Diffusion": 1e-4,
                 "Equation/Velocity": "1 + y; 0.5 - x", "Equation/Source": "1 + x",
                 "Boundary/Parts": "out: 1; in: x < 1e-9; wall: y < 1e-9",
                 "Boundary/Dirichlet": "in: y", "Boundary/Robin": "wall: 2, 1",
                 "Boundary/Neumann": "out: 0"}


class Steady(numerics.TestCase):
    def test_the_outflow_equals_the_source(self) -> None:
        mesh = self.mesh(Mesh.square(8, mixed=True).distorted())
        variants: list[Settings] = [{"Method/Name": name} for name in METHODS]
        for variant in (*variants, TWO_BUBBLES):
            with self.subTest(variant=variant):
                run = self.compute("", FED, mesh, variant)
                self.assert_close(sum(run["fluxes"].values()), 1.5, 1e-8)

    def test_each_part_has_the_flux_of_a_known_solution(self) -> None:
        # The integrals of (a u − ε∇u)·n, for u = 1 + x + 2y, a = (1, ½) and ε = 0.1.
        expected = {"left": -1.9, "right": 2.9, "bottom": -0.55, "top": 1.55}
        mixed = {"Boundary/Neumann": "right: 0.1", "Boundary/Robin": "top: 1, 3.2 + x"}
        for variant in ({}, mixed, TRIANGLES):
            with self.subTest(variant=variant):
                run = self.compute("", PLANE.problem(0.1, (1, 0.5)), {"Mesh/Cells": 6}, variant)
                self.assert_close([run["fluxes"][part] for part in expected],
                                  list(expected.values()), 1e-8)
                self.assert_close(run["integral"], 2.5, 1e-8)


class Unsteady(numerics.TestCase):
    def test_each_step_balances(self) -> None:
        # The flux at the end of a backward Euler step is that of the whole step.
        self.compute("", FED, steps(1, 10, "backward-euler"))
        rows = self.history()
        for before, row in zip(rows, rows[1:]):
            outflow = sum(value for key, value in row.items() if key.startswith("flux "))
            rate = (row["integral"] - before["integral"]) / 0.1
            self.assert_close(outflow + rate, 1.5, 1e-8)

    def test_changing_bubbles_keep_the_mass_of_a_closed_box(self) -> None:
        stirred = {"Mesh/Cells": 8, "Equation/Diffusion": 1e-4,
                   "Equation/Velocity": "cos(3*t)*x*(1 - x)*(1 - 2*y);"
                                        "cos(3*t)*y*(y - 1)*(1 - 2*x)",
                   "Equation/Initial value": "exp(x)*y", "Boundary/Neumann": "all: 0"}
        for scheme in SCHEMES:
            with self.subTest(scheme=scheme):
                run = self.compute("", stirred, steps(1, 10, scheme))
                self.assert_close(run["integral"], self.history()[0]["integral"], 1e-8)


if __name__ == "__main__":
    harness.main()
