"""Dimension = 1, against solutions in closed form."""

import math
import sys

import numpy as np

import harness

sys.path.insert(0, str(harness.ROOT / "python"))
from bmz.plot.fields import View, draw_fields  # noqa: E402
from bmz.plot.results import Results  # noqa: E402
from bmz.plot.section import Plane  # noqa: E402

LINE = "set Dimension = 1\n"
METHODS = ("bmz", "rfb-nodal", "rfb", "supg", "galerkin")
LINEAR = {"Mesh/Cells": 5, "Equation/Diffusion": "0.01*(1 + x)", "Equation/Velocity": "1 + x",
          "Equation/Reaction": 2, "Equation/Source": "3.98 + 6*x",
          "Boundary/Dirichlet": "left: 1", "Boundary/Neumann": "right: 0.04"}
COLUMN = {"Mesh/Upper corner": 100, "Mesh/Cells": 50, "Equation/Velocity": 1,
          "Boundary/Dirichlet": "left: 1", "Boundary/Neumann": "right: 0", "Output/Probes": 50}
RING = {"Mesh/Cells": 20, "Boundary/Periodic": "left: right", "Equation/Velocity": 1,
        "Equation/Diffusion": 0.01, "Equation/Initial value": "1 + sin(2*pi*x)",
        "Time/End time": 0.75, "Time/Step": 0.0025}


def layer(x, eps, reaction, source):
    """Solves −εu″ + u′ + cu = f on (0, 1), with u(0) = 1 and u(1) = 0."""
    root = math.sqrt(1 + 4 * eps * reaction)
    slow, fast = -2 * reaction / (1 + root), (1 + root) / (2 * eps)

    def particular(x):
        return source / reaction + 0 * x if reaction else source * x

    a, b = np.linalg.solve([[1, math.exp(-fast)], [math.exp(slow), 1]],
                           [1 - particular(0), -particular(1)])
    return particular(x) + a * np.exp(slow * x) + b * np.exp(fast * (x - 1))


def layer_problem(eps, reaction, source):
    return {"Mesh/Cells": 5, "Equation/Diffusion": eps, "Equation/Velocity": 1,
            "Equation/Reaction": reaction, "Equation/Source": source,
            "Boundary/Dirichlet": "left: 1; right: 0"}


def ogata_banks(x, t, diffusion):
    width = 2 * math.sqrt(diffusion * t)
    return (math.erfc((x - t) / width) + math.exp(x / diffusion) * math.erfc((x + t) / width)) / 2


class LineCase(harness.TestCase):
    unlimited = True

    def profile(self):
        field = self.field()
        return np.array(field["points"])[:, 0], np.array(field["u"])


class Steady(LineCase):
    def test_bubbles_make_the_vertex_values_exact(self):
        for eps in (1, 1e-3, 1e-9):
            for method, reaction in (("bmz", 3), ("rfb-nodal", 3), ("rfb", 0)):
                with self.subTest(method, eps=eps):
                    self.solve(LINE, {**layer_problem(eps, reaction, 2), "Method/Name": method})
                    x, u = self.profile()
                    np.testing.assert_allclose(u, layer(x, eps, reaction, 2), atol=1e-6)

    def test_every_method_finds_a_linear_solution(self):
        for method in METHODS:
            with self.subTest(method):
                summary = self.solve(LINE, {**LINEAR, "Method/Name": method,
                                            "Equation/Exact solution": "1 + 2*x"})
                self.assertLess(summary["errors"]["H1"], 1e-8)
                self.assertAlmostEqual(summary["integral"], 2)
                self.assertAlmostEqual(summary["fluxes"]["left"], -0.98)
                self.assertAlmostEqual(summary["fluxes"]["right"], 5.96)

    def test_lines_and_walls_see_into_the_layer_on_any_number_of_ranks(self):
        eps = 1e-5
        for cells, ranks in ((5, 1), (1, 3)):
            with self.subTest(cells=cells, ranks=ranks):
                summary = self.solve(LINE, {
                    **layer_problem(eps, 0, 0), "Mesh/Cells": cells, "Output/Walls": "right",
                    "Output/Lines": "end: 0.9999, 1, 21", "Output/Probes": "0.5; 0.99999"}, ranks)
                self.assertEqual(summary["cells"], cells)
                self.assertGreater(summary["layer_cells"], 0)
                np.testing.assert_allclose(summary["probes"], [1, 1 - 1 / math.e], atol=1e-5)
                line = Results(self.results).lines()["end"]
                self.assertEqual(list(line), ["distance", "x", "u"])
                np.testing.assert_allclose(line["u"], layer(line["x"], eps, 0, 0), atol=1e-5)
                (wall,) = harness.read_csv(self.results / "wall-right.csv")
                self.assertEqual(list(wall), ["x", "size", "u", "flux"])
                np.testing.assert_allclose(list(wall.values()), [1, 1, 0, 1], atol=1e-8)

    def test_a_reactor_with_a_robin_inlet(self):
        for peclet in (1, 1e3):
            q = math.sqrt(1 + 8 / peclet)
            outlet = (4 * q * math.exp(peclet * (1 - q) / 2)
                      / ((1 + q)**2 - (1 - q)**2 * math.exp(-q * peclet)))
            summary = self.solve(LINE, {
                "Mesh/Cells": 4, "Equation/Diffusion": 1 / peclet, "Equation/Velocity": 1,
                "Equation/Reaction": 2, "Boundary/Robin": "left: 1, 1",
                "Boundary/Neumann": "right: 0", "Output/Probes": 1})
            self.assertAlmostEqual(summary["probes"][0], outlet, delta=1e-6)

    def test_levels_show_the_order_of_linear_elements(self):
        self.solve(LINE, {"Mesh/Cells": 7, "Mesh/Levels": 3, "Method/Name": "galerkin",
                          "Equation/Source": "9*sin(3*x)", "Equation/Exact solution": "sin(3*x)",
                          "Boundary/Dirichlet": "all: sin(3*x)"}, ranks=2)
        study = Results(self.results).convergence()
        np.testing.assert_allclose(study["h"], [1 / 7, 1 / 14, 1 / 28])
        np.testing.assert_allclose(-np.diff(np.log2(study["L2"])), 2, atol=0.02)
        np.testing.assert_allclose(-np.diff(np.log2(study["H1"])), 1, atol=0.02)

    def test_a_table_gives_a_coefficient(self):
        self.write("flow.csv", "x,y,speed\n0,5,1\n1,5,2\n")
        problem = {**LINEAR, "Equation/Tables": "flow.csv", "Equation/Velocity": "speed"}
        self.assertAlmostEqual(self.solve(LINE, problem)["max"], 3)
        self.write("flow.csv", "x,y,speed\n0,0,1\n1,0,2\n0,1,1\n1,1,3\n")
        self.assertIn("varies in y, but the Dimension is 1", self.refuse(LINE, problem))

    def test_what_needs_a_second_dimension_is_refused(self):
        for key, value, cause in (("Equation/Source", "y", "The Dimension is 1"),
                                  ("Equation/Velocity", "1; 0", "one component"),
                                  ("Output/Probes", "0.5, 0.5", "one component"),
                                  ("Output/Lines", "a: 0, 0, 1, 1, 5", "x0, x1, n"),
                                  ("Boundary/Dirichlet", "top: 1", "top")):
            with self.subTest(key):
                self.assertIn(cause, self.refuse(LINE, {**LINEAR, key: value}))


