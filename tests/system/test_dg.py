"""The method dg on boxes and Gmsh meshes."""

import math
import random
import shutil
from typing import Any

import numpy as np

import harness
import numerics
import solids
from numerics import NO_LAYERS, PLANE, WAVE, Mesh, Settings, Solution, order, steps
from problems import HUMP

DG: Settings = {"Method/Name": "dg"}


class TestCase(solids.TestCase):
    def dg(self, *settings: Settings, prm: harness.Prm = "", ranks: int = 1) -> dict[str, Any]:
        summary = self.compute(prm, DG, *settings, ranks=ranks)
        self.assertEqual(summary["method"], "dg")
        return summary

    def assert_ratios(self, actual: Any, exact: Any, share: float) -> None:
        self.assert_close(np.divide(actual, exact), np.ones(np.shape(exact)), share)


class Exactness(TestCase):
    def check(self, *settings: Settings, ranks: int = 1) -> None:
        with self.subTest(settings=settings):
            self.assertLess(self.dg(*settings, ranks=ranks)["errors"]["L2"], 1e-9)

    def test_every_condition_on_distorted_cells(self) -> None:
        rng = random.Random(1)
        mesh = self.mesh(Mesh.square(6, mixed=True).distorted().shuffled(1))
        for eps in (1e3, 1e-3, 0):
            velocity = [f"{rng.uniform(0.5, 1)} + {rng.uniform(-0.4, 1)}*{other}" for other in "yx"]
            self.check(mesh, PLANE.problem(eps, velocity, reaction="1 + x"),
                       PLANE.flux_boundaries(eps))

    def test_an_interval(self) -> None:
        self.check({"Mesh/Cells": 5, "Mesh/Grading": 9},
                   Solution("1 + x", ("1",)).problem(0.01, ("-2",)))

    def test_every_solid_with_a_tensor(self) -> None:
        for kind in solids.KINDS:
            self.check(self.cube(kind, 2), solids.RAMP.problem(0, (1, -0.4, 0.7)),
                       NO_LAYERS, {"Equation/Diffusion": "0.02; 0.01; 0; 0.03; -0.01; 0.01"})

    def test_every_scheme(self) -> None:
        rising = Solution("t*(1 + x + 2*y)", ("t", "2*t"), rate=PLANE.value)
        for scheme in (*numerics.SCHEMES, "sdirk4"):
            self.check({"Mesh/Cells": 4}, rising.problem(1e-3, (1, -0.5), reaction=1),
                       steps(1, 3, scheme))

    def test_a_velocity_that_turns_in_time(self) -> None:
        self.check({"Mesh/Cells": 5}, PLANE.problem(1e-6, ("cos(4*t)", "sin(4*t)")),
                   steps(1, 8, "bdf2"), ranks=2)


class Orders(TestCase):
    def test_second_order_in_space(self) -> None:
        for eps, shape in ((1, "quadrilateral"), (1e-8, "quadrilateral"), (1e-2, "triangle")):
            summary = self.dg({"Mesh/Cells": 12, "Mesh/Levels": 2, "Mesh/Cell type": shape},
                              NO_LAYERS, WAVE.problem(eps, ("1 + y", "1 + sin(x)")))
            self.assertGreater(summary["levels"][1]["orders"]["L2"], 1.85)

    def test_second_order_in_time(self) -> None:
        swinging = Solution("sin(3*t)*(1 + x)", ("sin(3*t)",), rate="3*cos(3*t)*(1 + x)")
        errors = [self.dg({"Mesh/Cells": 3}, swinging.problem(1e-3, ("0.1",)), NO_LAYERS,
                          steps(1, n, "tr-bdf2"))["errors"]["L2"] for n in (16, 32)]
        self.assertGreater(order(*errors), 1.85)


