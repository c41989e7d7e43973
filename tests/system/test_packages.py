"""Packages, storage and zones, in rows of cells whose solutions are known."""

import math

import numpy as np

import aquifers
import harness
from aquifers import Step


class RowCase(harness.TestCase):
    def run_row(self, n_columns, steps, settings, ranks=1, **shape):
        grid = aquifers.write_row(self.folder, n_columns, steps, **shape)
        return self.solve(f"subsection Mesh\n set File = {grid}\nend\n", settings, ranks)

    def last_values(self):
        return list(aquifers.read_concentrations(self.results / "concentration.ucn").values())[-1]


class Packages(RowCase):
    def test_evaporation_leaves_the_solute_unless_it_is_named(self):
        """Of the 4 that enter, 3 evaporate."""
        step = Step(1, {(0, 1): 4, (1, 2): 1}, {
            "WEL IN": [(0, 4, 2)], "EVT TREES": [(1, -3, 0)], "DRN OUT": [(2, -1, 0)]})
        for conditions, trees in (("IN: CONC; all: 0", 0), ("IN: CONC; TREES: 0", 6)):
            with self.subTest(conditions):
                summary = self.run_row(3, [step], {"Boundary/Open": conditions})
                np.testing.assert_allclose(list(summary["fluxes"].values()), [-8, trees, 8 - trees])
                np.testing.assert_allclose(list(summary["flows"].values()), [-4, 3, 1])
                self.assertAlmostEqual(summary["means"]["OUT"], 8 - trees)

    def test_a_package_both_gives_and_takes(self):
        """A stream loses 1 with 5 and 3 with 1, and gains it all back."""
        step = Step(1, {(0, 1): 1, (1, 2): 4}, {"SFR STREAM": [(0, 1, 5), (1, 3, 1), (2, -4, 99)]})
        summary = self.run_row(3, [step], {"Boundary/Open": "STREAM: CONC", "Time/End time": 100})
        self.assertAlmostEqual(summary["entered"]["STREAM"], 800)
        self.assertAlmostEqual(summary["passed"]["STREAM"], -summary["integral"])
        self.assertAlmostEqual(self.last_values()[0, 2], 2)

    def test_wells_are_reported_one_by_one(self):
        """A second source lies between the two."""
        step = Step(1, {(0, 1): 2, (1, 2): 1, (2, 3): 2}, {
            "GHB IN": [(0, 2, 3), (2, 1, 7)], "WEL FIELD": [(1, -1, 0), (3, -2, 0)]})
        wells = self.run_row(4, [step], {"Boundary/Open": "IN: CONC"}, ranks=2)["wells"]
        self.assertEqual([well["name"] for well in wells], ["FIELD_1_1_2", "FIELD_1_1_4"])
        np.testing.assert_allclose([[well["flow"], well["mean"], well["draw"]] for well in wells],
                                   [[1, 3, 3], [2, 5, 10]])
        self.assertEqual(self.run_row(4, [step], {"Output/Wells": ""})["wells"], [])

    def test_a_budget_without_residuals_must_balance_too(self):
        grid = aquifers.write_row(self.folder, 2, [Step(1, {(0, 1): 4}, {"WEL IN": [(0, 4, 0)]})])
        self.assertIn("in step 1, which ends at t = 1: layer 1, row 1, column 2 loses 4",
                      self.refuse(f"subsection Mesh\n set File = {grid}\nend\n"))


class Storage(RowCase):
    def test_a_rising_table_dilutes(self):
        """A tank of porosity 0.5 is filled from 0.2 to 0.8 with clean water, and then drained."""
        steps = [Step(1, packages={"WEL TAP": [(0, 0, 0)]}, saturations=[0.2]),
                 Step(3, {}, {"WEL TAP": [(0, 0.1, 0)]}, [-0.1], [0.8]),
                 Step(2, {}, {"WEL TAP": [(0, -0.1, 0)]}, [0.1], [0.4])]
        summary = self.run_row(1, steps, {"Equation/Capacity": 0.5, "Equation/Initial value": 1})
        for row in self.history():
            self.assertAlmostEqual(row["max"], 1 / np.clip(row["time"], 1, 4), 9)
        self.assertEqual(summary["time"], 6)
        np.testing.assert_allclose([summary["integral"], summary["passed"]["TAP"]], 0.05)
        self.assertAlmostEqual(summary["passed"]["storage"], 0, 12)

    def test_what_the_pores_retain_goes_to_storage(self):
        """The table falls by half. The yield is 0.1, so 0.2 of the porosity of 0.3 stays behind."""
        steps = [Step(1, packages={"WEL TAP": [(0, 0, 0)]}),
                 Step(1, {}, {"WEL TAP": [(0, -0.05, 0)]}, [0.05], [0.5])]
        summary = self.run_row(1, steps, {"Equation/Capacity": 0.3, "Equation/Initial value": 1})
        np.testing.assert_allclose([summary["integral"], *summary["passed"].values()],
                                   [0.15, 0.05, 0.1])

    def test_a_cycle_repeats_the_seasons(self):
        steps = [aquifers.through_row(2, 1, 3, length=2), aquifers.through_row(2, 2, 0.5, length=1)]
        summary = self.run_row(2, steps, {"Boundary/Open": "IN: CONC", "Flow/Cycle": "true",
                                          "Time/End time": 10})
        self.assertAlmostEqual(summary["entered"]["IN"], 3 * 7 + 3)


