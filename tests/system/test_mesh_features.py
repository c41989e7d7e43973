"""Second-order meshes, meshes in any plane, lines inside a mesh, and probes beside a curve."""

import math

import harness
import numerics
import walls
from numerics import KINDS, Mesh

DISC = """
SetFactory("OpenCASCADE");
Disk(1) = {0, 0, 0, 1};
Mesh.MeshSizeMax = 0.4;
Physical Curve("rim") = {1};
Physical Surface(1) = {1};
"""
SECOND_ORDER = "Mesh.ElementOrder = 2;\n"

# The wire x = 1 crosses the plate, and the stub is the lower half of the line x = 2.
PLATE = walls.polygon([(0, 0), (1, 0), (2, 0), (3, 0), (3, 1), (1, 1), (0, 1)], 0.25) + """
Point(8) = {2, 0.5, 0, 0.25};
Line(8) = {2, 6};
Line(9) = {3, 8};
Curve{8, 9} In Surface{1};
Physical Surface(1) = {1};
Physical Curve("end") = {4};
Physical Curve("heater") = {7, 8};
Physical Curve("stub") = {9};
"""


class Curves(walls.TestCase):
    def test_refinement_follows_a_second_order_mesh(self):
        for kind in KINDS:
            with self.subTest(kind):
                summary = self.compute("", self.meshed(DISC + SECOND_ORDER, kind),
                                       {"Mesh/Refinements": 3, "Boundary/Dirichlet": "rim: 1"})
                # The polygon of the corners lacks 2.5 %.
                self.assertAlmostEqual(summary["integral"] / math.pi, 1, delta=6e-4)

    def test_wall_layers_follow_it(self):
        mesh = self.meshed(walls.RING.replace("0.125", "0.4") + SECOND_ORDER, "triangles")
        ratio = self.flux_ratio(walls.cylinder(1e4), mesh, {"Mesh/Refinements": 2}, ranks=2)
        self.assertAlmostEqual(ratio, 1, delta=0.015)

    def test_a_computed_flow_passes_a_cylinder(self):
        """Darcy's flow has no shear in a cell. Half a cell from the wall it is 6 % slower than at
        the wall, and the flux goes with the root of that."""
        settings, part, exact = walls.cylinder(1e4)
        mesh = self.meshed(walls.RING, "mixed")
        for flow in ({"Flow/Model": "conserved", "Flow/Closed": "hot"},
                     {"Flow/Model": "darcy", "Equation/Velocity": 0, "Flow/Discharge": "hot: 0",
                      "Flow/Head": "all: -x - x/(x^2 + y^2)"}):
            summary = self.compute("", settings, mesh, flow)
            self.assertAlmostEqual(summary["fluxes"][part] / exact, 1,
                                   delta=0.03 if flow["Flow/Model"] == "darcy" else 0.015)
            self.assertAlmostEqual(summary["flows"][part], 0, delta=1e-12)
            self.assert_balance()

    def test_a_probe_between_an_edge_and_its_arc(self):
        for geo, circles in ((DISC, "rim: 0, 0, 1"), (DISC + SECOND_ORDER, "")):
            settings = {**self.meshed(geo, "triangles"), "Mesh/Circles": circles,
                        "Mesh/Refinements": 2, "Boundary/Dirichlet": "rim: x + 2*y"}
            summary = self.compute("", settings, {"Output/Probes": "0.6, 0.8"}, ranks=2)
            self.assertAlmostEqual(summary["probes"][0], 2.2, delta=3e-3)
            self.assertIn("outside", self.refuse("", {**settings, "Output/Probes": "0.61, 0.81"}))


class Planes(walls.TestCase):
    def test_a_mesh_in_any_plane(self):
        """The unit square, turned about the x axis."""
        for angle in (math.pi / 2, 0.5):
            geo = f"{walls.polygon(walls.SQUARE, 0.3)}\n" \
                  f"Rotate {{{{1, 0, 0}}, {{0, 0, 0}}, {angle!r}}} {{Surface{{1}};}}"
            summary = self.compute("", self.meshed(geo, "mixed"),
                                   {"Boundary/Dirichlet": "all: x + 2*y"})
            self.assertAlmostEqual(summary["integral"], 1.5, delta=1e-9)
            self.assertIn("another plane", self.log())

    def test_a_bent_mesh_is_refused(self):
        text = Mesh.square(2).text().replace("5 0.5 0.5 0", "5 0.5 0.5 0.1")
        self.assertIn("not flat", self.refuse("", {"Mesh/File": self.write("bent.msh", text)}))


