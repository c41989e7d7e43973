"""The capacity, diffusion as a tensor, and dispersion."""

import math
from typing import Any, Sequence

import numpy as np

import harness
import numerics
from numerics import METHODS, NO_LAYERS, TRIANGLES, TWO_BUBBLES, Mesh, Settings, steps

PULSE = "prm/transport/gaussian-pulse.prm"
SMALL: Settings = {"Mesh/Cells": 6}
WALLS: Settings = {"Boundary/Dirichlet": "all: 0"}


def listed(values: Sequence[object]) -> str:
    return "; ".join(map(str, values))


def entries(tensor: np.ndarray) -> str:
    return listed(tensor[np.triu_indices(len(tensor))].tolist())


def rotation(angle: float) -> np.ndarray:
    return np.array([[math.cos(angle), -math.sin(angle)], [math.sin(angle), math.cos(angle)]])


def pulse(x: np.ndarray, y: np.ndarray, _: np.ndarray) -> Any:
    """At t = 50."""
    along, across = 0.8 * (x - 60) + 0.6 * (y - 50), 0.8 * (y - 50) - 0.6 * (x - 60)
    return 9 / math.sqrt(109 * 19) * np.exp(-along**2 / (2 * 109) - across**2 / (2 * 19))


class Tensors(numerics.TestCase):
    def test_the_gaussian_pulse(self) -> None:
        for shape, ranks in (({}, 1), (TRIANGLES, 2)):
            with self.subTest(shape=shape):
                summary = self.compute(PULSE, shape, ranks=ranks)
                self.assertLess(self.vertices().error(pulse).max(), 0.003)
                self.assert_close(summary["probes"],
                                  [0.19777, 0.12501, 0.10243, 0.14502, 0.12456], 0.003)
                self.assertAlmostEqual(summary["integral"] + sum(summary["passed"].values()),
                                       self.history()[0]["integral"], delta=1e-8)

    def test_a_linear_solution_is_exact(self) -> None:
        # The flow enters through a side with a given flux. D∇u = s (4 + x, 3 + 2y).
        mixed = self.mesh(Mesh.square(6, mixed=True).shuffled(1))
        cases = [{**mixed, "Method/Name": name} for name in METHODS]
        for number, case in enumerate([*cases, TWO_BUBBLES, TRIANGLES]):
            for scale in (1, 1e-4) if number == 0 else (1e-4,):
                with self.subTest(case=case, scale=scale):
                    field = self.solution("", SMALL, case, steps(0.2, 2), {
                        "Constants": f"s = {scale}",
                        "Equation/Capacity": "2 + x",
                        "Equation/Diffusion": "s*(2 + x); s; s*(1 + y)",
                        "Equation/Velocity": "1; 0.5",
                        "Equation/Source": "2 + x + 2 - 3*s",
                        "Equation/Initial value": "x + 2*y",
                        "Boundary/Parts": "west: x < 1e-9",
                        "Boundary/Dirichlet": "all: x + 2*y + t",
                        "Boundary/Neumann": "west: -4*s"}, ranks=2 if number == 0 else 1)
                    self.assertLess(field.error(lambda x, y, _: x + 2 * y + 0.2).max(), 1e-7)

    def test_a_turned_problem_has_the_turned_solution(self) -> None:
        for weak in (1e-3, 0):
            fields = []
            for angle in (0, 0.7):
                turn = rotation(angle)
                axes = rotation(angle + 0.4)
                mesh = Mesh.square(6, mixed=True).distorted()
                fields.append(self.solution("", WALLS, {
                    **self.mesh(mesh.moved(lambda *p: tuple((turn @ p).tolist()))),
                    "Equation/Diffusion": entries(axes @ np.diag([0.02, weak]) @ axes.T),
                    "Equation/Velocity": listed(turn @ [1, -0.3]),
                    "Equation/Source": 1}).moved(lambda x, y, z: (*(turn.T @ [x, y]), z)))
            with self.subTest(weak=weak):
                self.assert_same(fields[1], fields[0], 1e-7)
                self.assertGreater(fields[0].u.max(), 0.5)

    def test_a_diagonal_tensor_is_a_stretched_mesh(self) -> None:
        common = {**SMALL, **WALLS, **NO_LAYERS, "Equation/Source": 1}
        for stretch in (2, 100):
            with self.subTest(stretch=stretch):
                scalar = self.solution("", common, {
                    "Mesh/Upper corner": f"1, {1 / stretch}", "Equation/Diffusion": 1e-5,
                    "Equation/Velocity": f"1; {0.5 / stretch}"})
                tensor = self.solution("", common, {
                    "Equation/Diffusion": f"1e-5; {1e-5 * stretch**2}",
                    "Equation/Velocity": "1; 0.5"})
                self.assert_close(tensor.u, scalar.u, 1e-6)

    def test_a_strong_tensor_that_turns_stays_stable(self) -> None:
        # With a source of 1, u is the fluid's age. The flow makes less than a quarter turn.
        for space in ({}, TWO_BUBBLES, TRIANGLES):
            with self.subTest(space=space):
                self.assert_range(self.compute("", WALLS, space, {
                    "Mesh/Cells": 10, "Equation/Diffusion": 0, "Equation/Source": 1,
                    "Equation/Dispersivity": "0.1; 0.001",
                    "Equation/Velocity": "y + 0.1; 1.1 - x"}), 0, math.pi / 2, 0.01)

    def test_a_wall_feels_the_diffusion_across_it(self) -> None:
        # Lévêque's flux is 0.807549 ε^⅔. Diffusion along the wall hardly counts.
        summary = self.compute("", {
            "Mesh/Cells": 16, "Equation/Diffusion": "1e-12; 1e-6", "Equation/Velocity": "y; 0",
            "Boundary/Dirichlet": "bottom: 1; left, top: 0", "Boundary/Neumann": "right: 0"})
        self.assertAlmostEqual(summary["fluxes"]["right"] / 0.807549e-4, 1, delta=0.01)

    def test_regions_mix_a_scalar_and_a_tensor(self) -> None:
        # The flux along x is 1 on both sides, and along y it is 0 and ¼.
        exact = "x < 0.5 ? x : 0.5 + (x - 0.5)/4"
        summary = self.compute("", self.mesh(Mesh.square(6, mixed=True).distorted()), {
            "Equation/Diffusion": "1: 1; 2: 4; 1; 3", "Boundary/Dirichlet": f"all: {exact}",
            "Equation/Exact solution": exact})
        self.assertLess(summary["errors"]["L2"], 1e-9)

    def test_dispersion_in_1d(self) -> None:
        line = {"Dimension": 1, "Equation/Velocity": -2, "Equation/Source": 1, **SMALL, **WALLS}
        expected = self.solution("", line, {"Equation/Diffusion": 0.3})
        for lengths in ("0.1", "0.1; 5"):
            self.assert_same(self.solution("", line, {"Equation/Diffusion": 0.1,
                                                      "Equation/Dispersivity": lengths}), expected)

    def test_dispersivities_in_3d(self) -> None:
        # Burnett and Frind's tensor, entry by entry.
        a = np.array([0.6, -0.3, 0.2])
        along, across, vertical = 0.1, 0.03, 0.004
        between = np.array([[along, across, vertical], [across, along, vertical],
                            [vertical, vertical, along]])
        tensor = ((along - between) * np.outer(a, a) + np.diag(between @ a**2)) / math.hypot(*a)
        common = {"Dimension": 3, "Mesh/Cells": 3, "Equation/Velocity": listed(a),
                  "Equation/Source": 1, **WALLS, **NO_LAYERS}
        self.assert_same(
            self.solution("", common, {"Equation/Diffusion": 1e-3,
                                       "Equation/Dispersivity": listed((along, across, vertical))}),
            self.solution("", common, {"Equation/Diffusion": entries(tensor + 1e-3 * np.eye(3))}))


