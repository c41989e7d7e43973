"""Flow/Model: a velocity that is corrected until it conserves, and Darcy's."""

import itertools
import math
import random

import numpy as np

import harness
import numerics
import walls
from numerics import TRIANGLES, Mesh, steps

DARCY = {"Flow/Model": "darcy"}
OPEN = {"Boundary/Open": "all: 1", "Equation/Diffusion": 1e-3}
SIDES = {"Boundary/Parts": "west: x < 1e-9; east: x > 1 - 1e-9; walls: abs(y - 0.5) > 0.5 - 1e-9"}
ACROSS = {**DARCY, **SIDES, "Flow/Head": "west: 1; east: 0"}
LEAKY = {**SIDES, "Flow/Model": "conserved", "Flow/Closed": "walls",
         "Equation/Velocity": "1 + 0.1*sin(5*x + y); 0.05*cos(3*x)"}
PLUME = {"Boundary/Open": "all: exp(-30*(y - 0.4)^2)", "Equation/Diffusion": 1e-3}
WITH_LAYERS = {"Boundary/Dirichlet": "walls: 0; east: 2", "Equation/Diffusion": 1e-6}

AQUIFER = "prm/transport/heterogeneous-aquifer.prm"
OUTLET_CURVE = {25: 0.01224, 30: 0.11938, 40: 0.54960, 50: 0.87443, 60: 0.97018}


def two_point_fluxes(conductivity):
    """MODFLOW's flows across the sides of unit cells [i, j], between the heads 1 and 0 in x."""
    nx, ny = conductivity.shape
    number = np.arange(nx * ny).reshape(nx, ny)
    across_x = 2 / (1 / conductivity[:-1] + 1 / conductivity[1:])
    across_y = 2 / (1 / conductivity[:, :-1] + 1 / conductivity[:, 1:])
    matrix, load = np.zeros((nx * ny, nx * ny)), np.zeros(nx * ny)
    for a, b, link in ((number[:-1], number[1:], across_x),
                       (number[:, :-1], number[:, 1:], across_y)):
        for i, j, sign in ((a, a, 1), (b, b, 1), (a, b, -1), (b, a, -1)):
            matrix[i, j] += sign * link
    for end in (0, -1):
        matrix[number[end], number[end]] += 2 * conductivity[end]
    load[number[0]] = 2 * conductivity[0]
    h = np.linalg.solve(matrix, load).reshape(nx, ny)
    x_flows = np.vstack([2 * conductivity[0] * (1 - h[0]), across_x * (h[:-1] - h[1:]),
                         2 * conductivity[-1] * h[-1]])
    return x_flows, np.pad(across_y * (h[:, :-1] - h[:, 1:]), ((0, 0), (1, 1)))


def aquifer_velocities():
    """At the cells' centres, for a mean velocity of 1."""
    x, y = np.meshgrid(np.arange(40) + 0.5, np.arange(20) + 0.5, indexing="ij")
    x_flows, y_flows = two_point_fluxes(np.exp(
        1.6 * np.sin(0.55 * x + 0.9 * y) * np.cos(0.8 * y - 0.25 * x)
        + 1.2 * np.sin(1.3 * x + 1) * np.sin(1.1 * y + 2) + 0.8 * np.cos(0.45 * y + 0.2 * x)))
    scale = 10 / x_flows[0].sum()
    return scale * (x_flows[:-1] + x_flows[1:]), scale * (y_flows[:, :-1] + y_flows[:, 1:])


class TestCase(numerics.TestCase):
    def cells(self):
        """The centre, the velocity and the head of each cell of the last field."""
        field = self.field()
        corners = np.array(field["points"])[field["connectivity"]]
        centers = [c.mean(axis=0) for c in np.split(corners, field["offsets"][:-1])]
        return (np.array(centers), np.reshape(field["velocity"], (-1, 3)),
                np.array(field.get("head", [])))

    def meshes(self):
        return {"box": {"Mesh/Cells": 8}, "triangles": {"Mesh/Cells": 8, **TRIANGLES},
                "mixed": self.mesh(Mesh.square(8, mixed=True).distorted().shuffled(1))}


