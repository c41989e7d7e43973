"""bmz-plot draws what the program writes, and refuses what it cannot draw."""

import sys

import numpy as np
from matplotlib.image import imread

import harness
from problems import HUMP, LINEAR

sys.path.insert(0, str(harness.ROOT / "python"))
from bmz.plot.curves import draw_convergence, draw_history, draw_lines  # noqa: E402
from bmz.plot.fields import span  # noqa: E402
from bmz.plot.probes import draw_probes  # noqa: E402
from bmz.plot.results import Results  # noqa: E402
from bmz.plot.section import Plane, section  # noqa: E402
from bmz.plot.walls import draw_walls  # noqa: E402

LINEAR_3D = {"Dimension": 3, "Mesh/Cells": "2, 3, 4", "Method/Name": "supg",
             "Equation/Velocity": "1; 0.5; 0", "Boundary/Dirichlet": "all: 1 + x + 2*y + 3*z"}


def area(part):
    a, b, c = part.field.points[part.triangles()].transpose(1, 0, 2)
    (ux, uy), (vx, vy) = (b - a).T, (c - a).T
    return np.abs(ux * vy - uy * vx).sum() / 2


class PlotCase(harness.TestCase):
    def plot(self, *arguments):
        return self.execute([harness.ROOT / "scripts" / "bmz-plot", *arguments])

    def pictures(self, *arguments):
        """The files that a call names, each of which must be a picture with something in it."""
        run = self.plot(*arguments)
        self.assertEqual((run.returncode, run.stderr), (0, ""))
        for name in run.stdout.splitlines():
            self.assertGreater(imread(self.folder / name)[..., :3].std(), 0.02, name)
        return run.stdout.splitlines()

    def error(self, *arguments, status=2):
        run = self.plot(*arguments)
        self.assertEqual(run.returncode, status, run.stderr)
        self.assertRegex(run.stderr, r"\Abmz-plot: error: [^\n]*\n\Z")
        return run.stderr


