"""The mesh of a steady problem adapts in cycles."""

import math

import numpy as np

import harness
import numerics
import solids
from numerics import NO_LAYERS, TRIANGLES, TWO_BUBBLES, UNIT_BOUNDS, Mesh
from problems import LINEAR

JUMP = "prm/adaptivity/curved-jump.prm"
NO_ERRORS = {"Equation/Exact solution": ""}


def cycles(n: int) -> numerics.Settings:
    return {"Adaptivity/Cycles": n}


class Fronts(numerics.TestCase):
    def test_a_jump_gets_the_error_of_the_finest_cells(self):
        for variant in ({}, {**TRIANGLES, **TWO_BUBBLES}):
            with self.subTest(variant):
                uniform = self.compute(JUMP, variant, {"Mesh/Cells": 32}, cycles(0))
                adapted = self.compute(JUMP, variant, {"Mesh/Cells": 8}, cycles(2))
                self.assertLess(adapted["errors"]["L1"], 1.05 * uniform["errors"]["L1"])
                self.assertLess(adapted["cells"], 0.5 * uniform["cells"])
                self.assert_balance()

    def test_a_jump_along_the_cells_is_seen_in_their_middle(self):
        summary = self.compute("", cycles(3), NO_LAYERS, {
            "Mesh/Cells": 5, "Equation/Diffusion": 0, "Equation/Velocity": "1; 0",
            "Boundary/Dirichlet": "left: y > 0.5", "Boundary/Neumann": "all: 0",
            "Output/Probes": "0.9, 0.45; 0.9, 0.55"})
        self.assert_close(summary["probes"], [0, 1], 0.02)

    def test_the_log_and_the_summary_list_the_cycles(self):
        summary = self.compute(JUMP, NO_ERRORS, cycles(3))
        listed = summary["cycles"]
        self.assertEqual([listed[0]["cells"], listed[3]["cells"]], [256, summary["cells"]])
        # A jump of fixed length lies in a band of cells, whose area halves with their size.
        for coarse, fine in zip(listed, listed[1:]):
            self.assertAlmostEqual(fine["estimate"] / coarse["estimate"], 0.5, delta=0.15)
        for number, cycle in enumerate(listed):
            self.assertIn(f"Cycle {number}: {cycle['cells']} cells, estimate "
                          f"{cycle['estimate']:.3e}", self.log())

    def test_most_cells(self):
        summary = self.compute(JUMP, NO_ERRORS, cycles(5), {"Adaptivity/Most cells": 700})
        self.assertLessEqual(max(cycle["cells"] for cycle in summary["cycles"]), 700)
        self.assertGreater(summary["cells"], 650)

    def test_a_curved_liner(self):
        summary = self.compute("prm/adaptivity/liner.prm")
        self.assertAlmostEqual(summary["probes"][0] / (0.08 * math.log(1.2) / 1e-4), 1, delta=0.05)

    def test_hemker(self):
        summary = self.compute("prm/adaptivity/wake.prm")
        self.assertLessEqual(summary["cells"], 30000)
        self.assertAlmostEqual(self.layer_width(), 0.072, delta=0.03 * 0.072)
        self.assertGreater(summary["min"], -0.02)

    def test_an_inner_layer_in_one_dimension(self):
        # u = erf((x − 0.3) / √(2ε)), in a flow that converges on x = 0.3.
        settings = {"Dimension": 1, "Mesh/Cells": 8, "Equation/Diffusion": 1e-4,
                    "Equation/Velocity": "0.3 - x", "Boundary/Dirichlet": "left: -1; right: 1",
                    "Output/Probes": "0.29; 0.32"}
        summary = self.compute("", settings, cycles(7))
        self.assert_close(summary["probes"], [math.erf(x / math.sqrt(2)) for x in (-1, 2)], 5e-3)
        self.assertLess(summary["cells"], 200)


class Thrift(numerics.TestCase):
    def test_a_linear_solution_keeps_its_mesh(self):
        summary = self.compute(LINEAR, cycles(3))
        self.assertEqual([cycle["cells"] for cycle in summary["cycles"]], [16])

    def test_so_does_a_kink_between_two_materials(self):
        summary = self.compute("", cycles(3), {
            "Mesh/Cells": 4, "Equation/Diffusion": "x < 0.5 ? 1 : 3", "Output/Probes": "0.5, 0.3",
            "Boundary/Dirichlet": "left: 0; right: 4", "Boundary/Neumann": "all: 0"})
        self.assertEqual(summary["cells"], 16)
        self.assertAlmostEqual(summary["probes"][0], 3, delta=1e-8)

    def test_and_a_layer_that_the_wall_layers_hold(self):
        summary = self.compute("", cycles(3), {
            "Mesh/Cells": 16, "Equation/Diffusion": 1e-8, "Equation/Velocity": "1; 0",
            "Equation/Source": 1, "Boundary/Dirichlet": "all: 0"})
        self.assertEqual(summary["cells"], 256)


