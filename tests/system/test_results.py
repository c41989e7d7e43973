"""The files of the output directory, the log, and what becomes of an earlier run's files."""

import math
import os
import pty
import resource
import subprocess
from xml.etree import ElementTree

import harness
from problems import HUMP, LINEAR, square_with_curve


def turns(points):
    """The cross products at the corners of a polygon: all positive if it is counterclockwise."""
    return [(b[0] - a[0]) * (c[1] - b[1]) - (b[1] - a[1]) * (c[0] - b[0])
            for a, b, c in zip(points, points[1:] + points, points[2:] + points)]


class Files(harness.TestCase):
    def test_summary(self):
        summary = self.solve(LINEAR, {"Output/Probes": "0.3, 0.6; 1, 1", "Mesh/Wall layers": "off"},
                             ranks=2)
        self.assertEqual((summary["format"], summary["cells"]), (1, 16))
        # 25 vertices and 40 edges, of which those on the boundary may be left out.
        self.assertIn(summary["unknowns"], range(9 + 24, 25 + 40 + 1))
        for value, expected in zip([summary["min"], summary["max"], summary["integral"],
                                    *summary["probes"]], [1, 4, 2.5, 2.5, 4], strict=True):
            self.assertAlmostEqual(value, expected, delta=1e-8)
        self.assertEqual(list(summary["errors"]), ["L1", "L2", "H1", "stability"])
        self.assertEqual(set(summary["fluxes"]), {"left", "right", "bottom", "top"})
        self.assertAlmostEqual(sum(summary["fluxes"].values()), 2, delta=1e-8)
        self.assertIsInstance(summary["iterations"], int)
        self.assertGreater(summary["seconds"]["solution"], 0)
        self.assertEqual(len(summary["peak_megabytes"]), 2)

    def test_fields_hold_the_solution_on_cells_that_vtk_accepts(self):
        for ranks, overrides, n_cells, vtk_type in [
                (1, {}, 16, 9), (2, {"Mesh/Cell type": "triangle"}, 32, 5),
                (1, {"Output/Subdivisions": 3}, 144, 9), (3, {"Mesh/Cells": 1}, 1, 9)]:
            with self.subTest(overrides):
                n_layers = self.solve(LINEAR, overrides, ranks)["layer_cells"]
                n_layers *= overrides.get("Output/Subdivisions", 1)**2
                field = self.field()
                self.assertEqual(sorted(field["types"]), [vtk_type] * n_cells + [9] * n_layers)
                for (x, y, _), u in zip(field["points"], field["u"], strict=True):
                    self.assertAlmostEqual(u, 1 + x + 2 * y, delta=1e-8)
                for start, end in zip([0] + field["offsets"], field["offsets"]):
                    corners = [field["points"][i] for i in field["connectivity"][start:end]]
                    self.assertGreater(min(turns(corners)), 0)

    def test_a_probe_on_a_corner_far_from_the_origin(self):
        corner = "500000.11, 5000000.11"
        summary = self.solve("", {"Mesh/Lower corner": "500000.1, 5000000.1", "Mesh/Cells": 50,
                                  "Mesh/Upper corner": corner, "Output/Probes": corner,
                                  "Boundary/Dirichlet": "all: 7"})
        self.assertAlmostEqual(summary["probes"][0], 7)

    def test_a_hexahedron_has_the_order_of_vtk(self):
        self.solve("", {"Dimension": 3, "Mesh/Cells": 1, "Boundary/Dirichlet": "all: z"})
        field = self.field()
        self.assertEqual(field["types"], [12])
        self.assertEqual([field["points"][i] for i in field["connectivity"]],
                         [(x, y, z) for z in (0, 1) for x, y in [(0, 0), (1, 0), (1, 1), (0, 1)]])

    def test_history_and_series(self):
        summary = self.solve(HUMP, {"Output/Interval": 8})
        history = self.history()
        self.assertEqual(list(history[0])[:5],
                         ["time", "min", "max", "integral", "probe 1 (0.4 0.6)"])
        self.assertEqual([round(row["time"] / 0.05, 9) for row in history], list(range(21)))
        self.assertEqual(history[-1]["integral"], summary["integral"])
        self.assertEqual(history[-1]["flux left"], summary["fluxes"]["left"])
        self.assertEqual([round(time, 9) for time, _ in self.series()], [0, 0.4, 0.8, 1])
        self.assertEqual(max(self.field()["u"]), summary["max"])
        for time, path in self.series():
            stamp = ElementTree.parse(path).find(".//FieldData/DataArray[@Name='TimeValue']")
            self.assertEqual(float(stamp.text), time)

    def test_lines(self):
        self.solve(LINEAR, {"Output/Lines": "across: 0, 0.5, 1.5, 0.5, 4"}, ranks=2)
        rows = harness.read_csv(self.results / "line-across.csv")
        self.assertEqual([row["distance"] for row in rows], [0, 0.5, 1, 1.5])
        for row in rows[:3]:
            self.assertAlmostEqual(row["u"], 2 + row["x"], delta=1e-8)
        self.assertTrue(math.isnan(rows[3]["u"]))

    def test_a_study_reports_each_level_and_the_orders(self):
        summary = self.solve("", {
            "Mesh/Cells": 8, "Mesh/Levels": 3, "Method/Name": "galerkin",
            "Equation/Source": "2 * pi^2 * sin(pi*x) * sin(pi*y)",
            "Equation/Exact solution": "sin(pi*x) * sin(pi*y)", "Boundary/Dirichlet": "all: 0"})
        self.assertEqual([level["cells"] for level in summary["levels"]], [64, 256, 1024])
        self.assertEqual(summary["errors"], summary["levels"][-1]["errors"])
        row = harness.read_csv(self.results / "convergence.csv")[-1]
        self.assertAlmostEqual(row["L2 order"], 2, delta=0.02)
        self.assertAlmostEqual(row["H1 order"], 1, delta=0.02)
        self.assertIn(f" {row['L2 order']:.2f} ", self.log())

    def test_a_curve_called_all_shares_its_flux_with_the_unnamed_faces(self):
        self.write("square.msh", square_with_curve("all"))
        summary = self.solve("", {"Mesh/File": "square.msh", "Boundary/Dirichlet": "all: 0",
                                  "Equation/Source": 3})
        self.assertAlmostEqual(summary["fluxes"]["all"], 3)

    def test_names_stay_text(self):
        name = "=1+1,<a>&'\\"
        self.write("square.msh", square_with_curve(name))
        summary = self.solve("", {"Mesh/File": "square.msh", "Boundary/Dirichlet": "all: 0",
                                  "Time/End time": 0.01})
        self.assertIn(name, summary["fluxes"])
        self.assertIn("flux " + name, self.history()[-1])


