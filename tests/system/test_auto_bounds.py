"""By default, users see the solution within the range of the maximum principle."""

import math

import numpy as np

import harness
import numerics
from numerics import METHODS, TRIANGLES, Settings, steps

NONE: Settings = {"Method/Bounds": ""}
# A jump from 2 to 5 crosses the mesh.
FRONT: Settings = {"Mesh/Cells": 8, "Equation/Diffusion": 1e-6, "Equation/Velocity": "1; 0.4",
                   "Boundary/Dirichlet": "left: y > 0.3 ? 5 : 2; bottom: 2",
                   "Boundary/Neumann": "all: 0", "Equation/Initial value": 2}
PIPE: Settings = {"Dimension": 1, "Mesh/Cells": 20, "Equation/Diffusion": 1e-4,
                  "Equation/Velocity": 1, "Boundary/Dirichlet": "left: 1",
                  "Boundary/Neumann": "right: 0"}
AQUIFER: Settings = {"Mesh/Cells": 10, "Equation/Diffusion": 1e-5, "Flow/Model": "darcy",
                     "Flow/Head": "left: 1; right: 0", "Boundary/Open": "all: 0"}


class TestCase(numerics.TestCase):
    unlimited = False

    def assert_limited(self, low: float, high: float, *settings: Settings) -> None:
        """The run overshoots each finite end, and users see just that range."""
        summary = self.compute("", *settings)
        rows = self.history() if summary["steps"] else []
        values = [*(row[key] for row in rows for key in ("min", "max")), *self.field()["u"],
                  *summary["probes"]]
        self.assertGreaterEqual(min(values), low)
        self.assertLessEqual(max(values), high)
        for key, end in (("min", low), ("max", high)):
            unlimited = summary[f"unlimited_{key}"]
            self.assertEqual(summary[key], end if math.isfinite(end) else unlimited, key)
            self.assertNotEqual(unlimited, end, key)


class OnlyLimits(TestCase):
    def test_each_method_and_shape(self) -> None:
        points = {"Output/Subdivisions": 3,
                  "Output/Probes": "; ".join(f"0.55, {k / 20}" for k in range(20))}
        for variant in (*({"Method/Name": name} for name in METHODS), TRIANGLES,
                        {"Adaptivity/Cycles": 1}, {}):
            with self.subTest(variant):
                self.assert_limited(2, 5, FRONT, variant, points if variant else {})
        self.assert_limited(2, 5, FRONT, {
            "Dimension": 3, "Mesh/Cells": "8, 8, 1", "Equation/Velocity": "1; 0.4; 0",
            "Boundary/Dirichlet": "left: abs(y - 0.375) < 0.25 ? 5 : 2; bottom: 2"})

    def test_the_solve_and_the_steps_stay(self) -> None:
        for variant in ({}, steps(0.5, 5), {"Time/End time": 0.2, "Time/Tolerance": 0.01},
                        {"Adaptivity/Cycles": 1, **steps(0.3, 6)}):
            with self.subTest(variant):
                limited, plain = (self.compute("", FRONT, variant, b) for b in ({}, NONE))
                for key in ("integral", "fluxes", "passed", "bounds_mass", "steps", "cells",
                            "total_iterations", "unlimited_min", "unlimited_max"):
                    self.assertEqual(limited[key], plain[key], key)
                self.assertEqual(plain["min"], plain["unlimited_min"])
                self.assertLess(plain["min"], 2)

    def test_the_cells_keep_the_mass(self) -> None:
        run = self.compute("", FRONT, numerics.NO_LAYERS, {"Output/Cell means": "true"})
        means = np.array(self.field()["mean"])
        self.assert_close(means, np.clip(means, 2, 5), 1e-14)
        self.assertAlmostEqual(means.mean(), run["integral"], delta=1e-13)

    def test_it_is_the_limiter_of_given_bounds(self) -> None:
        fine = {"Output/Subdivisions": 3}
        self.assert_same(self.solution("", FRONT, fine),
                         self.solution("", FRONT, fine, {"Method/Bounds": "2, 5"}), 1e-13)

    def test_a_sink_does_not_stop(self) -> None:
        # u = 1 − 3x
        run = self.compute("", PIPE, {"Equation/Source": -3, "Output/Probes": 0.9})
        self.assert_close(run["probes"], [-1.7], 1e-6)
        self.assertEqual(run["bounds_source"], 0)


