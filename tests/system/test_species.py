"""Species with the other features: ranks, restarts, adaptivity, the files, and bad input."""

import math
import shutil

import harness
import networks

STREAMS = "prm/reactions/two-streams.prm"
SMALL = {"Mesh/Cells": "12, 8", "Constants": "k = 100, D = 1e-2", "Output/Probes": "5, 0.1"}
# Every kind of process at once.
ALL = {
    "Species": "A, B, S", "Mesh/Cells": 6, "Equation/Velocity": "1; 0.3",
    "Equation/Diffusion": "0.01*(1 + B)", "Equation/Reactions": "A + B -> S: 20*A*B; S -> : S",
    "Boundary/Open": "all: 0; left: y", "Boundary/Wall reactions": "top: A -> B: 0.1*A^2",
    "Species A/Equation/Storage": "A + A/(1 + A + B)", "Species S/Equation/Mobile": "false",
    "Species B/Boundary/Dirichlet": "bottom: 0.5", "Time/End time": 0.4, "Time/Step": 0.1,
    "Output/Probes": "0.2, 0.6", "Output/Fields": "false"}
BATCH = {"Dimension": 1, "Mesh/Cells": 2, "Boundary/Neumann": "all: 0",
         "Equation/Initial value": 1, "Time/End time": 1, "Output/Probes": 0.5}


def figures(summary):
    return [value for own in summary["species"].values()
            for value in (own["integral"], own["produced"], *own["passed"].values(),
                          *own["fluxes"].values(), *own["probes"])]


