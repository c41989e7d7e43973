"""The examples of Bänsch, Morin and Zocola, against their values and an independent code's."""

import math

import numpy as np

import harness
import numerics
from numerics import TWO_BUBBLES, diffusion, paper

PAPER_ZOOM = {"Method/Zoom factor": 20}


class Example0(numerics.TestCase):
    def test_maximum(self) -> None:
        for name, cells, maximum, tolerance in (
                ("bmz", 50, 0.9821437, 1e-4), ("bmz", 100, 0.9915765, 1e-4),
                ("rfb", 50, 1.7878, 1e-4), ("rfb-nodal", 50, 1.5570, 1e-4),
                ("rfbe", 50, 0.9833, 5e-3)):
            with self.subTest(name=name, cells=cells):
                run = self.compute(paper(0), PAPER_ZOOM, {"Method/Name": name, "Mesh/Cells": cells})
                self.assert_close(run["max"], maximum, tolerance)

    def test_each_quadrant_stays_in_range(self) -> None:
        for velocity in ("1; 0.5", "-0.5; 1", "-1; -0.5", "0.5; -1"):
            with self.subTest(velocity=velocity):
                self.assert_range(self.compute(paper(0), {"Equation/Velocity": velocity}), 0, 1)

    def test_the_maximum_has_a_limit_without_diffusion(self) -> None:
        maxima = [self.compute(paper(0), diffusion(eps))["max"]
                  for eps in (1e-6, 1e-9, 1e-12, 1e-16, 0)]
        self.assertLessEqual(max(maxima) - min(maxima), 1e-3)


class Example1(numerics.TestCase):
    def test_range(self) -> None:
        for name, reaction, extremes, tolerance in (
                ("bmz", 0, (-0.0036799, 1.0469728), 1e-4), ("bmz", 7500, (-0.0006337, 1), 1e-4),
                ("rfb", 0, (-0.01594, 1.34147), 1e-4), ("rfb", 7500, (-0.33424, 1), 1e-4),
                ("rfbe", 0, (-0.0051, 1.0611), 5e-3)):
            with self.subTest(name=name, reaction=reaction):
                run = self.compute(paper(1), PAPER_ZOOM,
                                   {"Method/Name": name, "Equation/Reaction": reaction})
                self.assert_close((run["min"], run["max"]), extremes, tolerance)

    def test_two_bubbles(self) -> None:
        self.assert_range(self.compute(paper(1), TWO_BUBBLES), -1e-4, 1.002)


class Example2(numerics.TestCase):
    # The paper's errors on 10² to 160² cells.
    PUBLISHED = {"L1": (1.81e-3, 4.53e-4, 1.14e-4, 2.9e-5, 8e-6),
                 "L2": (2.25e-3, 5.64e-4, 1.43e-4, 4.8e-5, 4.5e-5),
                 "H1": (8.08e-2, 5.47e-2, 2.96e-2, 1.60e-2, 8.41e-3),
                 "stability": (2.15e-2, 1.03e-2, 3.94e-3, 1.51e-3, 5.59e-4)}

    def test_no_error_exceeds_the_published_one(self) -> None:
        for zoom in (20, "auto"):
            levels = self.compute(paper(2), {"Method/Zoom factor": zoom})["levels"]
            for norm, published in self.PUBLISHED.items():
                with self.subTest(zoom=zoom, norm=norm):
                    errors = [level["errors"][norm] for level in levels]
                    self.assertLessEqual(np.divide(errors, published).max(), 1)

    def test_two_bubbles(self) -> None:
        coarse, fine = self.compute(paper(2), TWO_BUBBLES, {"Mesh/Levels": 2})["levels"]
        self.assertLessEqual(coarse["errors"]["L1"], 3e-5)
        self.assertLessEqual(fine["errors"]["L1"], 1e-5)


class Example3(numerics.TestCase):
    def test_maximum(self) -> None:
        self.assert_close(self.compute(paper(3), PAPER_ZOOM)["max"], 0.7172, 5e-4)


class Example4(numerics.TestCase):
    def test_the_pyramid_keeps_its_place_height_and_mass(self) -> None:
        run = self.compute(paper(4))
        self.assert_range(run, -0.02, 1)
        self.assertGreater(run["max"], 0.86)
        integrals = [row["integral"] for row in self.history()]
        self.assertLess(np.ptp(integrals) / integrals[0], 1e-4)
        self.assertEqual([round(t, 9) for t, _ in self.series()], [0, 1.5, 3, 4.5, 6])
        for t, path in self.series()[1:]:
            field = harness.read_vtu(path)
            peak = (0.5 + (math.sin(t) - math.cos(t)) / 4, 0.5 + (math.sin(t) + math.cos(t)) / 4, 0)
            self.assertLessEqual(math.dist(field["points"][np.argmax(field["u"])], peak), 0.0075)


if __name__ == "__main__":
    harness.main()
