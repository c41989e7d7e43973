"""`Method/Data = projected`: what goes in is what the user wrote, wherever it lies in a cell."""

import math
import random

import harness
import numerics
from numerics import METHODS, TRIANGLES, TWO_BUBBLES, Settings, steps

CLOSED: Settings = {"Equation/Diffusion": 1e-3, "Boundary/Neumann": "all: 0",
                    "Output/Fields": "false", **steps(0.01, 1, "backward-euler")}
CUBE: Settings = {"Dimension": 3, "Mesh/Cells": 5}


class Cells(numerics.TestCase):
    def shapes(self) -> list[Settings]:
        return [{"Mesh/Cells": 20}, {"Mesh/Cells": 20, **TRIANGLES},
                self.mesh(numerics.Mesh.square(20, mixed=True).distorted())]

    def assert_initial_mass(self, mass: float, tolerance: float) -> None:
        first, last = self.history()
        self.assertAlmostEqual(first["integral"] / mass, 1, delta=tolerance)
        self.assertAlmostEqual(last["integral"] / first["integral"], 1, delta=1e-9)
        self.assert_range(first, 0, 1)

    def test_a_box_whose_sides_lie_on_the_grid(self) -> None:
        for name, less in zip(METHODS, ("<", "<=") * 3):
            with self.subTest(name=name):
                box = f"0.25 {less} x {less} 0.5 && 0.25 {less} y {less} 0.5"
                self.compute("", CLOSED, {"Equation/Initial value": box, "Method/Name": name})
                self.assert_initial_mass(1 / 16, 1e-8)

    def test_a_disc(self) -> None:
        rng = random.Random(1)
        for shape in self.shapes():
            for radius, ranks in ((0.004, 1), (0.04, 1), (0.15, 2)):
                disc = f"hypot(x - {rng.uniform(0.2, 0.8)}, y - {rng.uniform(0.2, 0.8)}) < {radius}"
                with self.subTest(shape=shape, disc=disc):
                    self.compute("", CLOSED, shape, {"Equation/Initial value": disc}, ranks=ranks)
                    self.assert_initial_mass(math.pi * radius**2, 2e-3)

    def test_a_ball(self) -> None:
        ball = "(x - 0.43)^2 + (y - 0.52)^2 + (z - 0.61)^2 < 0.2^2"
        self.compute("", CLOSED, CUBE, {"Equation/Initial value": ball})
        self.assert_initial_mass(4 / 3 * math.pi * 0.2**3, 2e-3)

    def test_a_narrow_source(self) -> None:
        rng = random.Random(2)
        width = 1 / 20 / 50
        for shape in self.shapes():
            for x, y in ((0.5, 0.5), (0.5, rng.random() / 2 + 0.2), (rng.random() / 2 + 0.2, 0.37)):
                source = f"exp(-((x - {x})^2 + (y - {y})^2)/{width**2})/{math.pi * width**2}"
                with self.subTest(shape=shape, source=source):
                    summary = self.compute("", CLOSED, shape, {"Equation/Source": source})
                    self.assertAlmostEqual(summary["integral"] / 0.01, 1, delta=5e-3)

    def test_a_small_disc_that_moves(self) -> None:
        source = "(hypot(x - 0.5 - t, y - 0.25) < 0.005)/(pi*0.005^2)"
        summary = self.compute("", CLOSED, steps(0.1, 5), {"Equation/Source": source})
        self.assertAlmostEqual(summary["integral"], 0.1, delta=2e-4)

    def test_interpolated_data_are_those_at_the_vertices(self) -> None:
        self.compute("", CLOSED, {"Mesh/Cells": 4, "Method/Data": "interpolated",
                                  "Equation/Initial value": "hypot(x - 0.5, y - 0.5) < 0.01"})
        self.assert_initial_mass(1 / 16, 1e-12)


class Boundary(numerics.TestCase):
    def test_a_part_that_ends_inside_faces(self) -> None:
        for low, high, ranks in ((0.4, 0.5, 1), (0.13, 0.71, 3), (0.51, 0.52, 1)):
            for variant in ({}, {"Equation/Diffusion": 1e-4, "Equation/Reaction": 1}):
                with self.subTest(low=low, variant=variant):
                    fluxes = self.compute("", variant, {
                        "Mesh/Cells": 16,
                        "Boundary/Parts": f"lance: x < 1e-9 && {low} < y < {high}",
                        "Boundary/Dirichlet": "right: 0", "Boundary/Neumann": "lance: 10; all: 0"},
                        ranks=ranks)["fluxes"]
                    self.assertAlmostEqual(fluxes["lance"], -10 * (high - low), delta=1e-6)
                    self.assertAlmostEqual(fluxes["left"], 0, delta=1e-6)

    def test_a_round_part_of_a_cube(self) -> None:
        fluxes = self.compute("", CUBE, {
            "Boundary/Parts": "spot: x < 1e-9 && hypot(y - 0.45, z - 0.53) < 0.2",
            "Boundary/Dirichlet": "right: 0", "Boundary/Neumann": "spot: 1; all: 0"})["fluxes"]
        self.assertAlmostEqual(fluxes["spot"] / (math.pi * 0.2**2), -1, delta=2e-3)
        self.assertAlmostEqual(fluxes["right"], -fluxes["spot"], delta=1e-9)

    def test_a_narrow_flux(self) -> None:
        peak = "exp(-((y - 0.3)/0.001)^2)/(0.001*sqrt(pi))"
        fluxes = self.compute("", {"Mesh/Cells": 8, "Boundary/Dirichlet": "right: 0",
                                   "Boundary/Neumann": f"left: {peak}; all: 0"})["fluxes"]
        self.assertAlmostEqual(fluxes["right"], 1, delta=2e-3)

    def test_an_inlet_carries_in_its_data(self) -> None:
        channel = {"Mesh/Cells": 8, "Equation/Diffusion": 1e-8, "Equation/Velocity": "1; 0",
                   "Boundary/Neumann": "all: 0", "Mesh/Wall layers": "off"}
        slot = {"Boundary/Dirichlet": "left: 0.3 < y < 0.66"}
        inlets = (
            (slot, 0.36), ({**slot, **TRIANGLES}, 0.36), ({**slot, **TWO_BUBBLES}, 0.36),
            ({**slot, **CUBE, "Equation/Velocity": "1; 0; 0"}, 0.36),
            ({"Boundary/Dirichlet": "left: sin(pi*y)"}, 2 / math.pi),
            ({"Boundary/Parts": "slot: x < 1e-9 && 0.3 < y < 0.66",
              "Boundary/Dirichlet": "left: 0; slot: 1"}, 0.36),
            ({"Boundary/Parts": "slot: x < 1e-9 && 0.25 < y < 0.5",
              "Boundary/Dirichlet": "left: 0; slot: 1"}, 0.25))
        for inlet, flux in inlets:
            with self.subTest(inlet=inlet):
                summary = self.compute("", channel, inlet)
                self.assert_range(summary, 0, 1, 0.02)
                fluxes = summary["fluxes"]
                self.assertAlmostEqual(fluxes["right"], flux, delta=1e-4)
                self.assertAlmostEqual(fluxes.get("slot", fluxes["left"]), -flux, delta=1e-4)


if __name__ == "__main__":
    harness.main()