class Conservation(TestCase):
    def test_a_uniform_inflow_stays_uniform(self):
        flows = (LEAKY, {**ACROSS, "Flow/Conductivity": "exp(2*sin(7*x)*cos(5*y))"})
        for (name, mesh), flow in itertools.product(self.meshes().items(), flows):
            with self.subTest(name, model=flow["Flow/Model"]):
                summary = self.compute("", mesh, flow, OPEN, {"Mesh/Wall layers": "on"})
                self.assert_range(summary, 1, 1, 1e-8)
                self.assertAlmostEqual(summary["flows"]["walls"], 0, delta=1e-13)
                self.assertAlmostEqual(sum(summary["flows"].values()), 0, delta=1e-11)

    def test_the_balance_closes_with_wall_layers_on_any_ranks(self):
        flows = (LEAKY, {**ACROSS, "Flow/Conductivity": "2 + x; 0.5; 1 + y"})
        for (name, mesh), flow in itertools.product(self.meshes().items(), flows):
            with self.subTest(name, model=flow["Flow/Model"]):
                serial = self.compute("", mesh, flow, PLUME, WITH_LAYERS)
                self.assertGreater(serial["layer_cells"], 0)
                self.assert_balance()
                if name != "triangles":
                    parallel = self.compute("", mesh, flow, PLUME, WITH_LAYERS, ranks=3)
                    self.assertAlmostEqual(parallel["integral"], serial["integral"], delta=1e-8)

    def test_every_method_and_dimension(self):
        cases = [{"Method/Name": name} for name in numerics.METHODS[1:]]
        cases += [{"Dimension": 3, "Equation/Velocity": "1 + 0.1*sin(5*x + z); 0.05*x; 0.05*y"},
                  {"Method/Bounds": "0, 1"}, {"Equation/Form": "conservative"},
                  {"Mesh/Coordinates": "axisymmetric"}, {"Mesh/Levels": 2}]
        for case in cases:
            with self.subTest(case):
                self.compute("", {"Mesh/Cells": 5}, LEAKY, PLUME, case)
                self.assert_balance()

    def test_a_flow_that_conserves_is_left_alone(self):
        self.compute("", {"Mesh/Cells": 6, "Flow/Model": "conserved",
                          "Equation/Velocity": "1 + x*y; 0.3 - y^2/2"}, OPEN)
        centers, velocity, _ = self.cells()
        x, y, _ = centers.T
        self.assert_close(velocity[:, :2], np.column_stack([1 + x * y, 0.3 - y**2 / 2]), 1e-8)
        self.assertIn("corrected by 0 %", self.log())

    def test_the_shear_at_a_wall_is_kept(self):
        settings, part, exact = walls.graetz(1e6)
        summary = self.compute("", settings, {
            "Mesh/Lower corner": "-1, 0", "Mesh/Upper corner": "10, 1", "Mesh/Cells": "44, 10",
            "Flow/Model": "conserved", "Flow/Closed": "hot, top, bottom"})
        self.assertAlmostEqual(summary["fluxes"][part] / exact, 1, delta=0.015)

    def test_a_periodic_channel_keeps_its_mass(self):
        summary = self.compute("", steps(1, 5), {
            "Mesh/Cells": 8, "Flow/Model": "conserved", "Flow/Closed": "all",
            "Equation/Velocity": "1 + 0.1*sin(2*pi*x); 0.02", "Equation/Diffusion": 1e-3,
            "Equation/Initial value": "1 + sin(2*pi*x)", "Boundary/Periodic": "left: right",
            "Boundary/Neumann": "all: 0"}, ranks=2)
        self.assertAlmostEqual(summary["integral"], 1, delta=1e-8)

    def test_a_large_correction_is_a_warning(self):
        self.compute("", {"Mesh/Cells": 6}, LEAKY, OPEN)
        self.assertNotIn("Warning", self.log())
        self.compute("", {"Mesh/Cells": 6}, LEAKY, OPEN, {"Equation/Velocity": "1; 0.5"})
        self.assertIn("Warning: the velocity needs a correction", self.log())

    def test_a_given_velocity_that_makes_mass_is_a_warning(self):
        for time in ({}, steps(3, 10)):
            for slope, warns in ((0.05, True), (0.002, False)):
                self.compute("", OPEN, time,
                             {"Mesh/Cells": 6, "Equation/Velocity": f"1 + {slope}*x; 0"})
                self.assertEqual("Flow/Model = conserved" in self.log(), warns)