class Zones(RowCase):
    def run_column(self, n_layers, flow, settings, ranks=1):
        """The water sinks through cubes of size 1 and porosity 0.25."""
        return self.run_row(1, [aquifers.through_row(n_layers, flow)],
                            {"Equation/Capacity": 0.25, **settings}, ranks,
                            levels=range(n_layers, -1, -1))

    def test_a_held_zone_gives_ogata_and_banks_front(self):
        summary = self.run_column(60, 0.25, {
            "Equation/Fixed values": "layer1: 1", "Equation/Dispersivity": "1; 1",
            "Time/End time": 25}, ranks=2)
        exact = [(math.erfc((x - 25) / 10) + math.exp(x) * math.erfc((x + 25) / 10)) / 2
                 for x in np.arange(59) + 0.5]
        np.testing.assert_allclose(self.last_values()[:, 0], [1, *exact], atol=0.005)
        self.assertAlmostEqual(-summary["zones"]["layer1"]["drawn"], summary["produced"])
        self.assertAlmostEqual(summary["produced"], summary["integral"] + summary["passed"]["OUT"])

    def test_a_held_well_disperses_into_its_neighbors(self):
        """Its cell's mean velocity is 0. Each side takes up v t + α, far from the outlets."""
        flows = {**{(k + 1, k): 1 for k in range(30)}, **{(k, k + 1): 1 for k in range(30, 60)}}
        step = Step(1, flows, {"WEL IN": [(30, 2, 0)], "DRN OUT": [(0, -1, 0), (60, -1, 0)]})
        summary = self.run_row(61, [step], {
            "Mesh/Regions": "well: column == 31", "Equation/Fixed values": "well: 1",
            "Equation/Dispersivity": "1; 1", "Time/End time": 12})
        self.assertAlmostEqual(summary["integral"], 1 + 2 * (12 + 1), delta=0.05)
        self.assertIn("the porosity is 1", self.log())

    def test_a_zone_is_held_while_its_condition_is_met(self):
        """It is filled once, and then gives the flow its value until t = 2."""
        for scheme in ("tr-bdf2", "crank-nicolson"):
            with self.subTest(scheme):
                summary = self.run_column(5, 0.5, {
                    "Equation/Fixed values": "layer1: 3, t < 2", "Time/Step": 0.1,
                    "Time/End time": 20, "Time/Scheme": scheme})
                np.testing.assert_allclose([summary["produced"], summary["passed"]["OUT"]],
                                           3 * (0.25 + 0.5 * 2), rtol=1e-6)

    def test_a_parent_decays_below_a_held_zone(self):
        """Each species has its own file, and the zone makes up for what reacts in it."""
        summary = self.run_column(20, 0.5, {
            "Species": "A, B", "Equation/Reactions": "A -> B: 0.05*A",
            "Equation/Fixed values": "layer1: 0", "Species A/Equation/Fixed values": "layer1: 1"})
        parent, daughter = (
            aquifers.read_concentrations(self.results / f"concentration-{name}.ucn")[0][:-1, 0]
            for name in "AB")
        exact = [1, *(-10 * np.diff(np.exp(-0.1 * np.arange(19))))]
        np.testing.assert_allclose([parent, 1 - daughter], [exact, exact], rtol=1e-3)
        np.testing.assert_allclose([summary["species"][name]["zones"]["layer1"]["draw"]
                                    for name in "AB"], [-0.55, 0.05])

    def test_a_zone_comes_from_an_array(self):
        self.write("zones.txt", "1 4 4 1")
        self.run_row(4, [Step(packages={"WEL NONE": []})], {
            "Mesh/Arrays": "zone: zones.txt", "Mesh/Regions": "spill: zone == 4",
            "Equation/Loading": "spill: 3", "Time/End time": 2})
        np.testing.assert_allclose(self.last_values(), [[0, 3, 3, 0]], atol=1e-12)

    def test_a_loading_is_even_over_the_water(self):
        step = Step(packages={"WEL NONE": []}, saturations=[0, 0.5, 1, 1])
        summary = self.run_row(2, [step], {"Equation/Loading": "all: 3*t", "Time/End time": 2},
                               ranks=2, levels=(3, 1, 0))
        self.assertAlmostEqual(summary["integral"], 6)
        np.testing.assert_allclose(self.last_values(), [[-1e30, 2], [2, 2]], rtol=1e-4)

    def test_zones_that_cannot_be(self):
        grid = aquifers.write_row(self.folder, 2, [aquifers.through_row(2, 1)])
        for settings, words in (
                ({"Mesh/File": grid, "Equation/Loading": "layer1: x"}, "may depend only on t"),
                ({"Mesh/File": grid, "Equation/Fixed values": "layer2: 1"}, "unknown region"),
                ({"Equation/Loading": "all: 1"}, "only the method dg")):
            with self.subTest(words):
                self.assertIn(words, self.refuse("set Constants = a = 1\n", settings))


if __name__ == "__main__":
    harness.main()
