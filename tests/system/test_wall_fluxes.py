"""With default settings, the flux through a wall is that of the classical solutions."""

import itertools
import math

import harness
import walls
from numerics import KINDS

TOLERANCE = 0.015
ANGLES = itertools.cycle((0.7, 0.0))


class Fluxes(walls.TestCase):
    def check(self, problem, mesh, tolerance=TOLERANCE):
        with self.subTest(mesh=mesh, diffusion=problem[0]["Equation/Diffusion"]):
            self.assertAlmostEqual(self.flux_ratio(problem, mesh), 1, delta=tolerance)

    def test_leveque(self):
        for eps in (1e-6, 1e-10):
            self.check(walls.leveque(eps), {"Mesh/Cells": 32})
        for kind, angle, eps in zip(KINDS, ANGLES, (1e-10, 1e-8, 1e-6)):
            self.check(walls.leveque(eps, angle),
                       self.meshed(walls.polygon(walls.SQUARE, 0.04, angle), kind))

    def test_graetz(self):
        box = {"Mesh/Lower corner": "-1, 0", "Mesh/Upper corner": "10, 1", "Mesh/Cells": "44, 10"}
        for peclet in sorted(walls.GRAETZ.keys() - {1e4}):  # that one is a cookbook
            self.check(walls.graetz(peclet), box)
        for kind, angle, peclet in zip(KINDS, ANGLES, (1e6, 1e4, 1e2)):
            self.check(walls.graetz(peclet, angle),
                       self.meshed(walls.polygon(walls.CHANNEL, 0.125, angle), kind))

    def test_graetz_where_triangles_lie_between_quadrilaterals_on_the_wall(self):
        mesh = self.meshed(walls.polygon(walls.CHANNEL, 0.125), "mixed")
        for peclet in (1e3, 1e5):
            self.check(walls.graetz(peclet), mesh)

    def test_a_cylinder(self):
        for kind, angle, peclet in zip(KINDS, ANGLES, (10, 1e6, 1e3)):
            self.check(walls.cylinder(peclet, angle), self.meshed(walls.RING, kind))

    def test_a_flow_that_rests_on_a_cylinder(self):
        # The stream function y (1 − 1/r²)² has the shear γ = 8 sin θ on the wall. By Lighthill's
        # formula each half gives Lévêque's flux for the length ∫ √γ dθ.
        r2, eps = "(x^2 + y^2)", 1e-7
        length = math.sqrt(8 * math.pi) * math.gamma(0.75) / math.gamma(1.25)
        settings = {**walls.cylinder(10)[0], "Equation/Diffusion": eps,
                    "Equation/Velocity": f"(1 - 1/{r2}) * (1 - 1/{r2} + 4*y^2/{r2}^2); "
                                         f"-(1 - 1/{r2}) * 4*x*y/{r2}^2"}
        problem = settings, "hot", -2 * 0.807549 * (eps * length)**(2 / 3)
        mesh = self.meshed(walls.RING, "triangles")
        for flow in ({}, {"Flow/Model": "conserved", "Flow/Closed": "hot"}):
            self.check(problem, {**mesh, **flow})

    def test_leveque_in_three_dimensions(self):
        problem = walls.leveque(1e-8)
        box = {"Dimension": 3, "Mesh/Cells": "16, 8, 2", "Equation/Velocity": "y; 0; 0",
               "Boundary/Neumann": "outlet, front, back: 0"}
        self.check(problem, box)

    def test_a_robin_wall(self):
        """At Biot number 1, the layer exp(−x / √ε) of a reaction takes half the outer value."""
        summary = self.compute("", {
            "Mesh/Cells": 8, "Equation/Diffusion": 1e-8, "Equation/Reaction": 1,
            "Boundary/Neumann": "all: 0", "Boundary/Robin": "left: 1e-4, 1e-4"})
        self.assertAlmostEqual(summary["max"], 0.5, delta=1e-3)
        self.assertAlmostEqual(summary["fluxes"]["left"] / -0.5e-4, 1, delta=1e-3)


if __name__ == "__main__":
    harness.main()
