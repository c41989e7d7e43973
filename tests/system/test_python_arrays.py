"""Meshes, data and flows from NumPy. Linear solutions are exact, which shows every order right."""

import meshio
import numpy as np

import harness
import python_harness
from python_harness import bmz

BOXES = ({"Dimension": 1, "Mesh/Cells": 8}, {"Mesh/Cells": (8, 4)},
         {"Mesh/Cells": (4, 6), "Mesh/Cell type": "triangle", "Mesh/Upper corner": (3, 1)},
         {"Mesh/Cells": 4, "Mesh/Shape": "L", "Mesh/Refinements": 1},
         {"Mesh/Cells": (3, 4), "Mesh/Grading": (2, 0.5), "Method/Name": "dg"},
         {"Dimension": 3, "Mesh/Cells": (4, 2, 2)},
         {"Dimension": 3, "Mesh/Cells": 2, "Mesh/Cell type": "tetrahedron"})
SLOPE = np.array([1.0, 2.0, 3.0])


def plane(points):
    return 1 + points @ SLOPE[:points.shape[-1]]


def grid(nx, ny):
    """The unit square's points and cells, along x first."""
    points = np.stack(np.meshgrid(np.linspace(0, 1, nx + 1), np.linspace(0, 1, ny + 1)), -1)
    first = np.arange((nx + 1) * (ny + 1)).reshape(ny + 1, nx + 1)[:-1, :-1].ravel()
    return points.reshape(-1, 2), first[:, None] + [0, 1, nx + 2, nx + 1]


def shuffled(points, cells):
    random = np.random.default_rng(3)
    order = random.permutation(len(points))
    return points[order], random.permutation(np.argsort(order)[cells])


class Orders(python_harness.TestCase):
    def check(self, simulation):
        simulation.set_point_data("g", plane(simulation.points))
        simulation.set("Boundary/Dirichlet", "all: g")
        simulation.solve()
        self.assert_close(simulation.vertex_values(), plane(simulation.points), 1e-8)
        self.assert_close(simulation.cell_means(), plane(simulation.cell_centers), 1e-8)

        # Without transport, c u = f holds in each cell.
        values = np.random.default_rng(1).random(len(simulation.cell_centers))
        simulation.set_cell_data("f", values)
        simulation.update({"Equation": {"Source": "2*f", "Reaction": 2, "Diffusion": 1e-14},
                           "Boundary": {"Dirichlet": None, "Neumann": "all: 0"},
                           "Method/Name": "dg"})
        summary = simulation.solve()
        self.assert_close(simulation.cell_means(), values, 1e-8)
        self.assertAlmostEqual(summary["integral"], values @ simulation.cell_volumes, delta=1e-8)

    def test_boxes(self):
        for box in BOXES:
            with self.subTest(box):
                self.check(bmz.Simulation(box))

    def test_a_box_counts_along_x_first(self):
        simulation = bmz.Simulation({"Mesh/Cells": (8, 4)})
        points, cells = grid(8, 4)
        self.assert_close(simulation.points, points, 1e-15)
        self.assert_close(simulation.cell_centers, points[cells].mean(axis=1), 1e-15)

    def test_given_meshes(self):
        points, quads = shuffled(*grid(4, 3))
        cube = np.array([(x, y, z) for z in (0, 1, 2) for x, y in ((0, 0), (1, 0), (1, 1), (0, 1))])
        sides = [(0, 3, 2, 1), (4, 5, 6, 7), (0, 1, 5, 4), (1, 2, 6, 5), (2, 3, 7, 6), (3, 0, 4, 7)]
        mixed = [("triangle", quads[:2, :3]), ("quad", quads[2:]),
                 ("triangle", quads[:2, [0, 2, 3]])]
        for name, mesh in {
                "quadrilaterals": (points, quads), "blocks": (points, mixed),
                "meshio": (meshio.Mesh(points, mixed),),
                "a polygon": (grid(2, 2)[0], [(0, 1, 2, 5, 4, 3), (3, 4, 7, 6), (4, 5, 8, 7)]),
                "hexahedra": (cube, [range(4, 12), range(8)]),
                "a polyhedron": (cube, [range(4, 12), sides]),
                "prisms": (cube[:8], [(0, 1, 2, 4, 5, 6), (0, 2, 3, 4, 6, 7)])}.items():
            with self.subTest(name):
                simulation = bmz.Simulation()
                simulation.set_mesh(*mesh)
                self.assert_close(simulation.points, getattr(mesh[0], "points", mesh[0]), 0)
                self.check(simulation)
                simulation.field().to_meshio().write("field.vtu")

    def test_a_file_keeps_the_order_of_meshio(self):
        path = harness.ROOT / "tests/cases/rotation-past-a-hole/mesh.msh"
        mesh = meshio.read(path)
        centers = np.concatenate([mesh.points[block.data].mean(axis=1)
                                  for block in mesh.cells if block.dim == 2])
        simulation = bmz.Simulation({"Mesh/File": path, "Mesh/Wall layers": False})
        self.assert_close(simulation.points, mesh.points[:, :2], 0)
        self.assert_close(simulation.cell_centers, centers[:, :2], 0.02)
        self.check(simulation)

    def test_cells_that_are_not_active_keep_their_places(self):
        for mesh in ((), shuffled(*grid(4, 4))):
            simulation = bmz.Simulation({
                "Mesh/Cells": 4, "Mesh/Active": "x < 0.5", "Method/Name": "dg",
                "Equation": {"Source": "f", "Reaction": 1, "Diffusion": 1e-14},
                "Boundary/Neumann": "all: 0"})
            if mesh:
                simulation.set_mesh(*mesh)
            simulation.set_cell_data("f", np.arange(16))
            simulation.solve()
            is_active = simulation.cell_centers[:, 0] < 0.5
            np.testing.assert_allclose(simulation.cell_means(),
                                       np.where(is_active, np.arange(16), np.nan), atol=1e-8)

    def test_parts_and_regions(self):
        """Two layers in series, with the conductivities 1 and 3, conduct 1.5."""
        points, cells = grid(4, 2)
        simulation = bmz.Simulation({
            "Equation/Diffusion": {"all": 1, "steel": 3}, "Boundary/Neumann": "all: 0",
            "Boundary/Dirichlet": {"hot": 1, "cold": 0}})
        simulation.set_mesh(points, cells, regions={"steel": points[cells[:, 0], 0] > 0.4},
                            parts={"hot": [(0, 5), (5, 10)], "cold": [(4, 9), (9, 14)]})
        self.assertAlmostEqual(simulation.solve()["fluxes"]["cold"], 1.5, delta=1e-8)

    def test_a_box_takes_data_as_a_file_does(self):
        random = np.random.default_rng(2)
        diffusion, source = 0.01 * np.exp(random.normal(size=(4, 8))), random.random((4, 8))
        means = []
        for is_box in (True, False):
            simulation = bmz.Simulation({
                "Mesh/Cells": (8, 4), "Equation/Diffusion": "D", "Equation/Source": "f",
                "Equation/Velocity": ("a_x", "a_y"), "Boundary/Dirichlet": "all: 0",
                "Mesh/Wall layers": False})
            if not is_box:
                simulation.set_mesh(*grid(8, 4))
            simulation.set_cell_data("D", diffusion if is_box else diffusion.ravel())
            simulation.set_cell_data("f", source.ravel())
            simulation.set_cell_data("a", np.outer(np.repeat([1, 2, 3, 1], 8), (1, 0)))
            simulation.solve()
            means.append(simulation.cell_means())
        self.assert_close(*means, 1e-8)


