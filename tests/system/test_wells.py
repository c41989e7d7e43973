"""Point sources and wells."""

import math

import harness
import numerics
from numerics import METHODS, SCHEMES, TRIANGLES, Mesh, Settings, steps

SMALL = "set Mesh/Cells = 4\nset Boundary/Open = all: 0\n"
PUMPS: Settings = {
    "Equation/Diffusion": 0.02, "Equation/Velocity": "0.5; 0.1",
    "Equation/Point sources": "0, 0.5: 1; 0.5, 1e-4: 2*t",
    "Equation/Wells": "0.5, 0.5: t < 0.33 ? 0.2 : -0.1, 5; 0.81, 0.27: -0.3",
    "Output/Probes": "0.81, 0.27"}
RADIAL = "{Q}/(2*pi)*{d}/((x - {x})^2 + (y - {y})^2)"


class Wells(numerics.TestCase):
    def test_a_source_adds_its_rate_at_its_place(self) -> None:
        # Between the values 0, the two ends share the source by the lever rule.
        ends = {"Boundary/Dirichlet": "left, right: 0"}
        places = ("0.3, 0.6", "0.5, 0.5", "0.25, 0.1", "0.9, 0", "0.75, 1")
        for number, place in enumerate(places):
            for case in ({"Method/Name": METHODS[number]}, TRIANGLES):
                with self.subTest(place=place, case=case):
                    fluxes = self.compute(SMALL, ends, case,
                                          {"Equation/Point sources": f"{place}: 2"})["fluxes"]
                    x = float(place.split(",")[0])
                    self.assert_close([fluxes["left"], fluxes["right"]], [2 - 2 * x, 2 * x], 1e-8)

    def test_a_well_empties_a_stirred_tank(self) -> None:
        tank = {"Equation/Diffusion": 1e4, "Equation/Initial value": 1, "Equation/Capacity": 0.5}
        for case, volume in (({"Equation/Wells": "0.3, 0.5: -t"}, 1),
                             ({"Equation/Wells": "0.3: -t", "Dimension": 1}, 1),
                             ({"Equation/Wells": "1, 0.5, 0.1: -t", "Dimension": 3}, 1),
                             ({"Equation/Wells": "0.3, 0: -t", "Mesh/Coordinates": "axisymmetric"},
                              math.pi)):
            with self.subTest(case=case):
                (well,) = self.compute(SMALL, tank, steps(1, 20, "tr-bdf2"), case)["wells"]
                left = math.exp(-1 / volume)
                self.assert_close([well["draw"], well["drawn"]], [left, volume * (1 - left) / 2],
                                  1e-3)

    def test_steps_land_on_a_switch_and_the_balance_closes(self) -> None:
        mixed = self.mesh(Mesh.square(4, mixed=True).distorted())
        cases = [{**mixed, "Method/Name": name} for name in METHODS]
        cases += [{"Time/Scheme": scheme} for scheme in SCHEMES[:3]] + [{"Time/Tolerance": 1e-2}]
        for case in cases:
            with self.subTest(case=case):
                summary = self.compute(SMALL, PUMPS, steps(0.6, 6, "tr-bdf2"), case)
                self.assert_balance()
                (row,) = (row for row in self.history() if abs(row["time"] - 0.33) < 1e-12)
                self.assertAlmostEqual(row["drawn 1 (0.5 0.5)"], -0.33, delta=1e-10)
                if "Time/Scheme" not in case:
                    self.assertAlmostEqual(summary["wells"][1]["draw"], 0.3 * summary["probes"][0],
                                           delta=1e-8)

    def test_ranks_and_a_resumed_run_agree(self) -> None:
        problem = {**PUMPS, **steps(0.6, 6, "tr-bdf2"), "Boundary/Dirichlet": "bottom: 0",
                   "Time/Checkpoint interval": 1, "Mesh/Cells": 8}
        whole = self.compute(SMALL, problem)
        self.assertGreater(whole["layer_cells"], 0)
        self.compute(SMALL, problem, {"Time/End time": 0.5}, ranks=3)
        resumed = self.solve(SMALL, problem, ranks=2, flags=["--resume"])
        for one, other in zip(whole["wells"], resumed["wells"]):
            self.assert_close([one["draw"], one["drawn"]], [other["draw"], other["drawn"]], 1e-8)

    def test_a_doublet_keeps_a_constant(self) -> None:
        wells = ((1, 0.27, 0.5), (-1, 0.75, 0.4375))
        velocity = "; ".join(
            " + ".join(RADIAL.format(Q=q, x=x, y=y, d=d.format(x=x, y=y)) for q, x, y in wells)
            for d in ("(x - {x})", "(y - {y})"))
        for form, ranks in (("advective", 1), ("conservative", 2)):
            with self.subTest(form):
                summary = self.compute(SMALL, {
                    "Mesh/Cells": 16, "Equation/Diffusion": 0.01, "Equation/Velocity": velocity,
                    "Equation/Form": form, "Equation/Wells": "0.27, 0.5: 1, 3; 0.75, 0.4375: -1",
                    "Boundary/Open": "all: 3"}, ranks=ranks)
                self.assert_range(summary, 3, 3, 0.03)
                self.assert_close([well["draw"] for well in summary["wells"]], [-3, 3], 0.01)
                self.assertNotIn("Warning", self.log())

    def test_a_well_sets_a_steady_state_in_a_closed_domain(self) -> None:
        summary = self.compute(SMALL, {"Equation/Source": 2, "Equation/Wells": "0.4, 0.4: -1"})
        self.assertAlmostEqual(summary["wells"][0]["draw"], 2, delta=1e-8)

    def test_a_point_sink_stops_at_the_bound(self) -> None:
        summary = self.compute(SMALL, steps(2, 10, "tr-bdf2"), {
            "Equation/Point sources": "0.3, 0.55: -1", "Equation/Initial value": 1,
            "Method/Bounds": "0, inf"})
        self.assertGreaterEqual(summary["min"], 0)
        self.assertGreater(summary["integral"], 0)
        self.assertGreater(summary["bounds_mass"], 1)
        self.assert_balance()

    def test_bad_input_names_the_place(self) -> None:
        for key, text, words in (
                ("Wells", "0.5, 0.5: -1; 1.5, 0.25: -1", "the well at (1.5, 0.25) lies outside"),
                ("Point sources", "0.5, -1: 1", "the source at (0.5, -1) lies outside"),
                ("Wells", "0.5, 0.5: 1", "needs the value"),
                ("Wells", "0.5, 0.5: t - 0.5", "at t = "),
                ("Wells", "0.5, 0.5, -1", "x, y: flow, value"),
                ("Point sources", "t, 0.5: 1", "must be a constant")):
            with self.subTest(text):
                message = self.refuse(SMALL, {f"Equation/{key}": text, **steps(1, 4)},
                                      ranks=2 if "1.5" in text else 1)
                self.assertIn(f"Equation/{key}", message)
                self.assertIn(words, message)


if __name__ == "__main__":
    harness.main()
