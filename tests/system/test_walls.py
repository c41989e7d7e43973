"""The tables of local wall fluxes, and the warning of a flux through an unresolved layer."""

import math
import shutil
from typing import Any

import numpy as np

import harness
import numerics
from numerics import PLANE, TRIANGLES, WAVE, Mesh, Settings, steps
from problems import HUMP, square_with_curve

LAYERS_OFF: Settings = {"Mesh/Wall layers": "off"}
LEVEQUE: Settings = {
    "Mesh/Cells": 16, "Equation/Diffusion": 1e-6, "Equation/Velocity": "y; 0",
    "Boundary/Dirichlet": "left, top: 0; bottom: 1", "Boundary/Neumann": "right: 0"}
# A cold slab whose left side is suddenly hot. The heat goes a sixteenth of a cell deep.
QUENCH: Settings = {
    "Mesh/Cells": "20, 2", "Equation/Diffusion": 1e-6, "Equation/Initial value": 20,
    "Boundary/Dirichlet": "left: 100", "Boundary/Neumann": "all: 0", **steps(10, 10, "tr-bdf2")}


def channel(peclet: float) -> Settings:
    """Graetz's problem between two hot plates, behind an insulated entrance."""
    return {"Mesh/Lower corner": "-1, 0", "Mesh/Upper corner": "10, 1", "Mesh/Cells": "44, 10",
            "Equation/Diffusion": 1 / peclet, "Equation/Velocity": "6*y*(1 - y); 0",
            "Boundary/Parts": "hot: x > 0 && abs(y - 0.5) > 0.499",
            "Boundary/Dirichlet": "left: 0; hot: 1", "Boundary/Neumann": "all: 0"}


