"""The standard benchmarks without bounds, against their published values."""

import numpy as np

import harness
import numerics
from numerics import TWO_BUBBLES, benchmark, diffusion


def inside(x: np.ndarray, y: np.ndarray, _: np.ndarray) -> np.ndarray:
    return np.asarray(np.maximum(abs(x - 0.5), abs(y - 0.5)) < 0.499)


class Benchmarks(numerics.TestCase):
    def test_smith_hutton(self) -> None:
        for eps, tolerance, outlet in (
                (0.1, 0.01, (1.402, 1.146, 0.946, 0.775, 0.621, 0.480, 0.349, 0.227, 0.111)),
                (0.01, 0.01, (1.940, 1.836, 1.627, 1.288, 0.869, 0.480, 0.209, 0.070, 0.017)),
                (1e-6, 0.03, (2.000, 2.000, 1.999, 1.964, 1.000, 0.036, 0.001, 0.000, 0.000))):
            with self.subTest(eps=eps):
                run = self.compute(benchmark("smith-hutton"), diffusion(eps))
                self.assert_close(run["probes"], outlet, tolerance)

    def test_double_glazing(self) -> None:
        run = self.compute(benchmark("double-glazing"))
        self.assert_range(run, 0, 1, tolerance=1e-3)
        self.assert_close(run["probes"], [0.25], 0.005)

    def test_double_glazing_with_little_diffusion(self) -> None:
        run = self.compute(benchmark("double-glazing"), diffusion(1e-5), {"Mesh/Cells": 128})
        self.assert_close(run["probes"], [0.25], 0.005)

    def test_hemker(self) -> None:
        self.assertLessEqual(self.compute(benchmark("hemker"))["cells"], 50000)
        self.assert_close(self.layer_width(), 0.072, 0.0072)

    def test_reaction_layers_do_not_overshoot(self) -> None:
        self.assert_range(self.compute(benchmark("reaction-layers")), 0, 1.01)

    def test_two_bubbles_keep_reaction_layers_thin(self) -> None:
        field = self.solution(benchmark("reaction-layers"), TWO_BUBBLES)
        self.assertLessEqual(field.error(lambda x, y, z: 1, inside).max(), 1e-3)

    def test_two_bubbles_keep_parabolic_layers_thin(self) -> None:
        field = self.solution(benchmark("parabolic-layers"), TWO_BUBBLES)
        self.assertLessEqual(field.error(lambda x, y, z: x, inside).max(), 0.06)


if __name__ == "__main__":
    harness.main()