class Log(harness.TestCase):
    def test_the_file_holds_what_the_screen_showed(self):
        shown = self.bmz(HUMP, ranks=2).stdout
        self.assertEqual(shown, self.log())
        self.assertRegex(shown, r"\Abmz \S+ on 2 ranks, with deal.II \d")
        self.assertEqual(shown.count(" left\n") - shown.count("through left\n"), 10)
        self.assertNotIn("\033", shown)

    def test_a_terminal_gets_a_status_line(self):
        ours, theirs = pty.openpty()
        process = subprocess.Popen([harness.BMZ, *self.arguments(HUMP)], cwd=self.folder,
                                   stdout=theirs, env={**harness.ENVIRONMENT, "TERM": "xterm"})
        os.close(theirs)
        shown = b""
        with open(ours, "rb", buffering=0) as terminal:
            try:
                while chunk := terminal.read(4096):
                    shown += chunk
            except OSError:  # This is how a terminal ends.
                pass
        self.assertEqual(process.wait(), 0)
        self.assertRegex(shown, rb"\r\x1b\[K +5 % +step 1 .* left\r")
        self.assertNotIn("\033", self.log())


class Directory(harness.TestCase):
    def names(self):
        return sorted(path.name for path in self.results.iterdir())

    def test_a_run_replaces_an_earlier_one_and_nothing_else(self):
        self.solve(HUMP, {"Output/Interval": 5, "Output/Lines": "a: 0, 0, 1, 1, 3"}, ranks=2)
        self.write("results/notes.txt", "mine")
        self.write("results/line-a-copy.csv", (self.results / "line-a.csv").read_text())
        self.solve(LINEAR, {"Output/Fields": "false"})
        self.assertEqual(self.names(), ["line-a-copy.csv", "log.txt", "notes.txt", "parameters.prm",
                                        "summary.json"])
        self.assertEqual(self.log().count("Method"), 1)

    def test_the_saved_parameters_repeat_the_run(self):
        first = self.solve(HUMP, {"Mesh/Cells": 6})
        saved = self.results / "parameters.prm"
        text, names = saved.read_text(), self.names()
        self.assertEqual(self.execute([harness.BMZ, saved]).returncode, 0)
        self.assertEqual(self.summary()["integral"], first["integral"])
        self.assertEqual((saved.read_text(), self.names()), (text, names))

        self.assertEqual(self.solve(saved, {"Mesh/Cells": 2})["cells"], 4)
        self.assertEqual((self.results / "set-aside-1" / "parameters.prm").read_text(), text)

    def test_a_run_does_not_overwrite_its_input(self):
        own = self.write("results/parameters.prm", LINEAR)
        self.assertIn("parameters.prm", self.refuse(own))
        self.assertEqual(own.read_text(), LINEAR)

    def test_saved_bubbles_do_not_overwrite_the_input(self):
        self.assertIn("overwrite", self.refuse(LINEAR, {"Method/Bubble file": "./test.prm"}))
        self.assertEqual((self.folder / "test.prm").read_text(), LINEAR)

    def test_runs_on_one_rank_share_no_scratch_folder(self):
        # They would remove it from under each other. Here nobody can make one.
        if "(Open MPI) 4." not in self.execute([harness.launch(2)[0], "--version"]).stdout:
            self.skipTest("Open MPI 5 needs the folder, and never removes the shared part")
        run = self.bmz(LINEAR, env={**harness.ENVIRONMENT, "TMPDIR": self.write("file", "")})
        self.assertEqual(run.returncode, 0, run.stderr)

    def test_it_is_created_or_refused_before_the_solve(self):
        self.assertEqual(self.bmz(LINEAR, {"Output/Directory": "a b/c"}).returncode, 0)
        self.assertTrue((self.folder / "a b" / "c" / "summary.json").exists())
        run = self.bmz(LINEAR, {"Output/Directory": "test.prm/results"}, ranks=2)
        self.assertIn("Output/Directory", self.message(run, status=2))
        self.assertNotIn("integral", run.stdout)

    def test_a_full_disk_is_an_error_and_leaves_only_whole_files(self):
        for culprit, size, overrides in [
                ("log.txt", 100, {}),
                ("parameters.prm", 800, {}),
                ("solution-00000.vtu", 4000, {}),
                ("checkpoint.bmz", 4000, {"Output/Fields": "false", "Mesh/Cells": 16,
                                          "Time/Checkpoint interval": 1}),
                ("history.csv", 4000, {"Output/Fields": "false", "Time/Step": 0.01})]:
            with self.subTest(culprit):
                # Open MPI 5 would make a file for shared memory even on one rank.
                run = self.bmz(HUMP, overrides, env={**harness.ENVIRONMENT, "OMPI_MCA_btl": "self"},
                               preexec_fn=lambda size=size: resource.setrlimit(
                                   resource.RLIMIT_FSIZE, (size, size)))
                self.assertIn(culprit, self.message(run, status=1))
                self.assertLessEqual({*self.names()}, {"log.txt", "parameters.prm", "history.csv"})
                for path in self.results.iterdir():
                    self.assertEqual(path.read_text().rpartition("\n")[2], "", path)


if __name__ == "__main__":
    harness.main()
