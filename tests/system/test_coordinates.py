"""`Mesh/Coordinates`: bodies of revolution and spheres."""

import math

import numpy as np

import harness
import numerics
from numerics import METHODS, TRIANGLES, Mesh, Settings, steps

TURNED: Settings = {"Mesh/Coordinates": "axisymmetric", "Mesh/Cells": 8}


class Pipes(numerics.TestCase):
    def test_graetz(self) -> None:
        for xstar, bulk in ((1e-4, 0.013433), (1e-3, 0.059682), (1e-2, 0.24889), (0.1, 0.81029)):
            with self.subTest(xstar=xstar):
                fluxes = self.compute("prm/transport/graetz-pipe.prm",
                                      {"Constants": f"xstar = {xstar}"},
                                      ranks=2 if xstar == 1e-3 else 1)["fluxes"]
                self.assertAlmostEqual(fluxes["right"] / (math.pi / 4) / bulk, 1, delta=0.01)
                self.assertAlmostEqual(sum(fluxes.values()) / fluxes["hot"], 0, delta=1e-8)
                self.assertEqual(fluxes["bottom"], 0)
                wall = harness.read_csv(self.results / "wall-hot.csv")
                self.assertAlmostEqual(sum(face["size"] for face in wall), 9 * math.pi)
                self.assertAlmostEqual(sum(face["size"] * face["flux"] for face in wall),
                                       fluxes["hot"])

    def variance(self, power: int) -> float:
        """Along x, from the vertex values, with Simpson's rule across."""
        field = self.vertices()
        x, y = field.points[:, 0], field.points[:, 1]
        simpson = np.array([1, 4, 2, 4, 2, 4, 2, 4, 1])
        mass = field.u * y**power * simpson[np.rint(8 * y).astype(int)]
        return float(np.average((x - np.average(x, weights=mass))**2, weights=mass))

    def test_taylor_aris(self) -> None:
        # The vertex values miss the variance by about h²/4, so a shorter run gets a shorter box.
        runs: list[Settings] = [
            {"Mesh/Lower corner": "-18, 0", "Mesh/Upper corner": "28, 1", "Time/End time": 0.05,
             "Time/Step": 0.002},
            {"Mesh/Upper corner": "64, 1", "Time/End time": 0.2, "Time/Step": 0.005}, {}]
        for name, power, growths in (("channel", 0, (2.8104, 17.068, 94.857)),
                                     ("pipe", 1, (6.3950, 57.417, 390.89))):
            for run, growth in zip(runs, growths):
                with self.subTest(name=name, run=run):
                    summary = self.compute(f"prm/transport/taylor-aris-{name}.prm", run)
                    self.assertAlmostEqual((self.variance(power) - 16) / growth, 1, delta=0.01)
                    self.assertAlmostEqual(summary["integral"] + sum(summary["passed"].values()),
                                           self.history()[0]["integral"], delta=1e-8)


class Radii(numerics.TestCase):
    def test_diffusion_into_a_sphere(self) -> None:
        n = np.arange(1, 30)[:, np.newaxis]
        for time, ranks in ((0.1, 1), (0.2, 2)):
            with self.subTest(time=time):
                summary = self.compute("prm/transport/sphere.prm", {"Time/End time": time},
                                       ranks=ranks)
                decay = np.exp(-(n * math.pi)**2 * time)
                values = 1 + 2 * ((-1)**n * np.sinc(n * [0, 0.25, 0.5, 0.75]) * decay).sum(axis=0)
                uptake = 4 * math.pi / 3 * (1 - 6 / math.pi**2 * (decay / n**2).sum())
                self.assert_close(summary["probes"] / values, np.ones(4), 0.005)
                self.assertAlmostEqual(summary["integral"] / uptake, 1, delta=0.005)
                self.assertAlmostEqual(summary["integral"], -summary["passed"]["right"], delta=1e-8)
                self.assertNotIn("Warning", self.log())

    def test_a_radial_flow_through_a_shell(self) -> None:
        # With a = 1/r^p, u = A + B exp(∫ a/ε dr). The flux is A times the flow.
        for name, power, flux, rise in (
                ("axisymmetric", 1, 2 * math.pi * (1 - 1 / 1023), "(x^10 - 1)/1023"),
                ("spherical", 2, 4 * math.pi * (1 - 1 / math.expm1(5)),
                 "expm1(10 - 10/x)/expm1(5)")):
            for method in ("bmz", "supg"):
                with self.subTest(name=name, method=method):
                    summary = self.compute("", {
                        "Dimension": 1, "Mesh/Coordinates": name, "Mesh/Cells": 40,
                        "Mesh/Lower corner": 1, "Mesh/Upper corner": 2, "Method/Name": method,
                        "Equation/Diffusion": 0.1, "Equation/Velocity": f"1/x^{power}",
                        "Equation/Exact solution": f"1 + {rise}",
                        "Boundary/Dirichlet": "left: 1; right: 2"})
                    self.assertLess(summary["errors"]["L2"], 0.003)
                    self.assertAlmostEqual(summary["fluxes"]["right"] / flux, 1, delta=1e-4)
                    self.assertAlmostEqual(summary["imbalance"], 0, delta=1e-8)
                    self.assertNotIn("Warning", self.log())


