"""Levels of the zoom that are shared between cells, or kept in a file between runs."""

from concurrent.futures import ThreadPoolExecutor

import harness
import numerics
from numerics import WAVE

PROBLEM = {**WAVE.problem(1e-6, ("1 + y^2", "0.5 + sin(x)")), "Mesh/Cells": 24}
KEPT = {**PROBLEM, "Method/Bubble file": "bubbles"}


class Cache(numerics.TestCase):
    def test_sharing_adds_far_less_than_the_discretization_error(self) -> None:
        alone = self.solution("", PROBLEM, {"Method/Share levels": "false"})
        error = self.summary()["errors"]["L2"]
        self.assert_same(self.solution("", PROBLEM), alone, error / 10)

    def test_so_it_does_on_graded_triangles_with_a_constant_velocity(self) -> None:
        graded = numerics.Mesh.square(12, mixed=True).distorted()
        problem = {**WAVE.problem(1e-6, (1, 0.5)), **self.mesh(graded)}
        alone = self.solution("", problem, {"Method/Share levels": "false"})
        error = self.summary()["errors"]["L2"]
        self.assert_same(self.solution("", problem), alone, error / 10)

    def test_a_tiny_cache_changes_nothing(self) -> None:
        self.assert_same(self.solution("", PROBLEM, {"Method/Cache size": 1}),
                         self.solution("", PROBLEM), 1e-12)


class BubbleFile(numerics.TestCase):
    def setUp(self) -> None:
        super().setUp()
        self.file = self.folder / "bubbles"

    def test_it_is_reused_on_any_number_of_ranks(self) -> None:
        expected = self.solution("", PROBLEM)
        self.assert_same(self.solution("", KEPT, ranks=2), expected)
        written = self.file.stat().st_mtime_ns
        for ranks in (1, 3):
            self.assert_same(self.solution("", KEPT, ranks=ranks), expected)
            self.assertRegex(self.log(), r"Read [1-9]\d* levels")
        self.assertEqual(self.file.stat().st_mtime_ns, written)

    def test_a_bad_one_is_rebuilt(self) -> None:
        self.compute("", KEPT, {"Method/Zoom factor": 5})
        stale = self.file.read_bytes()
        self.file.unlink()
        expected = self.solution("", KEPT)
        good = self.file.read_bytes()
        middle = len(good) // 2
        flipped = good[:middle] + bytes([good[middle] ^ 1]) + good[middle + 1:]
        for name, content in (("stale", stale), ("flipped", flipped), ("cut off", good[:middle]),
                              ("foreign", b"Notes on the river")):
            with self.subTest(name):
                self.file.write_bytes(content)
                self.assert_same(self.solution("", KEPT), expected, 1e-12)
                self.assertIn("rebuilt", self.log())
                self.assertEqual(len(self.file.read_bytes()), len(good))
        self.assertIn(b"Notes on the river",
                      [path.read_bytes() for path in self.folder.glob("bubbles.*.old")])

    def test_two_runs_at_once_leave_a_whole_one(self) -> None:
        commands = [harness.launch(1) + self.arguments("", {**KEPT, "Output/Directory": name})
                    for name in ("first", "second")]
        with ThreadPoolExecutor() as pool:
            for run in pool.map(self.execute, commands):
                self.assertEqual(run.returncode, 0, run.stderr)
        self.compute("", KEPT)
        self.assertRegex(self.log(), r"Read [1-9]\d* levels")
        self.assertEqual(list(self.folder.glob("bubbles*")), [self.file])


if __name__ == "__main__":
    harness.main()
