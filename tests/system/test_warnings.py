"""The log warns of a doubtful problem or solution, and of nothing else."""

import math
import random
import re

import harness
import numerics
from numerics import AUTO_BOUNDS, TRIANGLES, UNIT_BOUNDS, WAVE, Settings, benchmark, paper, steps


class WarningCase(numerics.TestCase):
    def warnings(self, prm: str, *settings: Settings, ranks: int = 1) -> str:
        self.compute(prm, *settings, ranks=ranks)
        return "\n".join(line for line in self.log().splitlines() if "Warning" in line)


class Warnings(WarningCase):
    def test_an_overshoot_names_the_bounds_that_cure_it(self) -> None:
        self.assertRegex(self.warnings(benchmark("skew-layer")),
                         "maximum principle.*Method/Bounds = 0, 1")
        self.assertEqual(self.warnings(benchmark("skew-layer"), UNIT_BOUNDS), "")

    def test_an_overshoot_with_a_source(self) -> None:
        self.assertIn("maximum principle",
                      self.warnings(benchmark("reaction-layers"), {"Method/Name": "supg"}))

    def test_an_overshoot_in_time_is_reported_once(self) -> None:
        warnings = self.warnings(benchmark("skew-layer"), steps(0.2, 10))
        self.assertEqual(warnings.count("maximum principle"), 1)

    def test_an_unstable_problem(self) -> None:
        for velocity, reaction in ((("1 + 2*x", "0"), 0), (("1", "0"), -1)):
            with self.subTest(velocity=velocity):
                self.assertIn("c - div(a)/2 is negative, down to -1,",
                              self.warnings("", WAVE.problem(1e-3, velocity, reaction)))

    def test_a_flow_that_turns_to_enter_through_a_neumann_part(self) -> None:
        tide = {"Mesh/Cells": 4, "Equation/Diffusion": 1e-6, "Equation/Velocity": "cos(t); 0",
                "Boundary/Dirichlet": "left: 0", "Boundary/Neumann": "all: 0"}
        self.assertEqual(self.warnings("", tide, steps(1, 5)), "")
        self.assertEqual(self.warnings("", tide, steps(3, 15)).count("Neumann part 'right'"), 1)

    def test_a_forgotten_end_time(self) -> None:
        self.assertRegex(self.warnings(paper(0), {"Equation/Source": "1 + t"}),
                         "Equation/Source depends on t.*Time/End time")

    def test_a_margin_that_leaves_no_cell(self) -> None:
        self.assertIn("leaves no cell", self.warnings(
            "", WAVE.problem(1, (0, 0)), {"Mesh/Cells": 4, "Output/Error margin": 2}))

    def test_a_mean_outside_the_bounds(self) -> None:
        # With c Δt = 3, Crank–Nicolson turns the sign of u in each step.
        decay = {"Mesh/Cells": 16, "Equation/Diffusion": 1e-3, "Equation/Reaction": 30,
                 "Equation/Initial value": 1, "Boundary/Neumann": "all: 0",
                 "Method/Bounds": "0, inf"}
        self.assertRegex(self.warnings("", decay, steps(1, 10)), "mean lies outside Method/Bounds")
        self.assertEqual(self.warnings("", decay, steps(1, 10, "backward-euler")), "")

    def test_a_bounded_cloud_gets_one_only_while_the_bounds_make_mass(self) -> None:
        cloud = {"Mesh/Cells": "16, 2", "Equation/Diffusion": 1e-4, "Equation/Velocity": "1; 0",
                 "Equation/Initial value": "abs(x - 0.3) < 0.1", "Method/Bounds": "0, 1",
                 "Boundary/Dirichlet": "left: 0", "Boundary/Neumann": "all: 0"}
        self.assertNotIn("mean lies outside", self.warnings("", cloud, steps(0.7, 28)))
        # The wiggles behind it are all that is left when it has gone.
        self.assertRegex(self.warnings("", cloud, steps(1, 40)), "mean lies outside Method/Bounds")
        self.assertGreater(max(row["bounds_mass"] for row in self.history()), 0.01 * 0.2)

    def test_sound_problems_get_none(self) -> None:
        heated = {"Boundary/Dirichlet": "left: 0", "Boundary/Neumann": "all: 1"}
        # u is close to f/c, whose extremes lie on the boundary.
        reacting = {"Mesh/Cells": 10, "Equation/Diffusion": 1e-4, "Equation/Reaction": 1,
                    "Equation/Source": "1 + x", "Boundary/Neumann": "all: 0"}
        for prm, settings in (("", reacting), ("", {"Boundary/Robin": "all: 1e-5, 1e-5"}),
                              (paper(0), {}), (benchmark("double-glazing"), {}), ("", heated)):
            with self.subTest(prm=prm, settings=settings):
                self.assertEqual(self.warnings(prm, settings), "")

    def test_a_divergence_that_the_reaction_offsets_only_makes_mass(self) -> None:
        text = self.warnings("", WAVE.problem(1e-3, ("1 + 2*x", "0"), reaction=1))
        self.assertRegex(text, r"^Warning: the velocity makes [^\n]*$")


