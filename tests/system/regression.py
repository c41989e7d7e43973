"""Runs name.prm, and compares what it shows with name.output or name.mpirun=N.output.

Usage: regression.py [--update] FILE.output...
"""

import re
import subprocess
import sys
import tempfile
from pathlib import Path

import harness


def check(expected: Path, update: bool) -> bool:
    name, ranks = re.fullmatch(r"(.*?)(?:\.mpirun=(\d+))?\.output", expected.name).groups("1")
    with tempfile.TemporaryDirectory(prefix="bmz-test-") as folder:
        shown = Path(folder) / "shown"
        with shown.open("w") as output:
            subprocess.run(
                [*harness.launch(int(ranks)), expected.with_name(name + ".prm"), "--brief"],
                cwd=folder, env=harness.ENVIRONMENT, stdout=output, check=True)
        if update:
            expected.write_bytes(shown.read_bytes())
        numdiff = ["numdiff", "-a", "1e-6", "-r", "2e-6", "-s", r" \t\n,:", expected, shown]
        return subprocess.run(numdiff, check=False).returncode == 0


if __name__ == "__main__":
    files = [Path(argument).resolve() for argument in sys.argv[1:] if argument != "--update"]
    results = [check(file, "--update" in sys.argv) for file in files]
    sys.exit(0 if results and all(results) else 1)
