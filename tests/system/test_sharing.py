"""Levels of the zoom that are shared between cells, or kept in a file between runs."""

import re
from concurrent.futures import ThreadPoolExecutor

import harness
import numerics
from numerics import WAVE

FULL = {"Method/Zoom depth": "full"}  # The closure leaves no finer levels to share.
PROBLEM = {**WAVE.problem(1e-6, ("1 + y^2", "0.5 + sin(x)")), "Mesh/Cells": 24, **FULL}
KEPT = {**PROBLEM, "Method/Bubble file": "bubbles"}


class Cache(numerics.TestCase):
    def solution_and_levels(self, *settings: numerics.Settings) -> tuple[numerics.Field, int]:
        """The solution, and how many levels the cache holds at the end."""
        kept = {"Method/Bubble file": "bubbles"}
        (self.folder / "bubbles").unlink(missing_ok=True)
        solution = self.solution("", *settings, kept)
        self.compute("", *settings, kept, {"Method/Cache size": 256})
        return solution, int(re.findall(r"Read (\d+) levels", self.log())[0])

    def check_sharing(self, problem: numerics.Settings) -> None:
        alone, n_own = self.solution_and_levels(problem, {"Method/Share levels": "false"})
        error = self.summary()["errors"]["L2"]
        shared, n_all = self.solution_and_levels(problem)
        # Below its own level, each cell has log₄ Pe > 7 finer ones. Only shared ones are kept.
        self.assertGreater(n_all, n_own)
        self.assertLess(n_all - n_own, 2 * n_own)
        self.assertGreater(abs(shared.u - alone.u).max(), 1e-10, "no level was rounded")
        self.assert_same(shared, alone, error / 10)

    def test_sharing_saves_levels_and_adds_far_less_than_the_discretization_error(self) -> None:
        self.check_sharing(PROBLEM)

    def test_so_it_does_on_graded_triangles_with_a_constant_velocity(self) -> None:
        graded = numerics.Mesh.square(12, mixed=True).distorted()
        self.check_sharing({**WAVE.problem(1e-6, (1, 0.5)), **self.mesh(graded), **FULL})

    def test_rectangles_share_the_closure(self) -> None:
        problem = {**PROBLEM, "Method/Zoom depth": "auto", "Mesh/Cells": 96}
        alone = self.solution("", problem, {"Method/Share levels": "false"})
        error = self.summary()["errors"]["L2"]
        shared = self.solution("", problem)
        self.assertGreater(abs(shared.u - alone.u).max(), 1e-10, "no level was rounded")
        self.assertAlmostEqual(self.summary()["errors"]["L2"] / error, 1, delta=0.02)
        self.assert_same(shared, alone, error)
        self.assert_same(self.solution("", problem, ranks=3), shared)

    def test_a_cache_that_overflows_changes_nothing(self) -> None:
        expected, n_all = self.solution_and_levels(PROBLEM)
        solution, n_kept = self.solution_and_levels(PROBLEM, {"Method/Cache size": 0.05})
        self.assertLess(n_kept, n_all / 10)
        self.assert_same(solution, expected, 1e-12)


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
