"""The examples of prm/reactions, against exact and converged values."""

import math

import harness

METHODS = ("bmz", "dg")


class Reactions(harness.TestCase):
    def example(self, name, overrides=None, ranks=1):
        summary = self.solve(f"prm/reactions/{name}.prm", {"Output/Fields": "false",
                                                           **(overrides or {})}, ranks)
        for species, own in summary["species"].items():
            self.assertGreaterEqual(own["min"], 0, species)
        self.assert_balance(summary)
        return summary

    def assert_balance(self, summary):
        rows = self.history() if summary["steps"] else []
        for name, own in summary["species"].items():
            if summary["steps"]:
                terms = [own["integral"], -rows[0][f"{name}: integral"], -own["produced"],
                         *own["passed"].values()]
            else:
                terms = [-own["production"], *own["fluxes"].values()]
            size = max(map(abs, terms + [row[f"{name}: integral"] for row in rows]))
            self.assertLess(abs(sum(terms)), 1e-8 * size, name)

    def assert_near(self, values, expected, delta):
        self.assertEqual(len(values), len(expected))
        for value, right in zip(values, expected):
            self.assertAlmostEqual(value, right, delta=delta)

    def curve(self, species, times, probe=1):
        rows = self.history()
        column = next(key for key in rows[0] if key.startswith(f"{species}: probe {probe} "))
        return [next(row[column] for row in rows if abs(row["time"] - t) < 1e-9) for t in times]

    def test_a_decay_chain(self):
        def single(k, x, v=0.2, d=0.04, t=200):
            w = math.sqrt(v * v + 4 * k * d)
            return sum(math.exp((v + s * w) * x / (2 * d)) / 2
                       * math.erfc((x + s * w * t) / (2 * math.sqrt(d * t))) for s in (-1, 1))

        k = (0.05, 0.02, 0.01)
        for method in (*METHODS, "supg"):
            species = self.example("decay-chain", {"Method/Name": method})["species"]
            for n, name in enumerate("ABC", 1):
                exact = [math.prod(k[:n - 1]) * sum(
                    single(a, x) / math.prod(b - a for b in k[:n] if b != a) for a in k[:n])
                    for x in (10, 30)]
                self.assert_near(species[name]["probes"], exact, 0.01)

    def test_a_chain_with_retardation(self):
        species = self.example("retarded-chain")["species"]
        for name, exact in {"A": (0.674784, 0.224615, 0.058886, 0.000003, 0, 0),
                            "B": (0.305010, 0.602196, 0.567809, 0.304714, 0.053701, 0.000004),
                            "C": (0.019640, 0.150901, 0.240944, 0.316707, 0.220106, 0.029046),
                            "D": (0.000552, 0.013485, 0.032907, 0.081200, 0.101622, 0.020204)
                            }.items():
            self.assert_near(species[name]["probes"], exact, 0.01)

    def test_monod_in_time_and_steady(self):
        steady = (0.76683, 0.55044, 0.34736, 0.17675)
        self.assert_near(self.example("monod")["probes"], steady, 0.01)
        self.assert_near(self.curve("c", [0.6], 2), [0.41591], 0.01)
        self.assert_near(self.example("monod", {"Time/End time": 0})["probes"], steady, 1e-3)

    def test_langmuir(self):
        for method in METHODS:
            self.example("langmuir", {"Method/Name": method})
            self.assert_near(self.curve("c", (1.3, 1.4, 3, 4, 6)),
                             (0.39078, 0.89184, 0.46352, 0.16780, 0.034333), 0.01)

    def test_freundlich(self):
        for method in METHODS:
            self.example("freundlich", {"Method/Name": method})
            self.assert_near(self.curve("c", (0.9, 1, 1.2, 2.2, 2.5, 3, 4)),
                             (0.14546, 0.51164, 0.91315, 0.87938, 0.40830, 0.08042, 0.00841), 0.01)

    def test_competing_components(self):
        self.example("competing")
        times = (0.85, 1, 1.2, 2, 3.7, 4.2, 5)
        self.assert_near(self.curve("A", times), (0.3775, 1.672, 1.192, 1, 0.3527, 0.0122, 0), 0.03)
        self.assert_near(self.curve("B", times), (0, 0, 0.7229, 1, 0.5509, 0.2882, 0.1567), 0.03)

    def test_a_dual_domain(self):
        times = (0.8, 1, 1.5, 2, 3, 5)
        for method in METHODS:
            self.example("dual-domain", {"Method/Name": method})
            self.assert_near(self.curve("c", times),
                             (0.044533, 0.352337, 0.728821, 0.464019, 0.099844, 0.020912), 0.01)
            self.assert_near(self.curve("s", times),
                             (0.001993, 0.034982, 0.267681, 0.433951, 0.260234, 0.069249), 0.01)
        self.example("dual-domain", {"Constants": "alpha = 10"})
        self.assert_near(self.curve("s", times),
                         (0.000046, 0.005579, 0.509610, 0.967129, 0.027291, 0), 0.01)

    def test_two_streams(self):
        for method, k, right in (("bmz", 1, 0.029892), ("bmz", 100, 0.035433),
                                 ("bmz", 1e8, 0.035682), ("dg", 1e8, 0.035682)):
            with self.subTest(method=method, k=k):
                summary = self.example("two-streams", {"Constants": f"k = {k}, D = 1e-4",
                                                       "Method/Name": method,
                                                       "Output/Fields": "true"})
                a, c = (summary["species"][name]["fluxes"] for name in "AC")
                self.assertAlmostEqual(c["right"] / right, 1, delta=0.03)
                self.assertAlmostEqual(a["right"] + c["right"], 0.5, delta=1e-9)
                self.assertAlmostEqual(summary["reactions"][0]["rate"], c["right"], delta=1e-9)
                field = self.field()
                for a, b, c in zip(field["A"], field["B"], field["C"]):
                    self.assertGreaterEqual(min(a, b, c), 0)
                    self.assertAlmostEqual(a + b + 2 * c, 1, delta=1e-9)
                self.assertNotIn("Warning", self.log())

    def test_a_zone_that_is_too_thin_gets_a_warning(self):
        self.example("two-streams", {"Mesh/Cells": "10, 8"})
        self.assertIn("the zone of 'A + B -> C' is too thin for the mesh", self.log())
        self.example("front", {"Constants": "n = 1", "Mesh/Cells": 26, "Time/End time": 20,
                               "Time/Step": 0.25})
        self.assertIn("too thin for the mesh", self.log())

    def test_wall_reactions(self):
        for method in METHODS:
            for rate, uptake in (("1e-4*c/(0.1 + c)", 6.51646e-5), ("1e-3*c^2", 6.16741e-5)):
                summary = self.example("wall-reaction", {
                    "Boundary/Wall reactions": f"bottom: c -> : {rate}", "Method/Name": method})
                self.assertAlmostEqual(summary["fluxes"]["bottom"] / uptake, 1, delta=0.02)
        as_condition = self.example("wall-reaction", {
            "Boundary/Wall reactions": "", "Boundary/Robin": "bottom: 1e-3*c, 0",
            "Method/Name": METHODS[-1]})
        self.assertAlmostEqual(as_condition["fluxes"]["bottom"] / summary["fluxes"]["bottom"], 1,
                               delta=1e-6)

    def test_the_cubic_front_has_its_speed(self):
        summary = self.example("front", {"Time/Step": 0.25})
        self.assertAlmostEqual(summary["reactions"][0]["rate"] * math.sqrt(2), 1, delta=0.01)
        self.assertAlmostEqual(summary["reactions"][0]["extent"] / 26.9574, 1, delta=0.01)
        self.assertNotIn("Warning", self.log())

    def test_the_reactor_has_its_hot_spot(self):
        for da, hottest, outlet in ((0.3, 1.038846, 0.593582), (0.6, 1.106424, 0.086456)):
            species = self.example("cooled-reactor", {"Constants": f"Da = {da}"})["species"]
            self.assertAlmostEqual(species["T"]["max"], hottest, delta=0.002)
            self.assertAlmostEqual(species["c"]["probes"][-1], outlet, delta=0.002)

    def test_a_conductivity_that_depends_on_the_solution(self):
        for method in METHODS:
            self.assert_near(self.example("conductivity", {"Method/Name": method})["probes"],
                             (0.196214, 0.410580, 0.679493, 0.556771), 0.002)
        heated = self.example("conductivity", {"Boundary/Dirichlet": "all: 0",
                                               "Equation/Source": 50})
        self.assert_near(heated["probes"], (0.953547, 1.06216, 0.953547, 0.854969), 0.002)
        with_flow = self.example("conductivity", {
            "Dimension": 1, "Equation/Velocity": 1, "Equation/Diffusion": "0.1*exp(2*T)",
            "Boundary/Dirichlet": "left: 0; right: 1", "Output/Probes": "0.25; 0.5; 0.75; 0.9"})
        self.assert_near(with_flow["probes"], (0.019063, 0.178098, 0.601191, 0.854862), 0.002)

    def test_a_plume_has_its_length(self):
        self.example("plume-length")
        rows = harness.read_csv(self.results / "line-bottom.csv")
        end = next(row["x"] for row in rows[10:] if 3.5 * row["donor"] <= row["oxygen"])
        self.assertAlmostEqual(end / 183.688, 1, delta=0.03)


if __name__ == "__main__":
    harness.main()