def two_materials(x: np.ndarray, t: float) -> tuple[Any, float]:
    """The series for two-materials.prm, and its heat. Mode ω is sin ωx, then A sin 2√3 ω(1 − x)."""
    ratio = math.sqrt(12)

    def mismatch(w: Any) -> Any:
        return (np.cos(w / 2) * np.sin(ratio * w / 2)
                + ratio / 4 * np.sin(w / 2) * np.cos(ratio * w / 2))

    def mode(w: float, x: np.ndarray) -> Any:
        amplitude = math.sin(w / 2) / math.sin(ratio * w / 2)
        return np.where(x < 0.5, np.sin(w * x), amplitude * np.sin(ratio * w * (1 - x)))

    def steady(x: np.ndarray) -> Any:
        return np.where(x < 0.5, 1 - 0.4 * x, 1.6 * (1 - x))

    grid = np.linspace(0.1, 30, 30001)
    (k,) = np.nonzero(mismatch(grid[:-1]) * mismatch(grid[1:]) < 0)
    roots = grid[k] - mismatch(grid[k]) * (grid[1] - grid[0]) / np.diff(mismatch(grid))[k]
    s = (np.arange(4000) + 0.5) / 4000
    mass = np.where(s < 0.5, 1, 3) / len(s)

    def u(x: np.ndarray) -> Any:
        return steady(x) - sum(mass @ (steady(s) * mode(w, s)) / (mass @ mode(w, s)**2)
                               * mode(w, x) * math.exp(-w * w * t) for w in roots)

    return u(x), float(mass @ u(s))


