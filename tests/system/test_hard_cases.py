"""Coarse and irregular models, on which a method that is not stable by construction blows up.

Their inputs are in tests/cases. Unless a test sets bounds, it sees the unlimited solution.
"""

import math

import harness
import numerics
from numerics import AUTO_BOUNDS


class Case(numerics.TestCase):
    def case(self, name, *settings, ranks=1):
        return self.compute(f"tests/cases/{name}/input.prm", *settings, ranks=ranks)

    def assert_stays_in(self, high, share):
        """The data lie between 0 and `high`, and so must u at all times, but for a share."""
        summary = self.summary()
        for row in self.history() if summary["steps"] else [summary]:
            self.assert_range(row, 0, high, share * high)


class MaximumPrinciple(Case):
    def test_a_tensor_at_a_reentrant_corner(self):
        self.case("anisotropic-step")
        self.assert_stays_in(1, 0.01)

    def test_dispersion_that_turns_with_the_flow(self):
        self.case("dispersion-over-a-step")
        self.assert_stays_in(1e-9, 0.01)

    def test_wall_layers_on_irregular_hexahedra(self):
        self.case("robin-wall-hexahedra")
        self.assert_stays_in(1, 0.25)
        # The field shows the vertices of the layers too.
        u = self.vertices().u
        self.assert_range({"min": u.min(), "max": u.max()}, 0, 1, 0.25)

    def test_nothing_runs_ahead_of_a_front(self):
        summary = self.case("robin-wall-hexahedra", {
            "Time/End time": 0.24,
            "Output/Probes": "1, 0, 0; 1, 0.5, 0; 1, 1, 0; 0.95, 0.25, 0; 0.95, 0.75, 0"})
        self.assert_close(summary["probes"], [0] * 5, 0.01)

    def test_the_default_bounds_have_little_to_hide(self):
        summary = self.case("recharge", AUTO_BOUNDS, {"Time/End time": 3150})
        self.assert_stays_in(1, 0)
        self.assertLess(summary["unlimited_min"], -1e-3)
        self.assertNotIn("Warning", self.log())

    def test_the_layers_of_a_short_wall_do_not_fold(self):
        self.case("short-wall-hexahedra")
        self.assert_stays_in(1, 0.25)

    def test_crank_nicolson_does_not_swing_at_an_open_inlet(self):
        self.compute("", numerics.steps(2, 7), {
            "Dimension": 1, "Mesh/Cells": 40, "Equation/Diffusion": 1e-3, "Equation/Velocity": 1,
            "Boundary/Open": "all: 1", "Output/Probes": 0})
        self.assert_close([row["probe 1 (0)"] for row in self.history()[1:]], [1] * 7, 0.1)

    def test_fronts_that_no_cell_resolves(self):
        for name in ("periodic-darcy-hexahedra", "front-with-two-bubbles"):
            with self.subTest(name):
                self.case(name)
                self.assert_stays_in(1, 0.4)