class Bodies(numerics.TestCase):
    def test_a_cylinder_for_every_method(self) -> None:
        # u = x + 1 − r² in the flow (−2x, r), which is free of divergence about the axis.
        exact = "x + 1 - y^2"
        for name in METHODS:
            errors = []
            for cells in (6, 12):
                summary = self.compute("", TURNED, {
                    **self.mesh(Mesh.square(cells, mixed=True).distorted()), "Method/Name": name,
                    "Equation/Diffusion": 0.5, "Equation/Velocity": "-2*x; y",
                    "Equation/Source": "2 - 2*x - 2*y^2", "Equation/Exact solution": exact,
                    # The value that `all` has on the axis is wrong, and must not count.
                    "Boundary/Dirichlet": f"all: {exact} + (y == 0 && 0.2 < x < 0.8)"})
                errors.append(summary["errors"]["L2"])
            with self.subTest(name=name):
                self.assertGreater(numerics.order(*errors), 1.8)
                self.assertAlmostEqual(summary["integral"], math.pi, delta=0.02)
                self.assertNotIn("Warning", self.log())

    def test_a_linear_solution_is_exact(self) -> None:
        # −div(ε∇u) = −2ε/r for u = x + 2r, in an annulus that the flow enters with a given flux.
        for shape in ({}, TRIANGLES):
            for name in ("bmz", "supg"):
                with self.subTest(shape=shape, name=name):
                    summary = self.compute("", TURNED, shape, {
                        "Mesh/Lower corner": "0, 0.5", "Method/Name": name,
                        "Equation/Diffusion": 1e-3, "Equation/Velocity": "1; 0",
                        "Equation/Source": "1 - 2e-3/y", "Equation/Exact solution": "x + 2*y",
                        "Boundary/Dirichlet": "bottom: x + 2*y",
                        "Boundary/Neumann": "left: -1e-3; right: 1e-3",
                        "Boundary/Robin": "top: 3, 2e-3 + 3*(x + 2)"})
                    self.assertLess(summary["errors"]["L2"], 1e-6)
                    self.assertAlmostEqual(summary["fluxes"]["top"], -2e-3 * 2 * math.pi)
                    self.assertAlmostEqual(summary["imbalance"], 0, delta=1e-8)

    def test_a_ball_keeps_its_mass_within_bounds(self) -> None:
        for name in ("bmz", "supg"):
            with self.subTest(name=name):
                summary = self.compute("", TURNED, TRIANGLES, steps(0.2, 4), {
                    "Method/Name": name, "Method/Bounds": "0, 1", "Equation/Capacity": 2,
                    "Equation/Diffusion": 1e-4, "Equation/Velocity": "1; 0",
                    "Equation/Initial value": "hypot(x - 0.4, y) < 0.3",
                    "Boundary/Periodic": "left: right", "Boundary/Neumann": "top: 0"}, ranks=2)
                start = self.history()[0]["integral"]
                self.assertAlmostEqual(start / (2 * 4 / 3 * math.pi * 0.3**3), 1, delta=2e-3)
                self.assertAlmostEqual(summary["integral"], start, delta=1e-8)
                self.assert_range(summary, 0, 1)

    def test_a_condition_on_the_axis_gets_a_warning(self) -> None:
        summary = self.compute("", TURNED, {"Boundary/Dirichlet": "bottom: 1; all: 0"})
        self.assertIn("the condition of the part 'bottom' has no effect", self.log())
        self.assertAlmostEqual(summary["integral"], 0, delta=0.05)

    def test_each_error_names_its_place(self) -> None:
        for settings, words in (
                ({"Mesh/Lower corner": "0, -0.5"}, ["Mesh/Coordinates", "radius", "-0.5)"]),
                ({"Dimension": 3}, ["Mesh/Coordinates", "Dimension = 1 or 2"]),
                ({"Mesh/Coordinates": "spherical"}, ["Mesh/Coordinates", "Dimension = 1"]),
                ({"Boundary/Periodic": "bottom: top"}, ["Boundary/Periodic", "radii"])):
            with self.subTest(settings=settings):
                message = self.refuse("", {**TURNED, "Boundary/Dirichlet": "all: 0", **settings}, 2)
                for word in words:
                    self.assertIn(word, message)


if __name__ == "__main__":
    harness.main()
