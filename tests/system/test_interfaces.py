"""Interfaces between regions: their fluxes, partition coefficients, resistances and wall layers."""

import math

import numpy as np

import harness
import numerics
from numerics import TRIANGLES, TWO_BUBBLES

DG = {"Method/Name": "dg"}
TETRAHEDRA = {"Dimension": 3, "Mesh/Cell type": "tetrahedron"}

# Three layers with (thickness, D, K) = (0.4, 1, 1), (0.2, 0.05, 4) and (0.4, 0.5, 0.5).
MEMBRANE = {
    "Dimension": 1, "Mesh/Cells": 30, "Mesh/Breaks": "0.4, 0.6",
    "Mesh/Regions": "a: x < 0.4; b: x > 0.4 && x < 0.6; c: x > 0.6",
    "Equation/Diffusion": "a: 1; b: 0.05; c: 0.5", "Equation/Partition": "a: 1; b: 4; c: 0.5",
    "Boundary/Interfaces": "ab: a, b; cb: c, b", "Boundary/Resistance": "ab: 0.5; cb: 0.25",
    "Boundary/Dirichlet": "left: 1; right: 0", "Boundary/Neumann": "all: 0"}

# Four quarters, so that the interfaces meet each other and every kind of boundary.
QUARTERS = {
    "Mesh/Cells": 6,
    "Mesh/Regions": "a: 1; b: x > 0.5; c: y > 0.5; d: x > 0.5 && y > 0.5",
    "Boundary/Interfaces": "ab: a, b; ac: a, c; bd: b, d; cd: c, d",
    "Boundary/Parts": "west_a: x < 1e-9; west_c: x < 1e-9 && y > 0.5; "
                      "east_b: x > 1 - 1e-9; east_d: x > 1 - 1e-9 && y > 0.5",
    "Boundary/Dirichlet": "west_a: 1; west_c: 2", "Boundary/Robin": "east_b: 1, 0.1",
    "Boundary/Open": "east_d: 0", "Boundary/Neumann": "all: 0",
    "Equation/Diffusion": "a: 0.01; b: 0.1; c: 0.002; d: 1", "Equation/Velocity": "1; 0",
    "Equation/Source": "1 + x*y", "Equation/Reaction": 0.3}


def conjugate(eps, cells):
    """Lévêque's problem, with the hot wall behind a solid that conducts well."""
    return {"Mesh/Lower corner": "0, -0.2", "Mesh/Cells": cells, "Mesh/Breaks": "; 0",
            "Mesh/Regions": "fluid: y > 0; solid: y < 0",
            "Boundary/Interfaces": "wall: solid, fluid",
            "Equation/Diffusion": f"fluid: {eps}; solid: 1",
            "Equation/Velocity": "fluid: y; 0; solid: 0; 0",
            "Boundary/Parts": "inlet: x < 1e-9 && y > 0",
            "Boundary/Dirichlet": "bottom: 1; top, inlet: 0", "Boundary/Neumann": "all: 0"}


class TestCase(numerics.TestCase):
    unlimited = False

    def across(self, name, key="flux"):
        return self.summary()["interfaces"][name][key]

    def assert_budgets(self, tolerance=1e-8, species=None):
        """Each of the quarters' budgets closes. Species start from nothing."""
        steady = self.summary()["steps"] == 0
        summary = self.summary()["species"][species] if species else self.summary()
        outer, inner = ("fluxes", "flux") if steady else ("passed", "passed")
        for name, region in summary["regions"].items():
            terms = [value for part, value in summary[outer].items() if part.endswith(f"_{name}")]
            terms += [entry[inner] * (1 if pair[0] == name else -1)
                      for pair, entry in summary["interfaces"].items() if name in pair]
            terms += [-region["production"]] if steady else [
                region["integral"], -region["produced"],
                0 if species else -self.history()[0][f"integral {name}"]]
            self.assertLessEqual(abs(sum(terms)), tolerance * max(map(abs, terms)), name)


