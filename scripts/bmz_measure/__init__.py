"""The measurements behind scripts/benchmark and scripts/make-docs."""

import sys
from pathlib import Path

# For bmz.plot.
sys.path.append(str(Path(__file__).resolve().parents[2] / "python"))
