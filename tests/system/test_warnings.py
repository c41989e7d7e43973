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

    def test_sound_problems_get_none(self) -> None:
        heated = {"Boundary/Dirichlet": "left: 0", "Boundary/Neumann": "all: 1"}
        for prm, settings in ((paper(0), {}), (benchmark("double-glazing"), {}), ("", heated),
                              ("", WAVE.problem(1e-3, ("1 + 2*x", "0"), reaction=1))):
            with self.subTest(prm=prm, settings=settings):
                self.assertEqual(self.warnings(prm, settings), "")


if __name__ == "__main__":
    harness.main()
