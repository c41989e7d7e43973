"""An ill-conditioned problem is solved well, or the run says that it is not."""

import harness
import numerics
from numerics import Settings, steps

CLOSED: Settings = {"Mesh/Cells": 16, "Boundary/Neumann": "all: 0"}


def strip(contrast: float, offset: float = 0) -> Settings:
    """A conducting strip between two walls. By symmetry its middle has their mean value."""
    return {**CLOSED, "Equation/Diffusion": f"abs(x - 0.5) > 0.25 ? 1 : {contrast}",
            "Boundary/Dirichlet": f"left: {offset}; right: {offset + 1}",
            "Equation/Initial value": offset, "Output/Probes": "0.5, 0.5"}


class Solvable(numerics.TestCase):
    def test_a_contrast_in_the_diffusion(self) -> None:
        for contrast, offset, method, ranks in ((1e5, 300, "bmz", 1), (1e8, 0, "bmz", 2),
                                                (1e9, 0, "supg", 1)):
            with self.subTest(contrast=contrast):
                run = self.compute("", strip(contrast, offset), {"Method/Name": method},
                                   ranks=ranks)
                self.assert_close(run["probes"], [offset + 0.5], 1e-4)
                self.assert_close(run["fluxes"]["left"], 1 / (0.5 + 0.5 / contrast), 1e-3)

    def test_a_contrast_in_time(self) -> None:
        run = self.compute("", strip(1e7, 300), steps(3, 100, "bdf2"))
        self.assert_close(run["probes"], [300.5], 1e-3)

    def test_one_long_step_keeps_the_mass(self) -> None:
        run = self.compute("", CLOSED, {"Equation/Initial value": "x"},
                           steps(1e8, 1, "backward-euler"))
        self.assert_range(run, 0.5, 0.5, 1e-4)

    def test_small_changes_add_up(self) -> None:
        run = self.compute("", CLOSED, steps(1, 500), {
            "Equation/Diffusion": 1e-6, "Equation/Initial value": 300, "Equation/Source": 1e-7})
        self.assert_close(run["integral"], 300 + 1e-7, 1e-8)

    def test_lost_digits_get_a_warning(self) -> None:
        self.compute("", strip(1e11))
        self.assertIn("Warning: the system's condition number", self.log())


class Diffusive(numerics.TestCase):
    def test_multigrid_solves_in_few_iterations(self) -> None:
        variants: list[tuple[Settings, int]] = [
            ({}, 1), (numerics.TRIANGLES, 3), (numerics.TWO_BUBBLES, 2),
            ({"Method/Name": "supg", "Mesh/Cells": 160}, 2), (steps(0.1, 2, "bdf2"), 1)]
        for variant, ranks in variants:
            with self.subTest(variant=variant):
                field = self.solution("", numerics.PLANE.problem(1, (1, 0.5)), {"Mesh/Cells": 64},
                                      {"Equation/Exact solution": ""}, variant, ranks=ranks)
                self.assertLess(field.error(lambda x, y, z: 1 + x + 2 * y).max(), 1e-8)
                self.assertIn("multigrid", self.summary()["solver"])
                self.assertLessEqual(self.summary()["iterations"], 30)

    def test_a_strip_without_inner_vertices(self) -> None:
        run = self.compute("", {"Mesh/Cells": "6000, 1", "Boundary/Dirichlet": "all: x"})
        self.assert_close(run["integral"], 0.5, 1e-8)


class Singular(numerics.TestCase):
    def test_no_solution_is_reported(self) -> None:
        cases: dict[str, Settings] = {
            "contrast": strip(1e15),
            "contrast under multigrid": {**strip(1e15), "Mesh/Cells": 64},
            "vortex": {"Equation/Diffusion": 0, "Equation/Velocity": "0.5 - y; x - 0.5",
                       "Equation/Source": 1, "Boundary/Dirichlet": "all: 0"},
            "open inflow": {"Equation/Diffusion": 0.01, "Equation/Velocity": "1; 0",
                            "Mesh/Cells": "128, 2", "Boundary/Dirichlet": "right: 1"}}
        for name, settings in cases.items():
            with self.subTest(name):
                self.assertIn("singular", self.message(self.bmz("", {**CLOSED, **settings}), 1))
                self.assertFalse((self.results / "summary.json").exists())


if __name__ == "__main__":
    harness.main()
