"""Data that jump, stops, the time of a flux, and the balance over a whole run."""

import math
import shutil
from typing import Any, Mapping

import numpy as np

import harness
import numerics
from numerics import SCHEMES, TRIANGLES, UNIT_BOUNDS, Settings, order, steps

SECOND_ORDER = ("tr-bdf2", "crank-nicolson", "bdf2")
CLOSED: Settings = {"Boundary/Neumann": "all: 0"}


def ogata_banks(x: float, t: float, diffusion: float) -> float:
    """The half line with a = 1, whose inlet is switched from 0 to 1 at t = 0."""
    width = 2 * math.sqrt(diffusion * t)
    return (math.erfc((x - t) / width) + math.exp(x / diffusion) * math.erfc((x + t) / width)) / 2


def column(length: float, cells: int, diffusion: float, inlet: str, probe: float) -> Settings:
    return {"Mesh/Upper corner": f"{length}, 1", "Mesh/Cells": f"{cells}, 1", **CLOSED,
            "Equation/Diffusion": diffusion, "Equation/Velocity": "1; 0",
            "Boundary/Dirichlet": f"left: {inlet}", "Output/Probes": f"{probe}, 0.5"}


def probe_of(row: Mapping[str, float]) -> float:
    return next(value for key, value in row.items() if key.startswith("probe 1"))


class Jumps(numerics.TestCase):
    def test_ogata_banks_at_a_courant_number_of_a_quarter(self) -> None:
        for diffusion in (2, 0.2):
            with self.subTest(diffusion=diffusion):
                self.compute("", column(100, 50, diffusion, "1", 50), steps(70, 140, "auto"))
                rows = self.history()[1:]
                self.assert_close([probe_of(row) for row in rows],
                                  [ogata_banks(50, row["time"], diffusion) for row in rows], 0.005)

    def test_ogata_banks_has_second_order_in_the_step(self) -> None:
        # The differences between the runs leave out the mesh's error.
        for diffusion in (2, 0.2):
            with self.subTest(diffusion=diffusion):
                curves = []
                for n in (1, 2, 4):
                    self.compute("", column(100, 50, diffusion, "1", 50), steps(70, 70 * n, "auto"))
                    curves.append([probe_of(row) for row in self.history()[::n]])
                gaps = np.abs(np.diff(curves, axis=0)).max(axis=1)
                self.assert_close(order(*gaps), 2, 0.1)

    def test_a_switched_inlet_does_not_lag(self) -> None:
        for scheme in ("auto", "crank-nicolson"):
            with self.subTest(scheme=scheme):
                run = self.compute("", column(1, 100, 0.01, "1", 0.48), steps(0.48, 48, scheme))
                self.assert_close(run["probes"], [ogata_banks(0.48, 0.48, 0.01)], 2e-3)
                self.assert_close(run["integral"], 0.48 + 0.01, 1e-4)  # a t + ε/a

    def test_a_jump_costs_no_order(self) -> None:
        # The second jump lies at a third or at two thirds of a step.
        for inlet, start in (("1", 0), ("t > 0.1", 0.1)):
            for scheme in SECOND_ORDER:
                with self.subTest(inlet=inlet, scheme=scheme):
                    problem = column(1, 200, 0.02, inlet, 0.3)
                    exact = ogata_banks(0.3, 0.6 - start, 0.02)
                    runs = [self.compute("", problem, steps(0.6, n, scheme)) for n in (20, 80)]
                    errors = [abs(run["probes"][0] - exact) for run in runs]
                    self.assertGreater(order(*errors) / 2, 1.8)

    def test_a_plug_does_not_ring(self) -> None:
        plug = {"Mesh/Cells": "50, 1", "Equation/Initial value": "abs(x - 0.5) < 0.11"}
        run = self.compute("", plug, CLOSED, {"Time/End time": 0.5})
        self.assert_close([run["min"], run["max"]], [0.22, 0.22], 1e-8)
        self.assertNotIn("Warning", self.log())

    def test_a_pulse_within_one_step_is_not_lost(self) -> None:
        self.write("inlet.csv", "t,cin\n0,0\n180000,0\n183600,100\n190800,100\n194400,0\n1e7,0\n")
        spill = {"Mesh/Upper corner": "100, 1", "Mesh/Cells": "100, 1", **CLOSED,
                 "Equation/Diffusion": 1e-6, "Equation/Velocity": "1e-5; 0",
                 "Equation/Tables": "inlet.csv", "Boundary/Robin": "left: 1e-5, 1e-5*cin"}
        for scheme in SECOND_ORDER:
            with self.subTest(scheme=scheme):
                run = self.compute("", spill, steps(30 * 86400, 30, scheme))
                self.assert_close([run["integral"], -run["passed"]["left"]], [10.8, 10.8], 1e-7)

    def test_a_pulse_may_rise_through_the_smallest_numbers(self) -> None:
        tail = {"Mesh/Cells": 5, "Boundary/Dirichlet": "all: exp(t - 750)"}
        run = self.compute("", tail, steps(60, 120, "auto"))
        self.assert_close(run["integral"] / math.exp(-690), 1 - 0.035, 0.005)  # 0.035: the mean lag


