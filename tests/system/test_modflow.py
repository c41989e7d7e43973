"""Transport in flows that MODFLOW 6 has computed. tests/models describes them."""

import sys

import numpy as np

import aquifers
import harness

# The porosity, the dispersivities, the conditions, and the end.
SETTINGS = {
    "layered": (0.25, "20; 4; 0.4", "RCH: CONC; all: 0", 6000),
    "voronoi": (0.25, "15; 3; 3", "SRC: CONC; all: 0", 6000),
    "transient": (0.2, "10; 2; 2", "POND: CONC; all: 0", "auto"),
    "rewetting": (0.3, "5; 1; 0.1", "RCH: 10*(x < 60); all: 0", "auto"),
    "newton": (0.3, "5; 1; 0.1", "RCH: 10*(x < 60); all: 0", "auto")}
DRYING = ("rewetting", "newton")


class ModelCase(harness.TestCase):
    def prm(self, name, grid=None):
        capacity, dispersivity, conditions, end = SETTINGS[name]
        return f"""
            subsection Mesh
              set File = {grid or (aquifers.MODELS / name if name in DRYING
                                   else next((aquifers.MODELS / name).glob("*.grb")))}
            end
            subsection Equation
              set Capacity     = {capacity}
              set Dispersivity = {dispersivity}
            end
            subsection Boundary
              set Open = {conditions}
            end
            subsection Time
              set End time = {end}
            end
            """

    def curves(self):
        rows = self.history()
        return {name: np.array([row[name] for row in rows]) for name in rows[0]}

    def assert_same_curves(self, first, second, tolerance):
        self.assertEqual(list(first), list(second))
        for name in set(first) - {"iterations", "imbalance", "bounds_source", "bounds_mass"}:
            # What storage takes is round-off, if the specific yield is the porosity.
            size = np.abs(first[name.replace("storage", "PUMP")]).max()
            self.assertLessEqual(np.abs(first[name] - second[name]).max(), tolerance * size, name)

    def assert_budget(self, curves):
        passed = sum(values for name, values in curves.items() if name.startswith("passed "))
        missing = curves["integral"] - curves["integral"][0] + passed - curves["produced"]
        self.assertLess(np.abs(missing).max(), 1e-8 * curves["integral"].max())


class Curves(ModelCase):
    def check(self, name, tolerance):
        self.assertEqual(self.solve(self.prm(name))["method"], "dg")
        self.assertNotIn("Warning", self.log())
        ours, reference = self.curves(), harness.read_csv(aquifers.MODELS / name / "reference.csv")
        for column in list(reference[0])[1:]:
            package, _, kind = column.partition(" ")
            if kind == "stored":
                curve = ours["integral"]
            elif kind == "conc out":
                flow = ours[f"flow {package}"]
                curve = ours[f"flux {package}"] / np.where(flow > 0, flow, np.inf)
            else:
                curve = (ours[f"entered {package}"]
                         + (kind == "mass out") * ours[f"passed {package}"])
            self.assertGreaterEqual(curve.min(), 0, column)
            expected = np.array([row[column] for row in reference])
            found = np.interp([row["time"] for row in reference], ours["time"], curve)
            self.assertLess(np.abs(found - expected).max() / expected.max(), tolerance, column)
        for column in ours:
            if column == "min" or column.startswith("mean "):
                self.assertGreaterEqual(ours[column].min(), 0, column)
        self.assert_budget(ours)
        return ours

    def test_layered(self):
        ours = self.check("layered", 0.035)
        self.assertEqual([well["name"] for well in self.summary()["wells"]],
                         ["DEEP_3_5_10", "SHALLOW_1_7_9"])
        np.testing.assert_allclose(ours["drawn DEEP_3_5_10"], ours["passed DEEP"])
        np.testing.assert_allclose(ours["flow DEEP_3_5_10"], 250)
        np.testing.assert_allclose(ours["mean DEEP_3_5_10"][-1], ours["flux DEEP"][-1] / 250)

    def test_voronoi(self):
        self.check("voronoi", 0.035)

    def test_transient(self):
        ours = self.check("transient", 0.06)
        steps = 60.0 * np.arange(1, 26)
        self.assertLessEqual(set(steps), set(ours["time"]))
        self.assertEqual(list(aquifers.read_concentrations(self.results / "concentration.ucn")),
                         list(steps))
        self.assertLess(np.abs(ours["passed storage"]).max(), 1e-5 * ours["integral"].max())