class Species(harness.TestCase):
    def assert_same(self, first, second, delta):
        for a, b in zip(figures(first), figures(second), strict=True):
            self.assertAlmostEqual(a, b, delta=delta)

    def assert_balance(self, summary, delta=1e-9):
        for name, own in summary["species"].items():
            self.assertAlmostEqual(own["integral"] + sum(own["passed"].values()), own["produced"],
                                   delta=delta, msg=name)

    def test_every_method_keeps_the_elements(self):
        for method in ("rfb", "rfb-nodal", "rfbe", "supg", "galerkin"):
            species = self.solve(STREAMS, {**SMALL, "Method/Name": method})["species"]
            self.assertAlmostEqual(sum(species[name]["fluxes"]["right"] for name in "AC"),
                                   0.5, delta=1e-8, msg=method)
            self.assertGreater(species["C"]["fluxes"]["right"], 0.2, method)

    def test_a_run_resumes_on_other_ranks(self):
        for settings in ({"Method/Name": "bmz", "Equation/Diffusion": 0.01},
                         {"Method/Name": "dg", "Mesh/Cell type": "triangle"}):
            with self.subTest(settings):
                whole = self.solve("", {**ALL, **settings})
                self.assert_balance(whole)
                self.solve("", {**ALL, **settings, "Time/End time": 0.2,
                                "Time/Checkpoint interval": 2}, ranks=3)
                resumed = self.solve("", {**ALL, **settings}, flags=["--resume"])
                self.assert_same(whole, resumed, 1e-7)
                self.assertAlmostEqual(whole["reactions"][2]["extent"],
                                       resumed["reactions"][2]["extent"], delta=1e-7)
                self.assertIn("Equation/Storage of the species A", self.refuse(
                    "", {**ALL, **settings, "Species A/Equation/Storage": "2*A"},
                    flags=["--resume"]))

    def test_the_saved_parameters_repeat_the_run(self):
        first = self.solve("", ALL)
        self.assert_balance(first)
        self.assertEqual(self.history()[-1]["B: passed top"],
                         first["species"]["B"]["passed"]["top"])
        shutil.copy(self.results / "parameters.prm", self.folder / "again.prm")
        self.assert_same(first, self.solve(self.folder / "again.prm"), 1e-14)

    def test_adaptivity_keeps_what_is_stored(self):
        summary = self.solve("", {
            "Species": "A, B", "Mesh/Cells": "40, 1", "Mesh/Upper corner": "10, 0.25",
            "Equation/Velocity": "1; 0", "Equation/Diffusion": 1e-3, "Adaptivity/Cycles": 2,
            "Boundary/Open": "all: 0; left: 1", "Equation/Reactions": "A -> B: A^2",
            "Species A/Equation/Storage": "A + A/(1 + A)", "Time/End time": 4, "Time/Step": 0.1,
            "Output/Fields": "false"}, ranks=2)
        self.assertGreater(summary["mesh_changes"], 0)
        self.assert_balance(summary)

    def test_adaptivity_follows_a_later_species(self):
        summary = self.solve("", {
            "Species": "flat, front", "Mesh/Cells": 8, "Equation/Velocity": "1; 0.3",
            "Equation/Diffusion": 1e-6, "Boundary/Open": "all: 1e6", "Adaptivity/Cycles": 2,
            "Species front/Boundary/Open": "all: 0; left: 1e-6*(y > 0.25)"})
        self.assertGreater(summary["cells"], 1.5 * 64)

    def test_adaptive_steps_follow_the_fastest_species(self):
        summary = self.solve("", {**BATCH, "Species": "slow, A, B", "Time/Tolerance": 1e-4,
                                  "Species B/Equation/Initial value": 0, "Time/Step": 0.5,
                                  "Equation/Reactions": "2 A -> B: 25*A^2"})
        self.assertAlmostEqual(summary["species"]["A"]["probes"][0], 1 / 51, delta=1e-4)
        self.assertAlmostEqual(summary["species"]["B"]["probes"][0], 25 / 51, delta=1e-4)

    def test_a_step_that_fails_is_taken_in_parts(self):
        # u' = u² has no implicit step of this length, and u = 1/(1 − t).
        summary = self.solve("", {**BATCH, "Equation/Source": "u^2", "Time/End time": 0.9,
                                  "Time/Step": 0.9})
        self.assertEqual(summary["steps"], 1)
        self.assertAlmostEqual(summary["probes"][0], 10, delta=5)
        self.assertNotIn("species", summary)
        message = self.message(self.bmz("", {**BATCH, "Equation/Source": "u^2",
                                             "Time/End time": 2, "Time/Step": 0.1}), 1)
        self.assertRegex(message, "iteration for u does not converge: u .* at x = ")

    def test_units_do_not_matter(self):
        plain = self.solve(STREAMS, SMALL)["species"]
        scaled = self.solve(STREAMS, {
            **SMALL, "Equation/Reactions": "1e-9 A + 1e6 B -> C: 1e3*k*A*B",
            "Species A/Boundary/Open": "all: 0; left: 1e-9*(y > 0)",
            "Species B/Boundary/Open": "all: 0; left: 1e6*(y < 0)"})["species"]
        for name, unit in (("A", 1e-9), ("B", 1e6), ("C", 1)):
            self.assertAlmostEqual(scaled[name]["probes"][0] / unit, plain[name]["probes"][0],
                                   delta=1e-8)

    def test_a_temperature_may_be_negative(self):
        # T' = −(T + 10) from T = 1, and c' = −c T² from c = 1.
        species = self.solve("", {**BATCH, "Species": "c, T",
                                  "Equation/Reactions": "c -> : c*T^2/50",
                                  "Species T/Equation/Source": "-(T + 10)"})["species"]
        squares = 100 - 220 * (1 - math.exp(-1)) + 60.5 * (1 - math.exp(-2))
        self.assertAlmostEqual(species["T"]["probes"][0], 11 * math.exp(-1) - 10, delta=1e-3)
        self.assertAlmostEqual(species["c"]["probes"][0], math.exp(-squares / 50), delta=1e-3)

    def test_an_immobile_species_settles_in_a_steady_flow(self):
        for method in ("bmz", "dg"):
            species = self.solve("prm/reactions/dual-domain.prm", {
                "Time/End time": 0, "Boundary/Open": "all: 1", "Method/Name": method,
                "Equation/Reactions": "c -> s: c - 4*s^2"})["species"]
            self.assertAlmostEqual(species["s"]["probes"][0], 0.5, delta=1e-8)

    def test_a_fast_reaction_at_a_wall_gets_layers(self):
        # A gas dissolves into an excess of B, with the flux sqrt(k D).
        species = self.solve("", {
            "Species": "A, B", "Dimension": 1, "Mesh/Cells": 10, "Equation/Diffusion": 1e-3,
            "Equation/Reactions": "A -> : 1e3*A*B", "Boundary/Dirichlet": "all: 1"})["species"]
        self.assertAlmostEqual(species["A"]["fluxes"]["left"], -1, delta=0.02)

    def test_a_given_value_may_name_another_species(self):
        species = self.solve("", {
            "Species": "B, A", "Dimension": 1, "Mesh/Cells": 4, "Output/Probes": 0.5,
            "Species A/Boundary/Dirichlet": "left: 1; right: 3",
            "Species B/Boundary/Dirichlet": "all: A^2"})["species"]
        self.assertAlmostEqual(species["B"]["probes"][0], 5, delta=1e-8)

    def test_products_that_move_alike_share_their_factors(self):
        species = self.solve(STREAMS, {**SMALL, "Species": "A, B, C, P, Q", "Equation/Reactions":
                                       "A + B -> C + 2 P + 3 Q: k*A*B",
                                       "Species Q/Equation/Diffusion": 0.1})["species"]
        c, p, q = (species[name] for name in "CPQ")
        self.assertAlmostEqual(p["probes"][0], 2 * c["probes"][0], delta=1e-10)
        self.assertAlmostEqual(q["fluxes"]["right"], 3 * c["fluxes"]["right"], delta=1e-9)
        self.assertLess(q["probes"][0], 2.9 * c["probes"][0])

    def test_each_file_has_each_species(self):
        summary = self.solve(STREAMS, {**SMALL, "Output/Lines": "across: 5, -0.1, 5, 0.1, 2",
                                       "Output/Walls": "right"}, ranks=2)
        line = harness.read_csv(self.results / "line-across.csv")[-1]
        wall = harness.read_csv(self.results / "wall-right.csv")
        for name, own in summary["species"].items():
            self.assertAlmostEqual(line[name], own["probes"][0], delta=1e-12)
            self.assertAlmostEqual(max(self.field()[name]), own["max"], delta=0.05)
            self.assertAlmostEqual(sum(row[name] * row["size"] for row in wall),
                                   own["fluxes"]["right"], delta=1e-6)
        self.assertEqual(summary["fluxes"], summary["species"]["A"]["fluxes"])
        self.assertEqual(self.field()["u"], self.field()["A"])

    def test_a_rate_that_does_not_stop_gets_a_warning(self):
        self.solve("", {**BATCH, "Equation/Reactions": "u -> : 2"})
        self.assertIn("does not vanish with it", self.log())

    def test_bad_input(self):
        for overrides, words in (
                ({"Equation/Reactions": "A + X -> C: A"}, "Reactions: 'X' is none of the Species"),
                ({"Equation/Reactions": "A + B: A"}, "expected entries of the form"),
                ({"Equation/Reactions": "A*B -> C: A"}, "expected a sum of species"),
                ({"Equation/Reactions": "A -> C: A*log(x - 5)"}, "'A -> C' is not finite at x ="),
                ({"Species B/Equation/Storage": "-B", "Time/End time": 1},
                 "Species B/Equation/Storage: the storage of B must rise with B, but does not at"),
                ({"Equation/Storage": "A"}, "must rise with B"),
                ({"Equation/Capacity": "1 + A"}, "Equation/Storage"),
                ({"Equation/Velocity": "A; 0"}, "cannot depend on the species A"),
                ({"Species Z/Equation/Source": 1}, "'Z' is none of the Species"),
                ({"Species A/Equation/Velocity": "2; 0"}, "the same for all species"),
                ({"Species A/Equation/Wells": "1, 0: 1, 1"}, "Only their values may differ"),
                ({"Boundary/Wall reactions": "lid: A -> : A"}, "unknown boundary part 'lid'"),
                ({"Species": "A, B, C, A"}, "named twice"),
                ({"Species": "A, B, C, k"}, "a constant already"),
                ({"Species": "A, B, " + ", ".join(f"C{k}" for k in range(31))}, "limit of 32")):
            with self.subTest(overrides):
                self.assertIn(words, self.refuse(STREAMS, {**SMALL, **overrides}))
        self.assertIn("is not finite at x =", self.refuse(
            STREAMS, {**SMALL, "Equation/Reactions": "A -> C: A*sqrt(x - 1)"}, ranks=3))

    def test_nothing_reacts_without_the_partner(self):
        """A's front undershoots, which must not make B either."""
        for time in ({}, {"Time/End time": 0.3, "Time/Step": 0.1}):
            for dim, velocity in ((2, "1; 0"), (3, "1; 0; 0")):
                with self.subTest(time=time, dim=dim):
                    species = self.solve("", {
                        **time, "Dimension": dim, "Mesh/Cells": 3, "Species": "A, B, C",
                        "Equation/Velocity": velocity, "Equation/Diffusion": 1e-4,
                        "Equation/Reactions": "A + B -> C: 1e7*A*B", "Boundary/Open": "all: 0",
                        "Species A/Boundary/Open": "all: 0; left: y > 0.5"})["species"]
                    self.assertAlmostEqual(species["A"]["fluxes"]["left"], -0.5, 9)
                    for name in "BC":
                        self.assertLess(abs(species[name]["integral"]), 1e-12)

    def test_a_trace_keeps_its_digits_beside_its_partner(self):
        """B′ = −B²/B₀ halves it over the length 1."""
        species = self.solve("", {
            "Dimension": 1, "Mesh/Cells": 50, "Species": "A, B, C", "Equation/Velocity": 1,
            "Equation/Diffusion": 1e-8, "Equation/Reactions": "A + B -> C: 1e20*A*B^2",
            "Boundary/Open": "all: 0", "Species A/Boundary/Open": "all: 1",
            "Species B/Boundary/Open": "all: 1e-20"})["species"]
        for name in "BC":
            self.assertAlmostEqual(species[name]["fluxes"]["right"] / 1e-20, 0.5, 5)

    def test_drawn_networks_converge_and_keep_their_mass(self):
        for seed in range(12):
            settings, masses = networks.network(seed)
            with self.subTest(seed):
                summary = self.solve("", settings)
                self.assertLess(networks.mass_defect(summary, masses), 1e-8)
                for own in summary["species"].values():
                    self.assertGreaterEqual(own["min"], 0)


if __name__ == "__main__":
    harness.main()
