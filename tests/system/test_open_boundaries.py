"""Open and Flux, the normal in expressions, and the conservative form."""

import math

import harness
import numerics
from numerics import METHODS, NO_LAYERS, TRIANGLES, TWO_BUBBLES, Mesh, Settings, steps

SMALL = "set Mesh/Cells = 5\nset Equation/Diffusion = 0.01\n"
CONSERVATIVE: Settings = {"Equation/Form": "conservative"}
CLOSED: Settings = {**CONSERVATIVE, "Boundary/Flux": "all: 0", "Equation/Initial value": 1}
BOX: Settings = {"Dimension": 3, "Mesh/Cells": 2}


class Conditions(numerics.TestCase):
    def test_a_linear_solution_is_exact_in_both_forms(self) -> None:
        u, ax, ay = "(1 + x + 2*y)", "(1 + x)", "(y - 0.3)"
        outflow, slope = f"({ax}*nx + {ay}*ny)", "0.01*(nx + 2*ny)"
        problem = {"Equation/Velocity": f"{ax}; {ay}", "Equation/Exact solution": u,
                   "Boundary/Parts": "inlet: nx < -0.5; outlet: nx > 0.5",
                   "Boundary/Flux": f"all: {outflow}*{u} - {slope}",
                   "Boundary/Open": f"inlet: {u} - {slope}/{outflow}",
                   "Boundary/Neumann": f"outlet: {slope}", "Equation/Diffusion": 0.01}
        mixed = self.mesh(Mesh.square(4, mixed=True).distorted())
        cases = [({**mixed, "Method/Name": name}, 1) for name in METHODS]
        for case, ranks in [*cases, (TWO_BUBBLES, 1), (TRIANGLES, 2)]:
            for form, extra in (("advective", ""), ("conservative", f" + 2*{u}")):
                with self.subTest(case=case, form=form):
                    summary = self.compute(SMALL, problem, case, {
                        "Equation/Form": form, "Equation/Source": f"{ax} + 2*{ay}{extra}"},
                        ranks=ranks)
                    self.assertLess(summary["errors"]["L2"], 1e-7)

    def test_an_open_side_follows_a_flow_that_turns(self) -> None:
        # Both ends let in the value 1, which the domain holds already.
        summary = self.compute(SMALL, steps(1, 4, "tr-bdf2"), {
            "Equation/Velocity": "1 - 3*t; 0", "Equation/Initial value": 1,
            "Boundary/Open": "all: 1"})
        self.assert_range(summary, 1, 1, 1e-9)
        self.assert_close([summary["flows"][part] for part in ("left", "right", "top")],
                          [2, -2, 0], 1e-12)
        self.assertAlmostEqual(summary["passed"]["left"], 0.5, delta=1e-9)

    def test_parts_that_end_inside_a_face_get_their_share(self) -> None:
        summary = self.compute(SMALL, {
            "Equation/Velocity": "2; 0", "Boundary/Parts": "slot: nx < 0 && 0.25 < y < 0.55",
            "Boundary/Open": "all: 0; slot: 3"})
        self.assert_close([summary["flows"]["slot"], summary["fluxes"]["slot"]], [-0.6, -1.8], 1e-3)
        self.assertAlmostEqual(summary["fluxes"]["left"], 0, delta=1e-9)
        self.assert_balance()

    def test_the_normal_gives_way_to_a_constant_of_its_name(self) -> None:
        data = {"Boundary/Dirichlet": "left: nx; right: nx + ny", "Boundary/Neumann": "all: 0"}
        summary = self.compute(SMALL, data)
        self.assert_close([summary["min"], summary["max"]], [-1, 1], 1e-9)
        self.assert_range(self.compute(SMALL, data, {"Constants": "Nx = 7"}), 7, 7, 1e-9)

    def test_bad_input(self) -> None:
        self.assertIn("Boundary/Flux", self.refuse(
            SMALL, {"Boundary/Dirichlet": "all: 0", "Boundary/Flux": "top: 1/nx"}, ranks=2))
        self.assertIn("'nx'", self.refuse(
            SMALL, {"Boundary/Open": "all: 0", "Equation/Source": "nx"}))
        for form in ("advective", "conservative"):
            self.assertIn("no unique solution", self.refuse(
                SMALL, {**CLOSED, "Equation/Form": form, "Equation/Velocity": "0; -1"}))


