"""Without a source, a flow that is free of divergence cannot make the solution grow."""

import numpy as np

import harness
import numerics
from numerics import SCHEMES, TWO_BUBBLES, Settings, steps

HUMP: Settings = {"Mesh/Cells": 8, "Equation/Diffusion": 1e-9, "Boundary/Dirichlet": "all: 0",
                  "Equation/Initial value": "sin(pi*x)*sin(pi*y)", "Equation/Exact solution": 0,
                  **numerics.NO_LAYERS}


class LongRuns(numerics.TestCase):
    def check(self, velocity: str, *settings: Settings, overshoot: float, kept: float = 0) -> None:
        """At no step does the L2 norm rise, or a vertex leave [0, 1] by more than the overshoot.
        The share `kept` of the norm is left at the end."""
        with self.subTest(velocity=velocity, settings=settings):
            self.compute("", HUMP, {"Equation/Velocity": velocity}, *settings)
            # The error against 0 is the norm. Its quadrature does not see the bubbles' layers.
            norms = np.array([row["L2"] for row in self.history()])
            self.assertLessEqual((norms - np.minimum.accumulate(norms)).max(), 1e-3 * norms[0])
            self.assertGreaterEqual(norms[-1], kept * norms[0])
            for row in self.history():
                self.assert_range(row, 0, 1, overshoot)

    def test_four_vortices(self) -> None:
        # They wind the hump into spirals that are finer than the mesh.
        # The closure undershoots more while that happens than the full zoom does.
        velocity = "sin(2*pi*x)*cos(2*pi*y); -cos(2*pi*x)*sin(2*pi*y)"
        mesh = self.mesh(numerics.Mesh.square(8, mixed=True).distorted())
        self.check(velocity, steps(100, 1000), mesh, overshoot=0.4)
        self.check(velocity, steps(10, 100), mesh, {"Method/Zoom depth": "full"}, overshoot=0.3)

    def test_a_tide(self) -> None:
        # It moves the hump by half a cell and back, so damping must not be what keeps it stable.
        for variant in ({}, TWO_BUBBLES, {"Time/Scheme": "tr-bdf2"}):
            self.check("sin(10*pi*t); 0.3*sin(10*pi*t)", steps(10, 500), variant,
                       overshoot=0.05, kept=0.9)

    def test_a_tide_in_wall_layers(self) -> None:
        self.check("sin(10*pi*t); 0.3*sin(10*pi*t)", steps(0.6, 30, "tr-bdf2"),
                   {"Mesh/Wall layers": "on", "Equation/Diffusion": 1e-4}, overshoot=0.05, kept=0.9)

    def test_a_flow_that_reverses_at_every_step(self) -> None:
        for scheme in SCHEMES:
            self.check("cos(10*pi*t - 1); 0.3*cos(10*pi*t - 1)", steps(10, 100, scheme),
                       overshoot=0.05)


if __name__ == "__main__":
    harness.main()
