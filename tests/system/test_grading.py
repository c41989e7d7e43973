"""Mesh/Grading: boxes whose cells grow along an axis."""

import numpy as np

import harness
import numerics
from numerics import PLANE, TRIANGLES, WAVE, Mesh, Settings, Solution

NO_LAYERS: Settings = {"Mesh/Wall layers": "off"}


class Grading(numerics.TestCase):
    def lines(self, *settings: Settings, ranks: int = 1) -> list[np.ndarray]:
        """The vertices' coordinates along each axis."""
        points = self.solution("", {"Boundary/Dirichlet": "all: 0"}, NO_LAYERS, *settings,
                               ranks=ranks).points
        return [np.unique(axis.round(12)) for axis in points.T]

    def test_the_cells_grow_by_one_factor_to_the_given_ratio(self) -> None:
        box = {"Mesh/Lower corner": "-1, 0", "Mesh/Upper corner": "14, 13", "Mesh/Cells": "4, 3",
               "Mesh/Grading": "8, 1/9"}
        for more, ranks in ({}, 1), (TRIANGLES, 2):
            x, y, _ = self.lines(box, more, ranks=ranks)
            self.assert_close(x, [-1, 0, 2, 6, 14], 1e-11)
            self.assert_close(y, [0, 9, 12, 13], 1e-11)

    def test_one_number_serves_all_axes_that_have_several_cells(self) -> None:
        x, y, z = self.lines({"Dimension": 3, "Mesh/Cells": "2, 1, 3", "Mesh/Grading": 4,
                              "Method/Name": "supg"})
        self.assert_close([*x, *y, *z], [0, 1 / 5, 1, 0, 1, 0, 1 / 7, 3 / 7, 1], 1e-11)

    def test_refining_halves_the_graded_cells(self) -> None:
        x, y, _ = self.lines({"Mesh/Cells": 2, "Mesh/Grading": "4, 1", "Mesh/Refinements": 1})
        self.assert_close([x, y], [[0, 0.1, 0.2, 0.6, 1], [0, 0.25, 0.5, 0.75, 1]], 1e-11)

    def test_a_plane_is_exact(self) -> None:
        in_space = Solution("1 + x + 2*y - z", ("1", "2", "-1")).problem(1e-2, (1, 0.5, 0.2))
        for problem in (PLANE.problem(1e-3, (1, 0.5)), in_space,
                        {**PLANE.problem(1e-3, (1, 0.5)), **TRIANGLES}):
            run = self.compute("", problem, {"Mesh/Cells": 3, "Mesh/Grading": 30}, NO_LAYERS)
            self.assertLess(run["errors"]["L2"], 1e-8)

    def test_a_study_has_second_order(self) -> None:
        for shape in {}, TRIANGLES:
            run = self.compute("", WAVE.problem(1, (1, 0.5)), shape,
                               {"Mesh/Cells": 5, "Mesh/Grading": "10, 0.2", "Mesh/Levels": 3})
            errors = [level["errors"]["L2"] for level in run["levels"][1:]]
            self.assertGreater(numerics.order(*errors), 1.8)

    def test_it_equals_a_file_of_the_same_cells_with_wall_layers(self) -> None:
        flow = {"Equation/Diffusion": 1e-4, "Equation/Velocity": "1; 0.5", "Equation/Source": 1,
                "Boundary/Dirichlet": "all: 0"}
        mesh = Mesh.square(4).moved(lambda x, y: (x, (2 ** (4 * y) - 1) / 15))
        box = self.solution("", flow, {"Mesh/Cells": 4, "Mesh/Grading": "1, 8"}, ranks=3)
        self.assertGreater(self.summary()["layer_cells"], 0)
        self.assert_close(box.u, self.solution("", flow, self.mesh(mesh)).u, 1e-7)

    def test_a_wave_crosses_periodic_sides_between_unequal_cells(self) -> None:
        value = "1 + sin(2*pi*(x - t + y - 0.6*t)) * exp(-8e-3*pi^2*t)"
        wave = {"Mesh/Cells": 12, "Mesh/Grading": "3, 0.5", "Equation/Diffusion": 1e-3,
                "Equation/Velocity": "1; 0.6", "Equation/Initial value": value,
                "Equation/Exact solution": value, "Time/End time": 0.25, "Time/Step": 0.01,
                "Mesh/Levels": 2, "Boundary/Periodic": "left: right; bottom: top"}
        for shape in {}, TRIANGLES:
            alone = self.solution("", wave, shape)
            errors = [level["errors"]["L2"] for level in self.summary()["levels"]]
            self.assertGreater(numerics.order(*errors), 1.8)
            self.assertLess(np.ptp([row["integral"] for row in self.history()]), 1e-10)
            self.assert_same(self.solution("", wave, shape, ranks=3), alone)

    def test_a_checkpoint_of_another_grading_is_refused(self) -> None:
        run = {"Mesh/Cells": 3, "Boundary/Dirichlet": "all: 0", "Time/End time": 0.01,
               "Time/Checkpoint interval": 1}
        self.solve("", {**run, "Mesh/Grading": 2})
        self.assertIn("the mesh", self.refuse("", {**run, "Mesh/Grading": 3}, 1, ["--resume"]))

    def test_bad_gradings_are_refused(self) -> None:
        cases: list[tuple[str, Settings, str]] = [
            ("1, 0", {}, "positive, not 0"), ("-2", {}, "positive, not -2"),
            ("1, 2, 3", {}, "x, y"), ("1e20", {}, "too thin"), ("1e-320", {}, "too thin"),
            ("2", {"Mesh/Shape": "L"}, "Shape is 'L'"),
            ("2", self.mesh(Mesh.square(2)), "Shape is 'file'")]
        for grading, more, cause in cases:
            with self.subTest(grading=grading):
                self.assertRegex(self.refuse("", {"Mesh/Grading": grading, **more}),
                                 f"Mesh/Grading.*{cause}")


if __name__ == "__main__":
    harness.main()