class BehindTheLimiter(WarningCase):
    # Galerkin's method swings from vertex to vertex before a layer that it does not resolve.
    SWINGS: Settings = {"Mesh/Cells": "8, 2", "Equation/Diffusion": 0.01, "Method/Name": "galerkin",
                        "Equation/Velocity": "1; 0", "Boundary/Dirichlet": "left: 0; right: 1",
                        "Boundary/Neumann": "all: 0"}

    def test_a_far_move_names_its_place(self) -> None:
        # u_k = (r^k − 1)/(r^8 − 1), with r = (1 + Pe)/(1 − Pe) for the cell Péclet number 6.25.
        r = 7.25 / -5.25
        share = -(r**7 - 1) / (r**8 - 1)
        for bounds, ranks in ((AUTO_BOUNDS, 1), (UNIT_BOUNDS, 2), ({"Method/Bounds": "0, 100"}, 1),
                              ({"Method/Bounds": "0, inf"}, 1)):
            with self.subTest(bounds):
                self.assertRegex(self.warnings("", self.SWINGS, bounds, ranks=ranks),
                                 rf"move the solution by {100 * share:.0f} % .* at \(0.875, ")
        self.assertNotIn("limiter", self.warnings("", self.SWINGS, AUTO_BOUNDS,
                                                  {"Equation/Diffusion": 0.04}))

    def test_in_time_it_is_reported_once(self) -> None:
        warnings = self.warnings("", self.SWINGS, AUTO_BOUNDS, steps(2, 10))
        self.assertEqual(len(re.findall(r"at t = \S+ the limiter had to move", warnings)), 1)

    def test_an_open_range_is_that_of_the_whole_run(self) -> None:
        # The first step's undershoot is as large as its peak, but nothing beside the plume.
        self.assertEqual(self.warnings("prm/transport/mt3dms-3.prm", AUTO_BOUNDS), "")

    def test_a_resumed_run_remembers_it(self) -> None:
        run = {**self.SWINGS, **AUTO_BOUNDS, "Time/Checkpoint interval": 100,
               "Boundary/Dirichlet": "left: 0; right: t < 0.5"}
        warning = self.warnings("", run, steps(1, 4, "backward-euler")).splitlines()[-1]
        self.assertIn("at t = 0.5 the limiter", warning)
        self.assertIn(warning, self.bmz("", {**run, **steps(2, 8, "backward-euler")},
                                        flags=["--resume"]).stdout)

    def test_wells_and_closed_walls_hide_no_overshoot(self) -> None:
        upper = {"Boundary/Dirichlet": "left: 1; right: 0", "Boundary/Neumann": "",
                 "Boundary/Flux": "all: 0", "Equation/Form": "conservative"}
        well = {"Equation/Velocity": "0; 0", "Flow/Model": "darcy",
                "Flow/Head": "left: 1; right: 0", "Equation/Wells": "0.3, 0.3: 0.1, 1"}
        for flow in (well, {"Equation/Velocity": "1 + y^2; 0"}):
            with self.subTest(flow):
                self.assertIn("allows only [0, 1]", self.warnings("", self.SWINGS, upper, flow))

    def test_a_mean_outside_the_range(self) -> None:
        # With c Δt = 3, a step of Crank–Nicolson takes u from 1 to −0.2.
        decay = {"Mesh/Cells": 2, "Equation/Reaction": 30, "Equation/Initial value": 1,
                 "Boundary/Neumann": "all: 0", **AUTO_BOUNDS}
        self.assertIn("mean, -0.2, lies outside", self.warnings("", decay, steps(0.3, 3)))
        self.assertEqual(self.warnings("", decay, steps(0.3, 3, "backward-euler")), "")