class Content(PlotCase):
    def test_an_adapted_mesh_is_drawn_by_default(self):
        self.solve(HUMP, {"Adaptivity/Cycles": 1, "Time/End time": 0.05})
        plain, default = (imread(self.folder / self.pictures("results", "--only=field", *flags)[0])
                          for flags in (["--no-mesh"], []))
        self.assertGreater(default.mean(), plain.mean() + 1e-3)  # the lines are white

    def test_the_pieces_of_several_ranks_cover_the_domain(self):
        for cell_type in ("quadrilateral", "triangle"):
            with self.subTest(cell_type):
                self.solve(LINEAR, {"Mesh/Shape": "L", "Mesh/Cell type": cell_type,
                                    "Output/Subdivisions": 2}, ranks=2)
                part = section(Results(self.results).field()[1], Plane())
                self.assertAlmostEqual(area(part), 0.75)
                np.testing.assert_allclose(part.field.values, 1 + part.field.points @ [1, 2],
                                           atol=1e-7)

    def test_a_slice_of_a_linear_solution_is_exact(self):
        self.solve(LINEAR, LINEAR_3D)
        field = Results(self.results).field()[1]
        slopes = [1, 2, 3]
        for axis in range(3):
            for position in (0, 0.3, 0.5, 1):
                with self.subTest(axis=axis, position=position):
                    part = section(field, Plane(axis, position))
                    self.assertAlmostEqual(area(part), 1)
                    exact = (1 + slopes[axis] * position
                             + part.field.points @ np.delete(slopes, axis))
                    np.testing.assert_allclose(part.field.values, exact, atol=1e-7)
        self.assertEqual(self.pictures("results", "--slice", "y=0.3"), ["results/field.png"])
        self.assertIn("misses the domain", self.error("results", "--slice", "x=2"))

    def test_a_slice_through_any_solids_is_exact(self):
        for kind in (1, 3):
            self.execute(["gmsh", "-3", harness.ROOT / "prm/benchmarks/unit-cube.geo",
                          "-setnumber", "kind", str(kind), "-setnumber", "n", "2", "-o", "a.msh"])
            self.solve(LINEAR, {**LINEAR_3D, "Mesh/File": "a.msh", "Output/Walls": "top",
                                "Output/Subdivisions": 2})
            field = Results(self.results).field()[1]
            for position in (0, 0.3, 0.5, 1):
                with self.subTest(kind=kind, position=position):
                    part = section(field, Plane(2, position))
                    self.assertAlmostEqual(area(part), 1)
                    np.testing.assert_allclose(
                        part.field.values, 1 + 3 * position + part.field.points @ [1, 2], atol=1e-7)
        self.assertEqual(self.pictures("results", "--mesh"),
                         ["results/field.png", "results/wall-top.png"])

    def test_the_slopes_are_the_orders_of_bilinear_elements(self):
        # The vertex values of x² are exact, so the error is that of its interpolation.
        self.solve(LINEAR, {"Mesh/Levels": 3, "Method/Name": "galerkin", "Equation/Velocity": 0,
                            "Equation/Source": -2e-2, "Equation/Exact solution": "x^2",
                            "Boundary/Dirichlet": "all: x^2"})
        figure = draw_convergence([Results(self.results, "run")])["convergence"]
        labels = {axes.get_ylabel(): axes.get_legend_handles_labels()[1] for axes in figure.axes}
        self.assertEqual(labels["L2 error"], ["run, slope 2.00"])
        self.assertEqual(labels["H1 error"], ["run, slope 1.00"])

    def test_a_line_is_drawn_over_its_coordinate(self):
        self.solve(LINEAR, {"Output/Lines": "up: 0.5, 0.25, 0.5, 1, 4"})
        (axes,) = draw_lines([Results(self.results)])["line-up"].axes
        self.assertEqual(axes.get_xlabel(), "y")
        np.testing.assert_allclose(axes.lines[0].get_xydata(),
                                   [[0.25, 2], [0.5, 2.5], [0.75, 3], [1, 3.5]], atol=1e-7)

    def test_a_wall_is_drawn_along_its_length(self):
        self.solve(LINEAR, {"Output/Walls": "left, sides", "Boundary/Parts": "sides: 0 < x < 1"})
        figures = draw_walls([Results(self.results)])
        axes = figures["wall-left"].axes[0]
        self.assertEqual(axes.get_xlabel(), "y")
        np.testing.assert_allclose(axes.lines[0].get_xydata(),
                                   [[y / 8, 1e-2] for y in (1, 3, 5, 7)], atol=1e-7)
        np.testing.assert_allclose(figures["wall-sides"].axes[0].lines[0].get_ydata(),
                                   [2e-2] * 4 + [np.nan] + [-2e-2] * 4, atol=1e-7)
        self.assertEqual(self.pictures("results", "--only", "walls"),
                         ["results/wall-left.png", "results/wall-sides.png"])

    def test_a_wall_in_three_dimensions_is_a_map(self):
        self.solve(LINEAR, {**LINEAR_3D, "Output/Walls": "left, all", "Equation/Velocity": 0,
                            "Equation/Source": 0, "Boundary/Dirichlet": "all: x*(y + 3*z)"})
        axes = draw_walls([Results(self.results)])["wall-left"].axes[0]
        self.assertEqual((axes.get_xlabel(), axes.get_ylabel()), ("y", "z"))
        y, z = np.meshgrid(np.arange(1, 6, 2) / 6, np.arange(1, 8, 2) / 8)
        np.testing.assert_allclose(axes.collections[0].get_array().ravel(),
                                   1e-2 * (y + 3 * z).ravel(), atol=1e-9)
        corners = Results(self.results).walls()["all"]["corners"]
        areas = np.cross(corners[:, 2] - corners[:, 0], corners[:, 3] - corners[:, 1]) / 2
        np.testing.assert_allclose(np.linalg.norm(areas, axis=1),
                                   Results(self.results).walls()["all"]["size"])
        self.assertEqual(self.pictures("results", "--only", "walls"),
                         ["results/wall-all.png", "results/wall-left.png"])

    def test_an_unfinished_run_is_drawn_as_far_as_it_got(self):
        self.solve(HUMP, {"Output/Interval": 10})
        (self.results / "summary.json").unlink()
        history = self.results / "history.csv"
        history.write_bytes(history.read_bytes()[:-20])
        results = Results(self.results)
        self.assertAlmostEqual(results.field(0.6)[0], 0.5)
        figure = draw_history([results])["history"]
        self.assertEqual([axes.get_ylabel() for axes in figure.axes],
                         ["range", "integral", "probes", "outward flux"])
        self.assertAlmostEqual(figure.axes[0].lines[0].get_xdata()[-1], 0.95)
        self.assertEqual(self.pictures("results", "--time", "0", "--time", "1"),
                         ["results/field.png", "results/history.png", "results/probes.png"])

    def test_a_constant_is_drawn_as_one(self):
        self.solve(LINEAR, {"Equation/Source": 0, "Boundary/Dirichlet": "all: 293.15",
                            "Output/Lines": "cut: 0, 0, 1, 1, 9"})
        (axes,) = draw_lines([Results(self.results)])["line-cut"].axes
        self.assertGreater(np.ptp(axes.get_ylim()), 1e-4)
        self.assertEqual(span(Results(self.results).field()[1].values), "u = 293.15")
        self.assertEqual(len(self.pictures("results", "--range", "-1e-3", "300")), 2)

    def test_red_marks_only_values_above_the_range(self):
        self.solve(LINEAR)
        for high, expected in (("4", False), ("3", True)):
            self.pictures("results", "--range", "1", high)
            pixels = imread(self.results / "field.png")[..., :3]
            self.assertEqual((pixels == [1, 0, 0]).all(axis=2).mean() > 0.02, expected)


