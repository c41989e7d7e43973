"""The Python package gives what the program gives, and refuses what it cannot take."""

import logging
import os
import re
import warnings

import meshio
import numpy as np
import pandas

import harness
import python_harness
from python_harness import bmz

CHANNEL = {"Mesh/Cells": (8, 4), "Equation/Velocity": (1, 0), "Equation/Diffusion": 0.05,
           "Boundary/Dirichlet": {"left": 1, "top": 0}, "Boundary/Neumann": {"all": 0},
           "Time/End time": 0.3, "Time/Step": 0.1, "Output/Probes": [(0.2, 0.5), (0.5, 0.5)],
           "Output/Walls": ["top"], "Output/Lines": {"axis": (0, 0.5, 1, 0.5, 5)}}
POISSON = {"Mesh/Cells": 4, "Equation/Source": 1, "Boundary/Dirichlet": "all: 0"}


class SameAsTheProgram(python_harness.TestCase):
    def test_the_version(self):
        self.assertIn(f"bmz {bmz.__version__} ", self.execute([harness.BMZ, "--version"]).stdout)

    def test_the_tables_and_the_field(self):
        simulation = bmz.Simulation(CHANNEL)
        summary = simulation.solve()
        self.assertEqual(os.listdir(), [])
        self.assert_same_summary(summary, self.solve(simulation.parameters()), 1e-10)
        for name, table in (("history", simulation.history()),
                            ("wall-top", simulation.walls()["top"]),
                            ("line-axis", simulation.lines()["axis"])):
            pandas.testing.assert_frame_equal(
                pandas.DataFrame(table), pandas.read_csv(f"results/{name}.csv", dtype=float))
        mesh, written = simulation.field().to_meshio(), meshio.read(self.series()[-1][1])
        np.testing.assert_array_equal(mesh.cells[0].data, written.cells[0].data)
        self.assert_close(mesh.points, written.points, 0)
        self.assert_close(mesh.point_data["u"], written.point_data["u"], 1e-10)

    def test_the_cookbooks(self):
        """Those in time take their first steps, unless BMZ_WHOLE_COOKBOOKS is set."""
        pages = harness.ROOT / "doc" / "cookbooks"
        paths = {(pages / link).resolve() for page in pages.glob("*.md")
                 for link in re.findall(r"\]\((\S+\.prm)\)", page.read_text(encoding="utf-8"))[:1]}
        self.assertGreater(len(paths), 5)
        for path in sorted(paths):
            with self.subTest(path.name), bmz.Simulation(path, progress=False) as simulation:
                changes = {"Output/Fields": "false"}
                end, step = (re.search(rf"set {key} *= (.*)", simulation.parameters())[1]
                             for key in ("End time", "Step"))
                if end != "0" and "BMZ_WHOLE_COOKBOOKS" not in os.environ:
                    changes["Time/End time"] = f"{end} / 20" if step == "auto" else f"2 * {step}"
                simulation.update(changes)
                self.assert_same_summary(simulation.solve(), self.solve(path, changes), 1e-10)

    def test_a_study(self):
        simulation = bmz.Simulation(POISSON, {"Mesh/Levels": 3})
        simulation.solve()
        self.assert_same_summary(simulation.solve(), self.solve(simulation.parameters()), 1e-10)
        self.assert_close(simulation.convergence()["cells"], [16, 64, 256], 0)
        self.assertEqual(simulation.cell_means().shape, (16,))

    def test_files_and_checkpoints_on_request(self):
        whole = bmz.Simulation(CHANNEL).solve()
        simulation = bmz.Simulation(CHANNEL, {"Time/End time": 0.1, "Time/Checkpoint interval": 1})
        self.assertEqual(simulation.solve("results"), self.summary())
        self.solve(simulation.parameters(), {"Time/End time": 0.2}, flags=["--resume"])
        simulation.set("Time/End time", 0.3)
        resumed = simulation.solve("results", resume=True)
        self.assert_same_summary(resumed, whole, 1e-8, python_harness.SOLVERS)
        self.assertEqual(len(self.history()), 4)
        self.assert_close(simulation.values_at([(0.2, 0.5)]), whole["probes"][:1], 1e-8)

    def test_the_pictures(self):
        simulation = bmz.Simulation(CHANNEL)
        simulation.solve("results")
        figures = bmz.plot.figures(simulation)
        self.assertEqual(list(figures), list(bmz.plot.figures("results")))
        self.assertLessEqual({"field", "history", "probes", "wall-top", "line-axis"}, set(figures))
        both = bmz.plot.line("axis", simulation, "results", labels=["a", "b"]).axes[0].lines
        self.assertEqual([line.get_label()[0] for line in both], ["a", "b"])
        self.assert_close(both[0].get_ydata(), both[1].get_ydata(), 1e-12)
        self.assertEqual(len(bmz.plot.field(simulation, range=(-1, 2), mesh=True).axes), 2)
        with self.assertRaisesRegex(bmz.InputError, "Mesh/Levels"):
            bmz.plot.convergence(simulation)

    def test_values_of_python_become_text(self):
        simulation = bmz.Simulation({"Mesh": {"Cells": np.array([4, 2])}, "Constants": {"a": 1}})
        self.assertEqual(simulation.get("Mesh/Cells"), "4, 2")
        for key, value, text in (
                ("Equation/Diffusion", [[2, 0.5], [0.5, 1]], "2; 0.5; 1"),
                ("Equation/Velocity", ("max(x, y)", np.float32(0.5)), "max(x, y); 0.5"),
                ("Equation/Wells", {(0.5, 0.5): (1, 2)}, "0.5, 0.5: 1, 2"),
                ("Boundary/Robin", {("left", "top"): (1, "x")}, "left, top: 1, x"),
                ("Mesh/Wall layers", False, "off"), ("Output/Fields", False, "false"),
                ("Method/Bounds", (0, np.inf), "0, inf"), ("Method/Bounds", None, "")):
            simulation.set(key, value)
            self.assertEqual(simulation.get(key), text)
        simulation.set("Constants", "a = 1, b = max(a, 2)")
        simulation.set_constants(a=3, c=4)
        self.assertEqual(simulation.get("Constants"), "c = 4, a = 3, b = max(a, 2)")


