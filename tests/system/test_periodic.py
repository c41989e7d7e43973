"""Boundary/Periodic: the sides of a pair are joined as if the mesh went on."""

import numpy as np

import harness
import numerics
from numerics import TRIANGLES, TWO_BUBBLES, Mesh

BOTH = {"Boundary/Periodic": "left: right; bottom: top"}
SIDES = {"Boundary/Parts": "left: x < 1e-9; right: x > 1 - 1e-9; bottom: y < 1e-9; "
                           "top: y > 1 - 1e-9"}


def wave(cells, end=0.25):
    """1 + sin(k·(x − a t)) exp(−ε |k|² t), which crosses the box at a slant."""
    value = "1 + sin(2*pi*(x - t + y - 0.6*t)) * exp(-8e-4*pi^2*t)"
    return {"Mesh/Cells": cells, "Equation/Diffusion": 1e-4, "Equation/Velocity": "1; 0.6",
            "Equation/Initial value": value, "Equation/Exact solution": value,
            "Time/End time": end, "Time/Step": 0.25 / cells, **BOTH}


def steady(dx=0.0, dy=0.0):
    """Periodic data that vary from cell to cell, moved by (dx, dy)."""
    x, y = f"2*pi*(x - {dx})", f"2*pi*(y - {dy})"
    return {"Equation/Diffusion": 1e-3, "Equation/Velocity": f"1 + 0.5*sin({y}); 0.3*cos({x})",
            "Equation/Reaction": 2, "Equation/Source": f"2 + sin({x}) * cos({y} + 1)", **BOTH}