class Membrane(TestCase):
    def test_the_steady_flux_and_the_jumps_are_exact(self):
        probes = [0.3, 0.45, 0.55, 0.7]
        flat = {"Dimension": 2, "Mesh/Cells": "7, 2"}
        solid = {"Dimension": 3, "Mesh/Cells": "4, 2, 2"}
        for more, ranks in (({}, 1), ({}, 3), (DG, 2), ({"Method/Name": "galerkin"}, 1),
                            ({**flat, **TWO_BUBBLES}, 1), ({**flat, **TRIANGLES}, 2),
                            ({**flat, "Method/Name": "rfb"}, 1), ({**flat, **DG}, 1),
                            (solid, 1), ({**solid, **TETRAHEDRA}, 2)):
            with self.subTest(more=more, ranks=ranks):
                rest = ", 0.3" * (more.get("Dimension", 1) - 1)
                summary = self.compute("", MEMBRANE, more, {
                    "Output/Probes": "; ".join(f"{x!r}{rest}" for x in probes)}, ranks=ranks)
                self.assert_close([summary["fluxes"]["right"], self.across("ab"),
                                   -self.across("cb")], [4 / 15] * 3, 1e-9)
                self.assert_close(summary["probes"], [0.92, 3.04 - 4 / 15, 2.24, 0.16], 1e-8)
                self.assertAlmostEqual(summary["max"], 3.04, delta=1e-8)
                self.assertAlmostEqual(summary["regions"]["b"]["integral"],
                                       0.1 * (3.04 + 148 / 75), delta=1e-8)
                self.assertNotIn("Warning", self.log())

    def test_the_flux_in_time_and_the_lag(self):
        """The values come from the Laplace transform."""
        fluxes = {0.25: 0.015414, 0.5: 0.086212, 1: 0.185514, 2: 0.250460, 5: 0.266538}
        for more in {}, DG:
            with self.subTest(more=more):
                summary = self.compute("", MEMBRANE, more, {"Time/End time": 12})
                rows = {round(row["time"], 6): row["flux right"] for row in self.history()}
                self.assert_close([rows[t] / flux for t, flux in fluxes.items()], [1] * 5, 0.005)
                lag = 12 - summary["passed"]["right"] / summary["fluxes"]["right"]
                self.assertAlmostEqual(lag / 0.872889, 1, delta=0.005)

    def test_a_closed_wall_lets_nothing_through(self):
        for more in {}, DG:
            summary = self.compute("", MEMBRANE, more, {"Boundary/Resistance": "ab: inf"})
            self.assert_close([*summary["fluxes"].values(), self.across("ab")], [0] * 3, 1e-12)
            self.assertAlmostEqual(summary["integral"], 0.4, delta=1e-12)

    def test_a_flow_through_a_jump_of_the_partition(self):
        """The total flux is 1, so behind the jump u = 1, and before it u rises to 4."""
        problem = {**MEMBRANE, "Equation/Velocity": 1, "Equation/Diffusion": 1e-3,
                   "Equation/Partition": "a: 4; all: 1", "Boundary/Resistance": "",
                   "Boundary/Dirichlet": "", "Boundary/Open": "left, right: 1",
                   "Output/Probes": "0.2; 0.3995; 0.5"}
        for more in {}, {"Equation/Form": "conservative"}, DG, {"Boundary/Resistance": "ab: 1e-9"}:
            with self.subTest(more=more):
                summary = self.compute("", problem, more)
                self.assert_close(summary["probes"][::2], [1, 1], 1e-3)
                if more != DG:  # It leaves out a layer that lies downstream.
                    self.assertAlmostEqual(summary["probes"][1], 1 + 3 * math.exp(-0.5), delta=1e-3)
                self.assert_close([self.across("ab"), self.across("ab", "flow")], [1, 1], 1e-7)

    def test_three_coaxial_layers_need_only_their_breaks(self):
        summary = self.compute("", {
            "Dimension": 1, "Mesh/Upper corner": 4.75, "Mesh/Cells": 45, "Mesh/Breaks": "4.1, 4.18",
            "Mesh/Coordinates": "axisymmetric", "Boundary/Dirichlet": "right: 0",
            "Equation/Diffusion": "x < 4.1 ? 0.003 : x < 4.18 ? 0.0003 : 0.016",
            "Equation/Source": "x < 4.1 ? 20/(pi*4.1^2) : 0", "Output/Probes": 0})
        exact = 10 / math.pi * (0.5 / 0.003 + math.log(4.18 / 4.1) / 0.0003
                                + math.log(4.75 / 4.18) / 0.016)
        self.assertAlmostEqual(summary["probes"][0] / exact, 1, delta=1e-3)
        self.assertEqual(summary["cells"], 45)

    def test_bad_input_is_refused(self):
        for settings, cause in [
                ({"Mesh/Breaks": "1.5"}, "outside the box"),
                ({"Mesh/Cells": 2}, "too few"),
                ({"Mesh/Regions": "a: x < 0.5; b: x > 2"}, "'b' is empty"),
                ({"Boundary/Interfaces": "ac: a, c"}, "no face lies between"),
                ({"Boundary/Interfaces": "left: a, b"}, "part of the boundary already"),
                ({"Boundary/Resistance": "left: 1"}, "'left' is no interface"),
                ({"Boundary/Resistance": "ab: -1"}, "cannot be negative"),
                ({"Boundary/Neumann": "ab: 0"}, "is an interface"),
                ({"Equation/Partition": "1 + x"}, "positive constant"),
                ({"Method/Bounds": "0, 1"}, "Method/Bounds"),
                ({"Adaptivity/Cycles": 1}, "Adaptivity/Cycles")]:
            with self.subTest(settings=settings):
                self.assertIn(cause, self.refuse("", {**MEMBRANE, **settings}))


