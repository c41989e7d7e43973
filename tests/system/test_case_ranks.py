"""The first rank reads a case. The others get their cells, flows and fields from it."""

import re

import aquifers
import harness
import openfoam
from openfoam import WALL

SHEDDING = {"Flow/Times": "all", "Boundary/Dirichlet": "cylinder: 1", "Boundary/Open": "all: 0",
            "Equation/Diffusion": "0.01 + 0.05*abs(U_y)"}


class Shares(openfoam.TestCase):
    def assert_same_results(self, found, expected, tolerance=1e-7):
        self.assertEqual(found["cells"], expected["cells"])
        for one, other in zip(found.get("species", {"u": found}).values(),
                              expected.get("species", {"u": expected}).values(), strict=True):
            self.assert_near(one["integral"], other["integral"], tolerance)
            amounts = "passed" if "passed" in other else "fluxes"
            size = max(map(abs, other[amounts].values()))
            for part, amount in other[amounts].items():
                self.assertAlmostEqual(one[amounts][part], amount, delta=tolerance * size)

    def check_ranks(self, prm, *settings):
        self.assert_same_results(self.compute(prm, *settings, ranks=4),
                                 self.compute(prm, *settings))

    def test_the_other_ranks_need_not_see_the_files(self):
        settings = {**self.case("channel"), **WALL, "Equation/Diffusion": "1e-6 + nut",
                    "Mesh/File": "channel", "Output/OpenFOAM field": "c"}
        expected = self.solve("", settings)
        (elsewhere := self.folder / "elsewhere").mkdir()
        program = [str(harness.BMZ), *self.arguments("", settings)]
        run = self.execute([*harness.launch(2)[:2], "1", *program,
                            ":", "-n", "2", "-wdir", str(elsewhere), *program])
        self.assertEqual(run.returncode, 0, run.stdout + run.stderr)
        self.assertEqual(len(self.summary()["peak_megabytes"]), 3)
        self.assert_same_results(self.summary(), expected)

    def test_fields_that_change_in_time(self):
        data = {"Equation/Source": "U_x^2", "Equation/Initial value": "abs(U_y)",
                "Equation/Exact solution": "U_x", "Boundary/Open": "all: U_x",
                "Mesh/Wall layers": "off", "Time/End time": 3}
        # A step passes several of the case's times, where its flow is not the stored one.
        for steps in ({"Time/Step": 0.4}, {"Time/Step": 0.5, "Time/Tolerance": 0.05},
                      {"Time/Step": 1.5, "Flow/Model": "conserved", "Time/Scheme": "bdf2",
                       "Equation/Velocity": "U_x; U_y"}):
            with self.subTest(steps):
                self.check_ranks("", self.case("cylinder"), SHEDDING, data, steps)

    def test_species_resume_on_other_ranks(self):
        run = {**self.case("cylinder"), **SHEDDING, "Species": "A, B", "Time/Step": 0.5,
               "Equation/Reactions": "A -> B: A*(1 + U_x^2)", "Time/Checkpoint interval": 100,
               "Species B/Equation/Storage": "B*(2 + U_y^2) + 0.1*B^2", "Mesh/Wall layers": "off"}
        expected = self.solve("", {**run, "Time/End time": 4})
        self.solve("", {**run, "Time/End time": 3.5}, ranks=2)
        resumed = self.solve("", {**run, "Time/End time": 4}, ranks=3, flags=["--resume"])
        self.assert_same_results(resumed, expected, 1e-6)

    def test_the_fields_repeat_with_the_flow(self):
        self.compute("", self.case("cylinder"), SHEDDING, {
            "Flow/Times": "100, 102", "Flow/Cycle": "true", "Time/End time": 4, "Time/Step": 0.5,
            "Equation/Source": "U_y^2*(x < 3)*(y > 0)", "Mesh/Wall layers": "off"}, ranks=2)
        made = {row["time"]: row["produced"] for row in self.history()}
        self.assert_near(made[3.5] - made[2.5], made[1.5] - made[0.5], 1e-9)

    def test_zones_regions_and_interfaces(self):
        self.check_ranks("", self.case("collated"), {
            "Equation/Diffusion": "bed: 0.01; all: 1e-5", "Equation/Source": "core: 1; all: 0",
            "Mesh/Regions": "front: x < 0.5; back: x > 0.5", "Boundary/Resistance": "sheet: 100",
            "Boundary/Interfaces": "sheet: front, back",
            "Boundary/Parts": "cold: bed > 0 && abs(nx) < 0.5",
            "Boundary/Dirichlet": "cold: 0", "Boundary/Open": "all: 0"})

    def test_the_columns_and_arrays_of_an_aquifer(self):
        self.check_ranks("prm/import/landfill/leachate.prm", {"Time/End time": 500})
        grid = next((aquifers.MODELS / "transient").glob("*.grb"))
        pond = {"Mesh/File": grid, "Equation/Capacity": "0.1 + 0.1*layer", "Time/Step": 50}
        self.check_ranks("", pond, {"Boundary/Open": "POND: CONC; all: 0"})
        self.assertIn("has no auxiliary column CONC",
                      self.refuse("", {**pond, "Boundary/Open": "all: CONC"}, ranks=3))

    def test_more_ranks_than_cells(self):
        steps = [aquifers.through_row(2, 1, value) for value in (1, 3)]
        row = {"Mesh/File": aquifers.write_row(self.folder, 2, steps), "Time/Step": 0.5,
               "Equation/Capacity": "0.1*column", "Boundary/Open": "all: CONC"}
        for more in ({"Time/Checkpoint interval": 1}, {"Time/Tolerance": 0.01},
                     {"Species": "A, B", "Equation/Reactions": "A -> B: A^2"}):
            with self.subTest(more):
                self.check_ranks("", row, more)

    def test_a_spoilt_cell_is_named_on_any_rank(self):
        case = self.case("baffle")
        path = case["Mesh/File"] / "constant/polyMesh/points"
        # The last section moves upstream, past the one before it.
        text = path.read_text()
        end = max(re.findall(r"\n\((\S+) ", text), key=float)
        path.write_text(text.replace(f"\n({end} ", f"\n({float(end) / 2} "))
        run = {**case, "Boundary/Dirichlet": "all: 1", "Equation/Diffusion": 1e-5}
        messages = {self.refuse("", {**run, "Mesh/Wall layers": layers}, ranks=ranks)
                    for layers, ranks in (("on", 1), ("off", 3))}
        self.assertEqual(len(messages), 1)
        self.assertRegex(messages.pop(), r"cell \d+ is inside out")


if __name__ == "__main__":
    harness.main()