class Divergence(WarningCase):
    def test_a_shear_flow_on_simplices_has_none(self) -> None:
        cube = self.folder / "cube.msh"
        self.execute(["gmsh", "-3", str(self.write("cube.geo", """
            SetFactory("OpenCASCADE"); Box(1) = {0, 0, 0, 1, 1, 1}; Mesh.MeshSizeMin = 0.4;
            """)), "-o", str(cube)])
        flow = {"Dimension": 3, "Mesh/File": cube, "Boundary/Dirichlet": "all: 0",
                "Method/Name": "supg"}
        self.assertEqual(self.warnings("", flow, {"Equation/Velocity": "4*y*(1 - y); 0; 0"}), "")
        self.assertIn("negative, down to -1,",
                      self.warnings("", flow, {"Equation/Velocity": "4*y*(1 - y); 0; 2*z"}))

    def test_round_off_in_a_cavity_is_no_mass(self) -> None:
        cavity = {"Mesh/Cells": 12, "Equation/Diffusion": 1e-3, "Boundary/Dirichlet": "left: 1",
                  "Equation/Velocity": "sin(pi*x)*cos(pi*y); -cos(pi*x)*sin(pi*y)",
                  "Boundary/Neumann": "all: 0", **TRIANGLES}
        for variant in ({}, AUTO_BOUNDS, {"Equation/Velocity": "0; 0"}):
            self.assertEqual(self.warnings("", cavity, variant), "")
            self.assert_range(self.summary(), 1, 1, 1e-8)

    def test_the_place_that_loses_mass_is_named(self) -> None:
        # The flow halves at x = 0.75, and u = 1 does not rise.
        slowing = {"Mesh/Cells": "16, 2", "Equation/Velocity": "0.75 - tanh(20*(x - 0.75))/4; 0",
                   "Boundary/Dirichlet": "left: 1", "Boundary/Neumann": "all: 0"}
        for ranks in (1, 3):
            self.assertRegex(self.warnings("", slowing, ranks=ranks),
                             r"loses 66.7 % of the mass.* near \(0.75, 0.5\)")


