"""Method/Bounds keeps all that users see in a range, and conserves unless the data leave it."""

import math
import random
from typing import Any, Sequence

import numpy as np

import harness
import numerics
from numerics import (KINDS, METHODS, SCHEMES, TRIANGLES, TWO_BUBBLES, UNIT_BOUNDS, Settings,
                      benchmark, diffusion, paper, steps)

SKEW = benchmark("skew-layer")
SKEW_SOLUTION: Settings = {"Equation/Exact solution": "y + sqrt(3)*x > 0.7"}
POSITIVE: Settings = {"Method/Bounds": "0, inf"}
# A projected jump is wider from the start, and known only as well as its quadrature.
INTERPOLATED: Settings = {"Method/Data": "interpolated"}
# A square is stirred in a closed box.
STIRRED: Settings = {"Mesh/Cells": 16, "Equation/Diffusion": 1e-6, "Boundary/Neumann": "all: 0",
                     "Equation/Velocity": "4*x*(1 - x)*(1 - 2*y); 4*y*(y - 1)*(1 - 2*x)",
                     "Equation/Initial value": "abs(x - 0.5) < 0.2 && abs(y - 0.7) < 0.15"}
# The sink uses up what flows in, so that u = max(0, 1 − 2x).
DRAINED: Settings = {"Mesh/Cells": "20, 2", "Equation/Diffusion": 1e-4, "Equation/Source": -2,
                     "Equation/Velocity": "1; 0", "Boundary/Dirichlet": "left: 1",
                     "Boundary/Neumann": "all: 0", "Output/Probes": "0.775, 0.3; 0.25, 0.3",
                     **POSITIVE}


def probes(points: Sequence[Sequence[float]]) -> Settings:
    return {"Output/Probes": "; ".join(", ".join(f"{x:.4f}" for x in p) for p in points)}


def random_points(n: int, dim: int = 2) -> list[list[float]]:
    rng = random.Random(1)
    return [[rng.random() for _ in range(dim)] for _ in range(n)]


class TestCase(numerics.TestCase):
    def with_probes(self, prm: str, points: Sequence[Sequence[float]]) -> str:
        """A shipped file with more probes than a command line takes."""
        return (f"include {harness.ROOT / prm}\n"
                f"set Output/Probes = {probes(points)['Output/Probes']}\n")

    def assert_all_within(self, run: dict[str, Any], low: float = 0, high: float = 1) -> None:
        values = [run["min"], run["max"], *run["probes"], *self.field()["u"]]
        self.assertGreaterEqual(min(values), low)
        self.assertLessEqual(max(values), high)

    def assert_conserves(self, run: dict[str, Any], free: dict[str, Any]) -> None:
        """The bounded run has the mass and the fluxes of the free one."""
        self.assertLess(abs(run["bounds_source"]), 1e-10 * free["integral"])
        self.assertLess(abs(run["bounds_mass"]), 1e-10 * free["integral"])
        self.assert_close(run["integral"], free["integral"], 1e-10 * free["integral"])
        self.assert_close(list(run["fluxes"].values()), list(free["fluxes"].values()), 1e-10)