class Stops(numerics.TestCase):
    FILLING: Settings = {"Mesh/Cells": 2, "Equation/Source": "t <= 0.25", **CLOSED}

    def test_steps_end_on_the_stops_and_on_the_multiples(self) -> None:
        run = self.compute("", self.FILLING, steps(1, 2, "auto"), {"Time/Stops": "2/3; 0.1, 7"})
        self.assertEqual([row["time"] for row in self.history()], [0, 0.1, 0.25, 0.5, 2 / 3, 1])
        self.assert_close([run["min"], run["max"], run["produced"]], [0.25] * 3, 1e-9)

    def test_a_negative_stop_is_refused(self) -> None:
        self.assertRegex(self.refuse("", {"Time/Stops": "1, -2"}), "Time/Stops.*-2 is negative")

    def test_a_resumed_run_may_add_only_later_stops(self) -> None:
        self.compute("", self.FILLING, steps(1, 2, "auto"), {"Time/Checkpoint interval": 1})
        longer = {**self.FILLING, **steps(2, 4, "auto")}
        self.assertIn("Time/Stops", self.refuse("", {**longer, "Time/Stops": 0.7}, 1, ["--resume"]))
        self.solve("", {**longer, "Time/Stops": 1.7}, flags=["--resume"])
        self.assertIn(1.7, [row["time"] for row in self.history()])

    def test_short_steps_use_the_matrices_of_a_fresh_zoom(self) -> None:
        # A coefficient that names t has its bubbles made anew in each stage.
        swirl = {"Mesh/Cells": 6, "Equation/Velocity": "1 + y; 0.5 - x", "Equation/Source": "x",
                 "Boundary/Dirichlet": "all: y", "Boundary/Robin": "top: 1 + t, x",
                 "Time/Stops": "0.13, 0.21", **steps(0.4, 4, "auto")}
        self.assert_same(self.solution("", swirl, {"Equation/Diffusion": 1e-3}),
                         self.solution("", swirl, {"Equation/Diffusion": "1e-3 + 1e-300*t"}))


