"""Draws a problem for each seed, solves it, and lists those whose answers are wrong.

The variable BMZ names the program. Without it, build/bmz runs.
"""

import argparse
import shutil
import sys
import tempfile
from pathlib import Path

from drawn.features import draw
from drawn.oracles import judge


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("first", type=int, help="the first seed")
    parser.add_argument("count", type=int, nargs="?", default=1, help="how many seeds")
    parser.add_argument("--keep", type=Path, help="a folder for the files of the wrong ones")
    arguments = parser.parse_args()
    n_wrong = 0
    for seed in range(arguments.first, arguments.first + arguments.count):
        case = draw(seed)
        with tempfile.TemporaryDirectory(prefix="bmz-test-") as folder:
            if faults := judge(case, Path(folder)):
                n_wrong += 1
                print(f"seed {seed} ({' '.join(case.tags)}): {'; '.join(faults)}", flush=True)
                if arguments.keep:
                    shutil.copytree(folder, arguments.keep / str(seed), dirs_exist_ok=True)
    print(f"{n_wrong} of {arguments.count} seeds are wrong.")
    return 1 if n_wrong else 0


if __name__ == "__main__":
    sys.exit(main())