class Periodic(numerics.TestCase):
    def test_long_faces_of_tetrahedra_find_their_own_partners(self):
        """u = sin 2πy solves the problem."""
        problem = {"Dimension": 3, "Mesh/Cell type": "tetrahedron", "Equation/Reaction": 1,
                   "Equation/Source": "(1 + 4*pi^2)*sin(2*pi*y)",
                   "Boundary/Periodic": "left: right",
                   "Boundary/Dirichlet": "bottom, top: 0", "Boundary/Neumann": "all: 0",
                   "Output/Probes": "0, 0.25, 0; 1, 0.75, 0.5"}
        for cells, ranks in (("4, 16, 4", 1), ("2, 40, 2", 3)):
            summary = self.compute("", problem, {"Mesh/Cells": cells}, ranks=ranks)
            self.assert_close(summary["probes"], [1, -1], 0.01)

    def test_a_slanted_wave_keeps_its_integral_and_converges_at_second_order(self):
        for shape, ranks in ({}, 1), ({}, 3), (TRIANGLES, 1), (TRIANGLES, 3):
            with self.subTest(shape=shape, ranks=ranks):
                errors = []
                for cells in 16, 32:
                    errors.append(self.compute("", wave(cells), shape, ranks=ranks)["errors"]["L2"])
                    integrals = [row["integral"] for row in self.history()]
                    self.assertLess(np.ptp(integrals), 1e-10)
                    self.assertAlmostEqual(integrals[0], 1, delta=1e-6)
                self.assertGreater(numerics.order(*errors), 1.9)

    def test_shifting_the_problem_by_whole_cells_shifts_the_solution(self):
        for more, ranks in ({}, 3), ({**TRIANGLES, **TWO_BUBBLES}, 2), ({"Method/Name": "supg"}, 1):
            with self.subTest(more=more):
                first, second = (
                    self.solution("", steady(*shift), {"Mesh/Cells": 10}, more, ranks=n)
                    .u.reshape(11, 11) for shift, n in (((0, 0), 1), ((0.3, 0.8), ranks)))
                self.assert_close(second[0], second[-1], 0)
                self.assert_close(second[:-1, :-1], np.roll(first[:-1, :-1], (3, 8), (0, 1)), 1e-8)

    def test_a_shuffled_mesh_file_gives_the_result_of_the_box(self):
        expected = self.solution("", steady(), TWO_BUBBLES, {"Mesh/Cells": 12})
        mesh = self.mesh(Mesh.square(6).shuffled(1))
        self.assert_same(self.solution("", steady(), TWO_BUBBLES, mesh, SIDES,
                                       {"Mesh/Refinements": 1}, ranks=3), expected)

    def test_a_mixed_mesh_does_not_depend_on_the_ranks(self):
        mesh = self.mesh(Mesh.square(7, mixed=True).shuffled(2))
        self.assert_same(self.solution("", steady(), mesh, SIDES, ranks=3),
                         self.solution("", steady(), mesh, SIDES))

    def test_one_or_two_cells_across_give_the_one_dimensional_solution(self):
        """u = x² solves −u'' + u' = 2x − 2, and a flow across changes nothing."""
        for dim, cells in (2, "16, 1"), (2, "16, 2"), (3, "16, 1, 2"):
            with self.subTest(cells=cells):
                field = self.solution("", {
                    "Dimension": dim, "Mesh/Cells": cells, "Equation/Source": "2*x - 2",
                    "Equation/Velocity": "; ".join(["1", "3", "2"][:dim]),
                    "Boundary/Dirichlet": "left, right: x",
                    "Boundary/Periodic": "bottom: top" + "; back: front" * (dim - 2)}, ranks=2)
                self.assertLess(field.error(lambda x, y, z: x**2).max(), 1e-3)
                self.assertEqual(set(self.summary()["fluxes"]), {"left", "right"})

    def test_a_cube_is_periodic_along_all_three_axes(self):
        """u = sin(k·x) with k = 2π (1, 1, 1)."""
        phase = "2*pi*(x + y + z)"
        problem = {"Dimension": 3, "Equation/Diffusion": 0, "Equation/Velocity": "1; 0.5; -0.25",
                   "Equation/Reaction": 1, "Equation/Exact solution": f"sin({phase})",
                   "Equation/Source": f"sin({phase}) + 2.5*pi*cos({phase})", "Mesh/Cells": 8,
                   "Boundary/Periodic": "left: right; bottom: top; front: back"}
        self.assert_same(self.solution("", problem, {"Equation/Exact solution": ""}, ranks=3),
                         self.solution("", problem))
        self.assertLess(self.summary()["errors"]["L2"], 0.05)
        self.assertEqual(self.summary()["unknowns"], 7 * 8**3)

    def test_a_run_resumes_on_other_ranks(self):
        expected = self.solution("", wave(6))
        self.compute("", wave(6, end=0.125), {"Time/Checkpoint interval": 3}, ranks=2)
        self.solve("", wave(6), ranks=3, flags=["--resume"])
        self.assert_same(self.vertices(), expected)

    def test_sides_that_do_not_match_get_an_error_that_names_a_vertex(self):
        mesh = Mesh.square(4).moved(lambda x, y: (x, y + 0.05 * ((x, y) == (0, 0.5))))
        message = self.refuse("", {**steady(), **self.mesh(mesh), **SIDES}, ranks=2)
        self.assertIn("Boundary/Periodic", message)
        self.assertIn("the vertex (0, 0.55) of 'left' has no partner", message)

    def test_bad_pairs_are_refused(self):
        for settings, cause in [
                ({"Boundary/Periodic": "left: top", "Mesh/Upper corner": "2, 1"}, "has no partner"),
                ({"Boundary/Periodic": "left: rigth"}, "right"),
                ({"Boundary/Periodic": "left: left"}, "named twice"),
                ({"Boundary/Periodic": "left, top: right"}, "pairs of parts"),
                ({"Boundary/Dirichlet": "left: 0"}, "also has a condition"),
                ({"Mesh/Shape": "L"}, "has no partner"),
                ({"Boundary/Parts": "bit: x < 0.1 && y < 0.1", "Boundary/Neumann": "all: 0"},
                 "cuts a periodic side")]:
            with self.subTest(settings=settings):
                self.assertIn(cause, self.refuse("", {**steady(), **settings}))


if __name__ == "__main__":
    harness.main()
