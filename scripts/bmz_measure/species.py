"""What species cost beside a single field, and how near a fast reaction comes to its limit."""

import math

from .figure import Figures, ratio
from .runs import Settings
from .timing import NO_OUTPUT, Timer, cells

NO_SPECIES: Settings = {"Equation/Velocity": "1; 0.5", "Equation/Diffusion": 1e-4,
                        "Equation/Source": 0, "Boundary/Dirichlet": "",
                        "Boundary/Open": "all: 0; left: 1", "Mesh/Wall layers": "off"}
CHAIN: Settings = {
    "Species": "A, B, C, D, E", "Boundary/Open": "all: 0",
    "Species A/Boundary/Open": "all: 0; left: 1",
    "Equation/Reactions": "A -> B: A; B -> C: 2*B; C -> D: 3*C; D -> E: 4*D; E -> : 5*E"}
TIMES: dict[str, Settings] = {"steady": {},
                              "in 50 steps": {"Time/End time": 0.5, "Time/Step": 0.01}}


def chain(timer: Timer) -> Figures:
    for method in ("bmz", "dg"):
        for name, time in TIMES.items():
            common: Settings = {**NO_SPECIES, **time, **cells(timer.size(96 if time else 256)),
                                "Method/Name": method}
            yield ratio(f"A chain of five / one field, {name}, with {method}",
                        timer.net_cpu_seconds("example0", NO_OUTPUT, common, CHAIN),
                        timer.net_cpu_seconds("example0", NO_OUTPUT, common,
                                              {"Equation/Reaction": 1}))


def streams_3d(timer: Timer) -> Figures:
    solid: Settings = {"Dimension": 3, "Mesh/Lower corner": "0, -0.5, 0",
                       "Mesh/Upper corner": "10, 0.5, 1", "Equation/Velocity": "1; 0; 0",
                       "Equation/Diffusion": "D"}
    for method in ("dg", "bmz"):
        small, large = (timer.runner.solve("two-streams", NO_OUTPUT, solid, {"Method/Name": method},
                                           cells(timer.size(n), timer.size(32), layers))
                        for n, layers in ((52, 6), (164, 19)))
        sizes = f"{large.summary['cells']:,} / {small.summary['cells']:,} hexahedra"
        yield ratio(f"A + B -> C with {method}, {sizes}", large.cpu_seconds, small.cpu_seconds)
        yield ratio("Their memory", large.megabytes / 1024, small.megabytes / 1024, unit="GB")


def oblique_streams(timer: Timer) -> Figures:
    """They meet at 30° to squares of size 1/32, for a length of 10."""
    sine, cosine = 0.5, math.sqrt(0.75)
    across = f"(y - 0.5)*{cosine} - x*{sine}"
    tensor = f"D*{sine**2}; -D*{sine * cosine}; D*{cosine**2}"
    box: Settings = {"Mesh/Lower corner": 0, "Mesh/Upper corner": f"{10 * cosine}, 6",
                     "Equation/Velocity": f"{cosine}; {sine}", "Equation/Diffusion": tensor,
                     "Species A/Boundary/Open": f"all: {across} > 0",
                     "Species B/Boundary/Open": f"all: {across} < 0"}
    adapted: Settings = {**cells(35, 24), "Adaptivity/Cycles": 7, "Adaptivity/Most cells": 30000}
    for mesh in (cells(timer.size(277), timer.size(192)), adapted):
        summary = timer.runner.solve("two-streams", NO_OUTPUT, box, mesh).summary
        yield ratio(f"The product of oblique streams on {summary['cells']:,} cells / the exact one",
                    summary["reactions"][0]["rate"], 2 * math.sqrt(10 * 1e-4 / math.pi), unit="")
