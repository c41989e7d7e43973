"""A linear solution lies in every method's space, so every method must find it."""

import itertools
import random

import harness
import numerics
from numerics import KINDS, METHODS, PLANE, SCHEMES, TWO_BUBBLES, Mesh, Settings, Solution, steps


def random_velocity(rng: random.Random, varying: bool) -> list[str]:
    """A varying one is free of divergence."""
    return [f"{rng.uniform(-1, 1)} + {rng.uniform(-1, 1) if varying else 0}*{other}"
            for other in "yx"]


class Exactness(numerics.TestCase):
    def check(self, *settings: Settings, tolerance: float = 1e-8, ranks: int = 1) -> None:
        with self.subTest(settings=settings):
            field = self.solution("", {"Mesh/Cells": "7, 5"}, *settings, ranks=ranks)
            self.assertLessEqual(field.error(lambda x, y, z: 1 + x + 2 * y).max(), tolerance)
            self.assertLessEqual(self.summary()["errors"]["L2"], tolerance)

    def test_every_diffusion(self) -> None:
        rng = random.Random(1)
        for eps in (1e8, 1, 1e-3, 1e-6, 1e-12, 0):
            self.check(PLANE.problem(eps, random_velocity(rng, False)),
                       tolerance=1e-8 if eps >= 1e-6 else 1e-6)

    def test_gmsh_meshes(self) -> None:
        rng = random.Random(2)
        for kind in KINDS:
            mesh = self.gmsh("unit-square", kind, n=8)
            for eps in (1e-6, 1e-2):
                self.check(mesh, PLANE.problem(eps, random_velocity(rng, False)))

    def test_aspect_ratio_1000(self) -> None:
        rng = random.Random(3)
        mesh = self.mesh(Mesh.square(6, mixed=True).distorted().moved(lambda x, y: (x, y / 1000)))
        for eps in (1e-6, 1e-2):
            self.check(mesh, PLANE.problem(eps, random_velocity(rng, False)))
        self.check({"Mesh/Cells": 6, "Mesh/Upper corner": "1e-3, 1"}, TWO_BUBBLES,
                   PLANE.problem(1e-6, random_velocity(rng, False)))

    def test_every_method_with_a_varying_velocity_and_flux_boundaries(self) -> None:
        rng = random.Random(4)
        mesh = self.mesh(Mesh.square(6, mixed=True).distorted().shuffled(4))
        variants: list[Settings] = [{"Method/Name": name} for name in METHODS]
        for variant in (*variants, TWO_BUBBLES, {"Method/Patches": "mirrored"}):
            self.check(mesh, variant, PLANE.problem(1e-3, random_velocity(rng, True), reaction=1),
                       PLANE.flux_boundaries(1e-3))

    def test_a_flow_along_the_edges_and_one_that_stagnates(self) -> None:
        for velocity in (("1", "0"), ("x - 0.5", "0.5 - y"), ("y - 0.4", "0"), ("0", "0")):
            problem = PLANE.problem(1e-6, velocity, reaction=1)
            self.check(TWO_BUBBLES, problem, numerics.NO_LAYERS)
            # Round-off grows with the layers' aspect ratio, which is 1e5 here.
            self.check(TWO_BUBBLES, problem, tolerance=1e-7)

    def test_a_single_row_of_cells(self) -> None:
        self.check({"Mesh/Cells": "9, 1"}, PLANE.problem(1e-3, (1, 0.5)),
                   PLANE.flux_boundaries(1e-3))

    def test_every_method_in_time_with_a_short_last_step(self) -> None:
        rising = Solution("t*(1 + x + 2*y)", ("t", "2*t"), rate=PLANE.value)
        for name, scheme in zip(METHODS, itertools.cycle(SCHEMES[::-1])):
            self.check(rising.problem(1e-3, (1, -0.5), reaction=1), rising.flux_boundaries(1e-3),
                       steps(1, 3, scheme), {"Time/Step": 0.3, "Method/Name": name})

    def test_a_velocity_that_turns_in_time(self) -> None:
        self.check(PLANE.problem(1e-6, ("cos(4*t)", "sin(4*t)")), steps(1, 8, "bdf2"), ranks=2)


if __name__ == "__main__":
    harness.main()