class Faults(python_harness.TestCase):
    def test_errors_have_the_programs_message(self):
        for change, kind in (({"Boundary/Dirichlet": "lfet: 0"}, bmz.InputError),
                             ({"Equation/Source": "1/(x - x)"}, bmz.InputError),
                             ({"Boundary/Dirichlet": "", "Boundary/Neumann": "all: 0"}, bmz.Error)):
            path = self.write("bad.prm", bmz.Simulation(POISSON).parameters())
            with self.assertRaises(kind) as caught:
                bmz.Simulation(path, change).solve()
            self.assertIn(str(caught.exception).removeprefix("set:"), self.bmz(path, change).stderr)

    def test_warnings_are_pythons(self):
        simulation = bmz.Simulation(CHANNEL, {"Boundary/Dirichlet": "top: 0"})
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            simulation.solve()
        self.assertEqual({(entry.category, entry.filename) for entry in caught},
                         {(bmz.SimulationWarning, __file__)})
        self.assertIn(f"Warning: {caught[0].message}", self.bmz(simulation.parameters()).stdout)
        self.assertTrue(caught[0].message.kind)

    def test_remarks_go_to_the_logger(self):
        simulation = bmz.Simulation(POISSON, {"Output/Lines": "far: 0, 0, 2, 0, 3"})
        simulation.solve()
        with self.assertLogs("bmz", logging.INFO) as log:
            self.assertTrue(np.isnan(simulation.lines()["far"]["u"][-1]))
        self.assertIn("1 of the 3 samples", log.output[0])

    def test_bad_arrays(self):
        simulation = bmz.Simulation(POISSON, {"Time/End time": 0.01})
        summary = simulation.solve()
        holed = np.where(np.arange(16) == 5, np.nan, 1)
        square = [(0, 0), (1, 0), (1, 1), (0, 1)]
        bad_fields = [np.ones(15), np.ones(17), np.ones((8, 2)), np.ones((16, 5)), holed, [], 1.0,
                      np.ma.masked_invalid(holed), np.ones(16, complex), ["a"] * 16, None,
                      np.full(16, np.inf), [[1], [1, 2]]]
        calls = [(call, arguments) for values in bad_fields for call, arguments in (
            (simulation.set_cell_data, ("f", values)), (simulation.set_point_data, ("f", values)),
            (simulation.set_cell_means, (values,)), (simulation.set_face_flows, (values,)))]
        calls += [(simulation.values_at, (points,)) for points in (
            [0.5], [(0.5, 0.5, 0.5)], [(np.nan, 0.5)], [(2, 2)], np.ones((2, 4)), 0.5)]
        calls += [(simulation.set_mesh, mesh) for mesh in (
            (square, [(0, 1, 4)]), (square, [(0, 1, -1)]), (square, [(0, 1)]), (square, []),
            (square, [(0, 1, 2.5)]), (square, [0, 1, 2]),
            ([(0, 0), (1, np.nan), (0, 1)], [(0, 1, 2)]),
            ([0, 1, 2], [(0, 1, 2)]), (square, [("quad", [(0, 1, 2)])]), (square, [[(0, 1, 9)]]))]
        calls += [(simulation.set_cell_data, (name, np.ones(16))) for name in ("x", "a b", "")]
        calls += [(simulation.set, ("Equation/Source", np.nan)), (simulation.set, ("Mesh/Cels", 1)),
                  (simulation.advance_to, (np.nan,)), (simulation.cell_means, ("B",)),
                  (simulation.field, (0,))]
        for call, arguments in calls:
            with self.subTest(call=call.__name__, arguments=arguments):
                self.assertRaises(bmz.InputError, call, *arguments)
        self.assert_same_summary(simulation.solve(), summary, 1e-9, python_harness.SOLVERS)

    def test_data_must_still_fit_when_the_mesh_has_changed(self):
        simulation = bmz.Simulation(POISSON)
        simulation.set_cell_data("f", np.ones(16))
        simulation.set("Mesh/Cells", 8)
        self.assertRaisesRegex(bmz.InputError, "16 values, but the mesh has 64", simulation.solve)

    def test_calls_without_a_solution(self):
        simulation = bmz.Simulation(CHANNEL)
        results = [simulation.summary, simulation.history, simulation.cell_means, simulation.field,
                   simulation.vertex_values, simulation.walls, simulation.lines,
                   lambda: simulation.values_at([(0.5, 0.5)])]
        for call in results:
            self.assertRaisesRegex(bmz.InputError, "no solution", call)
        summary = simulation.solve()
        # The first fails as it is read, and the second in the middle of the run.
        for source in ("unknown", "t > 0.15 ? 1/(x - x) : 0"):
            simulation.set("Equation/Source", source)
            self.assertRaises(bmz.InputError, simulation.solve)
            for call in (*results, simulation.step):
                self.assertRaisesRegex(bmz.InputError, "has failed", call)
            simulation.set("Equation/Source", 0)
            self.assert_same_summary(simulation.solve(), summary, 1e-9, python_harness.SOLVERS)
        simulation.close()
        self.assertRaisesRegex(bmz.InputError, "closed", simulation.solve)


if __name__ == "__main__":
    python_harness.main()
