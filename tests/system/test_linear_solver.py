"""Flows that one sweep cannot follow: closed streamlines, and those across many ranks."""

import harness
import numerics
from numerics import Settings

VORTEX = "2*y*(1 - x^2); -2*x*(1 - y^2)"


def linear_solution(dim: int, velocity: str) -> Settings:
    """u = 1 + x + 2y on (-1, 1)^dim, which every mesh holds."""
    a = velocity.split(";")
    return {"Dimension": dim, "Mesh/Lower corner": ", ".join(["-1"] * dim),
            "Mesh/Wall layers": "off", "Equation/Diffusion": 1e-5, "Equation/Velocity": velocity,
            "Equation/Source": f"{a[0]} + 2*({a[1]})", "Boundary/Dirichlet": "all: 1 + x + 2*y"}


class Separator(numerics.TestCase):
    def iterations(self, *settings: Settings, ranks: int = 1) -> int:
        field = self.solution("", *settings, ranks=ranks)
        self.assertLess(field.error(lambda x, y, z: 1 + x + 2 * y).max(), 1e-6)
        return int(self.summary()["iterations"])

    def test_closed_streamlines_need_no_direct_solver(self) -> None:
        cases: list[tuple[int, str, Settings, int]] = [
            (2, VORTEX, {"Mesh/Cells": 48}, 1),
            (2, VORTEX, {"Mesh/Cells": 48}, 2),
            (2, VORTEX, {"Mesh/Cells": 32, **numerics.TRIANGLES}, 1),
            (2, "sin(pi*x)*cos(pi*y); -cos(pi*x)*sin(pi*y)", {"Mesh/Cells": 48}, 3),
            (3, VORTEX + "; 0", {"Mesh/Cells": 8}, 1)]
        for dim, velocity, mesh, ranks in cases:
            with self.subTest(velocity=velocity, mesh=mesh, ranks=ranks):
                count = self.iterations(linear_solution(dim, velocity), mesh, ranks=ranks)
                self.assertIn("Schur", self.summary()["solver"])
                self.assertLessEqual(count, 30)

    def test_a_flow_along_the_edges_of_cubes_takes_few_more_than_an_oblique_one(self) -> None:
        along, oblique = (self.iterations(linear_solution(3, velocity), {"Mesh/Cells": 12})
                          for velocity in ("1; 0; 0", "1; 0.6; 0.5"))
        self.assertLessEqual(along, 2.5 * oblique)

    def test_iterations_do_not_grow_with_the_ranks(self) -> None:
        case = {**linear_solution(2, "1 + y^2; sin(6*x)"), "Mesh/Cells": 64}
        self.assertLessEqual(self.iterations(case, ranks=7), 2 * self.iterations(case))


if __name__ == "__main__":
    harness.main()
