"""The cases of doc/limits.md and doc/flow.md that can be far off, and that have a warning of their
own. Each is shown to be far off from its exact solution, and a sound twin to be right in silence.
"""

import math
import re
from typing import Any, Optional

import harness
import numerics
from numerics import NO_LAYERS, TRIANGLES, Mesh, Settings, steps

FAR_OFF = 0.1


class Case(numerics.TestCase):
    """A `problem` whose `figure` has the value `exact`, and the `words` of its warning."""

    problem: Settings
    words: str
    exact: float

    def figure(self, summary: dict[str, Any]) -> float:
        return float(summary["max"])

    def outcome(self, *settings: Settings, ranks: int = 1) -> tuple[float, list[str]]:
        """The figure's relative error, and the warnings with the words."""
        summary = self.compute("", self.problem, *settings, ranks=ranks)
        return (abs(self.figure(summary) / self.exact - 1),
                re.findall(f"Warning: .*{self.words}.*", self.log()))

    def assert_warned(self, *settings: Settings, ranks: Optional[int] = None) -> str:
        """The one warning of a run that is far off. So many ranks must give the same."""
        error, warnings = self.outcome(*settings)
        self.assertGreater(error, FAR_OFF)
        self.assertEqual(len(warnings), 1, self.log())
        if ranks:
            self.assertEqual(self.outcome(*settings, ranks=ranks)[1], warnings)
        return warnings[0]

    def assert_sound(self, *settings: Settings) -> None:
        error, warnings = self.outcome(*settings)
        self.assertLess(error, FAR_OFF / 2)
        self.assertEqual(warnings, [])

    def assert_names_place(self, warning: str, point: tuple[float, ...], distance: float) -> None:
        """The warning's place lies near the point, in as many coordinates as that has."""
        place = [float(x) for x in re.findall(r"\((.*?)\)", warning)[0].split(",")]
        self.assertLessEqual(math.dist(place[:len(point)], point), distance, warning)


class Pile(Case):
    """A unit mass settles in the layer exp((x − 1)/ε)/ε."""

    problem = {"Mesh/Cells": 4, "Equation/Diffusion": 1e-3, "Equation/Velocity": "1; 0",
               "Equation/Initial value": 1, "Boundary/Flux": "all: 0",
               **steps(12, 6, "backward-euler")}
    words = "piles u up against 'right'"
    exact = 1e3

    def test_without_wall_layers(self) -> None:
        self.assert_names_place(self.assert_warned(NO_LAYERS, {"Method/Name": "supg"}), (1,), 0)
        self.assert_sound(TRIANGLES)

    def test_in_three_dimensions(self) -> None:
        cube = {"Dimension": 3, "Mesh/Cells": 3, "Equation/Velocity": "1; 0; 0"}
        self.assert_warned(cube, {"Mesh/Cell type": "tetrahedron"}, ranks=2)
        self.assert_sound(cube)

    def test_a_wall_that_passes_what_arrives_has_no_pile(self) -> None:
        self.exact = 2
        self.assert_sound(NO_LAYERS, {"Equation/Initial value": "1 + y", "Equation/Diffusion": 1e-6,
                                      "Boundary/Flux": "all: nx*(1 + y) - 1e-6*ny"})


class Eddy(Case):
    """As ε → 0, u is constant on the circles of a rotation, so u = (1/4 − r²)/(4ε) inside r = ½."""

    problem = {"Mesh/Cells": 8, "Equation/Velocity": "0.5 - y; x - 0.5", "Equation/Source": 1,
               "Boundary/Dirichlet": "all: 0"}
    words = "acts on closed streamlines"

    def with_diffusion(self, eps: float) -> Settings:
        self.exact = 1 / (16 * eps)
        return {"Equation/Diffusion": eps}

    def test_a_source(self) -> None:
        warning = self.assert_warned(self.with_diffusion(1e-7), ranks=3)
        self.assert_names_place(warning, (0.5, 0.5), 0.2)
        self.assertIn("too low", warning)
        self.assert_sound(self.with_diffusion(1e-4), {"Mesh/Cells": 24})

    def test_a_reaction_may_take_it_all(self) -> None:
        self.exact = 100
        self.assert_sound({"Equation/Diffusion": 1e-7, "Equation/Reaction": 0.01, "Mesh/Cells": 16,
                           "Equation/Source": "exp(-10*((x - 0.5)^2 + (y - 0.5)^2))"})


class FlatCells(Case):
    """u = sin πx in an insulated strip."""

    problem = {"Equation/Source": "pi^2*sin(pi*x)", "Boundary/Parts": "ends: abs(nx) > 0.9",
               "Boundary/Dirichlet": "ends: 0", "Boundary/Neumann": "all: 0"}
    words = "cells are flat"
    exact = 1

    def strip(self, shift: float) -> Settings:
        """8² cells in a height of 0.01. Every other row of vertices moves by this share of one."""
        return self.mesh(Mesh.square(8).moved(
            lambda x, y: (x + shift / 8 * (0 < x < 1) * (round(8 * y) % 2), y / 100)))

    def test_sheared_cells(self) -> None:
        self.assert_warned(self.strip(0.5), ranks=2)
        self.assert_sound(self.strip(0.1))


