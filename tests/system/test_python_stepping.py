"""A second solve gives what a new one gives, and stepping by hand gives what the equations give."""

import math
import os

import numpy as np

import harness
import python_harness
from python_harness import SOLVERS, bmz

CHANNEL = {"Constants": "g = 1, k = 0.5", "Mesh/Cells": (8, 4), "Equation/Velocity": ("1 + y", 0),
           "Equation/Diffusion": 0.01, "Boundary/Dirichlet": "left: g; top: 0",
           "Boundary/Robin": "bottom: k, 0.1", "Boundary/Neumann": "all: 0",
           "Equation/Point sources": "0.4, 0.4: 0"}
IN_TIME = {"Time/End time": 0.4, "Time/Step": 0.1}
DARCY = {"Equation/Velocity": 0, "Flow/Model": "darcy", "Flow/Head": "left: 1 + y; right: 0"}
# Each with what it leaves to be done.
CHANGES = (({"Equation/Source": "x"}, "loads"), ({"Constants": "g = 2, k = 0.5"}, "loads"),
           ({"Boundary/Dirichlet": "left: g*y; top: -1"}, "loads"),
           ({"Boundary/Robin": "bottom: k, 1"}, "loads"),
           ({"Boundary/Neumann": "all: 0.01"}, "all"),
           ({"Boundary/Neumann": "all: 0.02"}, "loads"), ({"Equation/Source": "t < 0.15"}, "loads"),
           ({"Equation/Point sources": "0.4, 0.4: 1", "Equation/Initial value": "y"}, "loads"),
           ({"Output/Probes": (0.3, 0.3), "Equation/Source": 0}, "loads"),
           ({"Constants": "g = 2, k = 0.51"}, "matrices"),
           ({"Equation/Reaction": 0.01}, "matrices"),
           ({"Equation/Point sources": "0.6, 0.4: 1"}, "matrices"),
           ({"Equation/Diffusion": 1e-5}, "all"), ({"Boundary/Dirichlet": "left: 1"}, "all"),
           ({"Boundary/Neumann": "top, left: 0; all: 0"}, None),
           ({"Boundary/Dirichlet": "left: 3"}, "all"), ({"Mesh/Cells": 4}, "all"))
# The same everywhere, so that u′ = f − c u.
TANK = {"Mesh/Cells": 4, "Boundary/Neumann": "all: 0", "Time/End time": 1, "Time/Step": 0.1}
METHODS = ("bmz", "dg", "supg", "rfb")


class Reuse(python_harness.TestCase):
    def test_a_changed_simulation_equals_a_new_one(self):
        for variant in ({}, IN_TIME, DARCY, {"Method/Name": "dg"}, {"Method/Bounds": "-1, 50"},
                        {**IN_TIME, **DARCY, "Method/Name": "dg"}):
            simulation = bmz.Simulation(CHANNEL, variant)
            simulation.solve()
            for number, (change, work) in enumerate(CHANGES):
                if work is None:
                    simulation.update(change)
                    continue
                with self.subTest(variant=variant, change=change):
                    simulation.update(change)
                    new = bmz.Simulation(CHANNEL, variant)
                    for earlier, _ in CHANGES[:number + 1]:
                        new.update(earlier)
                    summary = simulation.solve()
                    self.assert_same_summary(summary, new.solve(), 1e-7, SOLVERS)
                    # The layers' plan needs a computed flow on the mesh without them.
                    plans_anew = work == "matrices" and "Flow/Model" in variant
                    self.assertEqual("mesh" in summary["phases"], work == "all" or plans_anew)
                    if work == "loads" and summary["method"] == "bmz" and not summary["steps"]:
                        self.assertNotIn("cell matrices", summary["phases"])

    def test_new_data_renew_what_names_them(self):
        settings = {**CHANNEL, **DARCY, "Flow/Conductivity": "K", "Equation/Source": "f",
                    "Equation/Reaction": "c", "Mesh/Wall layers": False}
        random = np.random.default_rng(4)
        simulation, data = bmz.Simulation(settings), {name: np.ones(32) for name in "Kfc"}
        for name, values in data.items():
            simulation.set_cell_data(name, values)
        simulation.solve()
        for changed, phases in (("f", set()), ("c", {"cell matrices"}),
                                ("K", {"cell matrices", "flow"})):
            data[changed] = 1 + random.random(32)
            simulation.set_cell_data(changed, data[changed])
            new = bmz.Simulation(settings)
            for name, values in data.items():
                new.set_cell_data(name, values)
            summary = simulation.solve()
            self.assert_same_summary(summary, new.solve(), 1e-7, SOLVERS)
            self.assertEqual({"cell matrices", "flow"} & set(summary["phases"]), phases)

    def test_a_file_that_has_been_written_is_read_again(self):
        path = self.write("f.csv", "x,f\n0,1\n1,1\n")
        simulation = bmz.Simulation(TANK, {"Equation/Tables": path, "Equation/Source": "f"})
        self.assertAlmostEqual(simulation.solve()["integral"], 1, delta=1e-9)
        self.write("f.csv", "x,f\n0,2.0\n1,2.0\n")
        self.assertAlmostEqual(simulation.solve()["integral"], 2, delta=1e-9)

    def test_a_stored_flow_stays_for_new_boundary_values(self):
        simulation = bmz.Simulation({"Mesh/File": harness.ROOT / "prm/import/mixer",
                                     "Equation/Diffusion": 1e-3, "Boundary/Neumann": "all: 0"})
        for a, b in ((1, 0), (2, 3)):
            simulation.set("Boundary/Open", {"inletA": a, "inletB": b})
            summary = simulation.solve()
            self.assertAlmostEqual(summary["means"]["outlet"], (a + 0.6 * b) / 1.6, delta=0.01)
        self.assertNotIn("mesh", summary["phases"])

    def test_the_memory_does_not_grow(self):
        def resident():
            with open("/proc/self/statm") as statm:
                return int(statm.read().split()[1]) * os.sysconf("SC_PAGE_SIZE")

        def solve(count):
            for k in range(count):
                bmz.Simulation(CHANNEL, {"Equation/Source": k, "Mesh/Cells": 4}).solve()
            return resident()

        self.assertLess(-solve(10) + solve(100), 1e6)


