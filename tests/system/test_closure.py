"""A zoom that ends on the closure is about as accurate as the full one."""

import harness
import numerics
from numerics import NO_LAYERS, TRIANGLES

STREAM = "(y - 0.5*x - 0.1*sin(3*x))"
FULL = {"Method/Zoom depth": "full"}


def carried(value, velocity="1; 0.5 + 0.3*cos(3*x)"):
    """A function that is constant along the flow."""
    return {**NO_LAYERS, "Equation/Diffusion": 1e-8, "Equation/Velocity": velocity,
            "Equation/Exact solution": value, "Boundary/Dirichlet": f"inlet: {value}",
            "Boundary/Parts": "inlet: nx + ny < -0.5", "Boundary/Neumann": "all: 0"}


class Closure(numerics.TestCase):
    def assert_as_accurate(self, *settings):
        closed, full = (self.compute("", *settings, depth)["errors"]["L1"] for depth in ({}, FULL))
        self.assertNotEqual(closed, full)
        self.assertLess(closed, 1.05 * full)

    def test_a_wave_and_a_jump_in_a_curved_flow(self):
        distorted = self.mesh(numerics.Mesh.square(24, mixed=True).distorted())
        for mesh in ({"Mesh/Cells": 24}, {"Mesh/Cells": 24, **TRIANGLES}, distorted):
            for value in (f"sin(2*pi*{STREAM})", f"{STREAM} > 0.23 ? 1 : 0"):
                with self.subTest(mesh=mesh, value=value):
                    self.assert_as_accurate(carried(value), mesh)

    def test_hexahedra(self):
        self.assert_as_accurate(
            carried(f"{STREAM} + 0.5*(z - 0.3*x) > 0.4 ? 1 : 0", "1; 0.5 + 0.3*cos(3*x); 0.3"),
            {"Dimension": 3, "Mesh/Cells": 8, "Boundary/Parts": "inlet: nx + ny + nz < 0"})


if __name__ == "__main__":
    harness.main()
