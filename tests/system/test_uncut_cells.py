"""Polygons, polyhedra and hanging nodes in VTK files, and Mesh/Active."""

import shutil
import sys

import meshio
from vtkmodules.vtkIOXML import vtkXMLPUnstructuredGridReader

import harness
import numerics
import solids
from numerics import NO_LAYERS, PLANE, Mesh
from vtk_writers import POLYHEDRON, Flow, write

# The left cell has a corner on its side, and the upper right one is not convex.
POLYGONS = Mesh([(0, 0), (0.5, 0), (1, 0), (0.5, 0.5), (1, 0.5), (0, 1), (0.5, 1), (1, 1),
                 (0.6, 0.6)], [[0, 1, 3, 6, 5], [1, 2, 4, 3], [3, 4, 8, 6], [4, 7, 6, 8]])
# The same left cell, which does not list that corner.
HANGING = Mesh(POLYGONS.points, [[0, 1, 6, 5], [1, 2, 4, 3], [3, 4, 7, 6]])


class UncutCells(numerics.TestCase):
    def file(self, flow):
        return {"Mesh/File": write(flow.grid(), self.folder / "mesh.vtu")}

    def polyhedra(self):
        flow = Flow(POLYGONS)
        flow.thick(2).as_polyhedra()
        return {**self.file(flow), **solids.RAMP.problem(0.01, (1, 0.4, -0.2)), **NO_LAYERS}

    def plot(self):
        run = self.execute([sys.executable, str(harness.ROOT / "scripts/bmz-plot"), "results",
                            "--only", "field", "--output", "pictures"])
        self.assertEqual(run.returncode, 0, run.stderr)
        self.assertEqual(len(list((self.folder / "pictures").iterdir())), 1)

    def test_polygons_and_hanging_nodes_go_to_dg(self):
        for mesh in (HANGING, POLYGONS):
            summary = self.compute("", PLANE.problem(0.01, ("U_x", "U_y")), NO_LAYERS,
                                   self.file(Flow(mesh)))
            self.assertEqual((summary["method"], summary["cells"]), ("dg", len(mesh.cells)))
            self.assertLess(summary["errors"]["L2"], 1e-9)
            self.assertIn("The method is dg, since", self.log())
        field = meshio.read(self.series()[-1][1])
        self.assertIn("polygon", [block.type for block in field.cells])
        self.assert_close(field.point_data["u"], 1 + field.points @ (1, 2, 0), 1e-9)

    def test_settings_that_need_elements_get_them(self):
        for wish in ({"Method/Name": "bmz"}, {"Adaptivity/Cycles": 1}, {"Mesh/Refinements": 1},
                     {"Method/Bubbles per edge": 2}):
            with self.subTest(wish):
                summary = self.compute("", PLANE.problem(0.01, ("U_x", "U_y")), wish,
                                       self.file(Flow(POLYGONS)))
                self.assertEqual(summary["method"], "bmz")
                self.assertAlmostEqual(summary["integral"], 2.5, delta=1e-8)
                self.assertIn("are split into triangles", self.log())

    def test_polyhedra_come_back_in_the_field_files(self):
        self.assertLess(self.compute("", self.polyhedra(), ranks=2)["errors"]["L2"], 1e-9)
        reader = vtkXMLPUnstructuredGridReader()
        reader.SetFileName(str(self.series()[-1][1]))
        reader.Update()
        grid = reader.GetOutput()
        self.assertEqual([grid.GetCellType(c) for c in range(8)], [POLYHEDRON] * 8)
        self.assertEqual(sorted(grid.GetCell(c).GetNumberOfFaces() for c in range(8)),
                         [6] * 6 + [7] * 2)
        self.plot()

    def test_our_own_polyhedra_are_a_mesh_for_us_and_for_meshio(self):
        problem = self.polyhedra()
        self.compute("", problem)
        own = shutil.copy(self.series()[-1][1], self.folder / "own.vtu")
        field = meshio.read(own)
        self.assertEqual(sum(len(block.data) for block in field.cells), 8)
        self.assert_close(field.point_data["u"], 1 + field.points @ (1, 2, 3), 1e-9)
        summary = self.compute("", problem, {"Mesh/File": own, "Equation/Exact solution": "u"})
        self.assertLess(summary["errors"]["L2"], 1e-9)


class ActiveCells(numerics.TestCase):
    def test_a_box_loses_the_cells_where_the_condition_fails(self):
        """The opened faces lie only in `all`."""
        for dim, more in ((2, {}), (2, {"Mesh/Cell type": "triangle", "Method/Name": "dg"}),
                          (3, {"Mesh/Refinements": 1, "Method/Name": "supg"})):
            with self.subTest(dim=dim, more=more):
                summary = self.compute("", more, {
                    "Dimension": dim, "Mesh/Cells": 4, "Constants": "end = 0.75",
                    "Mesh/Active": "x < end", "Boundary/Dirichlet": "left: 0; all: 3",
                    "Boundary/Neumann": "top, bottom" + ", front, back" * (dim == 3) + ": 0"})
                self.assertAlmostEqual(summary["fluxes"]["left"], 4, delta=1e-8)
                self.assertAlmostEqual(summary["integral"], 1.5 * 0.75, delta=1e-8)

    def test_a_region_of_a_gmsh_mesh(self):
        summary = self.compute("", self.mesh(Mesh.square(4, mixed=True)),
                               {"Mesh/Active": "region == 2", "Boundary/Dirichlet": "all: x"})
        self.assertAlmostEqual(summary["integral"], 0.375, delta=1e-8)

    def test_bad_conditions(self):
        for text, words in (("x > 2", "holds in no cell"), ("t < 1", "the time"), ("K > 0", "K")):
            message = self.refuse("", {"Mesh/Active": text, "Boundary/Dirichlet": "all: 0"})
            self.assertIn("Mesh/Active", message)
            self.assertIn(words, message)


if __name__ == "__main__":
    harness.main()