class Stepping(python_harness.TestCase):
    def test_pauses_on_the_steps_change_nothing(self):
        for scheme in ("tr-bdf2", "crank-nicolson", "bdf2"):
            simulation = bmz.Simulation(CHANNEL, {**IN_TIME, "Time/Scheme": scheme})
            self.assertEqual((simulation.time, simulation.finished), (0, False))
            self.assertAlmostEqual(simulation.step(), 0.1)
            self.assertIn("right", simulation.advance_to(0.3)["means"])
            summary, history = simulation.advance_to(), simulation.history()
            self.assertTrue(simulation.finished)
            self.assert_same_summary(summary, simulation.solve(), 1e-8, SOLVERS)
            self.assert_close(history["integral"], simulation.history()["integral"], 1e-8)

    def test_a_source_that_is_switched_between_two_steps(self):
        for variant in ({}, {"Method/Name": "dg"}, {"Time/Tolerance": 1e-3},
                        {"Time/Scheme": "bdf2"}, {"Adaptivity/Cycles": 1}):
            with self.subTest(variant):
                simulation = bmz.Simulation(TANK, variant)
                for source, time, value in ((0, 0.25, 0), (2, 0.5, 0.5), (-1, 0.77, 0.23),
                                            (0, 1.5, 0.23)):
                    simulation.update({"Equation/Source": source, "Time/End time": max(time, 1)})
                    summary = simulation.advance_to(time)
                    self.assertAlmostEqual(summary["time"], time, delta=1e-12)
                    self.assert_close([summary["produced"], *simulation.vertex_values()], value,
                                      1e-8)

    def test_a_change_equals_data_that_jump(self):
        for method in METHODS[:2]:
            for key, first, second, both in (
                    ("Boundary/Dirichlet", "left: 1", "left: 0", "left: t < 0.2"),
                    ("Equation/Velocity", "1; 0", "0.5; -1", "t < 0.2 ? 1 : 0.5; -(t >= 0.2)")):
                with self.subTest(method=method, key=key):
                    settings = {**CHANNEL, **IN_TIME, "Method/Name": method, "Time/Step": 0.02,
                                "Mesh/Wall layers": False, "Equation/Diffusion": 0.1}
                    whole = bmz.Simulation(settings, {key: both})
                    whole.solve()
                    simulation = bmz.Simulation(settings, {key: first})
                    simulation.advance_to(0.2)
                    simulation.set(key, second)
                    simulation.advance_to()
                    self.assert_close(simulation.cell_means(), whole.cell_means(), 1e-3)
                    self.assertEqual(len(simulation.history()["time"]), 21)

    def test_what_a_run_under_way_cannot_take(self):
        simulation = bmz.Simulation(TANK, {"Equation/Source": 1})
        simulation.advance_to(0.5)
        for time, text in ((0.2, "Restart to go back"), (2, "End time is 1")):
            self.assertRaisesRegex(bmz.InputError, text, simulation.advance_to, time)
        for key, value, text in (("Mesh/Cells", 8, "Mesh/Cells cannot change"),
                                 ("Equation/Wells", "0.5, 0.5: 1, 1", "number of"),
                                 ("Equation/Source", "typo", "typo"),
                                 ("Time/End time", 0.1, "the run is at")):
            before = simulation.get(key)
            simulation.set(key, value)
            self.assertRaisesRegex(bmz.InputError, text, simulation.step)
            simulation.set(key, before)
        self.assertAlmostEqual(simulation.advance_to()["integral"], 1, delta=1e-9)
        simulation.restart()
        self.assertEqual((simulation.time, simulation.summary()["integral"]), (0, 0))
        self.assertRaisesRegex(bmz.InputError, "steady", bmz.Simulation(CHANNEL).step)

    def test_replaced_means_are_kept_and_counted(self):
        values = np.random.default_rng(5).uniform(2, 3, (4, 8))
        for method in METHODS:
            with self.subTest(method):
                simulation = bmz.Simulation(CHANNEL, {**IN_TIME, "Method/Name": method,
                                                      "Boundary/Dirichlet": None,
                                                      "Equation/Velocity": 0,
                                                      "Mesh/Wall layers": False})
                simulation.advance_to(0.2)
                simulation.set_cell_means(values)
                self.assertAlmostEqual(simulation.summary()["integral"], values.mean(), delta=1e-9)
                if method != "supg":
                    self.assert_close(simulation.cell_means(), values.ravel(), 1e-9)
                summary = simulation.advance_to()
                self.assertGreater(summary["max"], 2)
                self.assertAlmostEqual(summary["integral"] + sum(summary["passed"].values()),
                                       summary["produced"], delta=1e-8)

    def test_a_decay_by_hand_scales_the_whole_solution(self):
        """With zero data, a decay commutes with the transport. So splitting makes no error."""
        for method in METHODS:
            with self.subTest(method):
                settings = {**CHANNEL, **IN_TIME, "Method/Name": method, "Method/Bounds": None,
                            "Equation/Initial value": "x*(1 - y)", "Time/Scheme": "backward-euler",
                            "Boundary/Dirichlet": "left, top: 0", "Boundary/Robin": None}
                plain, split = bmz.Simulation(settings), bmz.Simulation(settings)
                plain.solve()
                while not split.finished:
                    split.step()
                    split.set_cell_means(split.cell_means() * math.exp(-0.1))
                points = np.random.default_rng(6).random((20, 2))
                self.assert_close(split.values_at(points),
                                  plain.values_at(points) * math.exp(-0.4), 1e-8)

    def test_means_before_the_first_step_are_the_initial_value(self):
        simulation = bmz.Simulation(TANK, {"Equation/Initial value": "x"})
        simulation.set_cell_means(np.full(16, 3))
        simulation.set("Equation/Source", 1)
        summary = simulation.solve()
        self.assert_close([summary[key] for key in ("min", "max", "produced")], [4, 4, 1], 1e-8)
        self.assertAlmostEqual(simulation.history()["integral"][0], 3, delta=1e-9)
        self.assertAlmostEqual(simulation.solve()["integral"], 1.5, delta=1e-8)