class Aquifers(Case):
    """The first three references are SUPG's, on meshes refined three times."""

    def test_recharge(self):
        summary = self.case("recharge")
        self.assert_stays_in(1, 0.25)
        self.assertAlmostEqual(summary["fluxes"]["right"] / 14.34, 1, delta=0.01)
        self.assertAlmostEqual(summary["integral"] / 65630, 1, delta=0.01)

    def test_recharge_and_a_well_of_clean_water(self):
        summary = self.case("recharge", {"Equation/Wells": "25, 25, 15: 60, 0",
                                         "Time/End time": 2400}, ranks=2)
        self.assert_stays_in(1, 0.25)
        self.assertAlmostEqual(summary["fluxes"]["right"] / 19.2, 1, delta=0.01)
        # The pores hold 1e5 at u = 1.
        self.assertAlmostEqual(summary["integral"], 15864, delta=0.005 * 1e5)

    def test_injection_into_two_sands(self):
        summary = self.case("injection-wells")
        self.assert_stays_in(1, 0.25)
        self.assertAlmostEqual(summary["fluxes"]["right"] / 187.5, 1, delta=0.01)

    def test_wall_layers_leave_the_discharge_as_it_is(self):
        uneven = {"Flow/Conductivity": "1 + 0.9*sin(x/20 + y/9)*cos(z/3)", "Flow/Discharge": "",
                  "Flow/Head": "left: 1; right: 0", "Mesh/Cell type": "tetrahedron",
                  "Boundary/Dirichlet": "back: 1", "Boundary/Open": "all: 0", "Time/End time": 150}
        with_layers = self.case("recharge", uneven, ranks=2)
        self.assertGreater(with_layers["layer_cells"], 0)
        without = self.case("recharge", uneven, numerics.NO_LAYERS)
        self.assertAlmostEqual(with_layers["flows"]["right"] / without["flows"]["right"], 1,
                               delta=1e-9)

    def test_two_wells_in_uneven_layers(self):
        """The references are extrapolated from refined runs of MODFLOW 6's transport model."""
        deep, shallow, *_ = self.case("layered-aquifer")["wells"]
        self.assert_stays_in(100, 0.25)
        self.assertAlmostEqual(deep["draw"] / 250 / 3.27, 1, delta=0.03)
        self.assertAlmostEqual(shallow["draw"] / 60 / 6.71, 1, delta=0.03)


class FlowsWithoutDivergence(Case):
    def test_the_layers_of_adapted_hexahedra_leave_no_gap(self):
        for ranks in (1, 3):
            with self.subTest(ranks=ranks):
                summary = self.case("adapted-hexahedra", ranks=ranks)
                self.assert_balance()
                # The velocity's components, times sides of area 1.
                self.assert_close([summary["flows"][part] for part in ("left", "bottom")],
                                  [-0.92, -0.393], 1e-12)

    def test_an_outlet_is_not_taken_for_a_wall_that_slips(self):
        self.compute("", {
            "Mesh/Cells": 6, "Equation/Diffusion": 1e-8, "Equation/Velocity": "1; 0.3*x*(1 - x)^2",
            "Flow/Model": "conserved", "Flow/Closed": "top, bottom",
            "Boundary/Dirichlet": "left: 0; right: 1", "Boundary/Neumann": "all: 0"})
        self.assertNotIn("Warning", self.log())

    def test_either_wall_may_be_the_finer_one_at_a_corner(self):
        for x, y in ((0.8, 0.3), (0.3, 0.8)):
            with self.subTest(x=x):
                summary = self.compute("tests/stored/2/hanging-corner/problem.prm", {
                    "Equation/Initial value": f"exp(-30*((x - {x})^2 + (y - {y})^2))",
                    "Time/End time": 0.1})
                self.assertEqual(summary["cells"], 9)
                self.assertAlmostEqual(summary["flows"]["walls"], 2, delta=1e-12)

    def test_the_layers_at_a_hole_keep_a_constant(self):
        self.assert_range(self.case("rotation-past-a-hole"), 300, 300, 1e-7)

    def test_a_jet_on_triangles_keeps_a_constant(self):
        jet = {"Mesh/Cells": 20, "Mesh/Cell type": "triangle", "Mesh/Coordinates": "axisymmetric",
               "Equation/Form": "conservative", "Equation/Diffusion": 1e-5,
               "Boundary/Open": "all: 1"}
        for velocity in ("-2*x^2; 2*x*y", "-2*x^3; 3*x^2*y", "-2*sin(x)^2; y*sin(2*x)"):
            with self.subTest(velocity):
                summary = self.compute("", jet, {"Equation/Velocity": velocity})
                self.assert_range(summary, 1, 1, 1e-4)

    def test_a_round_jet_has_one_flux_up_to_the_axis(self):
        # u = erf(x/√ε)
        self.case("round-jet")
        fluxes = [row["flux"] for part in ("tip", "left")
                  for row in harness.read_csv(self.results / f"wall-{part}.csv")]
        exact = 2 * math.sqrt(1e-6 / math.pi)
        self.assert_close(fluxes, [exact] * 20, 0.02 * exact)


if __name__ == "__main__":
    harness.main()