class TheRange(TestCase):
    def test_a_source_leaves_one_side_open(self) -> None:
        clean = {"Boundary/Dirichlet": "left, bottom: 0", "Equation/Initial value": 0}
        spot = "(hypot(x - 0.3, y - 0.3) < 0.1)"
        self.assert_limited(0, math.inf, FRONT, clean, {"Equation/Source": spot})
        self.assert_limited(-math.inf, 0, FRONT, clean, {"Equation/Point sources": "0.3, 0.3: -1"})
        self.assert_limited(0, math.inf, FRONT, clean, steps(0.5, 10),
                            {"Equation/Source": f"{spot}*sin(9*t)^2"})

    def test_a_well_brings_its_own_value(self) -> None:
        for form in ("advective", "conservative"):
            with self.subTest(form):
                self.assert_limited(0, 7, AQUIFER, {
                    "Equation/Form": form, "Equation/Wells": "0.25, 0.45: 0.4, 7; 0.8, 0.2: -0.05"})

    def test_a_well_whose_water_the_velocity_does_not_carry(self) -> None:
        # The pipe's flow of 1 takes up the well's 3 × 2.
        run = self.compute("", PIPE, {"Equation/Wells": "0.31: 3, 2", "Output/Probes": 0.9})
        self.assert_close(run["probes"], [7], 1e-3)

    def test_a_well_whose_water_it_carries_in_part(self) -> None:
        run = self.compute("", PIPE, {
            "Equation/Wells": "0.5: 1, 2",
            "Equation/Velocity": "0.4 + 0.4*tanh(40*(x - 0.5))", "Output/Probes": 0.9})
        self.assert_close(run["probes"], [2 / 0.8], 0.01)

    def test_a_recharge_dilutes(self) -> None:
        # a = 1 + x, and a u = 1.
        run = self.compute("", PIPE, {"Equation/Velocity": 0, "Flow/Model": "darcy",
                                      "Flow/Discharge": "left: -1", "Flow/Head": "right: 0",
                                      "Flow/Recharge": 1, "Output/Probes": 0.6})
        self.assert_close(run["probes"], [1 / 1.6], 1e-3)

    def test_the_conservative_form_without_divergence(self) -> None:
        self.assert_limited(2, 5, FRONT, {"Equation/Form": "conservative",
                                          "Equation/Velocity": "1 + sin(y); 0.4*exp(x)"})

    def test_the_conservative_form_with_divergence(self) -> None:
        for velocity, speed in (("1 - x/2", 0.55), ("1 + x", 1.9), ("x < 0.5 ? 1 : 0.999", 0.999),
                                ("0.75 - tanh(1e4*(x - 0.512))/4", 0.5)):
            with self.subTest(velocity):
                probes = [self.compute("", PIPE, bounds, {
                    "Equation/Form": "conservative", "Equation/Velocity": velocity,
                    "Output/Probes": 0.9})["probes"][0] for bounds in ({}, NONE)]
                self.assertAlmostEqual(probes[0], 1 / speed, delta=0.1 * abs(1 / speed - 1))
                self.assertAlmostEqual(*probes, delta=1e-3)

    def test_closed_walls(self) -> None:
        self.assert_limited(2, 5, FRONT, steps(0.5, 10), {
            "Equation/Velocity": "sin(pi*x)*cos(pi*y); -cos(pi*x)*sin(pi*y)",
            "Equation/Initial value": "x < 0.4 ? 2 : 5", "Boundary/Dirichlet": "",
            "Boundary/Neumann": "", "Boundary/Flux": "all: 0"})
        # Against one, u = exp(x/ε) piles up.
        run = self.compute("", PIPE, {"Equation/Diffusion": 0.5, "Boundary/Neumann": "",
                                      "Boundary/Flux": "right: 0"})
        self.assertAlmostEqual(run["max"], math.exp(2), delta=0.01)

    def test_later_data_widen_it(self) -> None:
        for stepping in (steps(0.8, 40, "tr-bdf2"), {"Time/End time": 0.8, "Time/Tolerance": 0.01}):
            with self.subTest(stepping):
                self.compute("", PIPE, stepping, {"Boundary/Dirichlet": "left: t < 0.4 ? 1 : 3"})
                for row in self.history()[1:]:
                    if abs(row["time"] - 0.4) > 1e-9:
                        self.assertEqual(row["max"], 1 if row["time"] < 0.4 else 3, row["time"])


class Repeatable(TestCase):
    RUN: Settings = {**FRONT, "Boundary/Dirichlet": "left: (y > 0.3)*(3 + sin(7*t)); bottom: 0",
                     "Output/Probes": "0.2, 0.3; 0.1, 0.5", "Output/Subdivisions": 2,
                     "Time/Step": 0.05, "Time/End time": 0.6, "Time/Checkpoint interval": 100}

    def resume(self, first: Settings, then: Settings, ranks: int = 1) -> numerics.Field:
        self.compute("", self.RUN, first, {"Time/End time": 0.3})
        self.solve("", {**self.RUN, **then}, ranks, ["--resume"])
        return self.vertices()

    def test_on_other_ranks_and_after_a_checkpoint(self) -> None:
        for variant in ({}, {"Adaptivity/Cycles": 1}):
            with self.subTest(variant):
                whole = self.solution("", self.RUN, variant)
                self.assertAlmostEqual(whole.u.max(), 4, delta=1e-6)
                self.assert_same(self.resume(variant, variant, ranks=3), whole)

    def test_a_resumed_run_keeps_its_bounds(self) -> None:
        for bounds in (NONE, {"Method/Bounds": "-0.1, inf"}):
            with self.subTest(bounds):
                whole = self.solution("", self.RUN, bounds)
                self.assertLess(whole.u.min(), 0)
                self.assert_same(self.resume(bounds, {}), whole)
        self.assertIn("Method/Bounds", self.refuse("", {**self.RUN, **NONE}, flags=["--resume"]))


if __name__ == "__main__":
    harness.main()