class CommandLine(PlotCase):
    def test_several_runs_are_compared(self):
        study = {"Mesh/Levels": 2, "Output/Lines": "cut: 0, 0, 1, 1, 5"}
        self.solve(HUMP, study)
        self.results.rename(self.folder / "_$^$")
        self.solve(LINEAR, study)
        self.assertEqual(self.pictures("results", "_$^$", "--surface", "-o", "new/pictures"),
                         [f"new/pictures/compare-{name}.png"
                          for name in ("field", "line-cut", "convergence", "history", "probes")])

    def test_a_solution_of_zero_is_drawn(self):
        self.solve(LINEAR, {"Equation/Source": 0, "Equation/Exact solution": 0, "Mesh/Levels": 2,
                            "Boundary/Dirichlet": "all: 0", "Time/End time": 0.02})
        self.assertEqual(len(self.pictures("results", "--mesh")), 3)

    def test_bad_arguments_are_named(self):
        self.assertIn("'missing' is not a directory", self.error("missing"))
        self.assertIn("holds no results", self.error("."))
        self.assertIn("--slice", self.error(".", "--slice", "w=1"))
        self.assertIn("--label", self.error(".", "--label", "a", "--label", "b"))
        self.solve(LINEAR, {"Output/Fields": "false"})
        self.assertIn("nothing to draw", self.error("results"))
        self.assertIn("Output/Lines", self.error("results", "--only", "lines"))

    def test_bad_files_are_named(self):
        self.solve(LINEAR)
        self.assertIn("cannot write", self.error("results", "-o", "test.prm/pictures", status=1))
        field = self.series()[-1][1]
        field.write_bytes(field.read_bytes()[:-100])
        self.assertIn(f"{field.name}' is damaged", self.error("results"))
        field.unlink()
        self.assertIn("cannot read", self.error("results"))
        self.write("results/summary.json", '{"format": 2}')
        self.assertIn("format 2", self.error("results"))


