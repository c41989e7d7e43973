"""Coefficients from tables, node data and regions give what the same expression gives."""

import itertools

import numpy as np

import harness
import numerics
from numerics import Mesh, Settings, steps

# The velocity is linear in each variable, so that interpolation reproduces it.
BASE: Settings = {"Mesh/Cells": 6, "Equation/Diffusion": 1e-4, "Equation/Source": 1,
                  "Equation/Velocity": "1 + y; 0.5 - x", "Boundary/Dirichlet": "all: 0"}
MESH = Mesh.square(6, mixed=True).distorted()


class Sources(numerics.TestCase):
    def test_a_table_in_space_and_time(self) -> None:
        rows = [f"{x},{y},{t},{1 + y * t},{0.5 - x}"
                for x, y, t in itertools.product((0, 0.3, 1), (0, 0.45, 0.5, 1), (0, 1))]
        table = {"Equation/Tables": self.write("flow.csv", "\n".join(["x,y,t,p,q", *rows])),
                 "Equation/Velocity": "p; q"}
        self.assert_same(self.solution("", BASE, steps(1, 4), table),
                         self.solution("", BASE, steps(1, 4),
                                       {"Equation/Velocity": "1 + y*t; 0.5 - x"}))

    def test_a_table_in_three_dimensions(self) -> None:
        rows = [f"{x},{y},{z},{1 + y * z}" for x, y, z in itertools.product((0, 0.4, 1), repeat=3)]
        cube = {**BASE, "Dimension": 3, "Mesh/Cells": 3}
        table = {"Equation/Tables": self.write("flow.csv", "\n".join(["x,y,z,p", *rows])),
                 "Equation/Velocity": "p; 0.5; 0.3"}
        self.assert_same(self.solution("", cube, table),
                         self.solution("", cube, {"Equation/Velocity": "1 + y*z; 0.5; 0.3"}))

    def test_node_data_after_refinement(self) -> None:
        rows = [f"{i} {1 + y!r} {0.5 - x!r} 0" for i, (x, y) in enumerate(MESH.points, 1)]
        data = "\n".join(["$NodeData", "1", '"v"', "1", "0", "3", "0", "3", str(len(rows)), *rows,
                          "$EndNodeData", ""])
        mesh = {**self.mesh(MESH, data), "Mesh/Refinements": 1}
        self.assert_same(self.solution("", BASE, mesh, {"Equation/Velocity": "v_x; v_y"}, ranks=2),
                         self.solution("", BASE, mesh))

    def test_regions(self) -> None:
        regions = {"Equation/Diffusion": "1: 0.1; 2: 1e-6", "Equation/Source": "1: 0; all: y",
                   "Equation/Velocity": "1: 1; 0; 2: 1; 2"}
        conditions = {"Equation/Diffusion": "if(x < 0.5, 0.1, 1e-6)",
                      "Equation/Source": "y*(x > 0.5)", "Equation/Velocity": "1; 2*(x > 0.5)"}
        self.assert_same(self.solution("", BASE, self.mesh(MESH), regions),
                         self.solution("", BASE, self.mesh(MESH), conditions))


class TwoMaterials(numerics.TestCase):
    def test_a_wall_of_two_layers(self) -> None:
        flux = 1 / (0.5 / 1 + 0.5 / 1e-3)
        field = self.solution("", self.mesh(MESH), {
            "Equation/Diffusion": "1: 1; 2: 1e-3", "Boundary/Neumann": "all: 0",
            "Boundary/Parts": "cold: x < 1e-9; hot: x > 1 - 1e-9",
            "Boundary/Dirichlet": "cold: 0; hot: 1"})
        error = field.error(lambda x, y, z: np.interp(x, (0, 0.5, 1), (0, flux / 2, 1)))
        self.assertLessEqual(error.max(), 1e-8)
        self.assert_close(self.summary()["fluxes"]["cold"], flux, 1e-10)


if __name__ == "__main__":
    harness.main()
