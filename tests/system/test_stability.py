"""Without a source, a flow that is free of divergence cannot make the solution grow."""

import harness
import numerics
from numerics import SCHEMES, TWO_BUBBLES, Settings, steps

HUMP: Settings = {"Mesh/Cells": 8, "Equation/Diffusion": 1e-9, "Boundary/Dirichlet": "all: 0",
                  "Equation/Initial value": "sin(pi*x)*sin(pi*y)"}


class LongRuns(numerics.TestCase):
    def check(self, velocity: str, *settings: Settings) -> None:
        with self.subTest(velocity=velocity, settings=settings):
            run = self.compute("", HUMP, {"Equation/Velocity": velocity}, *settings)
            self.assert_range(run, -2, 2)

    def test_four_vortices(self) -> None:
        self.check("sin(2*pi*x)*cos(2*pi*y); -cos(2*pi*x)*sin(2*pi*y)", steps(100, 1000),
                   self.mesh(numerics.Mesh.square(8, mixed=True).distorted()))

    def test_a_tide(self) -> None:
        for variant in ({}, TWO_BUBBLES):
            self.check("sin(10*pi*t); 0.3*sin(10*pi*t)", steps(20, 1000), variant)

    def test_a_flow_that_reverses_at_every_step(self) -> None:
        for scheme in SCHEMES:
            self.check("cos(10*pi*t - 1); 0.3*cos(10*pi*t - 1)", steps(10, 100, scheme))


if __name__ == "__main__":
    harness.main()