class Steady(TestCase):
    def test_a_skew_jump_on_gmsh_meshes(self) -> None:
        prm = self.with_probes(SKEW, random_points(10000))
        for kind in KINDS:
            with self.subTest(kind=kind):
                case = {**self.gmsh("unit-square", kind, n=24), **SKEW_SOLUTION}
                free = self.compute(SKEW, case)
                run = self.compute(prm, case, UNIT_BOUNDS, {"Output/Subdivisions": 3})
                self.assert_all_within(run)
                self.assert_conserves(run, free)
                self.assertLessEqual(run["errors"]["L1"], free["errors"]["L1"])

    def test_hemker(self) -> None:
        points = [(12 * x - 3, 6 * y - 3) for x, y in random_points(11000)]
        prm = self.with_probes(benchmark("hemker"),
                               [p for p in points if math.hypot(*p) > 1.001][:10000])
        run = self.compute(prm, UNIT_BOUNDS, self.gmsh("hemker", "mixed", fine=0.12))
        self.assert_all_within(run)
        throughput = run["fluxes"]["outlet"]
        self.assertLess(abs(run["bounds_source"]), 1e-10 * throughput)
        self.assert_close(-run["fluxes"]["cylinder"], throughput, 1e-8 * throughput)

    def test_the_values_that_users_see_have_the_reported_mass(self) -> None:
        # The error against 0 is the values' integral, which a plain clamp raises by 2 to 11 %.
        ribbon = {"Mesh/Cells": 12, "Equation/Exact solution": 0,
                  "Boundary/Dirichlet": "left: abs(y - 0.8) < 0.1; top: 0",
                  "Boundary/Neumann": "all: 0", **POSITIVE}
        for variant in ({}, TRIANGLES, TWO_BUBBLES):
            with self.subTest(variant=variant):
                run = self.compute(SKEW, ribbon, variant)
                self.assert_close(run["errors"]["L1"], run["integral"], 0.01 * run["integral"])

    def test_wall_layers_keep_their_profile(self) -> None:
        # The jump meets the bottom at x = 0.4. Right of it, u = 1 − exp(−|a·n| y/ε).
        eps = 1e-8
        heights = [k * eps / math.sin(math.pi / 3) for k in (0.5, 1, 3)]
        case = {**diffusion(eps), "Output/Probes": "; ".join(f"0.7, {y}" for y in heights)}
        for variant in ({}, TRIANGLES):
            with self.subTest(variant=variant):
                run = self.compute(SKEW, case, variant, UNIT_BOUNDS, {"Output/Subdivisions": 2})
                self.assertGreater(run["layer_cells"], 0)
                self.assert_all_within(run)
                self.assert_close(run["probes"], 1 - np.exp([-0.5, -1, -3]), 0.02)

    def test_every_method(self) -> None:
        for method in METHODS:
            with self.subTest(method=method):
                case = {"Method/Name": method, "Mesh/Cells": 12, **diffusion(3e-3),
                        **probes(random_points(500))}
                free = self.compute(SKEW, case)
                self.assertGreater(max(free["probes"]), 1.001)
                run = self.compute(SKEW, case, UNIT_BOUNDS)
                self.assert_all_within(run)
                self.assert_conserves(run, free)

    def test_the_skew_layer_stays_sharp(self) -> None:
        for variant, width in (({}, 0.06), (TWO_BUBBLES, 0.04)):
            with self.subTest(variant=variant):
                self.assert_all_within(self.compute(SKEW, UNIT_BOUNDS, INTERPOLATED, variant))
                self.assertLessEqual(self.layer_width(), width)

    def test_an_open_end_stays_open(self) -> None:
        above = self.compute(SKEW, POSITIVE)
        self.assertGreaterEqual(above["min"], 0)
        self.assertGreater(above["max"], 1.01)
        below = self.compute(SKEW, {"Method/Bounds": "-inf, 1"})
        self.assertLess(below["min"], -0.01)
        self.assertLessEqual(below["max"], 1)

    def test_untouched_bounds_change_nothing(self) -> None:
        free = self.solution(paper(0))
        iterations = self.summary()["total_iterations"]
        self.assert_same(self.solution(paper(0), {"Method/Bounds": "-1, 2"}), free)
        self.assertEqual(self.summary()["total_iterations"], iterations)

    def test_a_source_that_only_touches_the_bound_keeps_its_strength(self) -> None:
        # u = min(x, 2y) reaches 1 at the outflow wall.
        case = {**self.gmsh("unit-square", "mixed", n=16), "Mesh/Wall layers": "auto",
                "Method/Zoom depth": "auto"}
        free = self.compute(paper(0), case)
        self.assert_conserves(self.compute(paper(0), case, UNIT_BOUNDS), free)

    def test_three_dimensions_and_three_ranks(self) -> None:
        jump = {"Mesh/Cells": 6, "Equation/Source": 0, **probes(random_points(200, 3)),
                "Boundary/Dirichlet": "all: x < 1e-9 && y > 0.4 && z > 0.4"}
        for prm, case in ((SKEW, probes(random_points(200))), (benchmark("unit-cube"), jump)):
            with self.subTest(prm=prm):
                serial = self.compute(prm, case, UNIT_BOUNDS)
                self.assert_all_within(serial)
                vertices = self.vertices()
                self.assert_same(self.solution(prm, case, UNIT_BOUNDS, ranks=3), vertices)
                self.assert_close(self.summary()["probes"], serial["probes"], 1e-8)

    def test_boundary_data_outside_are_refused(self) -> None:
        self.assertIn("Bounds", self.refuse(SKEW, {"Method/Bounds": "0, 0.5"}))