def slit_square(n: int) -> str:
    """A mesh with a plate of no thickness on y = ½ from x = ¼ to ¾. The plate is part 7."""
    points, cells = Mesh.square(n)
    lower = [n // 2 * (n + 1) + i for i in range(n // 4, 3 * n // 4 + 1)]
    twins = {v: len(points) + k for k, v in enumerate(lower[1:-1])}
    points += [points[v] for v in twins]
    cells[n * n // 2:] = [[twins.get(v, v) for v in cell] for cell in cells[n * n // 2:]]
    edges = [edge for side in (lower, [twins.get(v, v) for v in lower])
             for edge in zip(side, side[1:])]
    lines = "".join(f"{n * n + k} 1 2 7 7 {a + 1} {b + 1}\n" for k, (a, b) in enumerate(edges, 1))
    return Mesh(points, cells).text().replace(f"$Elements\n{n * n}\n",
                                              f"$Elements\n{n * n + len(edges)}\n{lines}")


class WallCase(numerics.TestCase):
    def wall(self, name: str) -> dict[str, Any]:
        rows = harness.read_csv(self.results / f"wall-{name}.csv")
        return {key: np.array([row[key] for row in rows]) for key in rows[0]}

    def total(self, name: str) -> float:
        wall = self.wall(name)
        return float(wall["flux"] @ wall["size"])

    def assert_same_wall(self, actual: dict[str, Any], expected: dict[str, Any]) -> None:
        for column, values in expected.items():
            self.assert_close(actual[column], values, 1e-7 * np.abs(values).max() + 1e-14)


class Values(WallCase):
    def test_a_linear_solution_under_each_condition(self) -> None:
        problem = {**PLANE.problem(0.5, (1, 0.5)), **PLANE.flux_boundaries(0.5), "Mesh/Cells": 5,
                   "Output/Walls": "left, bottom; east, north"}
        for variant in ({}, TRIANGLES, {"Method/Name": "supg"}):
            self.compute("", problem, variant)
            for name, along, flux in (("left", "y", 0.5), ("bottom", "x", 1), ("east", "y", -0.5),
                                      ("north", "x", -1)):
                with self.subTest(variant=variant, wall=name):
                    wall = self.wall(name)
                    self.assert_close(wall[along], np.arange(0.1, 1, 0.2), 1e-12)
                    self.assert_close(wall["distance"], wall[along], 1e-12)
                    self.assert_close(wall["size"], [0.2] * 5, 1e-12)
                    self.assert_close(wall["u"], 1 + wall["x"] + 2 * wall["y"], 1e-8)
                    self.assert_close(wall["flux"], [flux] * 5, 1e-8)

    def test_three_dimensions(self) -> None:
        self.compute("", {"Dimension": 3, "Mesh/Cells": "2, 3, 4", "Output/Walls": "left",
                          "Boundary/Dirichlet": "all: x*(1 + y + 2*z)", "Method/Name": "galerkin"},
                     ranks=2)
        wall = self.wall("left")
        self.assert_close(wall["y"], np.tile([1 / 6, 1 / 2, 5 / 6], 4), 1e-12)
        self.assert_close(wall["z"], np.repeat([1 / 8, 3 / 8, 5 / 8, 7 / 8], 3), 1e-12)
        self.assert_close(wall["size"], [1 / 12] * 12, 1e-12)
        self.assert_close(wall["flux"], 1 + wall["y"] + 2 * wall["z"], 1e-8)

    def test_the_local_nusselt_numbers_of_the_channel(self) -> None:
        # Graetz's series at x = 10.
        for peclet, nusselt in ((1e2, 7.5425), (1e4, 19.718), (1e6, 90.534)):
            with self.subTest(peclet=peclet):
                run = self.compute("", channel(peclet), {"Output/Walls": "hot"})
                wall = self.wall("hot")
                self.assert_close(wall["x"], np.tile(np.arange(0.125, 10, 0.25), 2), 1e-12)
                self.assert_close(wall["y"], np.repeat([0, 1], 40), 1e-12)
                self.assertAlmostEqual(self.total("hot") / run["fluxes"]["hot"], 1, delta=1e-9)
                flux = np.polyval(np.polyfit(wall["x"][30:39], wall["flux"][30:39], 2), 10)
                local = -2 * peclet * flux / (1 + run["fluxes"]["hot"])
                self.assertAlmostEqual(local / nusselt, 1, delta=0.015)

    def test_a_face_that_the_layers_cut_has_one_row(self) -> None:
        for variant in ({}, TRIANGLES):
            with self.subTest(variant=variant):
                self.assertGreater(self.compute("", LEVEQUE, variant, {"Output/Walls": "all"})
                                   ["layer_cells"], 0)
                wall = self.wall("all")
                self.assert_close(wall["distance"], (np.arange(64) + 0.5) / 16, 1e-12)
                self.assert_close(wall["x"][:16], wall["distance"][:16], 1e-12)
                self.assert_close(wall["y"][16:32], wall["distance"][:16], 1e-12)

    def test_a_circle_is_followed_on_any_ranks(self) -> None:
        problem = {**self.gmsh("hemker", "mixed", fine=0.2, coarse=1.5), "Output/Walls": "cylinder",
                   "Output/Fields": "false"}
        self.compute(numerics.benchmark("hemker"), problem)
        wall = self.wall("cylinder")
        self.assertTrue((np.diff(np.unwrap(np.arctan2(wall["y"], wall["x"]))) > 0).all())
        self.assertAlmostEqual(wall["size"].sum(), 2 * math.pi, delta=0.1)
        self.compute(numerics.benchmark("hemker"), problem, ranks=3)
        self.assert_same_wall(self.wall("cylinder"), wall)

    def test_the_flux_belongs_to_the_end_time(self) -> None:
        # u = t x + x³/6 solves the heat equation, and its flux on the left is t.
        ramp = {"Mesh/Cells": "32, 2", "Equation/Initial value": "x^3/6", "Output/Walls": "left",
                "Boundary/Dirichlet": "left, right: t*x + x^3/6", "Boundary/Neumann": "all: 0"}
        for scheme in ("tr-bdf2", "crank-nicolson"):
            with self.subTest(scheme):
                run = self.compute("", ramp, steps(1, 5, scheme))
                self.assert_close(self.wall("left")["flux"], [1, 1], 2e-3)
                self.assertAlmostEqual(self.total("left"), run["fluxes"]["left"])

    def test_a_resumed_run_has_the_same_table(self) -> None:
        run = {"Time/Checkpoint interval": 5, "Time/Scheme": "crank-nicolson"}
        walls = {"Output/Walls": "left"}
        self.compute(HUMP, run, walls)
        whole = self.wall("left")
        self.compute(HUMP, run, {"Time/End time": 0.95})
        # The first takes one step, and the second none.
        for ranks in (2, 1):
            self.solve(HUMP, {**run, **walls}, ranks, ["--resume"])
            self.assert_same_wall(self.wall("left"), whole)

    def test_a_checkpoint_of_format_1_has_no_local_fluxes(self) -> None:
        stored = harness.ROOT / "tests" / "stored" / "1"
        self.results.mkdir()
        for name in ("checkpoint.bmz", "history.csv"):
            shutil.copy(stored / name, self.results)
        self.solve(stored / "parameters.prm", {"Output/Walls": "left"}, flags=["--resume"])
        self.assertIn("holds no local fluxes", self.log())
        self.solve(stored / "parameters.prm", {"Output/Walls": "left", "Time/End time": 0.3},
                   flags=["--resume"])
        self.assertTrue(np.isfinite(self.total("left")))


class Names(WallCase):
    SQUARE: Settings = {"Mesh/Cells": 2, "Boundary/Dirichlet": "all: x"}

    def test_a_part_that_is_no_wall_is_refused(self) -> None:
        for settings, cause in (
                ({"Output/Walls": "botom"}, "unknown boundary part 'botom'. Did you mean 'bottom'"),
                ({"Output/Walls": "top, top"}, "'top' is named twice"),
                ({"Output/Walls": "top", "Boundary/Periodic": "bottom: top"}, "'top' is periodic"),
                ({"Output/Walls": "top", "Boundary/Parts": "lid: y > 0.9"}, "'top' is empty")):
            with self.subTest(cause):
                self.assertRegex(self.refuse("", {**self.SQUARE, **settings}, ranks=2),
                                 f"Output/Walls.*{cause}")
                self.assertFalse(self.results.exists())

    def test_an_odd_name_stays_in_the_directory(self) -> None:
        self.compute("", {"Mesh/File": self.write("odd.msh", square_with_curve("../a, b")),
                          "Boundary/Dirichlet": "all: y", "Output/Walls": '"../a, b", all'})
        self.assert_close(self.wall("..%2Fa%2C b")["flux"], [1], 1e-9)
        self.assertAlmostEqual(self.total("all"), self.summary()["fluxes"]["all"])

    def test_only_an_earlier_runs_table_is_removed(self) -> None:
        self.compute("", self.SQUARE, {"Output/Walls": "top"})
        shutil.copy(self.results / "wall-top.csv", self.results / "wall-copy.csv")
        self.write("results/wall-left.csv", "measured\n")
        self.compute("", self.SQUARE, {"Output/Walls": "left"})
        self.assertEqual({str(path.relative_to(self.results))
                          for path in self.results.rglob("wall-*")},
                         {"wall-copy.csv", "wall-left.csv", "set-aside-1/wall-left.csv"})


class UnresolvedLayers(WallCase):
    def warning(self, *settings: Settings, ranks: int = 1) -> str:
        self.compute("", *settings, ranks=ranks)
        return "\n".join(line for line in self.log().splitlines() if "crosses a layer" in line)

    def test_the_part_and_the_remedy_are_named(self) -> None:
        for problem, part in ((channel(1e6), "hot"), (QUENCH, "left"), (LEVEQUE, "bottom")):
            with self.subTest(part):
                self.assertRegex(self.warning(problem, LAYERS_OFF),
                                 f"through '{part}' crosses.*Mesh/Wall layers = on")
                self.assertEqual(self.warning(problem), "")

    def test_other_methods_cells_and_conditions(self) -> None:
        robin = {"Boundary/Dirichlet": "left, top: 0", "Boundary/Robin": "bottom: 1, 1"}
        for variant, ranks in (({"Method/Name": "supg"}, 3), ({"Method/Name": "galerkin"}, 1),
                               (TRIANGLES, 1), (robin, 1)):
            with self.subTest(variant):
                self.assertIn("'bottom' crosses",
                              self.warning(LEVEQUE, LAYERS_OFF, variant, ranks=ranks))

    def test_a_slit_where_no_layers_fit(self) -> None:
        plate = {"Mesh/File": self.write("slit.msh", slit_square(16)), "Output/Walls": 7,
                 "Equation/Velocity": "1; 0", "Boundary/Parts": "inlet: x < 1e-9",
                 "Boundary/Dirichlet": "inlet: 0; 7: 1", "Boundary/Neumann": "all: 0"}
        self.assertEqual(self.warning(plate, {"Equation/Diffusion": 0.02}), "")
        self.assertRegex(self.warning(plate, {"Equation/Diffusion": 1e-6}, ranks=2),
                         "through '7' crosses.*layers do not fit")
        self.assert_close(self.wall("7")["distance"], (np.arange(16) + 0.5) / 16, 1e-12)

    def test_a_flux_that_is_right_gets_none(self) -> None:
        cases: dict[str, Settings] = {
            "linear": PLANE.problem(1e-8, (1, 0), 1),
            "smooth": {**WAVE.problem(1e-8, (1, 0), 1), "Mesh/Cells": 8, **TRIANGLES},
            "wall at the fluid's value": {
                **LEVEQUE, "Boundary/Dirichlet": "left: exp(-200*(y - 0.5)^2); bottom, top: 0"},
            "outflow": {**LEVEQUE, "Equation/Velocity": "1; 0", "Boundary/Neumann": "all: 0",
                        "Boundary/Dirichlet": "left: 1; right: 0"},
            "outflow in short steps": {
                **QUENCH, "Equation/Diffusion": 2e-3, "Equation/Velocity": "-1; 0",
                "Boundary/Dirichlet": "left: 100; right: 20", **steps(0.2, 50, "tr-bdf2")},
            "resolved": {**LEVEQUE, "Equation/Diffusion": 1e-2},
            "no diffusion": {**LEVEQUE, "Equation/Diffusion": 0},
            "weak transfer": {**LEVEQUE, "Boundary/Dirichlet": "left, top: 0",
                              "Boundary/Robin": "bottom: 1e-7, 1e-7"}}
        for name, settings in cases.items():
            with self.subTest(name):
                self.assertEqual(self.warning(settings, LAYERS_OFF), "")


if __name__ == "__main__":
    harness.main()