class Unsteady(LineCase):
    def test_a_front_breaks_through_as_ogata_and_banks_say(self):
        for diffusion in (2, 0.2):
            self.solve(LINE, {**COLUMN, "Equation/Diffusion": diffusion, "Time/End time": 70,
                              "Time/Step": 0.125})
            for row in self.history()[1:]:
                self.assertAlmostEqual(row["probe 1 (50)"], ogata_banks(50, row["time"], diffusion),
                                       delta=1e-4)

    def test_a_wave_goes_round_a_ring_and_resumes_on_other_ranks(self):
        whole = self.solve(LINE, RING)
        x, u = self.profile()
        decay = math.exp(-0.01 * 0.75 * (2 * math.pi)**2)
        np.testing.assert_allclose(u, 1 + decay * np.sin(2 * math.pi * (x - 0.75)), atol=1e-4)
        self.assertAlmostEqual(whole["integral"], 1, delta=1e-10)
        self.solve(LINE, {**RING, "Time/End time": 0.25, "Time/Checkpoint interval": 100}, ranks=2)
        self.solve(LINE, RING, ranks=3, flags=["--resume"])
        self.assertIn("Resumed at step 100", self.log())
        resumed = dict(zip(*self.profile()))
        np.testing.assert_allclose([resumed[place] for place in x], u, atol=1e-9)

    def test_bounds_hold_a_sharp_front_and_keep_its_mass(self):
        front = {**COLUMN, "Equation/Diffusion": 1e-6, "Time/End time": 41, "Time/Step": 0.5}
        self.assertGreater(self.solve(LINE, front)["max"], 1.001)
        # The inlet's value fills half a linear cell at once.
        for method, surplus in (("bmz", 0.01), ("supg", 1)):
            with self.subTest(method):
                summary = self.solve(LINE, {**front, "Method/Name": method,
                                            "Method/Bounds": "0, 1"}, ranks=2)
                self.assertTrue(0 <= summary["min"] and summary["max"] <= 1)
                self.assertAlmostEqual(summary["integral"], -sum(summary["passed"].values()),
                                       delta=1e-8)
                self.assertAlmostEqual(summary["integral"], 41, delta=surplus)


class Pictures(LineCase):
    def test_the_field_is_a_curve_from_left_to_right(self):
        self.solve(LINE, {**layer_problem(0.01, 0, 2), "Output/Subdivisions": 3,
                          "Output/Walls": "left, right", "Output/Lines": "a: 0, 1, 5"}, ranks=2)
        self.assertEqual(set(self.field()["types"]), {3})  # VTK_LINE
        figures = draw_fields([Results(self.results)], View([None], Plane(), None, False, False))
        x, u = figures["field"].axes[0].lines[0].get_data()
        self.assertEqual((x[0], x[-1]), (0, 1))
        self.assertGreater(np.diff(x).min(), -1e-15)
        np.testing.assert_allclose(u, layer(x, 0.01, 0, 2), atol=1e-4)

        run = self.execute([harness.ROOT / "scripts" / "bmz-plot", "results", "--dpi", "20"])
        self.assertEqual(run.stdout.split(), [f"results/{name}.png" for name in (
            "field", "line-a", "wall-left", "wall-right")], run.stderr)


if __name__ == "__main__":
    harness.main()
