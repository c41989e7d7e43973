"""Wall layers give the right values next to a wall, and leave users their own mesh."""

import math

import numpy as np

import harness
import walls
from numerics import KINDS, NO_LAYERS, PLANE, TWO_BUBBLES, Mesh

OUTFLOW = {"Mesh/Cells": 8, "Equation/Diffusion": 1e-6, "Equation/Velocity": "1; 0",
           "Equation/Source": 1, "Boundary/Dirichlet": "left, right: 0",
           "Boundary/Neumann": "all: 0"}


class Values(walls.TestCase):
    def meshes(self):
        yield {"Mesh/Cells": 32}
        for kind in KINDS:
            yield self.meshed(walls.polygon(walls.SQUARE, 0.04), kind)

    def test_inner_vertices_of_a_solution_that_is_linear_up_to_its_layers(self):
        kinds, sizes = ["outflow", "grazing", "along", "reaction"], [1e-6, 1e-12, 1e-8, 1e-10]
        for k, mesh in enumerate(self.meshes()):
            inner = self.inner_points(mesh)
            for kind, eps in zip(kinds, sizes[k:] + sizes[:k]):
                with self.subTest(mesh=mesh, kind=kind, eps=eps):
                    problem, exact = walls.ramp(eps, kind)
                    self.compute("", problem, mesh)
                    points, u = self.values_at(inner)
                    self.assert_close(u, exact(*points), 1e-3)

    def test_points_inside_outflow_and_corner_layers(self):
        for mesh, eps in zip(self.meshes(), (1e-12, 1e-4, 1e-8, 1e-6)):
            with self.subTest(mesh=mesh):
                problem, values = walls.corner(eps)
                self.assert_close(self.compute("", problem, mesh)["probes"], values, 0.02)

    def test_a_corner_of_a_cube(self):
        """u = (x + y + z) / 3 up to three layers that meet. 4³ cells miss the corner by 0.022."""
        summary = self.compute("", {
            "Dimension": 3, "Mesh/Cells": 8, "Equation/Diffusion": 1e-3,
            "Equation/Velocity": "1; 1; 1", "Equation/Source": 1,
            "Boundary/Dirichlet": "all: max(x, max(y, z)) < 1 - 1e-9 ? (x + y + z) / 3 : 0",
            "Output/Probes": "0.75, 0.75, 0.75; 0.999, 0.999, 0.999"}, ranks=2)
        self.assertAlmostEqual(summary["probes"][0], 0.75, delta=1e-3)
        self.assertAlmostEqual(summary["probes"][1], (1 - 1 / math.e)**3, delta=0.02)

    def test_a_re_entrant_corner(self):
        field = self.solution("", {
            "Mesh/Shape": "L", "Mesh/Cells": 8, "Equation/Diffusion": 1e-8, "Equation/Reaction": 1,
            "Equation/Source": "1 + x", "Boundary/Dirichlet": "all: 0"})
        own = np.all(field.points * 8 == np.round(field.points * 8), axis=1) & (field.u != 0)
        self.assertEqual(own.sum(), 33)
        self.assert_close(field.u[own], 1 + field.points[own, 0], 1e-3)

    def test_heat_that_has_gone_a_twentieth_of_a_cell(self):
        summary = self.compute("", {
            "Mesh/Cells": "20, 2", "Equation/Diffusion": 1e-6, "Equation/Initial value": 20,
            "Boundary/Neumann": "all: 0", "Boundary/Dirichlet": "left: 100", "Time/End time": 10,
            "Time/Step": 1, "Output/Probes": "0.05, 0.5; 0.025, 0.5; 0.003, 0.5"})
        self.assertAlmostEqual(summary["probes"][0], 20, delta=0.01)
        # This lies inside a layer that is five diffusion lengths thick, and undershoots by 0.018
        # without the limiter.
        self.assertAlmostEqual(summary["probes"][1], 20, delta=0.025)
        self.assertAlmostEqual(summary["probes"][2], 20 + 80 * math.erfc(0.003 / 40e-6**0.5),
                               delta=0.1)
        self.assertAlmostEqual(summary["integral"], 20 + 160 * (1e-5 / math.pi)**0.5, delta=1e-3)

    def test_a_flow_that_turns_finds_layers_on_the_other_side(self):
        summary = self.compute("", OUTFLOW, {
            "Equation/Velocity": "t < 0.5 ? 1 : -1; 0", "Time/End time": 3, "Time/Step": 0.125,
            "Output/Probes": "0.125, 0.5; 1e-6, 0.5"})
        self.assertAlmostEqual(summary["probes"][0], 0.875, delta=1e-3)
        self.assertAlmostEqual(summary["probes"][1], 1 - 1 / math.e, delta=0.02)

    def test_a_periodic_channel(self):
        channel = {**OUTFLOW, "Equation/Velocity": "1; 0.3", "Boundary/Periodic": "bottom: top",
                   "Boundary/Neumann": "", "Output/Probes": "0.875, 0; 1 - 1e-6, 1"}
        for ranks, variant in ((1, TWO_BUBBLES), (3, {})):
            probes = self.compute("", channel, variant, ranks=ranks)["probes"]
            self.assertAlmostEqual(probes[0], 0.875, delta=1e-6)
            self.assertAlmostEqual(probes[1], 1 - 1 / math.e, delta=0.02)


