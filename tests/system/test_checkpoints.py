"""A run that is stopped and resumed gives what an unbroken one gives."""

import fcntl
import os
import random
import shutil
import signal
import subprocess
import time
from pathlib import Path

import harness
from problems import HUMP

RESUME = ["--resume"]
CHECKPOINTS = {"Time/Checkpoint interval": 3, "Output/Interval": 5}


class TestCase(harness.TestCase):
    def outcome(self):
        """The numbers in the summary, the history and the series, and the steps with fields."""
        summary = self.summary()
        numbers = [summary["min"], summary["max"], summary["integral"], *summary["probes"],
                   *summary["fluxes"].values(), *summary.get("errors", {}).values()]
        numbers += [level["integral"] for level in summary["levels"]]
        numbers += [value for row in self.history() for key, value in row.items()
                    if key != "iterations"]
        for moment, path in self.series():
            numbers += [moment, max(harness.read_vtu(path)["u"])]
        return numbers, {path.name.split(".")[0] for path in self.results.glob("solution-*")}

    def unbroken(self, overrides):
        self.solve(HUMP, overrides)
        outcome = self.outcome()
        shutil.rmtree(self.results)
        return outcome

    def assert_outcome(self, expected):
        numbers, fields = self.outcome()
        self.assertEqual(fields, expected[1])
        self.assertEqual(len(numbers), len(expected[0]))
        self.assertLess(max(abs(a - b) for a, b in zip(numbers, expected[0])), 1e-8)
        self.assertEqual(list(self.results.glob("*.part")), [])

    def contents(self, folder=None):
        return {path.name: path.read_bytes() for path in (folder or self.results).iterdir()}


class Resuming(TestCase):
    def test_to_a_later_end_time_on_other_ranks(self):
        for overrides in [{}, {"Time/Scheme": "bdf2", "Mesh/Cell type": "triangle"},
                          {"Equation/Velocity": "cos(t); sin(t) * x", "Method/Bounds": "0, 1",
                           "Equation/Diffusion": 1e-2},
                          {"Method/Name": "supg", "Time/Scheme": "backward-euler"}]:
            with self.subTest(overrides):
                overrides = {**CHECKPOINTS, **overrides}
                expected = self.unbroken(overrides)
                self.solve(HUMP, {**overrides, "Time/End time": 0.5}, ranks=2)
                self.solve(HUMP, overrides, ranks=3, flags=RESUME)
                self.assert_outcome(expected)
                self.assertIn("Resumed at step 10", self.log())
                shutil.rmtree(self.results)

    def test_a_finished_run_from_its_saved_parameters(self):
        self.solve(HUMP, CHECKPOINTS)
        expected = self.outcome()
        self.solve(self.results / "parameters.prm", flags=RESUME)
        self.assert_outcome(expected)

    def test_with_other_probes(self):
        self.solve(HUMP, {**CHECKPOINTS, "Time/End time": 0.5})
        summary = self.solve(HUMP, {"Output/Probes": "0.3, 0.3"}, flags=RESUME)
        history = self.history()
        self.assertEqual(len(history), 21)
        self.assertEqual(history[-1]["probe 1 (0.3 0.3)"], summary["probes"][0])
        self.assertGreater(history[0]["probe 1 (0.4 0.6)"], 0)

    def test_a_new_run_sets_a_checkpoint_aside_with_its_results(self):
        self.solve(HUMP, {**CHECKPOINTS, "Time/End time": 0.5})
        before = self.contents()
        self.solve(HUMP, {"Mesh/Cells": 2})
        self.assertEqual(self.contents(self.results / "set-aside-1"), before)
        self.assertIn("set-aside-1", self.log())

        self.results /= "set-aside-1"
        self.solve(HUMP, {"Output/Directory": self.results}, flags=RESUME)
        self.assertEqual(len(self.history()), 21)


