"""3D meshes from Gmsh and VTK files."""

import itertools

import numpy as np
from vtkmodules.vtkCommonCore import vtkPoints
from vtkmodules.vtkCommonDataModel import vtkCellArray, vtkPolyData
from vtkmodules.vtkIOXML import vtkXMLPolyDataWriter

import harness
import numerics
import solids
from numerics import NO_LAYERS, steps
from solids import KINDS, RAMP, Msh
from vtk_writers import Flow, write

METHODS = ("bmz", "rfb", "rfb-nodal", "supg", "galerkin")
VELOCITY = ("1 + y", "0.5", "x - 0.25")
SUPG = {"Method/Name": "supg"}
PLUME = {"Equation/Diffusion": 0.02, "Equation/Velocity": "1; 0.5; 0.25",
         "Equation/Source": "lower: 1; upper: 2", "Boundary/Dirichlet": "left: 0; bottom, front: 1",
         "Boundary/Neumann": "all: 0"}


class Exactness(solids.TestCase):
    def assert_ramp(self, *settings, ranks=1):
        field = self.solution("", *settings, ranks=ranks)
        self.assertLess(field.error(lambda x, y, z: 1 + x + 2 * y + 3 * z).max(), 1e-8)

    def test_a_linear_solution_with_every_method(self):
        for kind in KINDS:
            mesh = self.cube(kind, 2)
            for method, eps in [*((name, 1e-2) for name in METHODS), ("bmz", 1), ("bmz", 0)]:
                with self.subTest(kind=kind, method=method, eps=eps):
                    self.assert_ramp(mesh, RAMP.problem(eps, VELOCITY), {"Method/Name": method},
                                     NO_LAYERS)

    def test_refined_with_flux_conditions_on_several_ranks(self):
        for kind in KINDS:
            with self.subTest(kind):
                mesh = self.cube(kind, 2)
                self.assert_ramp(mesh, RAMP.problem(0.1, VELOCITY), RAMP.flux_boundaries(0.1), SUPG,
                                 {"Mesh/Levels": 2, "Output/Subdivisions": 3,
                                  "Output/Walls": "left"}, ranks=3)
                n = len(Msh(mesh["Mesh/File"]).solids())
                self.assertEqual([level["cells"] for level in self.summary()["levels"]], [n, 8 * n])
                wall = harness.read_csv(self.results / "wall-left.csv")
                self.assertAlmostEqual(sum(row["size"] for row in wall), 1)
                self.assertAlmostEqual(sum(row["size"] * row["u"] for row in wall), 3.5)

    def test_periodic_sides(self):
        # The shifts leave this function as it is only if they join the right vertices.
        for kind, ranks in (("tetrahedra", 3), ("prisms", 1)):
            with self.subTest(kind):
                field = self.solution("", self.cube(kind), NO_LAYERS, {
                    "Equation/Diffusion": 0.1, "Equation/Velocity": "1; 2; 0.5",
                    "Equation/Source": 0.5, "Boundary/Dirichlet": "front, back: z",
                    "Boundary/Periodic": "left: right; bottom: top",
                    "Mesh/Refinements": ranks // 3}, ranks=ranks)
                self.assertLess(field.error(lambda x, y, z: z).max(), 1e-8)

    def test_an_inner_surface_holds_a_value(self):
        for kind in ("hexahedra", "mixed"):
            with self.subTest(kind):
                field = self.solution("", self.cube(kind), SUPG, {
                    "Equation/Diffusion": 1, "Equation/Velocity": 0, "Boundary/Neumann": "all: 0",
                    "Boundary/Dirichlet": "front, back: 0; middle: 1"})
                self.assertLess(field.error(lambda x, y, z: 1 - np.abs(2 * z - 1)).max(), 1e-8)
                self.assertAlmostEqual(self.summary()["fluxes"]["middle"], -4)

    def test_node_data_cell_data_and_regions(self):
        mesh = Msh(self.cube("mixed")["Mesh/File"])
        nodes = [f"{tag} {1 + y} 0.5 {x - 0.25}\n" for tag, (x, y, _) in mesh.nodes.items()]
        cells = [f"{row[0]} {row[3]}\n" for row in mesh.solids()]
        data = "".join(f'${kind}\n1\n"{name}"\n0\n3\n0\n{n}\n{len(rows)}\n'
                       f'{"".join(rows)}$End{kind}\n'
                       for kind, name, n, rows in (("NodeData", "v", 3, nodes),
                                                   ("ElementData", "k", 1, cells)))
        self.assert_ramp(self.changed(mesh, data), RAMP.problem(0.1, VELOCITY, "1 + (z > 0.5)"),
                         SUPG, {"Equation/Velocity": "v_x; v_y; v_z",
                                "Equation/Reaction": "lower: k; upper: 2*k - 2"})


class Invariance(solids.TestCase):
    def test_renumbering_and_ranks(self):
        for kind, ranks in zip(KINDS, itertools.cycle((3, 2))):
            with self.subTest(kind):
                mesh = self.cube(kind)
                expected = self.solution("", mesh, PLUME, NO_LAYERS)
                shuffled = self.changed(Msh(mesh["Mesh/File"]).shuffled(1))
                self.assert_same(self.solution("", shuffled, PLUME, NO_LAYERS, ranks=ranks),
                                 expected, 1e-3)
                self.assert_same(self.solution("", shuffled, PLUME, SUPG, ranks=ranks),
                                 self.solution("", mesh, PLUME, SUPG))

    def test_rotating(self):
        turn = np.array([[2, -1, 2], [2, 2, -1], [-1, 2, 2]]) / 3
        velocity = {"Equation/Velocity": "; ".join(map(str, turn @ [1, 0.5, 0.25]))}
        for kind in KINDS:
            with self.subTest(kind):
                mesh = self.cube(kind)
                integrals = [level["integral"] for level in self.compute(
                    "", mesh, PLUME, SUPG, {"Mesh/Levels": 2})["levels"]]
                turned = self.changed(Msh(mesh["Mesh/File"]).moved(lambda p: turn @ p + 7))
                # Cells that are cut get other diagonals.
                self.assertAlmostEqual(
                    self.compute("", turned, PLUME, SUPG, velocity)["integral"], integrals[0],
                    delta=1e-8 if kind in KINDS[:2] else abs(integrals[1] - integrals[0]))

    def test_a_run_resumes_on_other_ranks(self):
        run = {**self.cube("mixed", 2), **PLUME, "Mesh/Refinements": 1,
               "Time/Checkpoint interval": 1}
        expected = self.solution("", run, steps(1, 4))
        self.compute("", run, steps(0.5, 2), ranks=3)
        self.solve("", {**run, **steps(1, 4)}, ranks=2, flags=["--resume"])
        self.assert_same(self.vertices(), expected)


class Vtk(solids.TestCase):
    def test_gmsh_writes_the_same_mesh_as_vtk(self):
        numbers = {"Equation/Source": "1: 1; 2: 2", "Boundary/Dirichlet": "1: 0; 3, 5: 1"}
        for kind in ("hexahedra", "mixed"):
            with self.subTest(kind):
                self.assert_same(
                    self.solution("", self.cube(kind, file_format="vtk"), PLUME, SUPG, numbers),
                    self.solution("", self.cube(kind), PLUME, SUPG))

    def write_patch(self, name, points):
        patch, polygons, corners = vtkPolyData(), vtkCellArray(), vtkPoints()
        for face in points:
            polygons.InsertNextCell(len(face), [corners.InsertNextPoint(p) for p in face])
        patch.SetPoints(corners)
        patch.SetPolys(polygons)
        (self.folder / "boundary").mkdir(exist_ok=True)
        writer = vtkXMLPolyDataWriter()
        writer.SetInputData(patch)
        writer.SetFileName(str(self.folder / "boundary" / f"{name}.vtp"))
        writer.Write()

    def test_layers_of_prisms_with_patches_and_as_polyhedra(self):
        for mixed, layers in ((True, 1), (False, 2)):
            flat = numerics.Mesh.square(3, mixed).distorted()
            self.write_patch("floor", [Flow(flat).points[cell] for cell in flat.cells])
            fields = []
            for flow in (Flow(flat).thick(layers),
                         Flow(flat).thick(layers).with_own_points().as_polyhedra()):
                fields.append(self.solution("", SUPG, {
                    "Dimension": 3, "Mesh/File": write(flow.grid(), self.folder / "a.vtu"),
                    "Equation/Velocity": "U_x; U_y; U_z", "Equation/Source": "0: f; 1: 2*f",
                    "Equation/Diffusion": 0.1, "Boundary/Dirichlet": "floor: 0",
                    "Boundary/Neumann": "all: 0", "Output/Walls": "floor"}))
                self.assertEqual(self.summary()["cells"], layers * len(flat.cells))
                self.assertEqual(set(self.field()["types"]), {10 if mixed else 12})
                wall = harness.read_csv(self.results / "wall-floor.csv")
                self.assertAlmostEqual(sum(row["size"] for row in wall), 1)
            self.assert_same(*fields)

    def test_inspect_writes_a_file_that_runs(self):
        path = write(Flow(numerics.Mesh.square(3, True)).thick(2).grid(), self.folder / "a.vtu")
        run = self.execute([harness.BMZ, "--inspect", path])
        self.assertIn("12 prisms and 12 hexahedra, on 48 vertices", run.stdout)
        self.assertIn("z from 0 to 0.25", run.stdout)
        self.assertIn("U_x; U_y; U_z", (self.folder / "a.prm").read_text())
        self.solve(self.folder / "a.prm", {**SUPG, **steps(1, 2)})


class Errors(solids.TestCase):
    def test_the_dimension_must_fit(self):
        self.assertIn("Set Dimension = 3", self.refuse("", {**self.cube("prisms"), "Dimension": 2}))
        self.assertIn("Physical Volume",
                      self.refuse("", {**self.mesh(numerics.Mesh.square(2)), "Dimension": 3}))

    def test_an_inverted_cell_is_named(self):
        mesh = Msh(self.cube("tetrahedra")["Mesh/File"])
        inner = next(tag for tag, p in mesh.nodes.items() if np.abs(p - 0.5).max() < 0.45)
        mesh.nodes[inner] = np.full(3, 0.987654)
        inverted = [row[0] for row in mesh.solids()
                    if np.linalg.det([mesh.nodes[v] - mesh.nodes[row[5]] for v in row[6:]]) < 0]
        self.assertRegex(self.refuse("", self.changed(mesh), ranks=2),
                         rf"element ({'|'.join(map(str, inverted))}) \(.*\) is inverted")


if __name__ == "__main__":
    harness.main()