class Budgets(TestCase):
    PARTITION = {"Equation/Partition": "a: 1e-4; b: 1; c: 1e4; d: 30"}

    def test_each_region_balances(self):
        resistant = {"Boundary/Resistance": "ab: 3 + y; ac: 0.5"}
        time = {"Time/End time": 0.3, "Time/Step": 0.1, "Equation/Initial value": "x",
                "Equation/Wells": "0.7, 0.2: -0.1"}
        for more, ranks in (({}, 1), ({**resistant, **TRIANGLES}, 3), ({**time, **resistant}, 2),
                            ({**time, **DG, **resistant}, 2), ({"Method/Name": "supg"}, 1),
                            ({"Equation/Form": "conservative", **resistant}, 1)):
            with self.subTest(more=more):
                self.compute("", QUARTERS, self.PARTITION, more, ranks=ranks)
                self.assert_budgets()

    def test_an_equilibrium_stays_one(self):
        problem = {key: QUARTERS[key] for key in ("Mesh/Cells", "Mesh/Regions",
                                                  "Boundary/Interfaces", "Equation/Diffusion")}
        for more in {}, TRIANGLES, DG:
            summary = self.compute("", problem, self.PARTITION, more, {
                "Equation/Initial value": self.PARTITION["Equation/Partition"],
                "Boundary/Resistance": "ab: 2", "Boundary/Neumann": "all: 0", "Time/End time": 0.1,
                "Output/Probes": "0.4, 0.4; 0.6, 0.4; 0.4, 0.6; 0.6, 0.6"})
            self.assert_close(np.divide(summary["probes"], [1e-4, 1, 1e4, 30]), [1] * 4, 1e-10)

    def test_to_name_an_interface_changes_nothing(self):
        """The plane u = 1 + x + 2 y crosses at a slant, with the flux ∫ a u − D ∂u/∂x."""
        for more in {}, TRIANGLES, DG:
            summary = self.compute("", numerics.PLANE.problem(0.1, (1, 0.5)), more, {
                key: QUARTERS[key]
                for key in ("Mesh/Cells", "Mesh/Regions", "Boundary/Interfaces")})
            self.assertLess(summary["errors"]["L2"], 1e-10)
            self.assert_close([self.across("ab"), self.across("ab", "flow")], [0.95, 0.5], 1e-9)

    def test_ranks_and_a_restart_change_nothing(self):
        problem = {**QUARTERS, "Equation/Partition": "c: 3; all: 1", "Time/Step": 0.1,
                   "Boundary/Resistance": "ab: 2", "Time/End time": 0.4, "Output/Walls": "cd"}
        whole = self.compute("", problem)
        wall = harness.read_csv(self.results / "wall-cd.csv")
        self.compute("", problem, {"Time/End time": 0.2, "Time/Checkpoint interval": 1}, ranks=3)
        resumed = self.solve("", problem, 2, ["--resume"])
        for key in "interfaces", "regions":
            self.assert_close([list(entry.values()) for entry in resumed[key].values()],
                              [list(entry.values()) for entry in whole[key].values()], 1e-8)
        self.assert_close([row["flux"] for row in harness.read_csv(self.results / "wall-cd.csv")],
                          [row["flux"] for row in wall], 1e-7)