class Refusals(TestCase):
    def assert_refused(self, cause, overrides=None, ranks=1):
        before = self.contents()
        self.assertIn(cause, self.refuse(HUMP, overrides, ranks, RESUME))
        self.assertEqual(self.contents(), before)

    def test_no_checkpoint(self):
        self.assertIn("does not exist", self.refuse(HUMP, flags=RESUME))
        self.assertFalse(self.results.exists())

    def test_another_problem(self):
        self.solve(HUMP, CHECKPOINTS)
        self.assert_refused("Equation/Diffusion", {"Equation/Diffusion": 1e-3}, ranks=2)
        self.assert_refused("mesh", {"Mesh/Upper corner": "1, 1.1"})
        self.assert_refused("End time", {"Time/End time": 0.5})
        self.assert_refused("steady", {"Time/End time": 0})

    def test_a_table_counts_by_its_contents(self):
        table = "x,y,f\n0,0,1\n1,0,1\n0,1,1\n1,1,{}\n"
        self.write("a.csv", table.format(2))
        self.write("b.csv", table.format(2))
        overrides = {**CHECKPOINTS, "Equation/Source": "f", "Equation/Tables": "a.csv"}
        self.solve(HUMP, overrides)
        self.solve(HUMP, {**overrides, "Equation/Tables": "b.csv"}, flags=RESUME)
        self.write("a.csv", table.format(3))
        self.assert_refused("tables", overrides)

    def test_damage(self):
        self.solve(HUMP, CHECKPOINTS)
        path = self.results / "checkpoint.bmz"
        whole = path.read_bytes()
        for ranks, damaged in [(1, b""), (1, whole[:-1000]),
                               (2, whole[:-99] + bytes([whole[-99] ^ 1]) + whole[-98:])]:
            path.write_bytes(damaged)
            self.assert_refused("damaged", ranks=ranks)


class Signals(TestCase):
    def start(self, overrides, ranks, flags=()):
        # mpirun follows SIGTERM with SIGKILL after this many seconds.
        grace = "30" if harness.SANITIZED else "1"
        process = subprocess.Popen(
            [*harness.launch(ranks), *self.arguments(HUMP, overrides), *flags], cwd=self.folder,
            env={**harness.ENVIRONMENT, "OMPI_MCA_odls_base_sigkill_timeout": grace},
            stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        self.addCleanup(process.wait)
        self.addCleanup(process.kill)
        return process

    def n_rows(self):
        path = self.results / "history.csv"
        return path.read_bytes().count(b"\n") - 1 if path.exists() else 0

    def wait_for_rows(self, process, count):
        deadline = time.monotonic() + harness.TIMEOUT
        while self.n_rows() < count:
            self.assertIsNone(process.poll(), "the run ended by itself")
            self.assertLess(time.monotonic(), deadline)
            time.sleep(0.001)

    def kill(self, process):
        children = Path(f"/proc/{process.pid}/task/{process.pid}/children")
        for rank in children.read_text().split() if children.exists() else []:
            os.kill(int(rank), signal.SIGKILL)
        process.kill()
        process.wait()

    def test_sigkill_at_random_moments(self):
        # With a checkpoint and a field at most steps, most kills land while a file is written.
        overrides = {"Time/Step": 0.002, "Time/Checkpoint interval": 2, "Output/Interval": 3,
                     "Time/Scheme": "bdf2"}
        expected = self.unbroken(overrides)
        moments = random.Random(1)
        for attempt, ranks in enumerate([1, 2, 1, 3, 1, 1]):
            target = self.n_rows() + moments.randint(3, 30)
            process = self.start(overrides, ranks, RESUME if attempt else [])
            self.wait_for_rows(process, target)
            time.sleep(moments.uniform(0, 0.003))
            self.kill(process)
        self.solve(HUMP, overrides, ranks=2, flags=RESUME)
        self.assert_outcome(expected)

    def test_sigterm_writes_a_checkpoint_unasked(self):
        overrides = {"Time/Step": 0.002, "Mesh/Levels": 2, "Mesh/Cells": 4}
        expected = self.unbroken(overrides)
        process = self.start(overrides, ranks=1)
        self.wait_for_rows(process, 5)
        process.terminate()
        self.assertEqual(process.wait(), 1)
        self.assertIn("--resume", self.log())
        self.assertFalse((self.results / "summary.json").exists())
        self.solve(HUMP, overrides, ranks=2, flags=RESUME)
        self.assert_outcome(expected)

    def test_sigusr1_to_mpirun(self):
        process = self.start({"Time/End time": 10**6}, ranks=2)
        self.wait_for_rows(process, 5)
        process.send_signal(signal.SIGUSR1)
        self.assertEqual(process.wait(), 1)
        last = self.history()[-1]
        summary = self.solve(HUMP, {"Time/End time": last["time"] + 0.1}, flags=RESUME)
        self.assertIn(f"Resumed at step {last['step']:.0f},", self.log())
        self.assertEqual(summary["steps"], last["step"] + 2)

    def test_a_directory_in_use_is_refused(self):
        self.wait_for_rows(self.start({"Time/End time": 10**6}, ranks=1), 1)
        self.assertIn("another run", self.refuse(HUMP))

    def test_the_lock_is_of_the_kind_that_a_file_server_shares(self):
        with self.write("results/.bmz-lock", "").open("w") as file:
            fcntl.lockf(file, fcntl.LOCK_EX)
            process = self.start({"Time/End time": 10**6}, ranks=1)
            time.sleep(2)
            self.assertEqual(self.n_rows(), 0)
        self.wait_for_rows(process, 1)


if __name__ == "__main__":
    harness.main()
