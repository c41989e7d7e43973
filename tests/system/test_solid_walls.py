"""Wall layers on 3D meshes from Gmsh."""

import numpy as np

import harness
import solids
from solids import KINDS, RAMP, Msh

TO_A_CORNER = {"Equation/Diffusion": 1e-6, "Equation/Velocity": "1; 0.5; 0.25",
               "Equation/Source": 1,
               "Boundary/Dirichlet": "all: max(x, max(y, z)) < 1 - 1e-13 ? x : 0"}


class Values(solids.TestCase):
    def assert_inner_vertices_are_x(self, mesh):
        field = self.field()
        values = dict(zip(field["points"], field["u"]))
        inner = [tuple(p) for p in Msh(mesh["Mesh/File"]).nodes.values()
                 if np.abs(p - 0.5).max() < 0.499]
        self.assert_close([values[p] for p in inner], [p[0] for p in inner], 1e-3)

    def test_three_outflow_layers_that_meet(self):
        for kind, ranks in zip(KINDS, (3, 2, 1, 1)):
            with self.subTest(kind):
                mesh = self.cube(kind)
                self.compute("", mesh, TO_A_CORNER, ranks=ranks)
                self.assert_inner_vertices_are_x(mesh)

    def test_a_layer_along_the_flow_and_one_of_a_reaction(self):
        for kind, speed, reaction in (("tetrahedra", 1, 0), ("hexahedra", 0, 1), ("mixed", 0, 1)):
            with self.subTest(kind):
                mesh = self.cube(kind)
                self.compute("", mesh, {
                    "Equation/Diffusion": 1e-8, "Equation/Velocity": f"{speed}; 0; 0",
                    "Equation/Reaction": reaction, "Equation/Source": f"{speed} + {reaction}*x",
                    "Boundary/Dirichlet": "left, top: 0", "Boundary/Neumann": "all: 0"})
                self.assert_inner_vertices_are_x(mesh)

    def test_periodic_sides(self):
        mesh = self.cube("tetrahedra")
        self.compute("", mesh, TO_A_CORNER, {
            "Boundary/Dirichlet": "left, right: 0",
            "Boundary/Periodic": "bottom: top; front: back"}, ranks=2)
        self.assert_inner_vertices_are_x(mesh)

    def test_a_linear_solution_stays_exact(self):
        for kind in KINDS:
            with self.subTest(kind):
                field = self.solution("", self.cube(kind, 2),
                                      RAMP.problem(1e-3, ("1 + y", "0.5", "x + 0.25")))
                self.assertGreater(self.summary()["layer_cells"], 0)
                self.assertLess(field.error(lambda x, y, z: 1 + x + 2 * y + 3 * z).max(), 1e-8)

    def test_the_ranks_do_not_show(self):
        settings = self.solid("sphere", "tetrahedra", h=0.3), solids.sphere(1e5)[0]
        self.assert_same(self.solution("", *settings, ranks=3), self.solution("", *settings))


