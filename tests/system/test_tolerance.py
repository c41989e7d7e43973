"""Time/Tolerance: steps that adapt."""

import math
import shutil
from typing import Callable

import numpy as np

import harness
import numerics
from numerics import UNIT_BOUNDS, Settings
from test_time_stepping import CLOSED, column, ogata_banks, probe_of

# u is the same everywhere, so all of its error is made in time.
TANK: Settings = {"Mesh/Cells": 1, "Output/Probes": "0.5, 0.5", "Output/Fields": "false", **CLOSED}
FED: Settings = {"Mesh/Cells": 4, "Equation/Diffusion": 0.02, "Equation/Velocity": "1; 0.5 - x",
                 "Boundary/Dirichlet": "left: t < 0.6", "Output/Probes": "0.5, 0.5", **CLOSED}
TURNING: Settings = {"Equation/Velocity": "1; (0.5 - x)*cos(5*t)"}


def adaptive(end: float, first: float, tolerance: float) -> Settings:
    return {"Time/End time": end, "Time/Step": first, "Time/Tolerance": tolerance}


class TestCase(numerics.TestCase):
    def times(self) -> list[float]:
        return [row["time"] for row in self.history()]

    def error(self, exact: Callable[[float], float]) -> float:
        """The probe's largest error, relative to its largest value."""
        rows = self.history()[1:]
        values = [exact(row["time"]) for row in rows]
        return float(np.abs(np.subtract([probe_of(row) for row in rows], values)).max()
                     / np.abs(values).max())

    def assert_follows(self, error: float, tolerance: float) -> None:
        self.assertLess(abs(math.log(error / tolerance)), math.log(5), (error, tolerance))


class Accuracy(TestCase):
    def test_the_error_follows_the_tolerance(self) -> None:
        cases: list[tuple[Settings, Callable[[float], float]]] = [
            ({"Equation/Reaction": 1, "Equation/Source": "cos(t) + sin(t)"}, math.sin),
            ({"Equation/Source": "3*t^2"}, lambda t: t ** 3),
            ({"Equation/Reaction": "cos(t)", "Equation/Initial value": 1},
             lambda t: math.exp(-math.sin(t)))]
        for problem, exact in cases:
            for tolerance in 1e-3, 1e-6:
                with self.subTest(problem=problem, tolerance=tolerance):
                    self.compute("", TANK, problem, adaptive(10, 5, tolerance))
                    self.assert_follows(self.error(exact), tolerance)

    def test_errors_that_never_fade_do_not_outgrow_it(self) -> None:
        wave = {"Mesh/Cells": "32, 1", "Equation/Diffusion": 0, "Equation/Velocity": "1; 0",
                "Equation/Initial value": "sin(2*pi*x)", "Boundary/Periodic": "left: right"}
        self.compute("", TANK, wave, adaptive(8, 0.01, 1e-2))
        self.assert_follows(self.error(lambda t: math.sin(2 * math.pi * (0.5 - t))), 1e-2)

    def test_a_run_to_a_thousand_passages_of_the_front_takes_few_steps(self) -> None:
        for diffusion in 2, 0.2:
            run = self.compute("", column(100, 100, diffusion, "1", 50), adaptive(1e5, 0.1, 1e-3))
            self.assertLess(run["steps"], 300)
            self.assert_follows(self.error(lambda t: ogata_banks(50, t, diffusion)), 1e-3)
            self.assert_close([run["min"], run["max"]], [1, 1], 1e-6)
            # But for the last eight, the steps are Step times a power of two.
            doublings = np.log2(np.diff(self.times())[:-8] / 0.1)
            self.assert_close(doublings, doublings.round(), 1e-6)
            self.assertLess(np.count_nonzero(np.diff(doublings.round())), 30)

    def test_a_smooth_pulse_after_a_quiet_time_is_not_lost(self) -> None:
        pulse = {"Equation/Source": "exp(-(t - 3141.6)^2) / sqrt(pi)"}
        run = self.compute("", TANK, pulse, adaptive(1e6, 1e-3, 1e-4))
        self.assert_close(run["integral"], 1, 5e-4)
        self.assertLess(run["steps"], 300)


class Landing(TestCase):
    def test_steps_end_on_stops_jumps_and_output_times(self) -> None:
        self.compute("", FED, adaptive(2.2, 1e-3, 1e-2),
                     {"Time/Stops": 0.123, "Output/Interval": 500})
        self.assertEqual(self.times()[1], 1e-3)
        self.assertLessEqual({0.123, 0.6}, set(self.times()))
        self.assertEqual([time for time, _ in self.series()], [0, 0.5, 1, 1.5, 2, 2.2])

    def test_a_resumed_run_on_other_ranks_equals_an_uninterrupted_one(self) -> None:
        for more in {}, {**TURNING, **UNIT_BOUNDS}:
            with self.subTest(more=more):
                problem = {**FED, **more, **adaptive(1, 0.05, 1e-2), "Time/Stops": 0.4,
                           "Time/Checkpoint interval": 1000}
                self.solve("", problem)
                whole = self.history()
                shutil.rmtree(self.results)
                self.solve("", {**problem, "Time/End time": 0.4}, ranks=2)
                self.solve("", problem, 3, ["--resume"])
                for key in "time", "integral", "max", "passed right":
                    self.assert_close([row[key] for row in self.history()],
                                      [row[key] for row in whole], 1e-7)

    def test_attempts_that_fail_leave_no_trace_in_the_balance(self) -> None:
        variants: list[Settings] = [{}, TURNING, UNIT_BOUNDS]
        for more in variants:
            with self.subTest(more=more):
                run = self.compute("", FED, more, adaptive(1, 1, 1e-2))
                self.assertLess(self.times()[1], 0.3)
                self.assert_close(run["integral"] - self.history()[0]["integral"]
                                  + sum(run["passed"].values()), run["bounds_mass"], 1e-9)

    def test_it_works_with_a_sink_that_the_bounds_stop(self) -> None:
        drained = {"Equation/Initial value": 1, "Equation/Source": "-2*t", **UNIT_BOUNDS}
        run = self.compute("", TANK, drained, adaptive(100, 0.01, 1e-3))
        self.assertLess(self.error(lambda t: max(1 - t * t, 0)), 5e-3)
        self.assertLess(run["steps"], 100)


class Refusals(TestCase):
    def test_schemes_without_an_estimate_are_refused_by_name(self) -> None:
        for scheme in "crank-nicolson", "bdf2", "backward-euler":
            self.assertRegex(self.refuse("", {**adaptive(1, 0.1, 1e-3), "Time/Scheme": scheme}),
                             f"Time/Tolerance.*'{scheme}'")

    def test_a_tolerance_out_of_range_is_refused(self) -> None:
        for tolerance in -1e-3, 1e-12, 1:
            self.assertRegex(self.refuse("", adaptive(1, 0.1, tolerance)), "Time/Tolerance.*1e-08")

    def test_a_checkpoint_of_another_tolerance_is_refused(self) -> None:
        self.compute("", TANK, adaptive(1, 0.5, 1e-3), {"Time/Checkpoint interval": 1})
        self.assertIn("Time/Tolerance",
                      self.refuse("", {**TANK, **adaptive(2, 0.5, 0)}, 1, ["--resume"]))

    def test_data_that_blow_up_end_the_run_at_their_time(self) -> None:
        run = self.bmz("", {**TANK, "Equation/Source": "1/(t - sqrt(0.5))^2",
                            **adaptive(1, 0.1, 1e-2)})
        self.assertRegex(self.message(run, 1), r"t = 0\.7071.*Time/Tolerance")


if __name__ == "__main__":
    harness.main()
