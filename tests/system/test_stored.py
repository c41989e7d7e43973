"""Files in every released format open whole.

The releases wrote all that is in tests/stored but the problems. uninterrupted.csv is the history of
a run without a stop.
"""

import re
import shutil

import harness

STORED = harness.ROOT / "tests" / "stored"


def assignments(path):
    """The values in a file of saved parameters, by section and name, in their order."""
    values, section = {}, ""
    for line in path.read_text(encoding="utf-8").splitlines():
        if line.startswith("subsection "):
            section = line.split()[1]
        elif match := re.fullmatch(r"\s*set (.*?) =\s*(.*)", line):
            values[section, match[1]] = match[2]
    return values


class Version1(harness.TestCase):
    stored = STORED / "1"
    problem = "hump.prm"
    n_bubble_levels = 1
    bubbles_suffice = True  # They do unless the flow changes in time.

    def resume(self, overrides=None, ranks=1):
        shutil.rmtree(self.results, ignore_errors=True)
        self.results.mkdir()
        for name in ("checkpoint.bmz", "history.csv"):
            shutil.copy(self.stored / name, self.results)
        summary = self.solve(self.stored / self.problem, overrides, ranks, ["--resume"])
        self.assertIn("Resumed at step 2", self.log())
        return summary

    def assert_released_history(self):
        expected = harness.read_csv(self.stored / "uninterrupted.csv")
        self.assertEqual(len(self.history()), len(expected))
        for row, released in zip(self.history(), expected):
            for key in released:
                if key.split()[0] in ("time", "min", "max", "integral", "probe"):
                    self.assertAlmostEqual(row[key], released[key], delta=1e-8, msg=key)

    def test_a_checkpoint_resumes_to_the_results_of_the_release(self):
        for ranks in (1, 3):
            self.resume(ranks=ranks)
            self.assert_released_history()

    def test_it_resumes_with_the_scheme_that_wrote_it(self):
        self.resume({"Time/Scheme": "auto"})
        self.assertEqual(*(assignments(folder / "parameters.prm")["Time", "Scheme"]
                           for folder in (self.results, self.stored)))
        self.assert_released_history()

    def test_the_resumed_run_equals_an_uninterrupted_one(self):
        self.resume()
        repeat = (self.results / "parameters.prm").rename(self.folder / "repeat.prm")
        shutil.rmtree(self.results)
        self.solve(repeat)
        self.assert_released_history()

    def test_what_has_passed_is_added_up_from_the_history(self):
        resumed = self.resume()
        self.assertNotIn("count from", self.log())
        repeat = (self.results / "parameters.prm").rename(self.folder / "repeat.prm")
        shutil.rmtree(self.results)
        whole = self.solve(repeat)
        self.assertGreater(max(whole["passed"].values()), 1e-3)
        self.assertAlmostEqual(resumed["produced"], whole["produced"], delta=1e-9)
        for key in ("passed", "fluxes"):
            for part, value in whole[key].items():
                self.assertAlmostEqual(resumed[key][part], value, delta=1e-8, msg=(key, part))

    def test_without_its_history_it_counts_from_the_checkpoint(self):
        self.results.mkdir()
        shutil.copy(self.stored / "checkpoint.bmz", self.results)
        run = self.bmz(self.stored / self.problem, flags=["--resume"])
        self.assertIn("'passed' and 'produced' count from t = ", run.stdout)
        self.assertEqual(self.history()[0]["passed left"], 0)

    def test_every_level_of_the_bubbles_is_read(self):
        file = self.folder / "bubbles.bin"
        shutil.copy(self.stored / file.name, file)
        copied = file.stat().st_mtime_ns
        self.resume({"Method/Bubble file": "bubbles.bin"})
        self.assertIn(f"Read {self.n_bubble_levels} levels of bubbles", self.log())
        if self.bubbles_suffice:
            self.assertEqual(file.stat().st_mtime_ns, copied, "a level was computed anew")
        self.assert_released_history()

    def test_every_parameter_is_read(self):
        stored = assignments(self.stored / "parameters.prm")
        self.assertEqual(len(stored), 41)
        self.results = self.folder / stored["Output", "Directory"]
        self.solve(self.stored / "parameters.prm", {"Output/Directory": self.results.name})
        saved = assignments(self.results / "parameters.prm")
        self.assertEqual([item for item in saved.items() if item[0] in stored],
                         list(stored.items()))