class Capacity(numerics.TestCase):
    def test_heat_crosses_two_materials(self) -> None:
        for time, ranks in ((0.2, 1), (1, 2)):
            with self.subTest(time=time):
                summary = self.compute("prm/transport/two-materials.prm", {"Time/End time": time},
                                       ranks=ranks)
                values, heat = two_materials(np.array([0.25, 0.5, 0.6, 0.75]), time)
                self.assert_close(summary["probes"] / values, np.ones(4), 0.005)
                self.assertAlmostEqual(summary["integral"] / heat, 1, delta=0.005)
                self.assertAlmostEqual(summary["integral"] + sum(summary["passed"].values()), 0,
                                       delta=1e-8)
                self.assertNotIn("Warning", self.log())

    def test_a_constant_capacity_slows_the_clock(self) -> None:
        problem = {**SMALL, "Equation/Diffusion": 1e-3, "Equation/Velocity": "1; 0.3",
                   "Equation/Initial value": "x < 0.4", "Equation/Source": -0.5,
                   "Method/Bounds": "0, 1", "Boundary/Dirichlet": "bottom: 1",
                   "Boundary/Neumann": "all: 0"}
        for name in ("bmz", "supg"):
            with self.subTest(name=name):
                fast = self.solution("", problem, {"Method/Name": name}, steps(0.2, 4))
                integral = self.summary()["integral"]
                slow = self.solution("", problem, {"Method/Name": name, "Equation/Capacity": 64},
                                     steps(64 * 0.2, 4))
                self.assert_same(slow, fast, 1e-6)
                self.assertAlmostEqual(self.summary()["integral"] / integral, 64, delta=1e-5)

    def test_a_closed_body_keeps_its_heat(self) -> None:
        # Half of the disc lies in each material.
        heat = math.pi * 0.2**2 * (1 + 9) / 2
        for name in ("bmz", "rfb", "supg"):
            with self.subTest(name=name):
                summary = self.compute("", steps(200, 10, "backward-euler"), {
                    **self.mesh(Mesh.square(8, mixed=True).distorted()), "Method/Name": name,
                    "Equation/Capacity": "1: 1; 2: 9", "Method/Bounds": "0, 1",
                    "Equation/Initial value": "hypot(x - 0.5, y - 0.45) < 0.2",
                    "Boundary/Neumann": "all: 0"}, ranks=2 if name == "bmz" else 1)
                start = self.history()[0]["integral"]
                self.assertAlmostEqual(start / heat, 1, delta=2e-3)
                self.assertAlmostEqual(summary["integral"], start, delta=1e-8)
                self.assert_range(summary, start / 5, start / 5, 1e-8)

    def test_data_may_degenerate_on_the_boundary(self) -> None:
        for diffusion in ("1", "1; 2"):
            summary = self.compute("", SMALL, steps(1, 1), {
                "Equation/Capacity": "x", "Equation/Diffusion": diffusion,
                "Equation/Reaction": "1/sqrt(x)", "Equation/Source": "2/sqrt(x)",
                "Equation/Initial value": 2, "Boundary/Neumann": "all: 0",
                "Method/Data": "interpolated"})
            self.assertAlmostEqual(summary["integral"], 1)

    def test_the_maximum_principle_knows_it(self) -> None:
        summary = self.compute("", SMALL, steps(1, 2), {
            "Equation/Capacity": 1e-3, "Equation/Source": 1, "Boundary/Neumann": "all: 0"})
        self.assert_range(summary, 1000, 1000, 1e-5)
        self.assertNotIn("Warning", self.log())


class BadInput(numerics.TestCase):
    def test_each_error_names_its_place(self) -> None:
        for key, value, words, ranks in (
                ("Capacity", "0", ["must be positive"], 1),
                ("Capacity", "0.9 - x*y", ["must be positive", "at x = 0.9"], 2),
                ("Capacity", "1 + t", ["time"], 1),
                ("Diffusion", "1; 2; 1", ["semidefinite", "eigenvalue -1"], 1),
                ("Diffusion", "1; -1e-14", ["semidefinite"], 1),
                ("Diffusion", "0.9; x*y; 0.9", ["semidefinite", "at x = "], 2),
                ("Diffusion", "1; 0; 0; 1", ["'xx; xy; yy'"], 1),
                ("Dispersivity", "1", ["'along; across'"], 1),
                ("Dispersivity", "1; 0.5 - y", ["negative", "at x = "], 2)):
            with self.subTest(key=key, value=value):
                message = self.refuse("", {**SMALL, **WALLS, f"Equation/{key}": value}, ranks)
                for word in (f"Equation/{key}", *words):
                    self.assertIn(word, message)


if __name__ == "__main__":
    harness.main()
