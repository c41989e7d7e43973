"""Periodic sides that are turned against each other."""

import math

import harness
import numerics

SECTOR = """
Point(1) = {0, 0, 0}; Point(2) = {1, 0, 0}; Point(3) = {2, 0, 0};
Point(4) = {2*Cos(angle), 2*Sin(angle), 0}; Point(5) = {Cos(angle), Sin(angle), 0};
Line(1) = {2, 3}; Circle(2) = {3, 1, 4}; Line(3) = {5, 4}; Circle(4) = {2, 1, 5};
Curve Loop(1) = {1, 2, -3, -4}; Plane Surface(1) = {1};
Periodic Curve{3} = {1} Rotate{{0, 0, 1}, {0, 0, 0}, angle};
Mesh.MeshSizeMax = size;
If (boxes)
  Transfinite Curve{1, 3} = 1 + 1/size; Transfinite Curve{2, 4} = 1 + 1.5*angle/size;
  Transfinite Surface{1}; Recombine Surface{1};
EndIf
If (dim == 2)
  Physical Curve("a") = {1}; Physical Curve("b") = {3};
  Physical Curve("outer") = {2}; Physical Curve("inner") = {4}; Physical Surface(1) = {1};
Else
  If (boxes)
    s[] = Extrude{0, 0, 0.5}{Surface{1}; Layers{2}; Recombine;};
  Else
    s[] = Extrude{0, 0, 0.5}{Surface{1};};
    Periodic Surface{s[4]} = {s[2]} Rotate{{0, 0, 1}, {0, 0, 0}, angle};
  EndIf
  Physical Surface("a") = {s[2]}; Physical Surface("b") = {s[4]};
  Physical Surface("outer") = {s[3]}; Physical Surface("inner") = {s[5]};
  Physical Volume(1) = {s[1]};
EndIf
"""

RING = {"Boundary/Periodic": "a: b", "Boundary/Dirichlet": "inner: 1; outer: 0",
        "Boundary/Neumann": "all: 0"}


class Sector(numerics.TestCase):
    def sector(self, dim, boxes, angle, size):
        source = self.write("sector.geo", f"dim = {dim}; boxes = {int(boxes)}; angle = {angle!r}; "
                                          f"size = {size};{SECTOR}")
        run = self.execute(["gmsh", f"-{dim}", str(source), "-o", "sector.msh"])
        self.assertEqual(run.returncode, 0, run.stdout + run.stderr)
        return {"Dimension": dim, "Mesh/File": self.folder / "sector.msh"}

    def test_a_swirl_leaves_the_radial_solution_alone(self):
        mesh = self.sector(2, False, math.pi / 2, 0.15)
        for method, ranks in ("bmz", 1), ("supg", 2), ("dg", 3):
            summary = self.compute("", RING, mesh, {"Equation/Velocity": "-y; x",
                                                    "Method/Name": method}, ranks=ranks)
            self.assertAlmostEqual(summary["fluxes"]["outer"] * math.log(2) / (math.pi / 2), 1,
                                   delta=0.005)

    def test_a_wave_runs_through_the_sides(self):
        """u = r⁴ cos 4(θ − t) is harmonic, and turns with the flow."""
        wave = "(x^2 + y^2)^2 * cos(4*(atan2(y, x) - t))"
        for boxes, method in (False, "bmz"), (True, "bmz"), (True, "dg"):
            summary = self.compute("", RING, self.sector(2, boxes, math.pi / 2, 0.1), {
                "Equation/Velocity": "-y; x", "Equation/Diffusion": 0.1, "Method/Name": method,
                "Equation/Initial value": wave, "Equation/Exact solution": wave,
                "Boundary/Dirichlet": f"inner, outer: {wave}", "Time/End time": 0.4,
                "Time/Step": 0.02})
            self.assertLess(summary["errors"]["L2"], 0.01 * 16)

    def test_wall_layers_run_through_the_sides(self):
        """A fast reaction takes up √(D c) per area."""
        for dim, boxes, ranks in (2, False, 2), (3, True, 1), (3, False, 2):
            with self.subTest(dim=dim, boxes=boxes):
                summary = self.compute("", RING, self.sector(dim, boxes, 0.7, 0.25),
                                       {"Equation/Reaction": 1e4}, ranks=ranks)
                self.assertGreater(summary["layer_cells"], 0)
                area = 0.7 * (0.5 if dim == 3 else 1)
                self.assertAlmostEqual(summary["fluxes"]["inner"] / area, -100.5, delta=2)

    def test_darcy(self):
        for dim, boxes in (2, False), (3, True):
            summary = self.compute("", RING, self.sector(dim, boxes, 0.7, 0.125),
                                   {"Flow/Model": "darcy", "Flow/Head": "inner: 1; outer: 0"})
            self.assertAlmostEqual(summary["flows"]["outer"] * math.log(2),
                                   0.7 * (0.5 if dim == 3 else 1), delta=0.005)


if __name__ == "__main__":
    harness.main()