class DryCells(ModelCase):
    def test_a_uniform_value_stays(self):
        for name in DRYING:
            with self.subTest(name):
                self.solve(self.prm(name), {"Equation/Initial value": 3, "Boundary/Open": "all: 3",
                                            "Method/Bounds": ""})
                curves = self.curves()
                np.testing.assert_allclose([curves["min"], curves["max"]], 3, rtol=1e-8)
                self.assert_budget(curves)
                saved = aquifers.read_concentrations(self.results / "concentration.ucn").values()
                n_dry = [(layers[0] == -1e30).sum() for layers in saved]
                self.assertEqual((n_dry[3], n_dry[7], n_dry[-1]), (20, 0, 20))

    def test_the_water_starts_at_the_initial_heads(self):
        """20 columns of 500 m² are filled up to 16 m, but for one cell that is passed through."""
        self.solve(self.prm("newton"), {"Equation/Initial value": 1, "Time/End time": 10})
        self.assertAlmostEqual(self.history()[0]["integral"] / (0.3 * 500 * (20 * 16 - 5.4)), 1, 6)

    def test_a_plume_keeps_its_mass(self):
        for name in DRYING:
            with self.subTest(name):
                self.solve(self.prm(name))
                self.assertNotIn("Warning", self.log())
                curves = self.curves()
                self.assert_budget(curves)
                self.assertAlmostEqual(curves["entered RCH"][-1] / (10 * 4500 * 200 * 9.2e-3), 1, 4)
                self.assertGreaterEqual(min(curves["min"].min(), curves["flux PUMP"].min()), 0)
                self.assertLessEqual(curves["max"].max(), 10)


class Invariance(ModelCase):
    def test_the_place_on_the_map_does_not_matter(self):
        for name in ("layered", "voronoi", "transient"):
            with self.subTest(name):
                self.solve(self.prm(name))
                expected, grid = self.curves(), aquifers.copy_model(name, self.folder)
                aquifers.move_grid(grid, 6e5, 5e6, 37)
                self.solve(self.prm(name, grid))
                self.assertGreater(self.summary()["wells"][0]["position"][1], 5e6)
                self.assert_same_curves(expected, self.curves(), 1e-6)

    def test_a_run_resumes_within_a_period_on_other_ranks(self):
        prm, path = self.prm("rewetting"), self.results / "concentration.ucn"
        steps = {"Time/Step": 10, "Time/Checkpoint interval": 1000}
        self.solve(prm, {"Time/Step": 10})
        expected, concentrations = self.curves(), aquifers.read_concentrations(path)
        self.solve(prm, {**steps, "Time/End time": 250}, ranks=2)
        self.solve(prm, steps, ranks=3, flags=["--resume"])
        self.assert_same_curves(expected, self.curves(), 1e-8)
        resumed = aquifers.read_concentrations(path)
        self.assertEqual(list(resumed), sorted([*concentrations, 250]))
        for time, layers in concentrations.items():
            np.testing.assert_allclose(resumed[time], layers, atol=1e-7)

    def test_the_default_step_lets_a_run_go_on(self):
        self.solve(self.prm("layered"), {"Time/End time": 500, "Time/Checkpoint interval": 1000})
        self.solve(self.results / "parameters.prm", {"Time/End time": 6000}, flags=["--resume"])
        self.assert_budget(self.curves())


