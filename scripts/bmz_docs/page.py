"""A page of the manual, whose tables and pictures are being renewed."""

import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Iterable, Mapping, Sequence

from matplotlib.figure import Figure
from PIL import Image

from bmz_measure import markdown
from bmz_measure.runs import ROOT, SUPG, Run, Runner, Settings, execute

UNIT_RANGE = ("--range", "0", "1")


@dataclass(frozen=True)
class Page:
    path: Path
    runner: Runner

    def table(self, name: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
        markdown.replace_table(self.path, name, markdown.table(header, rows))

    def picture(self, name: str, runs: Mapping[str, Run], *options: str,
                kind: str = "field") -> None:
        """Draws images/NAME.png from the runs, which are keyed by their labels."""
        with tempfile.TemporaryDirectory() as folder:
            execute([sys.executable, ROOT / "scripts" / "bmz-plot",
                     *(run.directory for run in runs.values()),
                     *(f"--label={label}" for label in runs),
                     "--only", kind, "--dpi", 90, "--output", folder, *options])
            (drawn,) = Path(folder).iterdir()
            self.store(name, drawn)

    def drawing(self, name: str, figure: Figure) -> None:
        with tempfile.TemporaryDirectory() as folder:
            figure.savefig(drawn := Path(folder) / "figure.png", dpi=90, bbox_inches="tight")
            self.store(name, drawn)

    def store(self, name: str, drawn: Path) -> None:
        """A palette makes the file a third as large."""
        with Image.open(drawn) as image:
            small = image.convert("RGB").quantize(128, Image.Quantize.MAXCOVERAGE, kmeans=2)
        small.save(self.path.parent / "images" / f"{name}.png", optimize=True)

    def beside_supg(self, problem: str, *settings: Settings) -> dict[str, Run]:
        return {"BMZ": self.runner.solve(problem, *settings),
                "SUPG": self.runner.solve(problem, *settings, SUPG)}
