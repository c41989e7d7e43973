"""Subdivided fields, probes and lines show the whole solution, bubbles included."""

import numpy as np

import harness
import numerics
from numerics import PLANE, TWO_BUBBLES, Mesh


class Sampling(numerics.TestCase):
    def test_a_linear_solution_on_a_mixed_mesh(self) -> None:
        field = self.solution(
            "", PLANE.problem(1e-4, (1, 0.4)), self.mesh(Mesh.square(5, mixed=True).distorted()),
            {"Output/Subdivisions": 3, "Output/Probes": "0.31, 0.77; 1, 1; 0, 0.5",
             "Output/Lines": "cut: 0, 0.1, 1, 0.8, 23"}, ranks=2)
        self.assertGreater(self.summary()["layer_cells"], 0)
        self.assertLessEqual(field.error(lambda x, y, z: 1 + x + 2 * y).max(), 1e-8)
        self.assert_close(self.summary()["probes"], [2.85, 4, 2], 1e-8)
        line = harness.read_csv(self.results / "line-cut.csv")
        self.assert_close([row["u"] for row in line], np.linspace(1.2, 3.6, 23), 1e-8)

    def test_the_bubbles_show_a_layer_inside_the_last_cell(self) -> None:
        # u = x up to the outflow wall. The vertex values alone fall to 0 across the last cell.
        field = self.solution("", TWO_BUBBLES, numerics.NO_LAYERS, {
            "Mesh/Cells": 8, "Equation/Diffusion": 1e-6, "Equation/Velocity": "1; 0",
            "Equation/Source": 1, "Boundary/Dirichlet": "left, right: 0",
            "Boundary/Neumann": "all: 0", "Output/Subdivisions": 4,
            "Output/Probes": "15/16, 9/16", "Output/Lines": "cut: 0, 9/16, 1, 9/16, 33"})
        along = field.u[field.points[:, 1] == 9 / 16]
        self.assert_close(along[:-1], np.arange(32) / 32, 0.02)
        self.assert_close(self.summary()["probes"], [along[30]], 1e-12)
        line = harness.read_csv(self.results / "line-cut.csv")
        self.assert_close([row["u"] for row in line], along, 1e-12)


if __name__ == "__main__":
    harness.main()
