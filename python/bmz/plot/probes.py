"""Each probe's history in a panel of its own, as a breakthrough curve is read."""

import re
from typing import Any, NamedTuple, Optional, Sequence

import numpy as np
from matplotlib.figure import Figure

from .curves import SIZE, finish
from .layout import panels, plain
from .results import Results, quantity

MOST_PANELS = 24
# A curve is flat if it varies by less than this share of its size.
ROUND_OFF = 1e-9
# It has settled, or fallen from a peak, by this share of its range.
CLEAR_SHARE = 0.02
# Time is logarithmic if all curves have settled within this share of the run.
EARLY_SHARE = 0.05


class Curve(NamedTuple):
    t: np.ndarray
    u: np.ndarray

    def is_flat(self) -> bool:
        return bool(np.ptp(self.u) <= ROUND_OFF * np.abs(self.u).max())

    def extreme(self) -> int:
        """The row that lies farthest from the first."""
        return int(np.abs(self.u - self.u[0]).argmax())

    def arrival(self) -> tuple[float, float]:
        """The time and the value at which the curve is first halfway to its extreme."""
        share = (self.u - self.u[0]) / (self.u[self.extreme()] - self.u[0])
        after = int((share >= 0.5).argmax())
        rows = slice(after - 1, after + 1)
        return (float(np.interp(0.5, share[rows], self.t[rows])),
                float(self.u[0] + self.u[self.extreme()]) / 2)

    def unsettled(self) -> np.ndarray:
        """Whether each row is clearly off the last."""
        return np.asarray(np.abs(self.u - self.u[-1]) > CLEAR_SHARE * np.ptp(self.u))

    def peak(self) -> Optional[tuple[float, float]]:
        """The extreme, if the curve returns from it."""
        row = self.extreme()
        return (float(self.t[row]), float(self.u[row])) if self.unsettled()[row] else None


def curves_by_place(runs: Sequence[Results]) -> dict[str, dict[int, Curve]]:
    """Runs may number their probes differently. A resumed run's new probe lacks the early rows."""
    places: dict[str, dict[int, Curve]] = {}
    for i, run in enumerate(runs):
        history = run.history()
        for column, values in history.items():
            known = np.isfinite(values)
            if (match := re.fullmatch(r"probe \d+ \((.*)\)", column)) and known.any():
                curves = places.setdefault(", ".join(match[1].split()), {})
                if i not in curves or known.sum() > len(curves[i].t):
                    curves[i] = Curve(history["time"][known], values[known])
    return places


def settle_early(curves: Sequence[Curve]) -> bool:
    ends = [curve.t[curve.unsettled()][-1] / curve.t[-1] for curve in curves if not curve.is_flat()]
    return bool(ends) and 0 < max(ends) < EARLY_SHARE


def draw_curve(axes: Any, curve: Curve, name: list[str], color: str) -> None:
    remarks, marks = [], []
    if not curve.is_flat():
        marks.append(curve.arrival())
        remarks.append(f"half at t = {marks[0][0]:.4g}")
        if peak := curve.peak():
            marks.append(peak)
            remarks.append(f"peak {peak[1]:.3g} at t = {peak[0]:.4g}")
    axes.plot(*curve, color=color, label=", ".join(name + remarks),
              marker="." if len(curve.t) <= 70 else "")
    for mark in marks:
        axes.plot(*mark, "o", color=color, markerfacecolor="white")


def draw_probes(runs: Sequence[Results]) -> dict[str, Figure]:
    places = curves_by_place(runs)
    if not places:
        return {}
    shown = list(places.items())[:MOST_PANELS]
    figure, all_axes = panels(len(shown), SIZE)
    if len(shown) < len(places):
        figure.suptitle(f"The first {len(shown)} of {len(places)} probes")
    logarithmic = settle_early([curve for _, curves in shown for curve in curves.values()])
    for axes, (place, curves) in zip(all_axes, shown):
        for i, curve in curves.items():
            draw_curve(axes, curve, [plain(runs[i].label)] if len(runs) > 1 else [], f"C{i}")
        if logarithmic:
            axes.set_xscale("log", nonpositive="mask")
        axes.set_title(f"probe at ({plain(place)})")
        finish(axes, "t", quantity(runs))
        if axes.get_legend():
            axes.legend(fontsize="small", loc="upper center", bbox_to_anchor=(0.5, -0.2),
                        frameon=False)
    return {"probes": figure}