class InnerLines(walls.TestCase):
    def plate(self, kind="triangles"):
        return {**self.meshed(PLATE, kind), "Boundary/Neumann": "all: 0",
                "Boundary/Dirichlet": "end: 0; heater: 1"}

    def test_a_heating_wire(self):
        """u = min(1, (3 − x) / 2)"""
        for ranks, kind in enumerate(KINDS, 1):
            with self.subTest(kind):
                summary = self.compute("", self.plate(kind), {
                    "Output/Probes": "0.5, 0.5; 2.5, 0.7", "Mesh/Refinements": 1}, ranks=ranks)
                self.assert_close(summary["probes"], [1, 0.25], 1e-8)
                self.assert_close([summary["fluxes"][p] for p in ("end", "heater")], [0.5, -0.5],
                                  1e-8)

    def test_a_line_that_ends_inside_in_a_flow(self):
        for flow in ({}, {"Flow/Model": "conserved"}):
            summary = self.compute("", self.plate(), flow, {
                "Boundary/Dirichlet": "heater: 0; stub: 1", "Equation/Velocity": "1; 0",
                "Equation/Diffusion": 1e-4, "Output/Probes": "1.5, 0.2; 2.6, 0.1"})
            self.assert_close(summary["probes"], [0, 1], 0.05)
            self.assert_balance()

    def test_what_a_line_cannot_have(self):
        self.assertIn("stub", self.refuse("", {**self.plate(), "Boundary/Robin": "stub: 1, 1"}))
        summary = self.compute("", self.plate(), {"Boundary/Dirichlet": "end: 0",
                                                  "Boundary/Neumann": "all: 0; heater: 1"})
        self.assertAlmostEqual(summary["max"], 3)
        self.assertRegex(self.log(), "Warning: .* 'heater' runs inside the mesh")
        self.assertIn("darcy cannot be combined", self.refuse("", {
            **self.plate(), "Flow/Model": "darcy", "Flow/Head": "end: 0"}))


class Exports(numerics.TestCase):
    """Each table holds the velocity (1 + x, y), or another way to write it."""

    POINTS = [(0, 0), (1, 0), (0, 1), (1, 1)]

    def check(self, table, *settings):
        self.write("flow.txt", table)
        summary = self.compute("", numerics.PLANE.problem(0.01, ("1 + x", "y")), *settings, {
            "Mesh/Cells": 4, "Equation/Tables": "flow.txt", "Equation/Velocity": "u; v"})
        self.assertLess(summary["errors"]["L2"], 1e-8)

    def rows(self, pattern, points=None):
        return "".join(pattern.format(x=x, y=y, u=1 + x) + "\n" for x, y in points or self.POINTS)

    def test_comsol(self):
        title = "% Model:  a.mph\n% Description:  Velocity field, x component\n"
        self.check(title + "% x   y   u (m/s) @ k=1, j=2   v @ k=1\n"
                   + self.rows("{x} {y} {u} {y}"))
        self.check(title + "% X,Y,u (m/s) @ t=0,v (m/s) @ t=0,u (m/s) @ t=2,v (m/s) @ t=2\n"
                   + self.rows("{x},{y},{u},{y},{u},{y}"), numerics.steps(1, 2))
        self.check("x,y,u,v\n" + self.rows("{x},{y},{u},{y}") + "2,0,NaN,NaN\n2,1,NaN,NaN\n")

    def test_a_repeated_coordinate(self):
        self.check("x-coordinate,y-coordinate,u,v,x-coordinate\n"
                   + self.rows("{x},{y},{u},{y},{x}"))

    def test_two_equal_layers_from_paraview(self):
        self.check('"u","v","w","Points:0","Points:1","Points:2"\n'
                   + self.rows("{u},{y},1e-20,{x},{y},0") + self.rows("{u},{y},-3e-19,{x},{y},0.1"))

    def test_scattered_points(self):
        self.check("x,y,u,v\n" + self.rows("{x},{y},{u},{y}", [*self.POINTS, (0.4, 0.6)]))
        self.check("x,y,u,v\n" + self.rows("{x},{y},{u},{y}", Mesh.square(9).distorted().points))


if __name__ == "__main__":
    harness.main()
