"""Error against time, for bmz and a peer on one problem."""

import itertools
import json
import math
import re
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Callable, Iterable, NamedTuple, Sequence

import numpy as np

from .figure import Figure, ratio
from .runs import ROOT, Failure

KEPT = ROOT / "doc" / "races"


class Missing(Exception):
    """A peer is not installed."""


class Trial(NamedTuple):
    error: float
    seconds: float
    settings: str


Curves = dict[str, list[Trial]]


def climb(trials: Iterable[Trial], done: Callable[[Trial], bool]) -> list[Trial]:
    """The trials up to the first that is done."""
    curve = []
    for trial in trials:
        curve.append(trial)
        if done(trial):
            break
    return curve


def sizes(first: float, factor: float, count: int, multiple: int = 1) -> list[int]:
    """A geometric sequence, rounded."""
    return sorted({multiple * round(first * factor**k / multiple) for k in range(count)})


def front(curve: Iterable[Trial]) -> list[Trial]:
    """The trials that no quicker one beats, by time."""
    kept: list[Trial] = []
    for trial in sorted(curve, key=lambda trial: trial.seconds):
        if math.isfinite(trial.error) and (not kept or trial.error < kept[-1].error):
            kept.append(trial)
    return kept


def interpolate(x: float, xs: Iterable[float], ys: Iterable[float]) -> float:
    """Linear in the logarithms, and constant beyond the ends."""
    return math.exp(np.interp(math.log(x), np.log(list(xs)), np.log(list(ys))))


def error_after(curves: Curves, seconds: float) -> float:
    fronts = filter(None, map(front, curves.values()))
    return min(interpolate(seconds, (t.seconds for t in curve), (t.error for t in curve))
               for curve in fronts)


def time_to(curve: list[Trial], error: float) -> float:
    rising = front(curve)[::-1]
    if not rising or rising[0].error > error * (1 + 1e-9):
        return math.inf
    return interpolate(error, (t.error for t in rising), (t.seconds for t in rising))


@dataclass(frozen=True)
class Race:
    title: str
    norm: str
    goal: float
    theirs: Curves
    ours: Curves

    def figure(self) -> Figure:
        """The peer's time is interpolated between its runs. Ours is that of a run."""
        seconds, peer = min((time_to(curve, self.goal), name)
                            for name, curve in self.theirs.items())
        reached = [(trial.seconds, f"{name}, {trial.settings}") for name, curve in self.ours.items()
                   for trial in curve if trial.error <= self.goal]
        if not reached or math.isinf(seconds):
            raise Failure(f"{self.title}: no run of {peer if reached else 'bmz'} reaches the error "
                          f"{self.goal:.2g}")
        nearest = min(self.theirs[peer], key=lambda trial: abs(math.log(trial.seconds / seconds)))
        return ratio(f"{self.title}, to {self.goal:.2g} in {self.norm}: {peer}, about "
                     f"{nearest.settings} / {min(reached)[1]}", seconds, min(reached)[0])


def kept_races() -> list[Race]:
    def read(path: Path) -> Race:
        fields = json.loads(path.read_bytes())
        for side in ("theirs", "ours"):
            fields[side] = {name: [Trial(*trial) for trial in curve]
                            for name, curve in fields[side].items()}
        return Race(**fields)

    return [read(path) for path in sorted(KEPT.glob("*.json"))]


def keep(race: Race) -> None:
    """Stores a race in the manual, and draws the picture of all that are stored."""
    KEPT.mkdir(exist_ok=True)
    name = "-".join(re.findall(r"[a-z0-9]+", race.title.lower().replace("'", "")))
    (KEPT / f"{name}.json").write_text(json.dumps(asdict(race), ensure_ascii=False) + "\n", "utf-8")
    draw(kept_races(), ROOT / "doc" / "images" / "races.png")


def draw(races: Sequence[Race], path: Path) -> None:
    import matplotlib.figure
    from matplotlib.ticker import NullFormatter

    n_columns = min(len(races), 3)
    n_rows = math.ceil(len(races) / n_columns)
    picture = matplotlib.figure.Figure((4.2 * n_columns, 4.2 * n_rows), layout="constrained")
    for place, race in enumerate(races, 1):
        axes = picture.add_subplot(n_rows, n_columns, place)
        for curves, styles in ((race.theirs, ["s--"]), (race.ours, ["ko-", "k^-", "kD-"])):
            for (name, curve), style in zip(curves.items(), itertools.cycle(styles)):
                errors, seconds = ([trial[k] for trial in front(curve)] for k in (0, 1))
                axes.loglog(seconds, errors, style, label=name, markersize=4)
        axes.axhline(race.goal, color="gray", linewidth=0.7)
        axes.set(title=race.title, xlabel="CPU seconds", ylabel=f"error in {race.norm}")
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_minor_formatter(NullFormatter())
        axes.legend(fontsize="x-small", ncols=2, frameon=False, loc="upper center",
                    bbox_to_anchor=(0.5, -0.2))
    picture.savefig(path, dpi=90)