class FaceFlows(python_harness.TestCase):
    def test_a_uniform_flow_carries_a_plane(self):
        for box in BOXES[1:3] + BOXES[5:]:
            with self.subTest(box):
                simulation = bmz.Simulation(box, {"Mesh/Wall layers": False})
                faces = simulation.faces
                velocity = np.array([1, -0.5, 0.25])[:faces.areas.shape[1]]
                simulation.set_face_flows(faces.areas @ velocity)
                simulation.set_point_data("g", plane(simulation.points))
                simulation.update({"Boundary/Dirichlet": "all: g", "Equation/Diffusion": 1,
                                   "Equation/Source": velocity @ SLOPE[:len(velocity)]})
                summary = simulation.solve()
                self.assertEqual(summary["method"], "dg")
                self.assertAlmostEqual(summary["flows"]["right"], 1, delta=1e-9)
                self.assert_close(simulation.cell_means(), plane(simulation.cell_centers), 1e-8)

    def test_a_well_whose_rate_rises(self):
        """It injects 1 + t of water with u = 2, so it has added 3 at t = 1."""
        simulation = bmz.Simulation({
            "Mesh/Cells": (8, 1), "Equation/Diffusion": 0, "Time/End time": 1, "Time/Step": 0.1,
            "Boundary/Open": {"well": 2, "all": 0}})
        faces = simulation.faces
        flows = faces.areas[:, 0] * (faces.centers[:, 0] > 0.1)
        simulation.set_face_flows(np.outer([1, 2], flows), times=[0, 1],
                                  exchanges={"well": np.outer([1, 2], np.arange(8) == 0)})
        summary = simulation.solve()
        self.assertAlmostEqual(summary["passed"]["well"], -3, delta=0.01)
        self.assertAlmostEqual(summary["integral"] + sum(summary["passed"].values()), 0, delta=1e-8)


if __name__ == "__main__":
    python_harness.main()
