"""The log warns of a doubtful problem or solution, and of nothing else."""

import harness
import numerics
from numerics import UNIT_BOUNDS, WAVE, Settings, benchmark, paper, steps


class Warnings(numerics.TestCase):
    def warnings(self, prm: str, *settings: Settings) -> str:
        self.compute(prm, *settings)
        return "\n".join(line for line in self.log().splitlines() if "Warning" in line)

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

    def test_bounds_that_hold_only_at_the_vertices(self) -> None:
        # With c Δt = 3, Crank–Nicolson turns the sign of u in each step.
        decay = {"Mesh/Cells": 16, "Equation/Diffusion": 1e-3, "Equation/Reaction": 30,
                 "Equation/Initial value": 1, "Boundary/Neumann": "all: 0",
                 "Method/Bounds": "0, inf"}
        self.assertRegex(self.warnings("", decay, steps(1, 10)), "mean is -0.*bdf2")
        self.assertEqual(self.warnings("", decay, steps(1, 10, "backward-euler")), "")

    def test_a_bounded_cloud_that_leaves_the_domain_gets_none(self) -> None:
        cloud = {"Mesh/Cells": "16, 4", "Equation/Diffusion": 1e-4, "Equation/Velocity": "1; 0",
                 "Equation/Initial value": "abs(x - 0.3) < 0.1", "Method/Bounds": "0, 1",
                 "Boundary/Dirichlet": "left: 0", "Boundary/Neumann": "all: 0"}
        self.assertEqual(self.warnings("", cloud, steps(2, 80)), "")

    def test_sound_problems_get_none(self) -> None:
        heated = {"Boundary/Dirichlet": "left: 0", "Boundary/Neumann": "all: 1"}
        # u is close to f/c, whose extremes lie on the boundary.
        reacting = {"Mesh/Cells": 10, "Equation/Diffusion": 1e-4, "Equation/Reaction": 1,
                    "Equation/Source": "1 + x", "Boundary/Neumann": "all: 0"}
        for prm, settings in (("", reacting), ("", {"Boundary/Robin": "all: 1e-5, 1e-5"}),
                              (paper(0), {}), (benchmark("double-glazing"), {}), ("", heated),
                              ("", WAVE.problem(1e-3, ("1 + 2*x", "0"), reaction=1))):
            with self.subTest(prm=prm, settings=settings):
                self.assertEqual(self.warnings(prm, settings), "")


if __name__ == "__main__":
    harness.main()
