"""Pictures of the field: a panel for each run and time, all on one color scale."""

from dataclasses import dataclass
from typing import Any, Optional, Sequence

import numpy as np
from matplotlib import colormaps
from matplotlib.cm import ScalarMappable
from matplotlib.collections import PolyCollection
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.tri import Triangulation

from .layout import panels, plain
from .profiles import draw_profiles
from .results import Results
from .section import Plane, Section, section
from .vtu import INTERVAL, Field

COLORS = colormaps["viridis"].with_extremes(under="magenta", over="red")
N_BANDS = 41  # odd, so that a plateau at a round value does not lie between two bands


@dataclass(frozen=True)
class View:
    times: Sequence[Optional[float]]
    plane: Plane
    value_range: Optional[Sequence[float]]
    surface: bool
    mesh: bool
    quantity: str = "u"


def color_scale(sections: Sequence[Section], view: View) -> Normalize:
    """A little wider than the range, so that round-off is not shown as an overshoot."""
    low, high = view.value_range or (min(part.field.values.min() for part in sections),
                                     max(part.field.values.max() for part in sections))
    margin = max(1e-3 * (high - low), 1e-9 * max(abs(low), abs(high))) or 1.0
    return Normalize(low - margin, high + margin)


def draw_flat(axes: Any, part: Section, scale: Normalize, view: View) -> None:
    axes.tricontourf(Triangulation(*part.field.points.T, part.triangles()), part.field.values,
                     np.linspace(scale.vmin, scale.vmax, N_BANDS + 1), cmap=COLORS, norm=scale,
                     extend="both")
    if view.mesh:
        for corners in part.field.cells.values():
            axes.add_collection(PolyCollection(part.field.points[corners], facecolors="none",
                                               edgecolors="white", linewidths=0.15))
    axes.locator_params(axis="x", nbins=5)
    # A domain that is far longer than wide would shrink to a line.
    axes.set_aspect("equal" if 0.1 <= aspect(part) <= 10 else "auto")


def draw_surface(axes: Any, part: Section, scale: Normalize, view: View) -> None:
    triangles = part.triangles()
    surface = axes.plot_trisurf(*part.field.points.T, part.field.values, triangles=triangles,
                                antialiased=view.mesh, edgecolor="k" if view.mesh else "none",
                                linewidth=0.1)
    # A triangle takes the color of its worst corner if that is out of range, else of its mean.
    values = part.field.values[triangles]
    lowest, highest = values.min(axis=1), values.max(axis=1)
    shown = np.select([highest > scale.vmax, lowest < scale.vmin], [highest, lowest],
                      values.mean(axis=1))
    surface.set_facecolor(COLORS(scale(shown)))
    axes.view_init(elev=25, azim=-125)
    axes.locator_params(nbins=4)


def aspect(part: Section) -> float:
    width, height = np.ptp(part.field.points, axis=0)
    return float(height / width)


def span(values: np.ndarray, name: str = "u") -> str:
    """The range, with the digits that tell its ends apart."""
    low, high = values.min(), values.max()
    size = max(abs(low), abs(high))
    if high - low <= 1e-9 * size:
        return f"{name} = {high:.7g}"
    digits = max(4, 3 + int(np.log10(size / (high - low))))
    return f"{name} from {low:.{digits}g} to {high:.{digits}g}"


def draw_sections(fields: Sequence[tuple[str, Field]], view: View) -> Figure:
    sections = [section(field, view.plane) for _, field in fields]
    titles = [", ".join(filter(None, [name, part.place])) + "\n"
              + span(part.field.values, view.quantity) for (name, _), part in zip(fields, sections)]
    if view.surface:
        figure, all_axes = panels(len(sections), (4.2, 4), projection="3d")
    else:
        shape = float(np.clip(aspect(sections[0]), 0.1, 1.5))
        width, columns = (6.5, 1) if shape < 0.4 else (4.6, 2) if shape < 0.8 else (3.6, 3)
        figure, all_axes = panels(len(sections), (width, (width - 0.6) * shape + 1), columns)
    scale = color_scale(sections, view)
    for axes, title, part in zip(all_axes, titles, sections):
        (draw_surface if view.surface else draw_flat)(axes, part, scale, view)
        axes.set(xlabel=part.axes[0], ylabel=part.axes[1])
        axes.set_title(title, fontsize="medium")
    if view.surface:
        limits = [axes.get_zlim() for axes in all_axes]
        for axes in all_axes:
            axes.set_zlim(np.min(limits), np.max(limits))
    figure.colorbar(ScalarMappable(scale, COLORS), ax=all_axes, label=view.quantity, shrink=0.8,
                    extend="both" if view.value_range else "neither")
    return figure


def draw_fields(runs: Sequence[Results], view: View) -> dict[str, Figure]:
    """Runs in 1D get a picture of their own if there are others."""
    profiles: list[tuple[str, Field]] = []
    others: list[tuple[str, Field]] = []
    for run in runs:
        for wanted in view.times if run.series() else ():
            time, field = run.field(wanted)
            names = [plain(run.label), f"t = {time:.4g}" if any(run.series()) else ""]
            kind = profiles if INTERVAL in field.cells else others
            kind.append((", ".join(filter(None, names)), field))
    figures = {"field": draw_sections(others, view)} if others else {}
    if profiles:
        figures["field-1d" if others else "field"] = draw_profiles(profiles, view.value_range,
                                                                   view.mesh, view.quantity)
    return figures
