"""Files in every released format still open."""

import shutil

import harness

STORED = harness.ROOT / "tests" / "stored"


class Version1(harness.TestCase):
    def setUp(self):
        super().setUp()
        self.stored = STORED / "1"
        self.problem = self.stored / "hump.prm"
        self.expected = self.solve(self.problem)
        shutil.rmtree(self.results)

    def assert_expected(self, summary):
        for key in ("min", "max", "integral"):
            self.assertAlmostEqual(summary[key], self.expected[key], delta=1e-8)

    def test_checkpoint(self):
        self.results.mkdir()
        for name in ("checkpoint.bmz", "history.csv"):
            shutil.copy(self.stored / name, self.results)
        self.assert_expected(self.solve(self.problem, flags=["--resume"]))
        self.assertIn("Resumed at step 2", self.log())

    def test_bubbles(self):
        shutil.copy(self.stored / "bubbles.bin", self.folder)
        self.assert_expected(self.solve(self.problem, {"Method/Bubble file": "bubbles.bin"}))
        self.assertIn("levels of bubbles from", self.log())

    def test_parameters(self):
        self.assert_expected(self.solve(self.stored / "parameters.prm", {"Time/End time": 0.4}))


if __name__ == "__main__":
    harness.main()
