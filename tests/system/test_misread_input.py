"""Input that could be taken for something else gives the right value, or a warning."""

import harness
import numerics
from numerics import steps

CHANNEL = {"Mesh/Cells": 4, "Equation/Velocity": "1; 0", "Boundary/Open": "all: 1"}


class TestCase(numerics.TestCase):
    def warnings(self, *settings, ranks=1):
        self.compute("", *settings, ranks=ranks)
        return "\n".join(line for line in self.log().splitlines() if line.startswith("Warning"))


class Letters(TestCase):
    def test_the_unknown_is_taken_for_a_constant(self):
        for key, value in {"Equation/Reaction": "k*u",
                           "Boundary/Robin": "bottom: 2/(0.1 + u), ny^2/(0.1 + u)"}.items():
            warnings = self.warnings(CHANNEL, {"Constants": "U = 0.01, k = 10", key: value},
                                     ranks=2)
            self.assertRegex(warnings, f"{key}: 'u' is not defined, so it is read as 'U'")
            self.assertEqual(warnings.count("is not defined"), 1)

    def test_a_temperature_is_taken_for_the_time(self):
        self.assertRegex(self.warnings(CHANNEL, steps(1, 2), {"Equation/Diffusion": "1 + 0.02*T"}),
                         r"'T' is not defined, so it is read as 't' \(the time\)")

    def test_names_that_leave_no_doubt(self):
        names = {"Constants": "u = 1, U = 2, T = 3, Eps = 1",
                 "Equation/Diffusion": "eps*(u + U + T + X + PI)"}
        self.assertEqual(self.warnings(CHANNEL, names), "")


class QuotedParts(TestCase):
    PARTS = {"Mesh/Cells": 2, "Boundary/Parts": '"a,b": x < 1e-9',
             "Boundary/Dirichlet": '"a,b": 1; all: 0'}

    def walls(self):
        return sorted(path.name for path in self.results.rglob("wall-*"))

    def test_a_wall(self):
        self.compute("", self.PARTS, {"Output/Walls": '"a,b"'})
        self.assertEqual(self.walls(), ["wall-a%2Cb.csv"])
        self.solve(self.write("again.prm", (self.results / "parameters.prm").read_text()))
        self.assertEqual(self.walls(), ["wall-a%2Cb.csv"])

    def test_a_list_in_quotes_is_still_a_list(self):
        for _ in range(2):
            self.compute("", self.PARTS, {"Output/Walls": '"top, right"'})
            self.assertEqual(self.walls(), ["wall-right.csv", "wall-top.csv"])
        self.assertIn("'moon'", self.refuse("", {**self.PARTS, "Output/Walls": '"top, moon"'}))

    def test_closed_parts(self):
        flow = {**self.PARTS, "Equation/Velocity": "3; 1", "Flow/Model": "conserved"}
        for closed, names in (('"a,b"', {"a,b"}), ('"top, right"', {"top", "right"})):
            flows = self.compute("", flow, {"Flow/Closed": closed})["flows"]
            self.assertEqual({name for name in ("a,b", "top", "right") if abs(flows[name]) < 1e-9},
                             names)


class Darcy(TestCase):
    def test_a_head_or_a_discharge_on_the_axis(self):
        well = {"Mesh/Upper corner": "10, 20", "Mesh/Cells": 10, "Mesh/Coordinates": "axisymmetric",
                "Flow/Model": "darcy", "Flow/Head": "top: 0", "Boundary/Open": "all: 1",
                "Boundary/Parts": "screen: y < 1e-9 && x > 4 && x < 6", **steps(1, 2)}
        self.assertRegex(self.warnings(well, {"Flow/Head": "top: 0; screen: -2"}, ranks=2),
                         "head of the part 'screen' has no effect.*Equation/Wells")
        self.assertRegex(self.warnings(well, {"Flow/Discharge": "screen: 1"}),
                         "discharge of the part 'screen' has no effect")
        self.assertEqual(
            self.warnings(well, {"Flow/Head": "all: 0", "Flow/Discharge": "screen: 0"}), "")

    def test_a_wall_or_a_pond_between_the_cells_centres(self):
        aquifer = {"Mesh/Upper corner": "100, 10", "Mesh/Cells": "20, 2", "Flow/Model": "darcy",
                   "Flow/Head": "left: 2; right: 0", "Equation/Diffusion": 1e-4,
                   "Boundary/Open": "left: 1; all: 0"}
        wall = "abs(x - 40.5) < 0.5 ? 1e-3 : 10"
        for key, value in (("Conductivity", wall), ("Conductivity", f"{wall}; 10"),
                           ("Recharge", "abs(x - 42.5) < 0.5 ? 0.01 : 0")):
            self.assertRegex(self.warnings(aquifer, {f"Flow/{key}": value}),
                             rf"{key.lower()} jumps inside cells, as at \(4[0-3]")
        # A wall that fills its cells is a resistance in series.
        self.assertEqual(
            self.warnings(aquifer, {"Flow/Conductivity": "abs(x - 42.5) < 2.5 ? 1e-3 : 10"}), "")
        self.assertAlmostEqual(self.summary()["flows"]["right"], 20 / (95 / 10 + 5 / 1e-3),
                               delta=1e-9)


if __name__ == "__main__":
    harness.main()