class ConservativeForm(numerics.TestCase):
    def test_a_closed_box_keeps_its_mass(self) -> None:
        flow = {"Equation/Velocity": "0.3*sin(5*y) - x*x; y < 0.5 ? -0.2 : -0.4*exp(x)"}
        mixed = self.mesh(Mesh.square(4, mixed=True).distorted())
        cases = [({**mixed, "Method/Name": name}, 1) for name in METHODS]
        cases += [({"Method/Data": "interpolated"}, 2), ({"Method/Bounds": "0, inf"}, 1),
                  ({**BOX, "Equation/Velocity": "0; 0.1*x; -z*z"}, 1),
                  ({"Mesh/Coordinates": "axisymmetric", "Equation/Velocity": "0.1; 0.2"}, 1)]
        for case, ranks in cases:
            with self.subTest(case=case):
                summary = self.compute(SMALL, CLOSED, flow, steps(0.5, 5, "tr-bdf2"), case,
                                       ranks=ranks)
                self.assertAlmostEqual(summary["integral"], self.history()[0]["integral"],
                                       delta=1e-10)
                self.assertLess(max(map(abs, summary["passed"].values())), 1e-10)
                self.assertGreater(summary["max"], 1.1)

    def test_layers_hold_what_piles_up_against_a_wall(self) -> None:
        floor = {"Equation/Velocity": "0; -1", "Output/Probes": "0.43, 0"}
        corner = {"Equation/Velocity": "0.5; -1", "Output/Probes": "1, 0"}
        box = {**BOX, "Equation/Velocity": "0; 0; -1", "Output/Probes": "0.3, 0.6, 0"}
        for case, exact in ((floor, 1e4), ({**floor, **TWO_BUBBLES}, 1e4), (box, 1e4),
                            (corner, 5e7), ({**corner, **TRIANGLES}, 5e7)):
            with self.subTest(case=case):
                summary = self.compute(SMALL, CLOSED, steps(10, 40, "tr-bdf2"), case,
                                       {"Equation/Diffusion": 1e-4})
                self.assertAlmostEqual(summary["probes"][0] / exact, 1, delta=0.01)

    def test_a_flow_that_slows_down_concentrates(self) -> None:
        # The flux a u is the same everywhere.
        summary = self.compute(SMALL, CONSERVATIVE, NO_LAYERS, {
            "Mesh/Cells": "20, 2", "Equation/Diffusion": 1e-6, "Equation/Velocity": "exp(-x); 0",
            "Boundary/Open": "all: 1", "Output/Probes": "0.5, 0.5"})
        self.assertAlmostEqual(summary["probes"][0], math.exp(0.5), delta=2e-3)
        self.assertNotIn("Warning", self.log())

    def test_a_velocity_may_jump_between_cells(self) -> None:
        # a u − ε u′ = 1, with u = 2 behind the jump.
        summary = self.compute(SMALL, CONSERVATIVE, {
            "Mesh/Cells": "10, 2", "Equation/Diffusion": 0.1, "Boundary/Open": "all: 1",
            "Equation/Velocity": "x < 0.5 ? 1 : 0.5; 0", "Output/Probes": "0.4, 0.3; 0.5, 0.3"})
        self.assert_close(summary["probes"], [1 + math.exp(-1), 2], 2e-3)

    def test_a_jump_is_stable_in_time(self) -> None:
        # The flow doubles its speed, and so halves the value.
        summary = self.compute(SMALL, CONSERVATIVE, steps(6, 30, "tr-bdf2"), {
            "Mesh/Cells": "10, 2", "Boundary/Open": "all: 1", "Output/Probes": "0.8, 0.3",
            "Equation/Velocity": "x < 0.5 ? 0.5 : 1; 0"})
        self.assertAlmostEqual(summary["probes"][0], 0.5, delta=1e-3)
        self.assert_range(summary, 0.5, 1, 1e-3)


if __name__ == "__main__":
    harness.main()