class Unsteady(TestCase):
    def test_every_scheme_keeps_the_range_and_the_mass(self) -> None:
        for scheme in SCHEMES:
            with self.subTest(scheme=scheme):
                self.compute("", STIRRED, UNIT_BOUNDS, steps(1, 20, scheme),
                             probes(random_points(100)))
                rows = self.history()
                for row in rows:
                    self.assert_range(row, 0, 1, tolerance=0)
                    self.assert_close(row["integral"], rows[0]["integral"], 1e-10)
                    self.assertEqual(row["bounds_mass"], 0)
                self.assert_all_within(self.summary())

    def test_solid_body_rotation(self) -> None:
        # The errors and the probes of every step would take long, so a resumed run finds them.
        prm = benchmark("solid-body-rotation")
        case = {"Mesh/Cells": 32, "Time/Step": "2*pi/300", "Time/Checkpoint interval": 300}
        runs = []
        for bounds in ({}, UNIT_BOUNDS):
            self.compute(prm, case, bounds, {"Equation/Exact solution": ""})
            rows = self.history()
            runs.append(self.solve(self.with_probes(prm, random_points(10000)), {**case, **bounds},
                                   flags=["--resume"]))
        free, run = runs
        for row in rows:
            self.assert_range(row, 0, 1, tolerance=0)
            self.assertLess(abs(row["bounds_source"]), 1e-10 * row["integral"])
        self.assert_all_within(run)
        self.assert_conserves(run, free)
        self.assertLessEqual(run["errors"]["L1"], free["errors"]["L1"])

    def test_periodic_sides_pass_the_debts_on(self) -> None:
        # A block that crosses the seams ends as one that starts half a box away and does not.
        def block(center: float) -> Settings:
            inside = f"cos(2*pi*(x - {center})) > 0.5 && cos(2*pi*(y - {center})) > 0.5"
            return {"Mesh/Cells": 16, "Equation/Diffusion": 1e-6, "Equation/Velocity": "1; 0.6",
                    "Equation/Initial value": inside, **steps(0.1, 4, "tr-bdf2"), **UNIT_BOUNDS,
                    "Boundary/Periodic": "left: right; bottom: top", **INTERPOLATED,
                    **probes([[(round(x, 3) + center) % 1 for x in p] for p in random_points(200)])}

        for variant in ({}, TRIANGLES):
            with self.subTest(variant=variant):
                inner = self.compute("", block(0.5), variant)
                across = self.compute("", block(0), variant, ranks=2)
                self.assert_all_within(across)
                self.assert_close(across["integral"], self.history()[0]["integral"], 1e-10)
                self.assert_close(across["probes"], inner["probes"], 1e-6)

    def test_mass_that_finds_no_room_is_reported(self) -> None:
        # With c Δt = 3, Crank–Nicolson multiplies u by (1 − 3/2)/(1 + 3/2).
        decay = {"Mesh/Cells": 4, "Equation/Diffusion": 1e-3, "Equation/Reaction": 30,
                 "Equation/Initial value": 1, "Boundary/Neumann": "all: 0"}
        run = self.compute("", decay, POSITIVE, steps(0.1, 1, "crank-nicolson"))
        self.assert_close([run["max"], run["integral"], run["bounds_mass"], run["bounds_source"]],
                          [0, 0, 0.2, 2], 1e-9)
        self.assertRegex(self.log(), "mean lies outside Method/Bounds")

    def test_initial_data_outside_are_refused(self) -> None:
        settings = {**STIRRED, **steps(1, 2), "Method/Bounds": "0, 0.5"}
        self.assertIn("Bounds", self.refuse("", settings))


