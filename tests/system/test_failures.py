"""A problem with no solution, or a run that blows up, ends with an error that names the place."""

import math
import re

import harness
import numerics
from numerics import TRIANGLES, Mesh, Settings, steps

POND = """SetFactory("OpenCASCADE");
Rectangle(1) = {0, 0, 0, 1, 1}; Rectangle(2) = {2, 0, 0, 1, 0.5}; Mesh.MeshSizeMax = 0.15;
Physical Surface("lake") = {1}; Physical Surface("pond") = {2}; Physical Curve("inlet") = {4};
"""
VORTEX: Settings = {"Mesh/Cells": 15, "Equation/Diffusion": 0, "Equation/Source": 1,
                    "Equation/Velocity": "0.5 - y; x - 0.5", "Boundary/Dirichlet": "all: 0"}


def place(message: str) -> list[float]:
    found = re.search(r"\(([-\d.e]+(, [-\d.e]+)+)\)", message)
    assert found, message
    return [float(text) for text in found[1].split(",")]


class LoosePieces(numerics.TestCase):
    def test_the_piece_is_named_on_any_ranks(self) -> None:
        self.execute(["gmsh", "-2", str(self.write("pond.geo", POND))])
        problem = {"Mesh/File": self.folder / "pond.msh", "Equation/Source": 1,
                   "Boundary/Dirichlet": "inlet: 0", "Boundary/Neumann": "all: 0"}
        message = self.refuse("", problem)
        self.assertIn("region 'pond'", message)
        self.assert_close(place(message), [2.5, 0.25], 0.1)
        self.assertEqual(self.refuse("", problem, ranks=3), message)

        # With a reaction the pond has u = f/c, and in time u = f t.
        for cure in ({"Equation/Reaction": "pond"}, steps(1, 2)):
            run = self.compute("", problem, cure, {"Output/Probes": "2.5, 0.25"}, ranks=2)
            self.assert_close(run["probes"], [1], 1e-8)

    def test_a_periodic_side_joins_two_pieces(self) -> None:
        square = Mesh.square(4)
        apart = Mesh(square.points + [(x + 2, y) for x, y in square.points],
                     square.cells + [[v + 25 for v in cell] for cell in square.cells])
        problem = {**self.mesh(apart), "Boundary/Dirichlet": "shore: 1",
                   "Boundary/Parts": "west: x < 1e-9; east: x > 2.999; shore: abs(x - 1) < 1e-9",
                   "Boundary/Neumann": "all: 0"}
        self.assert_close(place(self.refuse("", problem)), [2.5, 0.5], 0.13)
        self.assert_range(self.compute("", problem, {"Boundary/Periodic": "west: east"}, ranks=3),
                          1, 1, 1e-8)

    def test_a_barrier_cuts_a_piece_off(self) -> None:
        message = self.refuse("", {
            "Mesh/Cells": 8, "Equation/Diffusion": "abs(x - 0.5) > 0.125", "Equation/Source": 1,
            "Boundary/Dirichlet": "left: 0", "Boundary/Neumann": "all: 0"}, ranks=2)
        self.assertIn("neither diffusion nor flow", message)
        self.assertGreater(place(message)[0], 0.625)

    def test_a_piece_that_hangs_by_a_thread(self) -> None:
        message = self.message(self.bmz("", {
            "Mesh/Cells": 8, "Equation/Diffusion": "x < 0.75 ? 1e-18 : 1", "Equation/Source": 1,
            "Boundary/Dirichlet": "left: 0", "Boundary/Neumann": "all: 0"}, ranks=2), 1)
        self.assertIn("singular", message)
        self.assertGreaterEqual(place(message)[0], 0.75)


