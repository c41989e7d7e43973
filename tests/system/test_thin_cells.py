"""The bubbles stay stable on thin cells, and the error falls as a mesh resolves a layer."""

import math

import harness

LENGTH = 1 / 16  # Of a cell, along the flow.


def channel(epsilon, widths, rows=3):
    """Plug flow between insulated walls, with an outflow layer, on cells of these widths."""
    across = len(widths)
    return {"Dimension": 1 + across,
            "Mesh/Wall layers": "off",
            "Mesh/Cells": "16" + f", {rows}" * across,
            "Mesh/Upper corner": ", ".join(str(x) for x in (1, *(rows * w for w in widths))),
            "Equation/Diffusion": epsilon,
            "Equation/Velocity": "1" + "; 0" * across,
            "Boundary/Dirichlet": "left: 0; right: 1",
            "Boundary/Neumann": "all: 0"}


class ThinCells(harness.TestCase):
    unlimited = True

    def assert_profile(self, problem, exact, tolerance):
        self.solve("set Dimension = 2\n", problem)
        field = self.field()
        errors = [abs(u - exact(point[0])) for point, u in zip(field["points"], field["u"])]
        self.assertLess(max(errors), tolerance)

    def assert_outflow_layer(self, epsilon, widths, options, tolerance):
        with self.subTest(epsilon=epsilon, widths=widths, **options):
            self.assert_profile({**channel(epsilon, widths), **options},
                                lambda x: math.exp((x - 1) / epsilon), tolerance)

    def test_a_strip_of_triangles_does_not_oscillate(self):
        strip = {"Mesh/Cells": 16, "Mesh/Upper corner": "1, 0.001", "Mesh/Cell type": "triangle"}
        for depth in ("auto", "full"):
            self.assert_outflow_layer(1e-3, [1], {**strip, "Method/Zoom depth": depth}, 1e-3)

    def test_the_strip_with_wall_layers(self):
        summary = self.solve("set Dimension = 2\n", {
            **channel(1e-3, [1e-3 / 16], rows=16), "Mesh/Cell type": "triangle",
            "Mesh/Wall layers": "on", "Output/Probes": "0.5, 0.0005"})
        self.assertAlmostEqual(summary["min"], 0, delta=1e-5)
        self.assertAlmostEqual(summary["probes"][0], 0, delta=1e-6)

    def test_every_aspect_ratio(self):
        for aspect, epsilon in ((6, 1e-3), (1e4, 1e-6), (1e8, 1e-12)):
            for options in ({"Method/Patches": "mirrored"},
                            {"Mesh/Cell type": "triangle", "Method/Bubbles per edge": 2}):
                self.assert_outflow_layer(epsilon, [LENGTH / aspect], options, 1e-3)

    def test_plates_and_needles(self):
        for widths in ([LENGTH, 1e-4], [1e-4, 1e-4], [1e-3, 1e-5]):
            self.assert_outflow_layer(1e-3, widths, {}, 1e-4)

    def test_a_reaction_layer_along_the_cells(self):
        problem = {**channel(1e-6, [1e-5]), "Equation/Velocity": 0, "Equation/Reaction": 1,
                   "Method/Bubbles per edge": 2}
        self.assert_profile(problem, lambda x: math.exp((x - 1) / 1e-3), 1e-5)

    def test_an_outflow_layer_in_time(self):
        problem = {**channel(1e-4, [1e-5]), "Equation/Initial value": "x", "Time/End time": 4,
                   "Time/Step": 0.1, "Time/Scheme": "bdf2"}
        self.assert_profile(problem, lambda x: math.exp((x - 1) / 1e-4), 1e-4)


class ResolvedLayer(harness.TestCase):
    unlimited = True

    def test_the_error_falls_with_every_halving(self):
        """The cell Péclet number falls from 12.5 to 0.8, and the zoom loses two levels."""
        exact = "4*y*(1 - y)*(x - exp((x - 1)/0.01))"
        summary = self.solve("set Dimension = 2\n", {
            "Mesh/Cells": 8, "Mesh/Levels": 5, "Output/Fields": "false",
            "Equation/Diffusion": 0.01, "Equation/Velocity": "1; 0",
            "Equation/Source": "4*y*(1 - y) + 0.08*(x - exp((x - 1)/0.01))",
            "Equation/Exact solution": exact, "Boundary/Dirichlet": f"all: {exact}"})
        errors = [level["errors"]["L2"] for level in summary["levels"]]
        self.assertEqual(errors, sorted(errors, reverse=True))
        self.assertLess(errors[2], 1e-4)


if __name__ == "__main__":
    harness.main()