class Sinks(TestCase):
    def assert_drained(self, run: dict[str, Any]) -> None:
        self.assert_all_within(run)
        self.assert_close(run["integral"], 0.25, 5e-4)
        self.assert_close(run["fluxes"]["right"], 0, 1e-5)
        self.assert_close(run["probes"], [0, 0.5], 1e-3)
        self.assert_close(run["bounds_source"], 1, 1e-3)
        self.assert_close(run["imbalance"], 0, 1e-9)

    def test_a_sink_stops_at_the_bound(self) -> None:
        cube = {"Dimension": 3, "Mesh/Cells": "20, 2, 2", "Equation/Velocity": "1; 0; 0",
                "Output/Probes": "0.775, 0.3, 0.4; 0.25, 0.3, 0.4"}
        variants = [{}, {"Mesh/Cells": "21, 2"}, {"Mesh/Cells": 20, **TRIANGLES}, TWO_BUBBLES, cube,
                    {"Method/Name": "supg"}, {"Method/Name": "rfb"}]
        for variant in variants:
            with self.subTest(variant=variant):
                self.assert_drained(self.compute("", DRAINED, variant))

    def test_a_source_stops_at_the_high_bound(self) -> None:
        run = self.compute("", DRAINED, {"Equation/Source": 2, "Boundary/Dirichlet": "left: 0",
                                         "Method/Bounds": "-inf, 1"}, ranks=2)
        self.assert_close([run["integral"], run["fluxes"]["right"], run["bounds_source"]],
                          [0.75, 1, -1], 1e-3)

    def test_diffusion_into_a_sink(self) -> None:
        # u = (1 − 2x)² up to x = ½, and 0 beyond.
        run = self.compute("", DRAINED, {"Equation/Diffusion": 1, "Equation/Velocity": "0; 0",
                                         "Equation/Source": -8})
        self.assert_close([run["integral"], *run["probes"]], [1 / 6, 0, 0.25], 1e-3)
        self.assert_close([run["fluxes"]["left"], run["bounds_source"]], [-4, 4], 1e-2)

    def test_a_decay_stops_at_a_bound_above_zero(self) -> None:
        # u = max(½, exp(−2x)).
        run = self.compute("", DRAINED, {"Equation/Source": 0, "Equation/Reaction": 2,
                                         "Method/Bounds": "0.5, inf"})
        self.assert_close([run["fluxes"]["right"], *run["probes"]], [0.5, 0.5, math.exp(-0.5)],
                          1e-3)

    def test_a_wall_draws_no_more_than_arrives(self) -> None:
        # u = 1 − x brings half of what the wall asks for.
        run = self.compute("", DRAINED, {"Equation/Diffusion": 1, "Equation/Velocity": "0; 0",
                                         "Equation/Source": 0,
                                         "Boundary/Neumann": "all: 0; right: -2"})
        self.assert_close([run["bounds_source"], *run["probes"]], [1, 0.225, 0.75], 1e-5)

    def test_a_tank_runs_empty_and_fills_again(self) -> None:
        # u = max(0, ½ − t) up to t = 1, and then t − 1.
        tank = {"Mesh/Cells": 2, "Equation/Initial value": 0.5, "Boundary/Neumann": "all: 0",
                "Equation/Source": "if(t <= 1, -1, 1)", "Time/Stops": 1, **POSITIVE}
        for scheme in ("tr-bdf2", "crank-nicolson", "backward-euler"):
            with self.subTest(scheme=scheme):
                run = self.compute("", tank, steps(1.5, 30, scheme))
                t, mass = np.array([(row["time"], row["integral"]) for row in self.history()]).T
                self.assert_close(mass, np.maximum(np.maximum(0.5 - t, t - 1), 0), 0.01)
                self.assert_close([run["integral"], run["bounds_mass"]], [0.5, 0.5], 1e-6)

    def test_steps_reach_the_steady_state_and_resume_on_other_ranks(self) -> None:
        case = {**DRAINED, "Time/Step": 0.05, "Time/Checkpoint interval": 4}
        whole = self.compute("", case, {"Time/End time": 2})
        self.assert_drained(whole)
        self.compute("", case, {"Time/End time": 0.4})
        resumed = self.solve("", {**case, "Time/End time": 2}, ranks=2, flags=["--resume"])
        for key in ("integral", "bounds_mass", "probes"):
            self.assert_close(resumed[key], whole[key], 1e-8)


if __name__ == "__main__":
    harness.main()