class OwnMesh(walls.TestCase):
    def test_the_summary_speaks_of_the_users_cells_and_vertices(self):
        summary = self.compute("", OUTFLOW)
        self.assertEqual((summary["cells"], summary["h"]), (64, 1 / 8))
        self.assertEqual(len(self.field()["types"]), 64 + summary["layer_cells"])
        self.assertAlmostEqual(summary["max"], 7 / 8, delta=1e-6)
        self.assertGreater(max(self.field()["u"]), 0.99)
        self.assertAlmostEqual(summary["integral"], 0.5, delta=1e-5)

    def test_no_cell_is_added_without_a_layer(self):
        for settings in ({"Equation/Diffusion": 1}, {"Boundary/Dirichlet": "left: 0"}, NO_LAYERS,
                         {"Method/Name": "supg"}):
            self.assertEqual(self.compute("", OUTFLOW, settings)["layer_cells"], 0, settings)

    def test_another_method_gets_them_on_request(self):
        summary = self.compute("", OUTFLOW, {"Method/Name": "supg", "Mesh/Wall layers": "on"})
        self.assertGreater(summary["layer_cells"], 0)
        self.assertAlmostEqual(summary["max"], 7 / 8, delta=1e-3)

    def test_they_fit_into_the_coarsest_meshes(self):
        problem = PLANE.problem(1e-3, (0, 0), reaction=1)
        sliver = Mesh([(0, 0), (1, 0), (1, 0.05)], [[0, 1, 2]])
        for mesh in (Mesh.square(1), Mesh.square(1, mixed=True), sliver):
            with self.subTest(mesh=mesh):
                summary = self.compute("", problem, self.mesh(mesh))
                self.assertGreater(summary["layer_cells"], 0)
                self.assertLess(summary["errors"]["L2"], 1e-8)

    def test_the_error_margin_counts_the_users_cells(self):
        """The interpolant of this u falls to 0 in the last cell, which the margin leaves out."""
        errors = self.compute("", OUTFLOW, {"Equation/Exact solution": "x",
                                            "Output/Error margin": 1})["errors"]
        self.assertLess(errors["H1"], 1e-6)

    def test_a_resumed_run_keeps_its_layers(self):
        turning = {**OUTFLOW, "Equation/Velocity": "cos(2*t); 0", "Time/Step": 0.25,
                   "Time/Checkpoint interval": 1}
        first = self.solve("", {**turning, "Time/End time": 0.5})
        resumed = self.solve("", {**turning, "Time/End time": 1.5}, 3, ["--resume"])
        self.assertEqual(resumed["layer_cells"], first["layer_cells"])
        self.assertEqual(resumed["time"], 1.5)


if __name__ == "__main__":
    harness.main()