class Darcy(TestCase):
    def test_a_linear_head_is_exact(self):
        head = {"Flow/Head": "all: 1 - x - 2*y", "Flow/Conductivity": "3; 1; 2"}
        by_flux = {**SIDES, "Flow/Discharge": "east, walls: 5*nx + 5*ny"}
        for (name, mesh), more in itertools.product(self.meshes().items(), ({}, by_flux)):
            with self.subTest(name, discharges=bool(more)):
                self.compute("", mesh, DARCY, head, OPEN, more, ranks=2 if more else 1)
                centers, velocity, heads = self.cells()
                self.assert_close(heads, 1 - centers @ (1, 2, 0), 1e-9)
                self.assert_close(velocity - (5, 5, 0), 0 * velocity, 1e-8)

    def test_a_linear_head_in_one_and_three_dimensions(self):
        for dim, head, conductivity, exact in ((1, "-x", "2", (2, 0, 0)),
                                               (3, "-x - z", "3; 1; 1; 2; 0; 2", (4, 1, 3))):
            self.compute("", DARCY, OPEN, {"Dimension": dim, "Mesh/Cells": 4,
                                           "Flow/Head": f"all: {head}",
                                           "Flow/Conductivity": conductivity})
            self.assert_close(self.cells()[1] - exact, 0 * self.cells()[1], 1e-8)

    def test_boxes_have_the_two_point_fluxes(self):
        rng = random.Random(1)
        conductivity = np.array([[10**rng.uniform(-2, 2) for _ in range(4)] for _ in range(6)])
        formula = " + ".join(f"{k}*(floor(x) == {i})*(floor(y) == {j})"
                             for (i, j), k in np.ndenumerate(conductivity))
        summary = self.compute("", DARCY, OPEN, numerics.NO_LAYERS, {
            "Mesh/Upper corner": "6, 4", "Mesh/Cells": "6, 4", "Flow/Conductivity": formula,
            "Flow/Head": "left: 1; right: 0"})
        x_flows, _ = two_point_fluxes(conductivity)
        centers, velocity, _ = self.cells()
        i, j = centers[:, :2].astype(int).T
        self.assert_close(velocity[:, 0], (x_flows[i, j] + x_flows[i + 1, j]) / 2, 1e-11)
        self.assertAlmostEqual(summary["flows"]["right"], x_flows[-1].sum(), delta=1e-11)

    def test_a_contrast_of_1e8_with_multigrid(self):
        """Two layers in series pass the harmonic mean."""
        for mesh in ({"Mesh/Cells": 80}, {"Mesh/Cells": 40, **TRIANGLES}):
            summary = self.compute("", mesh, ACROSS, {
                "Flow/Conductivity": "abs(x - 0.5) < 0.25 ? 1e-8 : 1", "Method/Name": "supg",
                "Boundary/Open": "all: 1", "Equation/Diffusion": 1e-11}, ranks=2)
            self.assertAlmostEqual(summary["flows"]["east"] * (0.5e8 + 0.5), 1, delta=1e-9)
            self.assertAlmostEqual(summary["flows"]["west"] * (0.5e8 + 0.5), -1, delta=1e-9)

    def test_recharge_dilutes_and_evaporation_does_not(self):
        """The flow is 1 + R x. Without diffusion, u is its inverse for R > 0, and else 1."""
        for recharge, outlet in ((1, 0.5), (-0.5, 1)):
            summary = self.compute("", DARCY, SIDES, {
                "Mesh/Cells": "16, 2", "Flow/Discharge": "west: -1", "Flow/Head": "east: 0",
                "Flow/Recharge": recharge, "Boundary/Open": "all: 1", "Equation/Diffusion": 1e-6,
                "Output/Probes": "0.99, 0.5"})
            self.assertAlmostEqual(summary["flows"]["east"], 1 + recharge, delta=1e-11)
            self.assertAlmostEqual(summary["probes"][0], outlet, delta=5e-3)
            self.assert_balance()

    def test_a_pair_of_wells_in_a_closed_box(self):
        """All that one brings in, the other takes out, also from a cell with wall layers."""
        for (name, mesh), layers in zip(self.meshes().items(), ("off", "on", "on")):
            with self.subTest(name):
                wells = {"Equation/Wells": "0.25, 0.25: 2, 3; 0.97, 0.96: -2",
                         "Equation/Diffusion": 1e-3, "Mesh/Wall layers": layers}
                summary = self.compute("", mesh, DARCY, wells, {"Boundary/Neumann": "all: 0"})
                self.assert_range(summary, 3, 3, 1e-7)
                self.compute("", mesh, DARCY, wells, {"Boundary/Dirichlet": "all: 0"}, ranks=2)
                self.assert_balance()

    def test_thiems_head_around_a_well(self):
        self.compute("", DARCY, {
            "Dimension": 1, "Mesh/Coordinates": "axisymmetric", "Mesh/Cells": 50,
            "Flow/Head": "right: 0", "Equation/Wells": "0: 1, 1", "Boundary/Open": "right: 0"})
        centers, _, heads = self.cells()
        r = centers[:, 0]
        self.assert_close(heads[r > 0.2], -np.log(r[r > 0.2]) / (2 * math.pi), 1e-3)

    def test_heads_and_wells_that_change_in_time(self):
        run = {"Mesh/Cells": 6, **ACROSS, **PLUME, "Flow/Head": "west: 1 + t; east: 0",
               "Equation/Wells": "0.4, 0.6: 0.2*t, 1", "Time/Step": 0.125,
               "Time/Checkpoint interval": 2}
        whole = self.compute("", run, {"Time/End time": 0.5})
        self.assert_balance()
        self.assertAlmostEqual(whole["flows"]["east"] + whole["flows"]["west"], 0.1, delta=1e-10)
        self.compute("", run, {"Time/End time": 0.25})
        resumed = self.solve("", {**run, "Time/End time": 0.5}, ranks=2, flags=["--resume"])
        self.assertAlmostEqual(resumed["integral"], whole["integral"], delta=1e-8)
        self.assertIn("Flow/Head", self.refuse(
            "", {**run, "Time/End time": 1, "Flow/Head": "west: 2; east: 0"}, flags=["--resume"]))

    def test_bad_input(self):
        for settings, cause in (
                ({"Flow/Conductivity": "x < 0.5 ? 0 : 1"}, "conductivity must be positive"),
                ({"Flow/Conductivity": "1 + t"}, "cannot depend on the time"),
                ({"Flow/Head": "", "Flow/Discharge": "west: -1"}, "1 enters and 0 leaves"),
                ({"Flow/Discharge": "west: 1"}, "also has a head"),
                ({"Flow/Head": "wets: 1"}, "Did you mean 'west'"),
                ({"Equation/Velocity": "1; 0"}, "cannot be given too")):
            with self.subTest(cause):
                run = {"Mesh/Cells": 4, **ACROSS, **OPEN, **settings}
                self.assertIn(cause, self.refuse("", run, ranks=2))


