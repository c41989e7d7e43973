"""The log and --inspect tell of all that a reader leaves out of a mesh file, or merges."""

import numpy as np
from vtkmodules.util.numpy_support import numpy_to_vtk
from vtkmodules.vtkCommonCore import vtkStringArray

import harness
import numerics
from numerics import Mesh
from vtk_writers import Flow, write

# With these ends and ε = 1, u = 1 - x on the square of 4² cells.
ENDS = {"Boundary/Parts": "a: x < 1e-9; b: x > 1 - 1e-9", "Boundary/Dirichlet": "a: 1; b: 0",
        "Boundary/Neumann": "all: 0"}
ALONG, ACROSS, FLOOR = ([[first + k * step, first + (k + 1) * step] for k in range(4)]
                        for first, step in ((10, 1), (2, 5), (0, 1)))
VERTEX, LINE, QUADRATIC_TETRAHEDRON = 1, 3, 24


def square():
    return Flow(Mesh.square(4))


def with_cells(flow, cells, kind, material=7):
    flow.cells += cells
    flow.types += [kind] * len(cells)
    flow.cell_data = {name: np.append(values, [material] * len(cells))
                      for name, values in flow.cell_data.items()}
    return flow


class TestCase(numerics.TestCase):
    def notes(self, path, *settings):
        """The lines on the mesh, which the log and --inspect must both have."""
        self.compute("", ENDS, {"Mesh/File": path}, *settings)
        run = self.execute([str(harness.BMZ), "--inspect", str(path)])
        self.assertEqual(run.returncode, 0, run.stderr)
        lines = run.stdout.split("\n\nParts of")[0].split("\nExtent")[1].splitlines()[1:]
        for line in lines:
            self.assertIn(line, self.log())
        return "\n".join(lines)

    def vtk(self, flow, *settings, name="mesh.vtu"):
        return self.notes(write(flow.grid(), self.folder / name), *settings)