class KnownValues(TestCase):
    def example(self, name: str, *settings: Settings) -> dict[str, Any]:
        summary = self.dg(*settings, prm=f"prm/transport/{name}.prm")
        self.assert_balance()
        return summary

    def test_an_open_reactor(self) -> None:
        peclet, damkoehler = 10, 2
        q = math.sqrt(1 + 4 * damkoehler / peclet)
        exact = (4 * q * math.exp(peclet * (1 - q) / 2)
                 / ((1 + q)**2 - (1 - q)**2 * math.exp(-q * peclet)))
        summary = self.example("danckwerts", {"Constants": f"Pe = {peclet}, Da = {damkoehler}"})
        self.assert_ratios(summary["probes"], [exact], 0.005)

    def test_a_well_with_dispersion(self) -> None:
        self.assert_ratios(self.example("mt3dms-5")["probes"],
                           [0.93081, 0.70691, 0.51542, 0.31153, 0.052074], 0.05)

    def test_the_wall_of_a_pipe_needs_its_layers(self) -> None:
        """Graetz's series gives the mixing cup's value 0.013433 at x* = 1e-4."""
        summary = self.dg({"Mesh/Coordinates": "axisymmetric", "Mesh/Upper corner": "1, 0.5",
                           "Mesh/Cells": "24, 8", "Equation/Diffusion": 1e-4,
                           "Equation/Velocity": "2*(1 - 4*y^2); 0",
                           "Boundary/Dirichlet": "top: 1", "Boundary/Open": "left, right: 0"})
        self.assert_ratios(summary["means"]["right"], 0.013433, 0.02)
        self.assert_balance()

    def test_a_wave_goes_once_around_periodic_sides(self) -> None:
        wave = "sin(2*pi*(x - t))*sin(2*pi*(y + t))"
        summary = self.dg({"Mesh/Cells": 24, "Equation/Diffusion": 0, "Equation/Velocity": "1; -1",
                           "Equation/Initial value": wave, "Equation/Exact solution": wave,
                           "Boundary/Periodic": "left: right; bottom: top"}, steps(1, 12, "sdirk4"))
        self.assertLess(summary["errors"]["L2"], 0.03)
        self.assertLess(abs(summary["integral"]), 1e-10)

    def test_a_pumped_well_in_darcys_flow_draws_what_enters(self) -> None:
        summary = self.dg({"Mesh/Cells": 11, "Flow/Model": "darcy", "Flow/Head": "all: 0",
                           "Flow/Conductivity": "1 + 9*(x > 0.4)", "Equation/Diffusion": 1e-3,
                           "Equation/Wells": "0.5, 0.5: -2", "Boundary/Open": "all: 3"})
        self.assert_close([summary["min"], summary["max"]], [3, 3], 1e-9)
        self.assertAlmostEqual(sum(summary["fluxes"].values()), -6, delta=1e-9)


class Invariance(TestCase):
    def test_renumbering_and_ranks_change_nothing(self) -> None:
        mesh = Mesh.square(8, mixed=True).distorted()
        problem = {"Equation/Diffusion": 1e-3, "Equation/Velocity": "0.5 - y; x - 0.5",
                   "Equation/Dispersivity": "0.02; 0.002", "Boundary/Dirichlet": "all: x > y",
                   "Equation/Point sources": "0.3, 0.45: 1e-3", "Output/Probes": "0.4, 0.7"}
        results = [self.dg(self.mesh(variant), problem, NO_LAYERS, ranks=ranks)
                   for variant, ranks in ((mesh, 1), (mesh.shuffled(2), 1), (mesh, 3))]
        for key in ("min", "max", "integral", "probes"):
            for other in results[1:]:
                self.assert_close(other[key], results[0][key], 1e-8)

    def test_periodic_sides_on_three_ranks(self) -> None:
        problem = {"Mesh/Cells": "6, 5", "Equation/Diffusion": 0.01, "Equation/Velocity": "1; 0.3",
                   "Equation/Reaction": 1, "Equation/Source": "x*y", "Output/Probes": "0.05, 0.1",
                   "Boundary/Periodic": "left: right; bottom: top"}
        one, three = (self.dg(problem, ranks=ranks) for ranks in (1, 3))
        self.assert_close([three["integral"], *three["probes"]], [0.25, *one["probes"]], 1e-10)

    def test_a_resumed_run_gives_the_same_on_other_ranks(self) -> None:
        settings = {"Time/Checkpoint interval": 5, "Method/Bounds": "auto"}
        unbroken = self.dg(settings, prm=HUMP)
        shutil.rmtree(self.results)
        self.dg(settings, {"Time/End time": 0.5}, prm=HUMP, ranks=2)
        resumed = self.solve(HUMP, settings, flags=["--resume"])
        self.assertEqual(resumed["method"], "dg")
        for key in ("min", "max", "integral", "probes"):
            self.assert_close(resumed[key], unbroken[key], 1e-9)