class Corners(solids.TestCase):
    BOX = {"Dimension": 3, "Mesh/Cells": 4, "Mesh/Upper corner": "2, 1, 1.5",
           "Boundary/Dirichlet": "all: 1"}
    AREAS = {"left": 1.5, "top": 3, "front": 2}

    def test_thin_even_layers_are_mitred(self):
        for cells, ranks in (("hexahedron", 3), ("tetrahedron", 2)):
            summary = self.compute("", self.BOX, {
                "Mesh/Cell type": cells, "Equation/Diffusion": 1e-8, "Equation/Reaction": 1},
                ranks=ranks)
            # Each of the boundary's faces has one column, of at most 14 layers.
            self.assertLessEqual(summary["layer_cells"], 14 * 96 * (1, 6)[cells == "tetrahedron"])
            for part, area in self.AREAS.items():
                self.assertAlmostEqual(summary["fluxes"][part] / area, -1e-4, delta=5e-7)

    def test_thicker_ones_cross_and_show_the_corners(self):
        summary = self.compute("", self.BOX, {"Equation/Diffusion": 1e-4, "Time/End time": 1,
                                              "Time/Step": 0.1, "Mesh/Cells": 2})
        # 1 − u is a product of three error functions.
        depth = 4 * np.sqrt(1e-4 / np.pi)
        self.assertAlmostEqual(summary["fluxes"]["left"] / np.sqrt(1e-4 / np.pi),
                               -(1 - depth) * (1.5 - depth), delta=0.008)

    def test_a_resumed_run_keeps_its_mitres(self):
        run = {**self.BOX, "Equation/Diffusion": 1e-8, "Time/Step": 0.25,
               "Time/Checkpoint interval": 2}
        whole = self.solve("", {**run, "Time/End time": 1})
        self.solve("", {**run, "Time/End time": 0.5})
        resumed = self.solve("", {**run, "Time/End time": 1}, ranks=2, flags=["--resume"])
        self.assertLessEqual(resumed["layer_cells"], 14 * 96)
        self.assertAlmostEqual(resumed["integral"] / whole["integral"], 1, delta=1e-3)
        self.assertAlmostEqual(resumed["integral"] / (13 * 2e-4 / np.sqrt(np.pi)), 1, delta=0.01)

    def test_outflow_layers_take_as_many_cells_however_thin(self):
        # What leaves through a wall is the volume of the streamlines that end on it.
        exact = {"right": 2 / 3, "top": 11 / 48, "back": 5 / 48}
        for eps in (1e-5, 1e-9):
            summary = self.compute("prm/benchmarks/unit-cube.prm", {"Equation/Diffusion": eps})
            self.assertLessEqual(summary["layer_cells"], 14**3 - 10**3)
            self.assertLess(summary["iterations"], 20)
            for part, volume in exact.items():
                self.assertAlmostEqual(summary["fluxes"][part], volume, delta=0.01)


class Fluxes(solids.TestCase):
    def assert_flux(self, mesh, problem, tolerance):
        settings, part, exact = problem
        summary = self.compute("", mesh, settings)
        self.assertAlmostEqual(summary["fluxes"][part] / exact, 1, delta=tolerance)
        return summary

    def test_a_sphere_in_creeping_flow(self):
        self.assert_flux(self.solid("sphere", "tetrahedra", h=0.14), solids.sphere(1e4), 0.03)

    def test_twisted_hexahedra_are_stable(self):
        summary = self.assert_flux(self.solid("sphere", "hexahedra", h=0.1), solids.sphere(1e4),
                                   0.05)
        self.assert_range(summary, 0, 1, 0.15)

    def test_graetz_pipe(self):
        for kind, xstar in zip(KINDS, (1e-4, 1e-3, 1e-3, 1e-4)):
            with self.subTest(kind):
                self.assert_flux(self.solid("pipe", kind, h=0.15), solids.graetz(xstar), 0.03)

    def test_the_conservative_form_keeps_a_constant_and_the_flux(self):
        settings, part, exact = solids.graetz(1e-4)
        conservative = {**settings, "Equation/Form": "conservative"}
        self.assert_flux(self.solid("pipe", "prisms", h=0.15), (conservative, part, exact), 0.03)
        field = self.solution("", self.solid("pipe", "tetrahedra", h=0.4), conservative,
                              {"Boundary/Dirichlet": "inlet, hot: 1"}, ranks=2)
        self.assertLess(abs(field.u - 1).max(), 1e-8)

    def test_a_conserved_flow_does_not_slip_on_the_faces(self):
        settings, part, exact = solids.graetz(1e-4)
        conserved = {**settings, "Flow/Model": "conserved", "Flow/Closed": "hot, cold"}
        summary = self.assert_flux(self.solid("pipe", "tetrahedra", h=0.15),
                                   (conserved, part, exact), 0.03)
        self.assertAlmostEqual(summary["flows"]["inlet"], -summary["flows"]["outlet"], delta=1e-10)


if __name__ == "__main__":
    harness.main()