class TrueRange(WarningCase):
    """The range is that of the data, not that of their samples."""

    STREAM: Settings = {"Mesh/Cells": "32, 2", "Equation/Diffusion": 0, "Equation/Velocity": "1; 0",
                        "Boundary/Dirichlet": "left: 0", "Boundary/Neumann": "all: 0"}

    def test_data_that_rise_within_a_step(self) -> None:
        for data in ({"Boundary/Robin": "all: 100, 100*t"},
                     {"Boundary/Neumann": "all: 0", "Equation/Reaction": 50,
                      "Equation/Source": "50*t"}):
            for scheme in ("crank-nicolson", "tr-bdf2"):
                with self.subTest(data=data, scheme=scheme):
                    self.assertEqual(self.warnings("", {"Mesh/Cells": 8, "Equation/Diffusion": 10},
                                                   data, steps(1, 10, scheme)), "")

    def test_an_initial_peak_between_the_vertices(self) -> None:
        peak = {"Equation/Initial value": "exp(-100*(x - 0.3)^2)", "Output/Probes": "0.5, 0.5",
                "Method/Data": "interpolated"}
        self.assertEqual(self.warnings("", self.STREAM, peak, steps(0.2, 100)), "")
        self.assert_close(self.summary()["probes"], [1], 0.005)

    def test_the_advised_bounds_hold_each_peak(self) -> None:
        rng = random.Random(3)
        for variant in ({}, TRIANGLES):
            x, y = rng.uniform(0.3, 0.7), rng.uniform(0.3, 0.7)
            peak = f"2*exp(-60*((x - {x})^2 + (y - {y})^2))"
            inlet = f"2*exp(-60*(y - {y})^2)"
            for data in ({"Equation/Initial value": peak}, {"Equation/Source": peak,
                                                            "Equation/Reaction": 1},
                         {"Boundary/Dirichlet": f"left: {inlet}; right: -1"},
                         {"Boundary/Robin": f"left: 1, {inlet}",
                          "Boundary/Dirichlet": "right: -1"}):
                with self.subTest(variant=variant, data=data):
                    self.assertIn("Method/Bounds = -1, 2.", self.warnings(
                        "", self.STREAM, variant, steps(0.5, 2),
                        {"Mesh/Cells": 7, "Boundary/Dirichlet": "left: 0; right: -1",
                         "Method/Name": "galerkin", "Equation/Velocity": "5; 0"}, data) + ".")

    def test_a_peak_between_the_steps(self) -> None:
        self.assertIn("allows only [0, 1]", self.warnings("", self.STREAM, steps(1, 1), {
            "Boundary/Dirichlet": "left: sin(2.5*t); right: 0", "Method/Name": "galerkin",
            "Equation/Velocity": "5; 0"}))


class Jumps(WarningCase):
    BOX: Settings = {"Mesh/Cells": 16, "Equation/Source": 1, "Boundary/Dirichlet": "all: 0"}

    def test_a_liner_that_cuts_through_cells(self) -> None:
        liner = {"Mesh/Lower corner": -1, "Mesh/Cells": 32,
                 "Equation/Diffusion": "0.5 < hypot(x, y) < 0.6 ? 1e-4 : 1"}
        warning = self.warnings("", self.BOX, liner)
        self.assertIn("the diffusion jumps inside", warning)
        x, y = map(float, warning.split("(")[1].split(")")[0].split(","))
        self.assertAlmostEqual(abs(math.hypot(x, y) - 0.55), 0.05, delta=1e-6)
        self.assertEqual(self.warnings("", self.BOX, liner, ranks=3), warning)

    def test_a_barrier_far_thinner_than_a_cell(self) -> None:
        for variant in ({}, TRIANGLES):
            warning = self.warnings("", self.BOX, variant,
                                    {"Equation/Diffusion": "abs(x - 0.527) < 1e-4 ? 1e-6 : 1"})
            self.assertRegex(warning, r"diffusion jumps inside cells, as at \(0\.52[67]")

    def test_each_coefficient(self) -> None:
        for name, settings in (
                ("velocity", {"Equation/Velocity": "y > 0.4; 0", **TRIANGLES}),
                ("reaction", {"Equation/Reaction": "z > 0.4", "Dimension": 3, "Mesh/Cells": 4}),
                ("diffusion", {"Equation/Diffusion": "x > 0.5 + 0.1*(t > 0.3) ? 1 : 0.1",
                               **steps(1, 8, "tr-bdf2")})):
            with self.subTest(name):
                self.assertEqual(self.warnings("", self.BOX, settings).count(f"{name} jumps"), 1)

    def test_smooth_coefficients_and_jumps_on_sides_get_none(self) -> None:
        for settings in (
                {"Equation/Diffusion": "1.001 + tanh((x - 0.4)/1e-3)"},
                {"Equation/Diffusion": "exp(-25*x)", "Equation/Reaction": "abs(y - 0.4)"},
                {"Equation/Velocity": "0.53 - y; x - 0.53"},
                {"Equation/Diffusion": "x < 0.5 ? 1 : 1e-3"},
                # The diagonals end on walls that get layers.
                {"Equation/Diffusion": "abs(x - y) < 0.5 ? 1e-6 : 1e-5", **TRIANGLES,
                 "Equation/Reaction": 1}):
            with self.subTest(settings):
                self.assertNotIn("jumps", self.warnings("", self.BOX, settings))


if __name__ == "__main__":
    harness.main()