class WithOtherFeatures(solids.TestCase):
    def assert_same_on_ranks(self, prm, *settings, ranks=(2,)):
        expected = self.solution(prm, *settings)
        listed = self.summary()["cycles"]
        self.assertGreater(listed[-1]["cells"], listed[0]["cells"])
        for n in ranks:
            self.assert_same(self.solution(prm, *settings, ranks=n), expected, 1e-7)

    def test_ranks_on_a_box(self):
        self.assert_same_on_ranks(JUMP, NO_ERRORS, cycles(3), {"Adaptivity/Most cells": 1200},
                                  ranks=(2, 3))

    def test_ranks_on_a_mesh_file(self):
        front = {"Equation/Diffusion": 1e-5, "Equation/Velocity": "1; 0.6",
                 "Boundary/Dirichlet": "all: y > 0.3 && x < 0.9"}
        for mixed in (False, True):
            with self.subTest(mixed=mixed):
                mesh = self.mesh(Mesh.square(6, mixed).distorted().shuffled(1))
                self.assert_same_on_ranks("", mesh, front, cycles(2))

    def test_ranks_in_three_dimensions(self):
        self.assert_same_on_ranks("prm/adaptivity/curved-jump-3d.prm", NO_ERRORS,
                                  {"Mesh/Cells": 4}, cycles(1))
        self.assert_balance()

    def test_bounds(self):
        summary = self.compute(JUMP, NO_ERRORS, UNIT_BOUNDS, cycles(2))
        self.assert_range(summary, 0, 1)
        self.assertAlmostEqual(summary["integral"], math.pi * 0.6**2 / 4, delta=1e-3)

    def test_a_band_crosses_a_periodic_side(self):
        summary = self.compute("", cycles(3), {
            "Mesh/Cells": 8, "Equation/Diffusion": 1e-8, "Equation/Velocity": "1; 1",
            "Boundary/Periodic": "left: right", "Boundary/Dirichlet": "bottom: 0.6 < x < 0.8",
            "Boundary/Neumann": "top: 0",
            "Output/Probes": "0.25, 0.7; 0.35, 0.7; 0.45, 0.7; 0.55, 0.7"})
        self.assert_close(summary["probes"], [0, 1, 1, 0], 0.05)
        self.assertAlmostEqual(summary["fluxes"]["top"], 0.2, delta=1e-6)

    def test_tetrahedra_and_methods_without_bubbles_are_refused(self):
        self.assertIn("tetrahedra do not adapt", self.refuse(
            "", {**self.cube("tetrahedra", 2), **cycles(1), "Boundary/Dirichlet": "all: 0"}))
        self.assertIn("'supg'", self.refuse(JUMP, {"Method/Name": "supg"}))
        self.assertIn("256 cells already", self.refuse(JUMP, {"Adaptivity/Most cells": 100}))


class Flows(solids.TestCase):
    """A plume makes nodes hang, and the flow must conserve across them."""

    PLUME = {"Mesh/Cells": 6, "Equation/Diffusion": 1e-4, "Boundary/Open": "all: 0; left: y < 0.45",
             "Adaptivity/Cycles": 2}
    DARCY = {"Flow/Model": "darcy", "Flow/Head": "all: 2 - x - y/2"}

    def velocities(self, *settings, ranks=1):
        summary = self.compute("", self.PLUME, *settings, ranks=ranks)
        self.assertGreater(summary["cells"], summary["cycles"][0]["cells"])
        self.assert_balance()
        return np.reshape(self.field()["velocity"], (-1, 3))

    def test_a_linear_head_gives_its_velocity(self):
        cube = {"Dimension": 3, "Mesh/Cells": 4, "Adaptivity/Cycles": 1}
        for settings, exact in (({}, [1, 0.5, 0]), (TRIANGLES, [1, 0.5, 0]),
                                ({**cube, "Flow/Conductivity": "2; 1; 1; 3; 0; 2"}, [2.5, 2.5, 1])):
            with self.subTest(settings):
                found = self.velocities(self.DARCY, settings, ranks=2)
                self.assertLess(np.abs(found - exact).max(), 1e-7)

    def test_a_corrected_velocity_carries_the_plume_without_loss(self):
        leaky = {"Flow/Model": "conserved", "Flow/Closed": "bottom, top",
                 "Boundary/Dirichlet": "top: 0.5", "Equation/Velocity": "1 + x*y; 0.2*sin(5*x)"}
        cube = {"Dimension": 3, "Mesh/Cells": 4, "Adaptivity/Cycles": 1, "Equation/Diffusion": 0.05,
                "Equation/Velocity": "1 + x*y; 0.2*sin(5*x); 0.1*y"}
        for settings in (TRIANGLES, {"Mesh/Coordinates": "axisymmetric"}, cube):
            with self.subTest(settings):
                self.velocities(leaky, settings)
                flows = self.summary()["flows"]
                self.assertAlmostEqual(sum(flows.values()), 0, delta=1e-10)
                self.assertAlmostEqual(flows["top"], 0, delta=1e-10)

    def test_all_that_a_well_adds_reaches_the_outlet(self):
        self.velocities({"Flow/Model": "darcy", "Flow/Head": "left: 1; right: 0",
                         "Equation/Wells": "0.3, 0.55: 0.1, 2", "Boundary/Open": "all: 0"})
        summary = self.summary()
        self.assertAlmostEqual(summary["fluxes"]["right"], 0.2, delta=1e-8)
        self.assertAlmostEqual(sum(summary["flows"].values()), 0.1, delta=1e-10)


if __name__ == "__main__":
    harness.main()