class Vtk(TestCase):
    def test_a_plain_file_has_none(self):
        self.assertEqual(self.vtk(square()), "")

    def test_a_fracture(self):
        flow = with_cells(square(), ALONG, LINE)
        self.assertRegex(self.vtk(flow), "^Warning: 4 edges of the group '7' lie inside the mesh")
        self.compute("", ENDS, {"Mesh/File": "mesh.vtu", "Boundary/Dirichlet": "7: 1"})
        self.assertNotIn("inside the mesh", self.log())
        del flow.cell_data["MaterialIDs"]
        self.assertRegex(self.vtk(flow), r"^Warning: 4 of the file's elements .* \(0.125, 0.5\)")

    def test_a_pipe_in_a_solid(self):
        flow = with_cells(square().thick(2), [[37, 38]], LINE)
        self.assertRegex(self.vtk(flow, {"Dimension": 3}), "^Warning: 1 of the file's elements")

    def test_points_and_lines_on_the_boundary_are_no_warning(self):
        flow = with_cells(with_cells(square(), FLOOR, LINE, -1), [[12]], VERTEX)
        self.assertRegex(self.vtk(flow), "^5 of the file's elements .* left out")

    def test_a_jump_in_point_data(self):
        flow = square().with_own_points()
        self.assertRegex(self.vtk(flow), "^39 of the file's points coincide[^\n]*$")
        flow.point_data["k"] = np.repeat(np.tile([1, 1, 0.001, 1], 4), 4)
        self.assertRegex(self.vtk(flow, {"Equation/Diffusion": "k"}),
                         "Warning: the array 'k' differs .* 0.001 and 1 at")

    def test_a_front_that_differs_from_the_back(self):
        flow = square().thick()
        flow.point_data["U"][:, 2] = 1e-5 * flow.points[:, 2]  # as in a wedge
        self.assertNotIn("Warning", self.vtk(flow))
        flow.point_data["head"] = flow.points[:, 2].copy()
        self.assertRegex(self.vtk(flow), "Warning: the array 'head' differs .* 0 and 0.125")

    def test_a_slit(self):
        flow = square()
        flow.take_points([*range(25), *range(2, 25, 5)])
        for cell in flow.cells[2::4]:
            cell[:] = [25 + v // 5 if v % 5 == 2 else v for v in cell]
        self.assertRegex(self.vtk(flow), r"^Warning: 4 pairs of sides .* \(0.5, .*stay open")
        self.assertAlmostEqual(self.summary()["fluxes"]["b"], 0, delta=1e-10)

    def test_a_cell_with_two_values(self):
        flow = with_cells(square(), [[0, 1, 6, 5]], 9, material=0)
        self.assertRegex(self.vtk(flow), "^Warning: element 16 repeats .* 'f' are 0 and not 0.125")

    def test_blanked_points_take_their_cells_away(self):
        flags = " ".join("2" if p >= 20 else "0" for p in range(25))
        path = self.write("grid.vtk", "# vtk DataFile Version 4.2\ngrid\nASCII\n"
                          "DATASET STRUCTURED_POINTS\nDIMENSIONS 5 5 1\nORIGIN 0 0 0\n"
                          "SPACING 0.25 0.25 1\nPOINT_DATA 25\nFIELD data 1\n"
                          f"vtkGhostType 1 25 unsigned_char\n{flags}\n")
        self.assertRegex(self.notes(path), "^4 of the file's cells are left out.* blanked point")
        self.assertAlmostEqual(self.summary()["fluxes"]["b"], 0.75, delta=1e-9)

    def test_ghost_cells_and_text(self):
        flow = with_cells(square(), [[0, 1, 6, 5]], 9)
        flow.cell_data["vtkGhostType"] = np.array([0] * 16 + [1], np.uint8)
        grid, labels = flow.grid(), vtkStringArray()
        labels.SetName("rock")
        labels.SetNumberOfValues(17)
        grid.GetCellData().AddArray(labels)
        for name in ("mesh.vtu", "mesh.vtk"):
            self.assertRegex(self.notes(write(grid, self.folder / name)),
                             "^1 of the file's cells .* ghosts.*\n.*left out.*: 'rock'.$")

    def test_the_inner_nodes_of_a_solid(self):
        flow = square()
        corners = np.vstack([np.zeros(3), np.eye(3)])
        edges = ((0, 1), (1, 2), (0, 2), (0, 3), (1, 3), (2, 3))
        flow.points = np.vstack([corners, *((corners[a] + corners[b]) / 2 for a, b in edges)])
        flow.cells, flow.types = [list(range(10))], [QUADRATIC_TETRAHEDRON]
        flow.point_data = flow.cell_data = {}
        self.assertIn("Only their corners", self.vtk(
            flow, {"Dimension": 3, "Boundary/Parts": "a: x < 1e-9; b: y < 1e-9"}))

    def test_baffles_and_empty_patches(self):
        head = "# vtk DataFile Version 2.0\npatch\nASCII\nDATASET POLYDATA\nPOINTS 4 float\n"
        baffle = "0.25 0.25 0 0.25 0.5 0 0.25 0.5 0.125 0.25 0.25 0.125"
        for name, points in {"master": baffle, "slave": baffle,
                             "back": "0 0 0 0.25 0 0 0.25 0.25 0 0 0.25 0"}.items():
            self.write(f"{name}/{name}_1.vtk", f"{head}{points}\nPOLYGONS 1 5\n4 0 1 2 3\n")
        flat = self.vtk(square().thick(), name="case_1.vtk")
        self.assertRegex(flat, "patches are left out.*: 'back'")
        solid = self.vtk(square().thick(2), {"Dimension": 3}, name="case_1.vtk")
        for name in ("master", "slave"):
            self.assertIn(f"Warning: 1 edges of the group '{name}' lie inside", flat)
            self.assertIn(f"Warning: 1 faces of the group '{name}' lie inside", solid)

    def test_a_component_without_a_name_leaves_out_nothing(self):
        grid = square().grid()
        grid.GetPointData().GetArray("U").SetComponentName(1, "across")
        last = numpy_to_vtk(np.full(25, 3.0), deep=True)
        last.SetName("k")
        grid.GetPointData().AddArray(last)
        for options in ([], ["SetFileTypeToBinary"]):
            path = write(grid, self.folder / "mesh.vtk", *options)
            self.assertIn(b"COMPONENT_NAMES\n\nacross\n\n", path.read_bytes())
            self.assertEqual(self.notes(path, {"Equation/Diffusion": "k"}), "")
            self.assertAlmostEqual(self.summary()["fluxes"]["b"], 3, delta=1e-9)


class Gmsh(TestCase):
    def msh(self, elements, group=7, more=""):
        """The square, with some lines or points."""
        rows = "".join(f"{17 + k} {1 if len(nodes) == 2 else 15} 2 {group} 1 "
                       f"{' '.join(str(v + 1) for v in nodes)}\n"
                       for k, nodes in enumerate(elements))
        text = Mesh.square(4).text().replace("$Elements\n16\n",
                                             f"$Elements\n{16 + len(elements)}\n{rows}")
        return self.notes(self.write("mesh.msh", text + more))

    def test_a_part_of_the_boundary_has_none(self):
        self.assertEqual(self.msh(FLOOR), "")

    def test_inner_curves(self):
        self.assertRegex(self.msh(ALONG), "^Warning: 4 edges of the group '7' lie inside")
        self.assertRegex(self.msh(ACROSS), "^Between regions, 4 edges of the group '7'")
        self.assertRegex(self.msh(ALONG, group=0), "^4 of the file's elements .* no physical group")

    def test_a_curve_that_the_cells_do_not_follow(self):
        self.assertRegex(self.msh([[6, 12]]), "^Warning: 1 elements of the group '7' are no sides")

    def test_points_sections_and_data(self):
        steps = "".join(f'$NodeData\n1\n"T"\n1\n0\n3\n{step}\n1\n1\n1 5\n$EndNodeData\n'
                        for step in (0, 1))
        notes = self.msh([[12]], more=f"$Wells\n1\n$EndWells\n{steps}")
        for phrase in ("'$Wells'", "1 of the file's elements are points",
                       "'T' are left out: they have several time steps"):
            self.assertIn(phrase, notes)
        self.assertNotIn("Warning", notes)


if __name__ == "__main__":
    harness.main()