class Fluxes(numerics.TestCase):
    def test_a_flux_belongs_to_the_time_beside_it(self) -> None:
        # u = t (1 + x), so the flux a u − ε u′ is −t/2 into the left and 3t/2 out of the right.
        ramp = {"Mesh/Cells": 2, "Equation/Diffusion": 0.5, "Equation/Velocity": "1; 0", **CLOSED,
                "Equation/Source": "1 + x + t", "Boundary/Dirichlet": "left, right: t*(1 + x)"}
        for scheme in SCHEMES:
            with self.subTest(scheme=scheme):
                self.compute("", ramp, steps(1, 5, scheme), {"Time/Stops": 0.5})
                for row in self.history()[1:]:
                    t = row["time"]
                    self.assert_close([row["flux left"], row["flux right"], row["production"]],
                                      [-t / 2, 1.5 * t, 1.5 + t], 1e-8)

    def test_a_tank_that_fills_evenly_spills_its_present_value(self) -> None:
        # u = t everywhere, and a = 1.
        filling = {"Mesh/Cells": 2, "Equation/Velocity": "1; 0", "Equation/Source": 1, **CLOSED,
                   "Boundary/Dirichlet": "left: t"}
        for scheme in ("auto", "crank-nicolson"):
            run = self.compute("", filling, steps(1, 10, scheme))
            self.assert_close([run["fluxes"]["right"], run["passed"]["right"]], [1, 0.5], 1e-8)

    def test_a_flux_keeps_its_time_in_a_flow_that_changes(self) -> None:
        rising = {"Mesh/Cells": 2, "Equation/Velocity": "1 + t; 0", "Equation/Initial value": 1,
                  "Boundary/Dirichlet": "left: 1", **CLOSED}
        for scheme in SCHEMES:
            with self.subTest(scheme=scheme):
                self.compute("", rising, steps(1, 4, scheme))
                rows = self.history()[1:]
                self.assert_close([row["flux right"] for row in rows], [1.25, 1.5, 1.75, 2], 1e-8)

    def test_the_first_flux_after_a_jump_holds_no_impulse(self) -> None:
        # Steps far below h²/ε see one flux, where an impulse would grow like 1/Δt.
        wall = {"Mesh/Cells": "4, 1", "Boundary/Dirichlet": "left: 1", "Mesh/Wall layers": "off",
                **CLOSED}
        fluxes = [self.compute("", wall, steps(step, 1, "auto"))["fluxes"]["left"]
                  for step in (1e-7, 1e-8)]
        self.assertLess(fluxes[0], 0)
        self.assert_close(fluxes[1] / fluxes[0], 1, 0.01)


class Passed(numerics.TestCase):
    FED: Settings = {"Mesh/Cells": 6, "Equation/Diffusion": 1e-3, "Equation/Reaction": "x",
                     "Equation/Velocity": "1 + y; 0.5 - x", "Equation/Source": "(t < 0.33)*y/4",
                     "Equation/Initial value": "x*y/2", "Boundary/Dirichlet": "left: t < 0.55",
                     "Boundary/Robin": "bottom: 2, sin(3*t)", "Boundary/Neumann": "right, top: 0"}
    TURNING: Settings = {"Equation/Velocity": "1 + y*t; 0.5 - x*cos(5*t)"}

    def assert_closes(self) -> None:
        rows = self.history()
        for row in rows:
            passed = sum(value for key, value in row.items() if key.startswith("passed "))
            gain = row["integral"] - rows[0]["integral"]
            self.assert_close(gain + passed, row["produced"] + row["bounds_mass"], 1e-9)
        self.assertGreater(self.summary()["passed"]["right"], 0.05)

    def test_it_closes_the_balance(self) -> None:
        variants: list[Settings] = [{}, {**self.TURNING, **TRIANGLES}, UNIT_BOUNDS]
        for scheme in SCHEMES:
            for variant in variants:
                with self.subTest(scheme=scheme, variant=variant):
                    self.compute("", self.FED, steps(1, 10, scheme), variant)
                    self.assert_closes()

    def test_a_resumed_run_keeps_its_scheme_and_its_totals(self) -> None:
        def figures(run: Mapping[str, Any]) -> list[float]:
            return [run["max"], run["produced"], *run["passed"].values(), *run["fluxes"].values()]

        for scheme, ranks in zip(SECOND_ORDER, (3, 1, 1)):
            with self.subTest(scheme=scheme):
                problem = {**self.FED, **self.TURNING, "Time/Checkpoint interval": 100}
                whole = self.compute("", problem, steps(0.7, 7, scheme))
                shutil.rmtree(self.results)
                self.compute("", problem, steps(0.7, 7, scheme), {"Time/End time": 0.6})
                run = self.solve("", {**problem, **steps(0.7, 7, "auto")}, ranks, ["--resume"])
                self.assert_close(figures(run), figures(whole), 1e-8)
                self.assertIn(f"Scheme = {scheme}", (self.results / "parameters.prm").read_text())
                self.assert_closes()


if __name__ == "__main__":
    harness.main()
