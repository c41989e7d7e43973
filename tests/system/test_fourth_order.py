"""The scheme sdirk4, and the cell means in which its accuracy shows."""

import math

import numpy as np

import harness
import numerics
from numerics import METHODS, PLANE, TRIANGLES, UNIT_BOUNDS, Settings, order, steps

MEANS: Settings = {"Output/Cell means": "true", **numerics.NO_LAYERS}
WAVE: Settings = {"Mesh/Cells": "64, 1", "Boundary/Periodic": "left: right",
                  "Boundary/Neumann": "all: 0", "Equation/Diffusion": 1e-6,
                  "Equation/Velocity": "1; 0", "Equation/Initial value": "sin(2*pi*x)"}


class Sdirk4(numerics.TestCase):
    def test_a_wave_comes_round_with_fourth_order(self) -> None:
        exact = -np.diff(np.cos(np.linspace(0, 2 * math.pi, 65))) * 64 / (2 * math.pi)
        errors = []
        for count in (5, 10):
            self.compute("", WAVE, MEANS, steps(1, count, "sdirk4"))
            errors.append(np.abs(np.sort(self.field()["mean"]) - np.sort(exact)).max())
        self.assertLess(errors[1], 2e-3)
        self.assertGreater(order(*errors), 3.7)

    def test_the_balance_closes_over_a_jump_with_bounds_and_on_two_ranks(self) -> None:
        run = self.compute("", {"Mesh/Cells": 8, "Equation/Diffusion": 1e-3,
                                "Equation/Velocity": "1; 0.5", "Boundary/Neumann": "all: 0",
                                "Boundary/Dirichlet": "left: t > 0.13; bottom: 0"},
                           UNIT_BOUNDS, steps(1, 10, "sdirk4"), ranks=2)
        self.assert_range(run, 0, 1)
        self.assert_balance()

    def test_a_changing_velocity_is_refused(self) -> None:
        run = self.bmz("", {**WAVE, "Equation/Velocity": "t; 0", **steps(1, 2, "sdirk4")})
        self.assertIn("'sdirk4' needs the coefficients", self.message(run, 2))


class CellMeans(numerics.TestCase):
    def test_those_of_a_plane_are_its_values_at_the_centers(self) -> None:
        self.compute("", PLANE.problem(1e-3, (1, 0.5)), MEANS, TRIANGLES, {"Mesh/Cells": 4})
        field = self.field()
        x, y, _ = np.array(field["points"])[np.reshape(field["connectivity"], (-1, 3))].mean(1).T
        self.assert_close(field["mean"], 1 + x + 2 * y, 1e-9)

    def test_they_add_up_to_the_integral(self) -> None:
        for method in METHODS[:4]:
            with self.subTest(method=method):
                run = self.compute(numerics.paper(0), MEANS, {
                    "Mesh/Cells": 5, "Method/Name": method, "Output/Subdivisions": 2})
                self.assert_close(np.mean(self.field()["mean"]), run["integral"], 1e-12)


if __name__ == "__main__":
    harness.main()