class Probes(PlotCase):
    # u is the source's integral everywhere.
    TANK = {"Mesh/Cells": 1, "Boundary/Neumann": "all: 0", "Time/End time": 4, "Time/Step": 0.5,
            "Equation/Source": "t < 3 ? 2 : -2", "Output/Probes": "0.5, 0.25; 1, 1"}

    def panels(self, *names):
        return draw_probes([Results(self.folder / name, name) for name in names])["probes"].axes

    def test_each_probe_has_a_panel_with_its_arrival_and_its_peak(self):
        self.solve("", self.TANK)
        first, second = self.panels("results")
        self.assertEqual([first.get_title(), second.get_title()],
                         ["probe at (0.5, 0.25)", "probe at (1, 1)"])
        curve = first.lines[0]
        np.testing.assert_allclose(curve.get_ydata(), [0, 1, 2, 3, 4, 5, 6, 5, 4], atol=1e-8)
        self.assertEqual(curve.get_label(), "half at t = 1.5, peak 6 at t = 3")
        self.assertEqual(first.get_xscale(), "linear")
        self.assertEqual(self.pictures("results", "--only", "probes"), ["results/probes.png"])

    def test_runs_share_a_place_and_an_early_front_gets_logarithmic_time(self):
        self.write("a/history.csv", "time,min,max,integral,probe 1 (0 0),probe 2 (1 1)\n"
                   "0,0,0,0,7,4\n1,0,0,0,7,3\n2,0,0,0,7,0\n100,0,0,0,7,0\n")
        self.write("b/history.csv", "time,min,max,integral,probe 1 (1 1)\n"
                   "0,0,0,0,nan\n1,0,0,0,0\n3,0,0,0,1\n100,0,0,0,1\n")
        flat, shared = self.panels("a", "b")
        self.assertEqual(flat.get_legend_handles_labels()[1], ["a"])
        self.assertEqual(shared.get_legend_handles_labels()[1],
                         ["a, half at t = 1.333", "b, half at t = 2"])
        self.assertEqual(shared.get_xscale(), "log")

    def test_a_steady_run_has_no_curves(self):
        self.solve(LINEAR, {"Output/Probes": "0.5, 0.5"})
        self.assertIn("Output/Probes and Time/End time", self.error("results", "--only", "probes"))


class Species(PlotCase):
    # The species stay 1 + x and 5 - 2 x. The second is named like a wall's column.
    LINES = {"Species": "A, size", "Mesh/Cells": 2, "Time/End time": 1, "Time/Step": 1,
             "Equation/Diffusion": 1, "Output/Lines": "across: 0, 0.5, 1, 0.5, 5",
             "Output/Walls": "right", "Output/Probes": "1, 1",
             "Species A/Boundary/Dirichlet": "all: 1 + x",
             "Species A/Equation/Initial value": "1 + x",
             "Species size/Boundary/Dirichlet": "all: 5 - 2*x",
             "Species size/Equation/Initial value": "5 - 2*x"}

    def test_every_picture_shows_the_chosen_one(self):
        self.solve("", self.LINES, ranks=2)
        run = Results(self.folder / "results", species="size")
        _, field = run.field()
        line, wall = run.lines()["across"], run.walls()["right"]
        np.testing.assert_allclose(field.values, 5 - 2 * field.points[:, 0], atol=1e-8)
        np.testing.assert_allclose(line["u"], 5 - 2 * line["x"], atol=1e-8)
        np.testing.assert_allclose([wall["u"] - 3, wall["flux"] - 2], 0, atol=1e-6)
        np.testing.assert_allclose(run.history()["integral"], 4)
        self.assertEqual(draw_probes([run])["probes"].axes[0].get_ylabel(), "size")
        self.assertIn("results/field-size.png", self.pictures("results", "--species", "size"))
        self.assertIn("no species 'B'. It has A, size.", self.error("results", "--species", "B"))


if __name__ == "__main__":
    harness.main()