class Faults(ModelCase):
    def test_a_package_without_flows_is_named(self):
        grid = aquifers.copy_model("newton", self.folder)
        budget = grid.with_name("flow.cbc")
        budget.write_bytes(b"".join(data for name, data in aquifers.records(budget.read_bytes())
                                    if name != "PUMP"))
        message = self.refuse(self.prm("newton", grid.parent), ranks=2)
        self.assertIn("in step 1 of period 1: layer 3, row 2, column 6 loses 60 ", message)
        self.assertIn("a package saved no flows: there are none of PUMP.", message)

    def test_a_cut_off_budget_is_refused(self):
        grid = aquifers.copy_model("transient", self.folder)
        budget = grid.with_name("flow.cbc")
        budget.write_bytes(budget.read_bytes()[:300_000])
        self.assertRegex(self.refuse(self.prm("transient", grid)), "cut off.* step 1 of period 6")

    def test_settings_that_do_not_fit(self):
        for key, value, words in (
                ("Time/End time", 1501, "beyond the stored flow, which ends at t = 1500"),
                ("Boundary/Open", "all: CONC", "has no auxiliary column CONC"),
                ("Boundary/Robin", "RIV: 1, 1", "'RIV' is a package"),
                ("Output/Wells", "RIV", "'RIV' is no package WEL or MAW"),
                ("Mesh/Arrays", "layer: 1", "there is a variable 'layer' already")):
            with self.subTest(key):
                self.assertIn(words, self.refuse(self.prm("transient"), {key: value}))


class Tools(ModelCase):
    def test_inspect_writes_a_file_that_runs(self):
        for name in ("layered", "newton"):
            with self.subTest(name):
                grid = aquifers.copy_model(name, self.folder)
                run = self.execute([harness.BMZ, "--inspect", grid.relative_to(self.folder)])
                self.assertEqual(run.returncode, 0, run.stderr)
                summary = self.solve(self.folder / run.stdout.split("'")[-2])
                self.assertGreater(summary["entered"]["RCH"], 0)
                self.assertEqual("CONC from 0 to 100" in run.stdout, name == "layered")

    def test_arrays_give_values_by_layer_and_by_cell(self):
        start = np.arange(3 * 10 * 16).reshape(3, 10, 16) % 7 + 1.0
        np.savetxt(self.folder / "upper layer.txt", start[0])
        self.write("model.ic", "BEGIN griddata\n  strt\n    INTERNAL FACTOR 2\n"
                   + " ".join(map(str, start.ravel())) + "\nEND griddata\n")
        self.solve(self.prm("layered"), {
            "Mesh/Arrays": "upper: upper layer.txt, 0, 0.5; strt: model.ic", "Time/End time": 1e-9,
            "Equation/Initial value": "layer2: 9; all: strt + upper", "Time/Step": 1e-9})
        expected = [3 * start[0], 9 + 0 * start[1], 2 * start[2] + 0.5]
        self.solve(self.results / "parameters.prm")
        (found,) = aquifers.read_concentrations(self.results / "concentration.ucn").values()
        self.assertEqual((found == 1e30).sum(), 480 - 442)
        active = found != 1e30
        np.testing.assert_allclose(found[active], np.reshape(expected, (3, -1))[active], rtol=1e-8)

    def test_pictures(self):
        sys.path.insert(0, str(harness.ROOT / "python"))
        from bmz import plot
        from bmz.plot import command
        self.solve(self.prm("voronoi"), {"Time/Step": 1000}, ranks=2)
        figures = plot.figures(self.results, section=(0, 270, 800, 270))
        self.assertEqual(set(figures), {"field", "section", "history", "packages"})
        for name, area in (("field", 800 * 480), ("section", 800 * 10)):
            outlines = [path.vertices for path in figures[name].axes[0].collections[-1].get_paths()]
            areas = [(x[:-1] @ y[1:] - x[1:] @ y[:-1]) / 2 for x, y in map(np.transpose, outlines)]
            self.assertAlmostEqual(sum(areas) / area, 1, 6)
        self.assertEqual({line.get_label() for line in figures["packages"].axes[0].lines},
                         {"PUMP", "EAST"})
        self.assertEqual(command.main([str(self.results), "--layer", "2"]), 2)


if __name__ == "__main__":
    harness.main()