class Cases(TestCase):
    def test_a_section_of_an_openfoam_case(self):
        for ranks in 1, 3:
            summary = self.compute("", {
                "Mesh/File": harness.ROOT / "prm/import/mixer", "Equation/Diffusion": 1e-3,
                "Mesh/Regions": "up: x < 4; down: x > 4", "Boundary/Interfaces": "cut: up, down",
                "Equation/Partition": "down: 3; up: 1", "Boundary/Resistance": "cut: 10",
                "Equation/Reaction": "down: 0.1; up: 0", "Boundary/Open": "all: 0; inletA: 1",
                "Output/Walls": "cut"}, ranks=ranks)
            lost = summary["fluxes"]["outlet"] - summary["regions"]["down"]["production"]
            self.assert_close([self.across("cut"), self.across("cut", "flow"), lost], [1, 1.6, 1],
                              1e-6)


class Species(TestCase):
    def test_a_reaction_on_an_interface(self):
        """On its two sides, A has the resistances 0.4 and 3.35, and B has 0.4 and 4.8."""
        problem = {**MEMBRANE, "Species": "A, B", "Boundary/Wall reactions": "ab: A -> B: 2*A",
                   "Species B/Equation/Partition": 1, "Species B/Boundary/Resistance": "",
                   "Species B/Boundary/Dirichlet": "left, right: 0"}
        value = 2.5 / (2.5 + 2 + 1 / 3.35)
        flat = {"Dimension": 2, "Mesh/Cells": "5, 2"}
        for more, ranks in ({}, 3), (DG, 3), ({**flat, **TRIANGLES}, 2), ({**flat, **DG}, 1):
            with self.subTest(more=more):
                a, b = self.compute("", problem, more, ranks=ranks)["species"].values()
                self.assert_close([a["interfaces"]["ab"]["flux"], b["interfaces"]["ab"]["flux"],
                                   a["regions"]["a"]["production"], b["production"]],
                                  [value / 3.35, 2 * value / 13, -2 * value, 2 * value], 1e-7)

    def test_each_species_balances_in_each_region(self):
        problem = {**QUARTERS, "Species": "A, B, S", "Time/End time": 0.2, "Time/Step": 0.1,
                   "Equation/Reactions": "A + B -> S: 3*A*B",
                   "Boundary/Wall reactions": "cd: A -> B: A^2",
                   "Species A/Equation/Partition": "a: 0.1; b: 1; c: 20; d: 3",
                   "Species B/Equation/Storage": "B + B/(1 + B)",
                   "Species S/Equation/Mobile": "false"}
        for more, ranks in ({}, 2), ({"Boundary/Resistance": "ab: 2"}, 1), (DG, 2):
            with self.subTest(more=more):
                for name in self.compute("", problem, more, ranks=ranks)["species"]:
                    self.assert_budgets(1e-6, name)


class Layers(TestCase):
    def ratio(self, eps):
        return self.across("wall") / (0.807549 * eps**(2 / 3))

    def test_leveque_behind_a_solid(self):
        for eps, cells, more in ((1e-6, "32, 31", {}), (1e-10, "22, 22", TRIANGLES),
                                 (1e-8, "32, 31", DG)):
            with self.subTest(eps=eps, more=more):
                self.compute("", conjugate(eps, cells), more, {"Output/Walls": "wall"}, ranks=2)
                self.assertAlmostEqual(self.ratio(eps), 1, delta=0.02)
                for row in harness.read_csv(self.results / "wall-wall.csv")[4:]:
                    local = 2 / 3 * 0.807549 * eps**(2 / 3) * row["x"]**(-1 / 3)
                    self.assertAlmostEqual(row["flux"] / local, 1, delta=0.04)

    def test_leveque_in_three_dimensions(self):
        solid = {"Dimension": 3, "Mesh/Lower corner": "0, -0.2, 0",
                 "Equation/Velocity": "fluid: y; 0; 0; solid: 0; 0; 0"}
        for more in {}, TETRAHEDRA:
            self.compute("", conjugate(1e-8, "16, 6, 1"), solid, more)
            self.assertAlmostEqual(self.ratio(1e-8), 1, delta=0.04)

    def test_an_unresolved_layer_gets_a_warning(self):
        self.compute("", conjugate(1e-8, "16, 18"), numerics.NO_LAYERS)
        self.assertIn("the flux through 'wall' crosses a layer", self.log())

    def test_a_hollow_fibre_with_a_named_line(self):
        """Finite volumes on 800 × 120 graded cells give 1.1573e-9."""
        path = self.folder / "fibre.msh"
        self.execute(["gmsh", "-2", str(self.write("fibre.geo", FIBRE)), "-o", str(path)])
        summary = self.compute("", {
            "Mesh/File": path, "Mesh/Coordinates": "axisymmetric",
            "Equation/Diffusion": "fluid: 1e-9; solid: 1e-7",
            "Equation/Velocity": "fluid: 0.05*(1 - y^2/1e-6); 0; solid: 0; 0",
            "Boundary/Open": "inlet, outlet: 0", "Boundary/Dirichlet": "hot: 1",
            "Boundary/Neumann": "all: 0"})
        self.assertAlmostEqual(self.across("interface") / -1.1573e-9, 1, delta=0.02)
        self.assertAlmostEqual(self.across("interface") / summary["fluxes"]["hot"], 1, delta=1e-8)