class Solver(TestCase):
    STRIP = {"Mesh/Cells": 16, "Boundary/Neumann": "all: 0", "Output/Probes": "0.5, 0.5",
             "Boundary/Dirichlet": "left: 300; right: 301"}

    def test_a_small_residual_hides_no_error_in_a_conducting_strip(self) -> None:
        summary = self.dg(self.STRIP, {"Equation/Diffusion": "abs(x - 0.5) > 0.25 ? 1 : 1e7"})
        self.assert_close(summary["probes"], [300.5], 1e-3)
        self.dg(self.STRIP, {"Equation/Diffusion": "abs(x - 0.5) > 0.25 ? 1 : 1e11"})
        self.assertIn("Warning: the system's condition number", self.log())

    def test_one_sweep_crosses_a_flow_without_diffusion(self) -> None:
        """The factors have single precision, so that takes two iterations."""
        summary = self.dg({"Mesh/Cells": 40, "Equation/Diffusion": 0, "Equation/Velocity": "1; 0.6",
                           "Boundary/Open": "all: y"})
        self.assertEqual(summary["iterations"], 2)

    def test_diffusion_gets_multigrid(self) -> None:
        summary = self.dg({"Mesh/Cells": 64}, PLANE.problem(1, (1, 0.5)), ranks=2)
        self.assertIn("multigrid", summary["solver"])
        self.assertLess(summary["iterations"], 30)
        self.assertLess(summary["errors"]["L2"], 1e-9)

    def test_a_vortex_in_3d_needs_no_direct_solver(self) -> None:
        vortex = ("(2*y - 1)", "(1 - 2*x)", "0")
        summary = self.dg({"Mesh/Cells": 12}, NO_LAYERS, solids.RAMP.problem(1e-4, vortex))
        self.assertIn("GMRES", summary["solver"])
        self.assertLess(summary["errors"]["L2"], 1e-8)


class Limits(TestCase):
    def test_the_limiter_keeps_the_range_and_the_mass(self) -> None:
        front = {"Mesh/Cells": 16, "Equation/Diffusion": 0, "Equation/Velocity": "1; 0.6",
                 "Boundary/Open": "left: 1; all: 0"}
        raw, limited = (self.dg(front, {"Method/Bounds": bounds}) for bounds in ("", "auto"))
        self.assertGreater(raw["max"], 1.05)
        self.assert_close([min(self.field()["u"]), max(self.field()["u"])], [0, 1], 1e-12)
        self.assertAlmostEqual(limited["integral"], raw["integral"], delta=1e-12)

    def test_steps_that_adapt_meet_their_tolerance(self) -> None:
        summary = self.dg({"Dimension": 1, "Mesh/Cells": 4, "Equation/Reaction": "10*(t > 0.5)",
                           "Equation/Initial value": 1, "Boundary/Neumann": "all: 0",
                           "Time/End time": 0.7, "Time/Tolerance": 1e-4})
        self.assertAlmostEqual(summary["integral"], math.exp(-2), delta=2e-4)

    def test_adaptivity_is_refused_by_name(self) -> None:
        message = self.refuse(HUMP, {**DG, "Adaptivity/Cycles": 1})
        self.assertIn("Adaptivity", message)
        self.assertIn("dg", message)

    def test_a_problem_without_a_value_is_refused(self) -> None:
        self.assertIn("no unique solution", self.refuse("", {**DG, "Boundary/Neumann": "all: 0"}))


if __name__ == "__main__":
    harness.main()
