"""Accuracy, time steps, bounds, the equation's terms and flows, on 3D meshes from Gmsh."""

import math

import numpy as np

import harness
import numerics
import solids
from numerics import NO_LAYERS, UNIT_BOUNDS, Solution
from solids import KINDS, RAMP

SKEW = {"Equation/Diffusion": 1e-7, "Equation/Velocity": "1; 0.5; 0.25",
        "Boundary/Neumann": "all: 0"}
JUMP = "y - x/2 + 0.6*(z - x/4) > 0.43 ? 1 : 0"
DUCT = {"Equation/Diffusion": 1e-3, "Boundary/Dirichlet": "left: 1", "Boundary/Neumann": "all: 0"}


def carried(value):
    return {**SKEW, "Equation/Exact solution": value,
            "Boundary/Dirichlet": f"left, bottom, front: {value}"}


def upper_half_is_folded(mesh):
    """Whether the pyramids and tetrahedra of the mixed cube overlap, as Gmsh 4.13 makes them."""
    msh = solids.Msh(mesh["Mesh/File"])
    cuts = {4: [(0, 1, 2, 3)], 7: [(0, 1, 2, 4), (0, 2, 3, 4)]}
    corners = np.array([[msh.nodes[row[5 + k]] for k in cut]
                        for row in msh.solids() for cut in cuts.get(row[1], ())])
    return np.abs(np.linalg.det(corners[:, 1:] - corners[:, :1])).sum() / 6 > 0.5 + 1e-9


class Accuracy(solids.TestCase):
    def test_beside_supg(self):
        for kind in KINDS:
            mesh = self.cube(kind, 12 if kind == "mixed" else 8)
            for value in ("sin(2*pi*(y - x/2)) * cos(pi*(z - x/4))", JUMP):
                with self.subTest(kind=kind, value=value):
                    if kind == "mixed" and upper_half_is_folded(mesh):
                        self.assertRegex(self.refuse("", {**mesh, **carried(value)}),
                                         "folded|share the face")
                        continue
                    bmz, supg = (self.compute("", mesh, carried(value), {"Method/Name": name})
                                 for name in ("bmz", "supg"))
                    self.assertLess(bmz["errors"]["L1"], 0.8 * supg["errors"]["L1"])

    def test_the_order_on_tetrahedra(self):
        wave = Solution("sin(x + y + z)", ("cos(x + y + z)",) * 3, "-3*sin(x + y + z)")
        for eps in (1, 1e-6):
            run = self.compute("", self.cube("tetrahedra"), NO_LAYERS,
                               wave.problem(eps, ("1 + y*z", 0.5, "x")), {"Mesh/Levels": 2})
            self.assertGreater(run["orders"]["L2"], 1.8)

    def test_tetrahedra_refuse_the_full_zoom(self):
        self.assertIn("Zoom depth", self.refuse(
            "", {**self.cube("tetrahedra", 2), **DUCT, "Method/Zoom depth": "full"}))


class Terms(solids.TestCase):
    def test_bounds_keep_the_range_and_the_mass_in_time(self):
        for kind in KINDS[:2]:
            with self.subTest(kind):
                summary = self.compute("", self.cube(kind), carried(JUMP), UNIT_BOUNDS,
                                       numerics.steps(0.5, 5, "tr-bdf2"), ranks=2)
                self.assert_range(summary, 0, 1)
                self.assert_balance()

    def test_a_tensor_and_a_capacity(self):
        for kind in KINDS[:2]:
            with self.subTest(kind):
                field = self.solution(
                    "", self.cube(kind, 2), RAMP.problem(0, (1, 0.5, 0.25)), NO_LAYERS,
                    numerics.steps(1, 2, "tr-bdf2"),
                    {"Equation/Diffusion": "0.3; 0.1; 0; 0.2; 0.05; 0.1",
                     "Equation/Capacity": "lower: 2; upper: 3",
                     "Equation/Source": "lower: 4.75; upper: 5.75",
                     "Boundary/Dirichlet": f"all: {RAMP.value} + t"})
                self.assertLess(field.error(lambda x, y, z: 2 + x + 2 * y + 3 * z).max(), 1e-8)

    def test_all_that_a_point_source_gives_leaves_through_open_sides(self):
        for kind in KINDS[:2]:
            with self.subTest(kind):
                summary = self.compute("", self.cube(kind), {
                    "Equation/Diffusion": 0.01, "Equation/Velocity": "1 + x; 0; 0",
                    "Equation/Form": "conservative", "Equation/Point sources": "0.3, 0.5, 0.5: 2",
                    "Boundary/Open": "all: 0"})
                self.assertAlmostEqual(summary["fluxes"]["right"], 2, delta=1e-8)

    def test_decay_in_a_closed_box(self):
        summary = self.compute("", self.cube("tetrahedra"), numerics.steps(1, 20, "tr-bdf2"), {
            "Equation/Diffusion": 0.1, "Equation/Initial value": "1 + cos(pi*x)",
            "Equation/Reaction": 1, "Boundary/Neumann": "all: 0", "Output/Probes": "0.1, 0.5, 0.4"})
        self.assertAlmostEqual(summary["integral"], 1 / math.e, delta=1e-3)
        wave = math.cos(0.1 * math.pi) * math.exp(-0.1 * math.pi**2)
        self.assertAlmostEqual(summary["probes"][0], (1 + wave) / math.e, delta=0.01)


class Flows(solids.TestCase):
    def test_darcys_flow_through_two_layers(self):
        darcy = {"Flow/Model": "darcy", "Flow/Conductivity": "lower: 1; upper: 3",
                 "Flow/Head": "left: 1; right: 0"}
        for kind, ranks in zip(KINDS, (3, 2, 1, 1)):
            with self.subTest(kind):
                summary = self.compute("", self.cube(kind), DUCT, darcy, ranks=ranks)
                self.assertAlmostEqual(summary["flows"]["right"], 2, delta=1e-8)
                self.assertAlmostEqual(summary["fluxes"]["right"], 2, delta=1e-8)

    def test_a_corrected_velocity_conserves(self):
        for kind in KINDS[:2]:
            with self.subTest(kind):
                summary = self.compute("", self.cube(kind), DUCT, {
                    "Equation/Velocity": "1 + 0.05*x*y; 0.03*z; 0.02", "Equation/Source": "y",
                    "Flow/Model": "conserved", "Flow/Closed": "bottom, top, front, back"}, ranks=2)
                self.assertAlmostEqual(summary["flows"]["top"], 0, delta=1e-9)
                self.assertAlmostEqual(sum(summary["flows"].values()), 0, delta=1e-9)
                self.assertAlmostEqual(sum(summary["fluxes"].values()), 0.5, delta=1e-7)


if __name__ == "__main__":
    harness.main()
