"""Orders of convergence in space and in time, on manufactured solutions."""

import numpy as np

import harness
import numerics
from numerics import SCHEMES, TRIANGLES, TWO_BUBBLES, WAVE, Settings, Solution, order, steps

SWIRL = ("1 + y^2", "0.5 + sin(x)")


class Space(numerics.TestCase):
    def check(self, *settings: Settings) -> None:
        with self.subTest(settings=settings):
            run = self.compute("", {"Mesh/Cells": 16, "Mesh/Levels": 2}, *settings)
            self.assertGreaterEqual(run["orders"]["L2"], 1.9)

    def test_unit_diffusion(self) -> None:
        self.check(WAVE.problem(1, (1, 0.5)))

    def test_varying_coefficients_with_each_kind_of_boundary(self) -> None:
        for size in (1, 1e-6):
            eps = f"{size}*(1 + x*y)"
            problem = WAVE.problem(eps, SWIRL, "1 + x", eps_gradient=(f"{size}*y", f"{size}*x"))
            self.check(problem)
            self.check(problem, WAVE.flux_boundaries(eps))
            self.check(problem, WAVE.flux_boundaries(eps), TRIANGLES, TWO_BUBBLES)


class Time(numerics.TestCase):
    # It is linear in space, so that the whole error is the time scheme's.
    SWAY = Solution("sin(2*t) + x*cos(3*t) + y*exp(t)", ("cos(3*t)", "exp(t)"),
                    rate="2*cos(2*t) - 3*x*sin(3*t) + y*exp(t)")
    # This one is not, so that the bubbles carry a part of it from step to step.
    RIPPLE = Solution("sin(x + y - 6*t)", ("cos(x + y - 6*t)",) * 2, "-2*sin(x + y - 6*t)",
                      "-6*cos(x + y - 6*t)")

    def test_a_steady_velocity(self) -> None:
        problem = {**self.SWAY.problem(1e-3, SWIRL, 1), **self.SWAY.flux_boundaries(1e-3),
                   "Mesh/Cells": 6}
        for scheme, expected in zip(SCHEMES, (2, 1, 2, 2)):
            with self.subTest(scheme=scheme):
                errors = [self.compute("", problem, steps(1, n, scheme))["errors"]["L2"]
                          for n in (20, 40)]
                self.assert_close(order(*errors), expected, 0.15)

    def test_a_velocity_that_changes_in_time(self) -> None:
        # The error in space cancels from the differences between runs on one mesh. Wall layers
        # would depend on the step.
        problem = {**self.RIPPLE.problem(1e-4, ("1 + t", "cos(2*t)")), "Mesh/Cells": 8,
                   **numerics.NO_LAYERS}
        for scheme, expected in zip(SCHEMES, (2, 1, 2, 2)):
            with self.subTest(scheme=scheme):
                runs = [self.solution("", problem, steps(1, n, scheme)).u for n in (32, 64, 128)]
                changes = np.abs(np.diff(runs, axis=0)).max(axis=1)
                self.assert_close(order(*changes), expected, 0.15)
                self.assertLess(self.summary()["errors"]["L2"], 0.05)


if __name__ == "__main__":
    harness.main()
