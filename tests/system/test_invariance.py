"""The solution depends on neither the frame, the units, the numbering nor the ranks."""

import numpy as np

import harness
import numerics
from numerics import TWO_BUBBLES, Field, Mesh, Settings, steps


def layers(length: float = 1, rate: float = 1, value: float = 1) -> Settings:
    """A problem with layers and a varying velocity, in the given units."""
    x, y = f"(x/{length})", f"(y/{length})"
    return {"Mesh/Cells": 8,
            "Mesh/Upper corner": length,
            "Equation/Diffusion": 1e-5 * length**2 * rate,
            "Equation/Velocity": f"{length * rate}*(1 + 0.7*{y}); {length * rate}*(0.6 - 0.9*{x})",
            "Equation/Reaction": 0.3 * rate,
            "Equation/Source": f"{rate * value}*(1 + {x})",
            "Boundary/Dirichlet": f"all: {value}*{y}"}


UNIFORM: Settings = {"Equation/Diffusion": 1e-6, "Equation/Velocity": "1; 0.5",
                     "Equation/Source": 1, "Boundary/Dirichlet": "all: 0"}
MIXED = Mesh.square(8, mixed=True).distorted()


class Frame(numerics.TestCase):
    def test_a_rotated_and_renumbered_box(self) -> None:
        box = self.solution("", UNIFORM, {"Mesh/Cells": 10})
        mesh = Mesh.square(10).moved(lambda x, y: (0.6 * x - 0.8 * y, 0.8 * x + 0.6 * y))
        turned = self.solution("", UNIFORM, self.mesh(mesh.shuffled(1)),
                               {"Equation/Velocity": "0.2; 1.1"})
        self.assert_same(turned.moved(lambda x, y, z: (0.6 * x + 0.8 * y, 0.6 * y - 0.8 * x, z)),
                         box, 1e-6)

    def test_a_reflected_and_renumbered_mixed_mesh(self) -> None:
        for variant in ({}, TWO_BUBBLES):
            with self.subTest(variant=variant):
                field = self.solution("", UNIFORM, variant, self.mesh(MIXED))
                mesh = self.mesh(MIXED.moved(lambda x, y: (-x, y)).shuffled(2))
                image = self.solution("", UNIFORM, variant, mesh, {"Equation/Velocity": "-1; 0.5"})
                self.assert_same(image.moved(lambda x, y, z: (-x, y, z)), field, 1e-6)

    def test_renumbering_with_a_varying_velocity(self) -> None:
        self.assert_same(self.solution("", layers(), self.mesh(MIXED.shuffled(3))),
                         self.solution("", layers(), self.mesh(MIXED)), 1e-6)

    def test_map_coordinates(self) -> None:
        shifted = MIXED.moved(lambda x, y: (x + 5e5, y + 5e6))
        # Such coordinates have no digits for the thinnest layers.
        for layers in ("off", "on"):
            values = []
            for mesh in (MIXED, shifted):
                self.compute("", UNIFORM, self.mesh(mesh), {"Mesh/Wall layers": layers})
                field = self.field()
                at = {point[:2]: u for point, u in zip(field["points"], field["u"])}
                values.append([at[point] for point in mesh.points])
            self.assert_close(*values, 1e-6)

    def test_units(self) -> None:
        reference = self.solution("", layers())
        for length, rate, value in ((1e-6, 1e12, 1e-20), (1e7, 1e-15, 1e25)):
            with self.subTest(length=length):
                self.compute("", layers(length, rate, value))
                points, u = (np.array(self.field()[key]) for key in ("points", "u"))
                self.assert_same(Field.of(points / length, u / value), reference)


class Ranks(numerics.TestCase):
    def check(self, ranks: tuple[int, ...], *settings: Settings) -> None:
        settings = ({"Boundary/Parts": "west: x < 1e-9; rest: x > 1e-9"}, *settings)
        serial = self.solution("", layers(), *settings)
        fluxes = list(self.summary()["fluxes"].values())
        for count in ranks:
            with self.subTest(ranks=count):
                self.assert_same(self.solution("", layers(), *settings, ranks=count), serial)
                self.assert_close(list(self.summary()["fluxes"].values()), fluxes, 1e-8)

    def test_a_box(self) -> None:
        self.check((2, 3), {"Mesh/Cells": "24, 18"})

    def test_a_mixed_mesh(self) -> None:
        self.check((2, 3), self.gmsh("unit-square", "mixed", n=12))

    def test_two_bubbles_in_time(self) -> None:
        self.check((3,), self.mesh(MIXED.shuffled(4)), TWO_BUBBLES, steps(0.5, 5))

    def test_more_ranks_than_cells(self) -> None:
        self.check((4,), self.mesh(Mesh([(0, 0), (1, 0), (1, 1), (0, 1), (2, 0.5)],
                                        [[0, 1, 2, 3], [1, 4, 2]])),
                   {"Boundary/Neumann": "rest: 0"})


if __name__ == "__main__":
    harness.main()