FIBRE = """
SetFactory("OpenCASCADE"); R = 1e-3; T = 5e-4; e = 1e-6;
Rectangle(1) = {0, 0, 0, 0.02, R}; Rectangle(2) = {0, R, 0, 0.005, T};
Rectangle(3) = {0.005, R, 0, 0.01, T}; Rectangle(4) = {0.015, R, 0, 0.005, T};
BooleanFragments{Surface{1:4}; Delete;}{}
Physical Surface("fluid") = {1}; Physical Surface("solid") = {2, 3, 4};
Physical Curve("inlet") = Curve In BoundingBox{-e, -e, -e, e, R + e, e};
Physical Curve("outlet") = Curve In BoundingBox{0.02 - e, -e, -e, 0.02 + e, R + e, e};
Physical Curve("hot") = Curve In BoundingBox{0.005 - e, R + T - e, -e, 0.015 + e, R + T + e, e};
Physical Curve("interface") = Curve In BoundingBox{-e, R - e, -e, 0.02 + e, R + e, e};
Mesh.MeshSizeMax = 2.5e-4;
"""

SHEET_PILE = """
Point(1) = {-4, 0, 0}; Point(2) = {4, 0, 0}; Point(3) = {4, 1, 0}; Point(4) = {0, 1, 0};
Point(5) = {-4, 1, 0}; Point(6) = {0, 0.5, 0, 0.002};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 5}; Line(5) = {5, 1};
Line(6) = {4, 6}; Curve Loop(1) = {1:5}; Plane Surface(1) = {1}; Curve{6} In Surface{1};
Physical Curve("up") = {4}; Physical Curve("down") = {3}; Physical Curve("pile") = {6};
Physical Surface(1) = {1}; Mesh.MeshSizeMax = 0.15;
"""


class Darcy(TestCase):
    def test_a_barrier_adds_its_resistance(self):
        problem = {**MEMBRANE, "Dimension": 2, "Mesh/Cells": "10, 3", "Flow/Model": "darcy",
                   "Flow/Head": "left: 1; right: 0", "Flow/Resistance": "ab: 3",
                   "Equation/Partition": 1, "Boundary/Dirichlet": "left: 1",
                   "Equation/Diffusion": 1e-3}
        for more, ranks in ({}, 1), (TRIANGLES, 2), (DG, 1):
            summary = self.compute("", problem, more, ranks=ranks)
            self.assert_close([summary["flows"]["right"], self.across("ab", "flow"),
                               self.across("ab")], [0.25] * 3, 1e-8)

    def test_seepage_under_a_sheet_pile(self):
        """By conformal mapping, a pile of half the depth passes half of K times the head."""
        path = self.folder / "pile.msh"
        self.execute(["gmsh", "-2", str(self.write("pile.geo", SHEET_PILE)), "-o", str(path)])
        summary = self.compute("", {
            "Mesh/File": path, "Flow/Model": "darcy", "Flow/Head": "up: 1; down: 0",
            "Equation/Diffusion": 0.01, "Boundary/Resistance": "pile: inf",
            "Boundary/Open": "all: 1"}, ranks=2)
        self.assertAlmostEqual(summary["flows"]["down"], 0.5, delta=0.01)
        self.assert_close([self.across("pile"), self.across("pile", "flow")], [0, 0], 1e-12)
        self.assert_range(summary, 1, 1, 1e-8)


if __name__ == "__main__":
    harness.main()
