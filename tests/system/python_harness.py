"""Tests of the Python package, which is the one in the build directory."""

import os
import sys
import textwrap
import warnings

import numpy as np

import harness

PACKAGES = harness.BMZ.parent / "python"
# Those for a child process. This one runs alone, with the transports that bmz chooses for that.
ENVIRONMENT = {**harness.ENVIRONMENT, "PYTHONPATH": str(PACKAGES)}
# They differ between two runs.
UNREPEATABLE = {"seconds", "phases", "peak_megabytes"}
SOLVERS = {"solver", "iterations", "total_iterations"}

if harness.SANITIZED or not list(PACKAGES.glob("bmz/_core.*.so")):
    print("The Python module is not built, or needs a Python with the sanitizers.")
    sys.exit(77)
sys.path.insert(0, str(PACKAGES))
import bmz  # noqa: E402

main = harness.main


def leaves(value, left_out, path=""):
    if isinstance(value, (dict, list)):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            if key not in left_out:
                yield from leaves(item, left_out, f"{path}/{key}")
    else:
        yield path, value


class TestCase(harness.TestCase):
    def setUp(self):
        super().setUp()
        self.addCleanup(os.chdir, os.getcwd())
        os.chdir(self.folder)
        caught = warnings.catch_warnings()
        caught.__enter__()
        self.addCleanup(caught.__exit__, None, None, None)
        warnings.simplefilter("ignore", bmz.SimulationWarning)

    def assert_close(self, actual, expected, tolerance):
        np.testing.assert_allclose(actual, expected, rtol=0, atol=tolerance, equal_nan=False)

    def assert_same_summary(self, actual, expected, tolerance, left_out=frozenset()):
        first, second = (dict(leaves(summary, UNREPEATABLE | left_out))
                         for summary in (actual, expected))
        self.assertEqual(list(first), list(second))
        for key, value in second.items():
            if isinstance(value, float):
                self.assertAlmostEqual(first[key], value, delta=tolerance * max(1, abs(value)),
                                       msg=key)
            else:
                self.assertEqual(first[key], value, key)

    def python(self, text, ranks=1, status=0):
        """Runs a script in a process of its own."""
        script = self.write("script.py", textwrap.dedent(text))
        run = self.execute([*harness.launch(ranks)[:-1], sys.executable, script], env=ENVIRONMENT)
        self.assertEqual(run.returncode, status, run.stdout + run.stderr)
        return run
