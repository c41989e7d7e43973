"""The tables and pictures of the manual, with a module for each page."""

import sys
from pathlib import Path

# For bmz.plot.
sys.path.append(str(Path(__file__).resolve().parents[2] / "python"))