class Species(python_harness.TestCase):
    CHAIN = {**TANK, "Species": ["A", "B"], "Constants": {"k": 1}, "Time/Step": 0.02,
             "Equation/Reactions": "A -> B: k*A", "Species A": {"Equation": {"Initial value": 1}}}

    def test_changes_between_solves(self):
        simulation = bmz.Simulation(self.CHAIN)
        self.assertEqual(simulation.get("Species A/Equation/Initial value"), "1")
        # In the last two, A′ = −2 A − A and A′ = −3 A².
        for change, total, value in (
                ({}, 1, math.exp(-1)),
                ({"Species A/Equation/Initial value": 3}, 3, 3 * math.exp(-1)),
                ({"Constants": "k = 2"}, 3, 3 * math.exp(-2)),
                ({"Species A/Equation/Source": "-A", "Species B/Equation/Source": "A"}, 3,
                 3 * math.exp(-3)),
                ({"Species A/Equation/Source": 0, "Species B/Equation/Source": 0,
                  "Equation/Reactions": "A -> B: A^2"}, 3, 0.75)):
            with self.subTest(change):
                simulation.update(change)
                summary = simulation.solve()
                self.assert_close(simulation.values_at([(0.3, 0.3)], species="A"), value, 2e-3)
                self.assert_close(simulation.cell_means("B"), total - value, 2e-3)
                self.assert_close(summary["species"]["B"]["integral"], total - value, 2e-3)
        self.assertLessEqual({"A", "B"}, set(simulation.field().point_data))

    def test_one_species_is_replaced_and_the_rate_changed(self):
        for method in METHODS[:2]:
            simulation = bmz.Simulation(self.CHAIN, {"Method/Name": method})
            simulation.advance_to(0.5)
            simulation.set_cell_means(np.full(16, 5), species="B")
            simulation.set_constants(k=2)
            simulation.advance_to()
            self.assert_close(simulation.vertex_values("A"), math.exp(-1.5), 1e-3)
            self.assert_close(simulation.vertex_values("B"), 5 + math.exp(-0.5) - math.exp(-1.5),
                              1e-3)


if __name__ == "__main__":
    python_harness.main()