class Aquifer(TestCase):
    def outlet_error(self):
        rows = {round(row["time"], 6): row["flux right"] / 20 for row in self.history()}
        return max(abs(rows[time] - value) for time, value in OUTLET_CURVE.items())

    def test_from_the_conductivity(self):
        summary = self.solve(AQUIFER)
        self.assertAlmostEqual(summary["flows"]["right"], 20, delta=1e-4)
        self.assertLess(summary["layer_cells"], 200, "Only the inlet needs layers.")
        self.assertLess(self.outlet_error(), 0.003)
        self.assert_balance()

    def test_from_velocities_at_the_centres(self):
        velocities = "".join(f"{u} {v} 0\n"
                             for u, v in zip(*(a.T.flat for a in aquifer_velocities())))
        self.write("flow.vtk",
                   "# vtk DataFile Version 3.0\nflow\nASCII\nDATASET STRUCTURED_POINTS\n"
                   "DIMENSIONS 41 21 1\nORIGIN 0 0 0\nSPACING 1 1 1\n"
                   f"CELL_DATA 800\nVECTORS q double\n{velocities}")
        self.compute("", steps(60, 240, "tr-bdf2"), {
            "Mesh/File": "flow.vtk", "Equation/Velocity": "q_x; q_y", "Equation/Diffusion": 0.05,
            "Flow/Model": "conserved", "Flow/Closed": "walls", "Boundary/Open": "all: 1",
            "Boundary/Parts": "walls: abs(ny) > 0.5; right: nx > 0.5"})
        self.assertLess(self.outlet_error(), 0.015)
        self.assertNotIn("needs a correction", self.log())
        self.assert_balance()


if __name__ == "__main__":
    harness.main()
