"""The mesh follows a moving front."""

import shutil

import numpy as np

import harness
import numerics
from numerics import NO_LAYERS, TRIANGLES, UNIT_BOUNDS, Mesh

# A disc moves from x = 0.25 to x = 1.25, in 80 steps.
DISC = """
subsection Mesh
  set Upper corner = 1.5, 1
  set Cells = 9, 6
end
subsection Equation
  set Diffusion = 1e-8
  set Velocity = 1; 0
  set Initial value = hypot(x - 0.25, y - 0.5) < 0.15
end
subsection Boundary
  set Open = all: 0
end
subsection Time
  set End time = 1
  set Step = 0.0125
end
subsection Adaptivity
  set Cycles = 2
end
subsection Output
  set Probes = 1.25, 0.5; 1.25, 0.7; 1.45, 0.5
end
"""
DISC_AREA = np.pi * 0.15**2


class MovingFronts(numerics.TestCase):
    def assert_conserves(self):
        self.assertGreater(self.summary()["mesh_changes"], 0)
        self.assert_balance(1e-9)

    def test_the_small_cells_go_with_the_disc(self):
        summary = self.compute(DISC, {"Adaptivity/Cycles": 3})
        self.assert_conserves()
        self.assertAlmostEqual(summary["integral"], DISC_AREA, delta=1e-4)
        self.assert_close(summary["probes"], [1, 0, 0], 0.1)
        x = self.vertices().points[:, 0]
        self.assertGreater(np.sum(x > 1), 5 * np.sum(x < 0.5))

    def test_the_mass_is_kept_with_what_has_passed(self):
        for settings in ({"Time/End time": 1.25}, TRIANGLES, {"Time/Scheme": "bdf2"},
                         {"Time/Scheme": "crank-nicolson", "Equation/Capacity": "1 + x*y"},
                         {"Equation/Velocity": "1; 0.3*cos(6*t)", "Time/End time": 0.5},
                         {"Time/Tolerance": 0.05, "Time/End time": 0.5},
                         {"Equation/Velocity": "1; 0.4", "Equation/Diffusion": 1e-4,
                          "Boundary/Dirichlet": "top: 0"},
                         {"Flow/Model": "darcy", "Flow/Head": "left: 1.5; right: 0",
                          "Equation/Velocity": 0, "Equation/Wells": "0.9, 0.45: -0.1"}):
            with self.subTest(settings):
                self.compute(DISC, settings)
                self.assert_conserves()

    def test_bounds_hold_at_every_step(self):
        self.compute(DISC, UNIT_BOUNDS)
        self.assert_conserves()
        for row in self.history():
            self.assert_range(row, 0, 1)

    def test_the_disc_comes_back_through_a_periodic_side(self):
        summary = self.compute(DISC, {"Boundary/Periodic": "left: right", "Time/End time": 1.5,
                                      "Boundary/Open": "bottom, top: 0", "Adaptivity/Cycles": 3,
                                      "Output/Probes": "0.25, 0.5; 1.25, 0.5"})
        self.assert_conserves()
        self.assert_close(summary["probes"], [1, 0], 0.1)

    def test_a_front_that_the_inlet_starts_late(self):
        summary = self.compute(DISC, {"Equation/Initial value": 0, "Adaptivity/Cycles": 3,
                                      "Boundary/Open": "all: 0; left: t > 0.25",
                                      "Output/Probes": "0.65, 0.5; 0.82, 0.5"})
        self.assert_close(summary["probes"], [1, 0], 0.1)
        self.assertAlmostEqual(summary["integral"] + summary["passed"]["right"], 0.75, delta=1e-8)

    def test_most_cells(self):
        summary = self.compute(DISC, {"Adaptivity/Cycles": 4, "Adaptivity/Most cells": 400})
        self.assertIn(summary["most_cells"], range(350, 401))
        self.assert_conserves()


class MeshFiles(numerics.TestCase):
    def test_the_first_transfer_keeps_a_linear_function(self):
        """A mesh file is refined by other code once it adapts, and the cells must match."""
        late_front = {
            "Mesh/Refinements": 1, "Equation/Diffusion": 0, "Equation/Initial value": "y",
            "Boundary/Parts": "inlet: x < 1e-9", "Boundary/Dirichlet": "inlet: y + (t > 0.015)",
            "Boundary/Neumann": "all: 0", "Time/End time": 0.04, "Adaptivity/Cycles": 1,
            "Adaptivity/Interval": 3, **NO_LAYERS}
        for mixed in (False, True):
            mesh = self.mesh(Mesh.square(4, mixed).distorted().shuffled(2))
            field = self.solution("", mesh, late_front, {"Equation/Velocity": "1; 0"})
            self.assertEqual(self.summary()["mesh_changes"], 1)
            self.assertLess(field.error(lambda x, y, z: y, lambda x, y, z: x > 0.6).max(), 1e-3)


class Ranks(numerics.TestCase):
    def test_one_two_and_three_give_the_same(self):
        short = {"Time/Step": 0.04, "Adaptivity/Interval": 2}
        expected = self.solution(DISC, short)
        self.assertGreater(self.summary()["mesh_changes"], 0)
        for ranks in (2, 3):
            self.assert_same(self.solution(DISC, short, ranks=ranks), expected, 1e-7)

    def test_a_checkpoint_resumes_on_others(self):
        settings = {"Equation/Diffusion": 1e-5, "Equation/Velocity": "1; 0.3",
                    "Boundary/Dirichlet": "top: 0", **UNIT_BOUNDS,
                    "Time/Scheme": "bdf2", "Time/Step": 0.025, "Adaptivity/Interval": 2,
                    "Time/Checkpoint interval": 1000}
        expected = self.solution(DISC, settings)
        changes = self.summary()["mesh_changes"]
        shutil.rmtree(self.results)
        stopped = self.compute(DISC, settings, {"Time/End time": 0.3})
        self.assertLess(stopped["mesh_changes"], changes)
        summary = self.solve(DISC, settings, ranks=2, flags=["--resume"])
        self.assertIn("Resumed at step 12", self.log())
        self.assertEqual(summary["mesh_changes"], changes)
        self.assert_same(self.vertices(), expected, 1e-7)

    def test_a_checkpoint_keeps_its_cycles(self):
        self.compute(DISC, {"Time/Checkpoint interval": 1000, "Time/End time": 0.05})
        for cycles in (0, 3):
            self.assertIn("Adaptivity/Cycles",
                          self.refuse(DISC, {"Adaptivity/Cycles": cycles}, flags=["--resume"]))


if __name__ == "__main__":
    harness.main()
