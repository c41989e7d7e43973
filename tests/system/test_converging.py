"""Flows with divergence, and flows that enter where only the diffusive flux is given."""

import math
import random

import numpy as np

import harness
import numerics
from numerics import PLANE, TRIANGLES, TWO_BUBBLES, Settings, steps

CUBE: Settings = {"Dimension": 3, "Mesh/Cells": 4}


class Divergence(numerics.TestCase):
    def test_a_sink_fills_up_from_the_boundary(self) -> None:
        sink = {"Mesh/Lower corner": -1, "Mesh/Cells": 12, "Equation/Diffusion": 2e-3,
                "Equation/Velocity": "-x; -y", "Boundary/Dirichlet": "all: 1",
                "Output/Fields": "false", **steps(12, 60, "tr-bdf2")}
        for variant in ({}, TRIANGLES, {"Method/Name": "rfbe"}, {"Method/Data": "interpolated"}):
            with self.subTest(variant=variant):
                self.assert_range(self.compute("", sink, variant), 1, 1, 1e-3)

    def test_a_drift_gathers_the_mass_in_a_gaussian(self) -> None:
        # With c = div a this is the Ornstein-Uhlenbeck process, whose limit has the variance ε.
        eps = 0.01
        summary = self.compute("", steps(10, 100, "tr-bdf2"), {
            "Mesh/Lower corner": "-2, 0", "Mesh/Upper corner": "2, 1", "Mesh/Cells": "40, 2",
            "Equation/Diffusion": eps, "Equation/Velocity": "-x; 0", "Equation/Reaction": -1,
            "Equation/Initial value": 1 / 4, "Boundary/Neumann": "all: 0",
            "Boundary/Robin": "left, right: 2, 0"})
        self.assertAlmostEqual(summary["max"] * math.sqrt(2 * math.pi * eps), 1, delta=0.01)
        self.assertAlmostEqual(summary["integral"], 1, delta=1e-6)

    def test_the_norm_never_grows(self) -> None:
        """Linear flows about a random point, with the least reaction that the estimate allows."""
        rng = random.Random(7)
        kinds = {"sink": [[-1, 0], [0, -1]], "source": [[1, 0], [0, 1]],
                 "saddle": [[1, 0], [0, -1]], "vortex": [[0, -1], [1, 0]]}
        mixed = self.mesh(numerics.Mesh.square(6, mixed=True).distorted())
        shapes = ({"Mesh/Cells": 6}, {"Mesh/Cells": 6, **TRIANGLES}, mixed, CUBE)
        for k, (kind, plane) in enumerate(kinds.items()):
            for m, shape in enumerate(shapes):
                axes = "xyz" if shape is CUBE else "xy"
                gradient = np.array([[rng.uniform(-0.3, 0.3) for _ in axes] for _ in axes])
                gradient[:2, :2] += plane
                offsets = [f"({x} - {rng.uniform(0.4, 0.6)})" for x in axes]
                velocity = "; ".join(" + ".join(f"({g})*{x}" for g, x in zip(row, offsets))
                                     for row in gradient)
                eps = (0, 1e-5, 1e-2, 1)[(k + m) % 4]
                with self.subTest(kind=kind, shape=shape, eps=eps):
                    self.compute("", shape, steps(10, 10, "tr-bdf2"), {
                        "Equation/Diffusion": eps, "Equation/Velocity": velocity,
                        "Equation/Reaction": gradient.trace() / 2, "Boundary/Dirichlet": "all: 0",
                        "Equation/Initial value": "*".join(f"sin(pi*{x})" for x in axes),
                        "Equation/Exact solution": 0, "Output/Fields": "false",
                        "Mesh/Wall layers": "off" if shape is CUBE else "on"})
                    # The error against 0 is the norm. Its quadrature does not see thin layers.
                    norms = np.array([row["L2"] for row in self.history()])
                    self.assertLessEqual((norms - np.minimum.accumulate(norms)).max(),
                                         1e-3 * norms[0])


class OpenInflow(numerics.TestCase):
    def test_a_hump_leaves_a_box_whose_sides_are_all_insulated(self) -> None:
        hump = {"Mesh/Cells": 24, "Equation/Diffusion": 1e-6, "Equation/Velocity": "1; 0.3",
                "Equation/Initial value": "exp(-50*((x - 0.5)^2 + (y - 0.5)^2))",
                "Boundary/Neumann": "all: 0", "Output/Fields": "false", **steps(4, 200, "tr-bdf2")}
        for variant, ranks in (({}, 1), (TRIANGLES, 2), (TWO_BUBBLES, 1),
                               ({"Equation/Diffusion": 0}, 1)):
            with self.subTest(variant=variant):
                summary = self.compute("", hump, variant, ranks=ranks)
                self.assert_range(summary, 0, 0, 1e-3)
                self.assertLess(abs(summary["imbalance"]), 1e-8)
                for row in self.history():
                    self.assert_range(row, 0, 1, 0.02)

    def test_the_inflow_keeps_its_value(self) -> None:
        # With ∂u/∂n = 0 the inlet only decays, and the flow carries its profile across the box.
        for shape in ({"Mesh/Cells": 8}, CUBE):
            with self.subTest(shape=shape):
                field = self.solution("", shape, steps(3, 60, "tr-bdf2"), {
                    "Equation/Diffusion": 1e-8, "Equation/Reaction": 0.2,
                    "Equation/Velocity": "1; 0; 0" if shape is CUBE else "1; 0",
                    "Equation/Initial value": "1 + y + x^2", "Boundary/Neumann": "all: 0"})
                self.assertLess(field.error(lambda x, y, z: (1 + y) * math.exp(-0.6)).max(), 2e-3)

    def test_a_linear_solution_is_exact(self) -> None:
        eps = 1e-4
        for shape in ({"Mesh/Cells": 6}, self.mesh(numerics.Mesh.square(6, True).distorted())):
            with self.subTest(shape=shape):
                field = self.solution("", shape, PLANE.problem(eps, ("-1 - y", -0.5), reaction=1), {
                    "Boundary/Parts": "east: x > 1 - 1e-9; north: y > 1 - 1e-9",
                    "Boundary/Neumann": f"east: {eps}",
                    "Boundary/Robin": f"north: 0.1, {2 * eps} + 0.1*({PLANE.value})"})
                self.assertLess(field.error(lambda x, y, z: 1 + x + 2 * y).max(), 1e-7)


if __name__ == "__main__":
    harness.main()