class TensorAcrossTheGrid(Case):
    """D is 1 along the circles and ε across them, so again u = (1/4 − r²)/(4ε) inside r = ½."""

    problem = {"Mesh/Cells": 8, "Equation/Source": 1, "Boundary/Dirichlet": "all: 0"}
    words = "strongly anisotropic"

    def rings(self, eps: float) -> Settings:
        self.exact = 1 / (16 * eps)
        r2 = "((x - 0.5)^2 + (y - 0.5)^2)"
        return {"Equation/Diffusion": f"{eps} + (y - 0.5)^2/{r2}; (0.5 - x)*(y - 0.5)/{r2}; "
                                      f"{eps} + (x - 0.5)^2/{r2}"}

    def test_rings(self) -> None:
        self.assert_warned(self.rings(1e-4))
        self.assert_sound(self.rings(1e-2))

    def test_a_tensor_along_the_grid_may_be_as_strong_as_it_likes(self) -> None:
        self.exact = 1e8 / 8
        self.assert_sound(TRIANGLES, {"Equation/Diffusion": "1; 1e-8", "Boundary/Neumann": "all: 0",
                                      "Boundary/Dirichlet": "bottom, top: 0"})


class NarrowPeak(Case):
    problem = {"Dimension": 1, "Mesh/Cells": 8, "Output/Probes": 1}
    words = "narrower than the cells"
    PEAK = "exp(-((x - 0.44)/0.01)^2)"

    def figure(self, summary: dict[str, Any]) -> float:
        return float(summary["probes"][0])

    def test_a_reaction(self) -> None:
        """What passes is exp(−∫ c)."""
        self.exact = math.exp(-0.5 * math.sqrt(math.pi))
        zone = {"Equation/Velocity": 1, "Equation/Diffusion": 1e-5,
                "Equation/Reaction": f"50*{self.PEAK}", "Boundary/Dirichlet": "left: 1",
                "Boundary/Neumann": "right: 0"}
        self.assert_names_place(self.assert_warned(zone, ranks=2), (0.44,), 0.005)
        # On this mesh the tails of c are subnormal numbers in some cells.
        self.assert_sound(zone, {"Mesh/Cells": 64})

    def test_a_barrier(self) -> None:
        """A unit flux raises u by ∫ 1/ε."""
        self.exact = 1 + math.sqrt(math.pi)
        barrier = {"Equation/Diffusion": f"1/(1 + 100*{self.PEAK})",
                   "Boundary/Dirichlet": "left: 0", "Boundary/Neumann": "right: 1"}
        self.assertIn("has a dip", self.assert_warned(barrier))
        self.assert_sound(barrier, {"Mesh/Cells": 400})


class PartEnds(Case):
    """A unit flow carries u = 1 in through an inlet of width 0.2."""

    problem = {"Mesh/Cells": 8, "Equation/Diffusion": 1e-6,
               "Boundary/Parts": "inlet: x < 1e-9 && abs(y - 0.5) < 0.1"}
    words = "'inlet' ends inside faces"
    exact = -0.2

    def figure(self, summary: dict[str, Any]) -> float:
        return float(summary["fluxes"]["inlet"])

    def test_a_dirichlet_part(self) -> None:
        flow = {"Equation/Velocity": "1; 0", "Boundary/Open": "all: 0"}
        self.assertIn("25 % too large",
                      self.assert_warned(flow, {"Boundary/Dirichlet": "inlet: 1"}))
        self.assert_sound(flow, {"Boundary/Open": "all: 0; inlet: 1"})

    def test_a_discharge(self) -> None:
        darcy = {"Flow/Model": "darcy", "Flow/Discharge": "inlet: -1", "Flow/Head": "right: 0",
                 "Boundary/Open": "all: 1"}
        self.assertIn("25 % too large", self.assert_warned(darcy, ranks=2))
        self.assert_sound(darcy, {"Mesh/Cells": 10})


class StiffRobin(Case):
    """u = x, up to 1/α."""

    problem = {"Mesh/Cells": 4, "Boundary/Dirichlet": "left: 0", "Boundary/Neumann": "all: 0"}
    words = "Robin condition of 'right'"
    exact = -1

    def figure(self, summary: dict[str, Any]) -> float:
        return float(summary["fluxes"]["right"])

    def test_its_flux(self) -> None:
        self.assert_warned({"Boundary/Robin": "right: 1e20, 1e20"})
        self.assert_sound({"Boundary/Robin": "right: 1e10, 1e10"})


class Slip(Case):
    """Lévêque's flux from a wall in a unit shear, which leaves through the outlet."""

    problem = {"Mesh/Cells": 8, "Equation/Diffusion": 1e-5, "Flow/Model": "conserved",
               "Flow/Closed": "bottom, top", "Boundary/Dirichlet": "left: 0; bottom: 1",
               "Boundary/Neumann": "all: 0"}
    words = "comes to rest toward 'bottom'"
    exact = 1.5 * 1e-5**(2 / 3) / (9**(1 / 3) * math.gamma(4 / 3))

    def figure(self, summary: dict[str, Any]) -> float:
        return float(summary["fluxes"]["right"])

    def test_velocities_on_cells(self) -> None:
        self.assert_warned({"Equation/Velocity": "(floor(8*y) + 0.5)/8; 0"}, ranks=2)
        self.assert_sound({"Equation/Velocity": "y; 0"})

    def test_a_flow_that_does_slip(self) -> None:
        self.exact = 2 * math.sqrt(1e-5 / math.pi)
        self.assert_sound({"Equation/Velocity": "1 + floor(8*y)/8; 0"})


if __name__ == "__main__":
    harness.main()