class Streamlines(numerics.TestCase):
    def failure(self, *settings: Settings, ranks: int = 1) -> str:
        run = self.bmz("", {k: v for part in settings for k, v in part.items()}, ranks)
        self.assertFalse((self.results / "summary.json").exists())
        return self.message(run, 1)

    def test_a_source_on_closed_streamlines(self) -> None:
        cube = {"Dimension": 3, "Mesh/Cells": 6, "Equation/Velocity": "0.5 - y; x - 0.5; 0"}
        for variant, ranks in (({}, 1), (TRIANGLES, 3), ({"Method/Name": "supg"}, 1), (cube, 1),
                               ({"Equation/Diffusion": 1e-30}, 1),
                               ({"Equation/Source": "hypot(x - 0.7, y - 0.5) < 0.05"}, 2)):
            with self.subTest(variant):
                message = self.failure(VORTEX, variant, ranks=ranks)
                self.assertIn("no solution: the source acts on a closed streamline", message)
                self.assertLess(math.dist(place(message)[:2], (0.5, 0.5)), 0.51)

    def test_an_eddy_in_a_stream(self) -> None:
        # The stream function is y − exp(−50 r²)/2 about the centre.
        bump = "50*exp(-50*((x - 0.5)^2 + (y - 0.5)^2))"
        eddy = {"Mesh/Cells": 32, "Equation/Velocity": f"1 + (y - 0.5)*{bump}; (0.5 - x)*{bump}"}
        self.assertLess(math.dist(place(self.failure(VORTEX, eddy)), (0.5, 0.5)), 0.25)
        # Of this source, only a tail below 1e-20 reaches the eddy.
        run = self.compute("", VORTEX, eddy, {"Equation/Source": "exp(-400*(y - 1)^2)",
                                              "Output/Probes": "0.5, 0.95"})
        self.assert_close(run["probes"], [0.5 / math.e], 0.01)

    def test_a_periodic_channel(self) -> None:
        self.assertIn("closed streamline", self.failure(
            VORTEX, {"Equation/Velocity": "1; 0", "Boundary/Periodic": "left: right"}, ranks=3))

    def test_a_flow_that_starts_from_rest(self) -> None:
        message = self.failure(VORTEX, {"Equation/Velocity": "x - 0.4; y - 0.3"})
        self.assertIn("starts from rest", message)
        self.assert_close(place(message), [0.4, 0.3], 1e-6)

    def test_problems_with_a_solution_are_solved(self) -> None:
        # The spiral has u = ln(r₀/r)/0.02 from the inscribed circle on, up to one turn's 2π.
        spiral = {"Equation/Velocity": "0.5 - y - 0.02*(x - 0.5); x - 0.5 - 0.02*(y - 0.5)"}
        from_rest = {"Equation/Velocity": "x; 0", "Equation/Source": "x",
                     "Boundary/Dirichlet": "all: x"}
        for variant, value, error in (({"Equation/Reaction": 2}, 0.5, 0.02),
                                      (spiral, 50 * math.log(2), 2 * math.pi),
                                      (from_rest, 0.75, 1e-3)):
            with self.subTest(variant):
                run = self.compute("", VORTEX, variant, {"Output/Probes": "0.75, 0.5"})
                self.assert_close(run["probes"], [value], error)


class Growth(numerics.TestCase):
    CLOSED: Settings = {"Mesh/Cells": 4, "Boundary/Neumann": "all: 0"}
    # Galerkin's method is unstable in a converging flow that its cells do not resolve.
    UNSTABLE: Settings = {
        "Mesh/Cells": "8, 1", "Equation/Diffusion": 0, "Equation/Velocity": "x - 0.5; 0",
        "Equation/Initial value": "x", "Boundary/Dirichlet": "left, right: 0",
        "Boundary/Neumann": "all: 0", "Method/Name": "galerkin", **steps(100, 200)}

    def test_an_unstable_run_names_the_time_and_the_place(self) -> None:
        for ranks in (1, 2):
            message = self.message(self.bmz("", self.UNSTABLE, ranks), 1)
            self.assertRegex(message, r"outgrown its data: at t = .* no more than \[.*, 1\]")
            self.assertEqual(len(place(message)), 2)
            self.assertFalse((self.results / "summary.json").exists())

    def test_bounds_do_not_hide_it(self) -> None:
        for bounds in ("auto", "0, 1"):
            self.assertIn("outgrown its data",
                          self.message(self.bmz("", {**self.UNSTABLE, "Method/Bounds": bounds}), 1))

    def test_right_growth_is_left_alone(self) -> None:
        cases: dict[str, tuple[Settings, float]] = {
            "reaction": ({"Equation/Reaction": -3, "Equation/Initial value": 1}, math.exp(15)),
            "source": ({"Equation/Source": "exp(3*t)"}, math.expm1(15) / 3),
            "late source": ({"Equation/Source": "t >= 4.5 ? 1e6 : 0"}, 5e5),
            "flux": ({"Boundary/Neumann": "all: 1e4", "Equation/Diffusion": 1e-6}, 2e5)}
        for name, (settings, integral) in cases.items():
            with self.subTest(name):
                run = self.compute("", self.CLOSED, settings, steps(5, 250, "tr-bdf2"))
                self.assertAlmostEqual(run["integral"] / integral, 1, delta=0.01)

    def test_the_growth_that_long_steps_make(self) -> None:
        run = self.compute("", self.CLOSED, steps(9, 10, "backward-euler"),
                           {"Equation/Reaction": -1, "Equation/Initial value": 1})
        self.assertAlmostEqual(run["max"] / 1e10, 1, delta=1e-6)

    def test_a_converging_flow_in_flux_form(self) -> None:
        # All mass gathers in a Gaussian of variance ε, 400 times as high as it began.
        run = self.compute("", self.CLOSED, steps(12, 120, "tr-bdf2"), {
            "Mesh/Lower corner": "-1, 0", "Mesh/Cells": "1600, 1", "Equation/Diffusion": 4e-6,
            "Equation/Velocity": "-x; 0", "Equation/Reaction": -1, "Equation/Initial value": 1,
            "Boundary/Robin": "left, right: 1, 0", "Method/Name": "supg"})
        self.assertAlmostEqual(run["max"] * math.sqrt(2 * math.pi * 4e-6), 2, delta=0.1)

    def test_the_wiggles_of_galerkin(self) -> None:
        wall = {"Mesh/Cells": "8, 1", "Equation/Diffusion": 1e-6, "Equation/Velocity": "1; 0",
                "Boundary/Dirichlet": "left: 1; right: 0", "Method/Name": "galerkin"}
        for variant in ({}, steps(2000, 20, "tr-bdf2")):
            self.assertGreater(self.compute("", self.CLOSED, wall, variant)["max"], 500)


if __name__ == "__main__":
    harness.main()
