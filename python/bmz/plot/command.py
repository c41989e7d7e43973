"""The command line of bmz-plot."""

import argparse
import math
import re
import sys
from pathlib import Path
from typing import Callable, NoReturn, Sequence

from matplotlib.figure import Figure

from .curves import draw_convergence, draw_history, draw_lines
from .errors import InputError
from .fields import View, draw_fields
from .layers import draw_maps, draw_packages, draw_section
from .probes import draw_probes
from .results import Results, quantity
from .section import AXES, Plane
from .walls import draw_walls

# The kinds of picture, and what a run needs to have one.
NEEDS = {"field": "Output/Fields = true", "lines": "Output/Lines", "walls": "Output/Walls",
         "convergence": "Mesh/Levels above 1, and bmz-plot without --species",
         "history": "Time/End time above 0",
         "probes": "Output/Probes and Time/End time above 0",
         "section": "a MODFLOW model, and bmz-plot with --section",
         "packages": "a MODFLOW model and Time/End time above 0"}


class Parser(argparse.ArgumentParser):
    def __init__(self, prog: str, description: str) -> None:
        super().__init__(prog=prog, description=description)
        # By itself argparse takes -1e-3 for an option.
        self._negative_number_matcher = re.compile(r"-\.?\d")

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See bmz-plot --help.")


def number(text: str) -> float:
    if not math.isfinite(value := float(text)):
        raise ValueError(text)
    return value


def plane(text: str) -> Plane:
    name, equals, position = text.replace(" ", "").lower().partition("=")
    return Plane(list(AXES).index(name), number(position) if equals else None)


def parse(arguments: Sequence[str]) -> argparse.Namespace:
    parser = Parser(prog="bmz-plot", description="Draws the results of bmz as PNG files: the "
                    "field, line samples, wall fluxes, convergence, the history and each "
                    "probe's breakthrough curve. Several runs are compared.")
    add = parser.add_argument
    add("results", nargs="+", type=Path, metavar="RESULTS", help="the output directory of a run")
    add("-o", "--output", type=Path, metavar="DIRECTORY",
        help="where the pictures go (default: the first of RESULTS)")
    add("--only", action="append", choices=NEEDS, help="draw this kind alone; may be repeated")
    add("--label", action="append", metavar="TEXT",
        help="a run's name in the pictures; give one for each run (default: its directory)")
    add("--species", metavar="NAME", help="the species to draw (default: the first)")
    add("--time", action="append", type=number, metavar="T",
        help="draw the saved field nearest to this time; may be repeated (default: the last)")
    add("--slice", type=plane, default=Plane(), metavar="AXIS[=VALUE]",
        help="the plane to show in 3D, as in y=0.25 (default: z, through the middle)")
    add("--layer", action="append", type=int, metavar="N",
        help="the layer of a MODFLOW model to map; may be repeated (default: all, if they are few)")
    add("--section", nargs=4, type=number, metavar=("X0", "Y0", "X1", "Y1"),
        help="draw a MODFLOW model's vertical section between these two points")
    add("--range", nargs=2, type=number, metavar=("LOW", "HIGH"),
        help="the color scale; values below it are magenta, and values above it red")
    add("--surface", action="store_true", help="draw the field as a surface")
    add("--mesh", action=argparse.BooleanOptionalAction,
        help="draw the cells too (default: if a run has adapted its mesh)")
    add("--dpi", type=int, default=120, help="pixels per inch, 20 to 1000 (default: 120)")

    options = parser.parse_intermixed_args(arguments)
    if options.label and len(options.label) != len(options.results):
        parser.error(f"give one --label for each run: {len(options.results)}, "
                     f"not {len(options.label)}")
    if options.range and options.range[0] >= options.range[1]:
        parser.error("--range needs LOW below HIGH")
    if options.section and options.section[:2] == options.section[2:]:
        parser.error("--section needs two different points")
    if not 20 <= options.dpi <= 1000:
        parser.error("--dpi must lie between 20 and 1000")
    return options


def default_labels(directories: Sequence[Path]) -> list[str]:
    names = [directory.resolve().name for directory in directories]
    return names if len(set(names)) == len(names) else [str(path) for path in directories]


def draw(options: argparse.Namespace, runs: Sequence[Results]) -> dict[str, Figure]:
    for run in runs:
        run.check()
    mesh = any(run.adapts() for run in runs) if options.mesh is None else options.mesh
    view = View(options.time or [None], options.slice, options.range, options.surface, mesh,
                quantity(runs))
    is_layered = all(run.is_layered() for run in runs)
    if (options.layer or options.section) and not is_layered:
        raise InputError("--layer and --section need the fields of runs on a MODFLOW model.")
    has_maps = is_layered and options.slice == Plane() and not options.surface
    painters: dict[str, Callable[[Sequence[Results]], dict[str, Figure]]] = {
        "field": lambda runs: (draw_maps(runs, view, options.layer or ()) if has_maps
                               else draw_fields(runs, view)),
        "section": lambda runs: draw_section(runs, view, options.section),
        "packages": draw_packages, "lines": draw_lines, "walls": draw_walls,
        "convergence": draw_convergence, "history": draw_history, "probes": draw_probes}

    figures: dict[str, Figure] = {}
    for kind in options.only or NEEDS:
        drawn = painters[kind](runs)
        if options.only and not drawn:
            raise InputError(f"the results hold no {kind}. Run bmz with {NEEDS[kind]}.")
        figures.update(drawn)
    if not figures:
        raise InputError("the results hold nothing to draw. Run bmz with one of: "
                         + "; ".join(NEEDS.values()) + ".")
    return figures


def save(figure: Figure, path: Path, dpi: int) -> None:
    """The file is whole or absent, also on a full disk."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{path.name}.partial")
    try:
        figure.savefig(partial, format="png", dpi=dpi, bbox_inches="tight")
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def main(arguments: Sequence[str]) -> int:
    """The exit status: 0 on success, 2 for bad input, and 1 if a picture cannot be written."""
    try:
        options = parse(arguments)
        labels = options.label or default_labels(options.results)
        figures = draw(options, [Results(directory, label, options.species)
                                 for directory, label in zip(options.results, labels)])
    except InputError as error:
        print(f"bmz-plot: error: {error}", file=sys.stderr)
        return 2

    prefix = "compare-" if len(options.results) > 1 else ""
    suffix = f"-{options.species}" if options.species else ""
    for name, figure in figures.items():
        path = (options.output or options.results[0]) / f"{prefix}{name}{suffix}.png"
        try:
            save(figure, path, options.dpi)
        except OSError as error:
            print(f"bmz-plot: error: cannot write '{path}': {error.strerror}. Name another "
                  "directory with --output.", file=sys.stderr)
            return 1
        print(path)
    return 0


def run() -> int:
    """The bmz-plot that pip installs."""
    return main(sys.argv[1:])