class Version1Study(Version1):
    stored = STORED / "1" / "study"
    problem = "study.prm"
    n_bubble_levels = 10
    bubbles_suffice = False

    def test_the_finished_level_comes_from_the_checkpoint(self):
        levels = self.resume()["levels"]
        released = harness.read_csv(self.stored / "convergence.csv")[0]
        for key in ("cells", "unknowns", "h", "min", "max", "integral"):
            self.assertEqual(levels[0][key], released[key], key)
        self.assertEqual(levels[0]["errors"]["L2"], released["L2"])


class Version1Mesh(harness.TestCase):
    def test_a_mesh_with_an_inner_line_and_cell_data_resumes(self):
        """The release ignored both. From the checkpoint on, the line has its value."""
        stored = STORED / "1" / "plate"
        self.results.mkdir()
        for name in ("checkpoint.bmz", "history.csv"):
            shutil.copy(stored / name, self.results)
        for end in (0.3, 0.4):
            summary = self.solve(stored / "plate.prm", {"Time/End time": end}, flags=["--resume"])
            self.assertIn("Resumed at step", self.log())
        self.assertAlmostEqual(summary["probes"][0], 1)


class Version2(harness.TestCase):
    """Each folder holds a run that the release stopped at t = 0.2, and how it went on."""

    def resume(self, name, overrides=None, ranks=1):
        stored = STORED / "2" / name
        shutil.rmtree(self.results, ignore_errors=True)
        self.results.mkdir()
        for file in ("checkpoint.bmz", "history.csv"):
            shutil.copy(stored / file, self.results)
        summary = self.solve(stored / "problem.prm", overrides, ranks, ["--resume"])
        self.assertIn("Resumed at step", self.log())
        return summary

    def assert_released_history(self, name):
        expected = harness.read_csv(STORED / "2" / name / "resumed.csv")
        self.assertEqual(len(self.history()), len(expected))
        for row, released in zip(self.history(), expected):
            for key, value in released.items():
                if key != "iterations":
                    self.assertAlmostEqual(row[key], value, delta=1e-8, msg=key)

    def test_a_checkpoint_resumes_to_the_results_of_the_release(self):
        for name, ranks in (("adaptivity", 2), ("darcy", 1), ("adaptive-steps", 1),
                            ("tetrahedra", 3), ("vtk", 1)):
            with self.subTest(name):
                self.resume(name, ranks=ranks)
                self.assert_released_history(name)

    def test_the_bubbles_suffice(self):
        file = self.folder / "bubbles.bin"
        shutil.copy(STORED / "2" / "adaptive-steps" / file.name, file)
        copied = file.stat().st_mtime_ns
        self.resume("adaptive-steps", {"Method/Bubble file": file.name})
        self.assertRegex(self.log(), r"Read [1-9]\d* levels of bubbles")
        self.assertEqual(file.stat().st_mtime_ns, copied, "a level was computed anew")
        self.assert_released_history("adaptive-steps")

    def test_every_parameter_is_read(self):
        path = STORED / "2" / "adaptive-steps" / "parameters.prm"
        self.solve(path)
        stored, saved = assignments(path), assignments(self.results / "parameters.prm")
        self.assertEqual({key: saved[key] for key in stored}, stored)

    def test_wall_layers_with_a_gap_are_read_and_then_closed(self):
        released = harness.read_csv(STORED / "2" / "hanging-corner" / "history.csv")[-1]
        summary = self.resume("hanging-corner", {"Time/End time": 0.2})
        for key in ("min", "max", "integral"):
            self.assertAlmostEqual(summary[key], released[key], delta=1e-12)
        summary = self.resume("hanging-corner", ranks=2)
        # Both walls have the area 1, and the velocity has the component 1 through each.
        self.assertAlmostEqual(summary["flows"]["walls"], 2, delta=1e-12)
        self.assertAlmostEqual(summary["imbalance"], 0, delta=1e-10)


if __name__ == "__main__":
    harness.main()
