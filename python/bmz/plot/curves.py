"""Pictures of line samples, of convergence and of the history. Each run has one color."""

from itertools import cycle
from typing import Any, Callable, Sequence

import numpy as np
from matplotlib.figure import Figure

from .layout import panels, plain
from .results import Columns, Results, quantity

NORMS = ("L1", "L2", "H1", "stability")
SIZE = (4.4, 3.2)
LINE_STYLES = ("-", "--", ":", "-.")
HISTORY_PANELS: dict[str, Callable[[str], bool]] = {
    "range": lambda column: column in ("max", "min"),
    "integral": lambda column: column == "integral",
    "probes": lambda column: column.startswith("probe "),
    "outward flux": lambda column: column.startswith("flux "),
    "error": lambda column: column in NORMS}


def finish(axes: Any, abscissa: str, ordinate: str) -> None:
    axes.set(xlabel=abscissa, ylabel=ordinate)
    axes.grid(alpha=0.3)
    if axes.get_yscale() == "linear":
        # Round-off is not to look like a slope.
        low, high = axes.get_ylim()
        margin = max(1e-6 * abs(high) - (high - low), 0) / 2
        axes.set_ylim(low - margin, high + margin)
        axes.ticklabel_format(axis="y", useOffset=False)
    n_entries = len(axes.get_legend_handles_labels()[0])
    if n_entries > 5 or (n_entries > 0 and axes.texts):
        axes.legend(fontsize="x-small", loc="upper center", bbox_to_anchor=(0.5, -0.2), ncols=2,
                    frameon=False)
    elif n_entries > 0:
        axes.legend(fontsize="small")


def label_at_end(run: Results) -> str:
    time = run.time()
    return plain(run.label) + ("" if time is None else f", t = {time:.4g}")


def abscissa_of(lines: Sequence[Columns]) -> str:
    """The coordinate along which all the lines run, or else the distance from their start."""
    varying = {name for line in lines for name in "xyz" if len(set(line.get(name, ()))) > 1}
    return varying.pop() if len(varying) == 1 else "distance"


def draw_lines(runs: Sequence[Results]) -> dict[str, Figure]:
    by_name: dict[str, dict[int, Columns]] = {}
    for i, run in enumerate(runs):
        for name, line in run.lines().items():
            by_name.setdefault(name, {})[i] = line
    figures = {}
    for name, lines in by_name.items():
        figures[f"line-{name}"], (axes,) = panels(1, SIZE)
        abscissa = abscissa_of(list(lines.values()))
        for i, line in lines.items():
            axes.plot(line[abscissa], line["u"], color=f"C{i}", label=label_at_end(runs[i]),
                      marker="." if len(line["u"]) <= 70 else "")
        axes.set_title(plain(name))
        finish(axes, abscissa, quantity(runs))
    return figures


def draw_errors(axes: Any, h: np.ndarray, errors: np.ndarray, label: str, color: str) -> None:
    """Each segment shows its slope, and the legend that of the least-squares line."""
    h, errors = h[errors > 0], errors[errors > 0]
    if len(h) == 0:
        return
    if len(h) > 1:
        label += f", slope {np.polyfit(np.log(h), np.log(errors), 1)[0]:.2f}"
    axes.loglog(h, errors, "o-", color=color, label=label, markersize=4)
    for i, slope in enumerate(np.diff(np.log(errors)) / np.diff(np.log(h))):
        middle = np.sqrt(h[i] * h[i + 1]), np.sqrt(errors[i] * errors[i + 1])
        axes.annotate(f"{slope:.1f}", middle, xytext=(-5, 4), textcoords="offset points",
                      ha="center", color=color, fontsize="x-small")


def draw_convergence(runs: Sequence[Results]) -> dict[str, Figure]:
    """The errors against h, or with no exact solution the range and the integral."""
    studies = {i: study for i, run in enumerate(runs) if (study := run.convergence())}
    if not studies:
        return {}
    names = ([norm for norm in NORMS if any(norm in study for study in studies.values())]
             or ["min", "max", "integral"])
    figure, all_axes = panels(len(names), SIZE)
    for axes, name in zip(all_axes, names):
        for i, study in studies.items():
            label = plain(runs[i].label)
            if name not in NORMS:
                axes.semilogx(study["h"], study[name], "o-", color=f"C{i}", label=label)
            elif name in study:
                draw_errors(axes, study["h"], study[name], label, f"C{i}")
        axes.tick_params(axis="x", which="minor", labelbottom=False)
        sizes = max((study["h"] for study in studies.values()), key=len)
        axes.set_xticks(sizes, [f"{h:.3g}" for h in sizes])
        finish(axes, "h", f"{name} error" if name in NORMS else name)
    return {"convergence": figure}


def draw_history(runs: Sequence[Results]) -> dict[str, Figure]:
    histories = {i: history for i, run in enumerate(runs) if (history := run.history())}
    columns = dict.fromkeys(column for history in histories.values() for column in history)
    groups = {title: members for title, belongs in HISTORY_PANELS.items()
              if (members := list(filter(belongs, columns)))}
    if not groups:
        return {}
    figure, all_axes = panels(len(groups), SIZE)
    for axes, (title, members) in zip(all_axes, groups.items()):
        for i, history in histories.items():
            for k, (column, style) in enumerate(zip(members, cycle(LINE_STYLES))):
                if column in history:
                    name = column.removeprefix("flux ")
                    look = ({"color": f"C{i}", "linestyle": style,
                             "label": plain(f"{runs[i].label}: {name}")} if len(runs) > 1
                            else {"color": f"C{k}", "label": plain(name),
                                  "linestyle": LINE_STYLES[k // 10 % len(LINE_STYLES)]})
                    # A flux belongs to a step, so the initial value has none.
                    rows = slice(1 if name != column else 0, None)
                    times = history["time"][rows]
                    axes.plot(times, history[column][rows], linewidth=1,
                              marker="o" if len(times) == 1 else "", **look)
        if title == "error" and any((line.get_ydata() > 0).any() for line in axes.lines):
            axes.set_yscale("log", nonpositive="mask")
        finish(axes, "t", title)
    return {"history": figure}
