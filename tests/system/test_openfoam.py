"""Transport on flows that OpenFOAM 2412 has computed, with the default settings."""

import math

import harness
import openfoam
from openfoam import WALL, graetz, patch_flow

TURBULENT = {"Equation/Diffusion": "1e-6/0.7 + nut/0.85"}
SHEDDING = {"Equation/Diffusion": "0.01/0.7", "Flow/Times": "all", "Time/End time": 12,
            "Time/Step": 0.25, "Output/Probes": "3, 0.5"}
# Those that scripts/bmz_measure/openfoam_cases.py makes.
DUCTS = ("layers", "refined", "dual", "baffle", "rotated", "decomposed", "collated", "compressible")


class KnownValues(openfoam.TestCase):
    def check_run(self, *settings):
        """The summary of a run whose balance closes, and which three ranks repeat."""
        parallel = self.compute("", *settings, ranks=3)
        summary = self.compute("", *settings)
        self.assert_balance()
        self.assertNotIn("Warning", self.log())
        self.assertGreater(summary["layer_cells"], 0)
        for key in ("integral", "layer_cells"):
            self.assert_near(parallel[key], summary[key], 1e-6)
        self.assert_near(parallel["means"]["outlet"], summary["means"]["outlet"], 1e-6)
        return summary

    def check_flow(self, name, time, factor, *settings):
        summary = self.assert_conserves(self.case(name), *settings)
        for patch in ("inlet", "outlet"):
            self.assert_near(summary["flows"][patch],
                             factor * patch_flow(self.folder / name / time / "phi", patch), 1e-5)

    def test_pipe_of_snappy_hex_mesh_follows_graetz(self):
        for diffusion in (1e-9, 1e-10, 1e-11):
            run = self.case("pipe"), WALL, {"Equation/Diffusion": diffusion}
            summary = self.check_run(*run) if diffusion == 1e-10 else self.compute("", *run)
            self.assert_near(-summary["fluxes"]["wall"], graetz(diffusion, 6e-3), 0.02)
        self.check_flow("pipe", "106", 1, {"Equation/Diffusion": 1e-10})

    def test_sphere_follows_clift(self):
        for diffusion in (1e-9, 1e-10, 1e-11):
            run = self.case("sphere"), WALL, {"Equation/Diffusion": diffusion,
                                              "Boundary/Dirichlet": "sphere: 1; inlet: 0"}
            summary = self.check_run(*run) if diffusion == 1e-10 else self.compute("", *run)
            sherwood = -4 * summary["fluxes"]["sphere"] / (math.pi * 1e-3 * diffusion)
            self.assert_near(sherwood, 1 + 10**0.077 * (1 + 1e-5 / diffusion)**(1 / 3), 0.05)
        self.check_flow("sphere", "75", 1, {"Equation/Diffusion": 1e-10})

    def test_wedge_gives_the_full_turn(self):
        summary = self.check_run(self.case("wedge"), WALL, {"Equation/Diffusion": 1e-9})
        self.assert_near(-summary["fluxes"]["wall"], graetz(1e-9, 0.02), 0.015)
        self.check_flow("wedge", "152", 72, {"Equation/Diffusion": 1e-9})

    def test_wall_functions_give_the_flux_of_a_resolved_wall(self):
        summary = self.check_run(self.case("channel"), WALL, TURBULENT)
        self.assert_near(-summary["fluxes"]["wall"], 0.00718, 0.1)
        self.check_flow("channel", "91", 1 / 0.025, TURBULENT)
        self.compute("", self.case("channel"), WALL, TURBULENT, {"Mesh/Wall layers": "off"})
        self.assertIn("nothing resolves the sublayer", self.log())
        self.compute("", self.case("channel"), WALL, TURBULENT, {"Method/Name": "bmz"})
        self.assertIn("only the method dg follows the law of the wall", self.log())

    def test_a_fast_wall_reaction_makes_what_the_wall_would_take(self):
        summary = self.compute("", self.case("pipe"), {
            "Species": "A, B", "Equation/Diffusion": 1e-9, "Boundary/Open": "all: 0",
            "Species A/Boundary/Open": "all: 1", "Boundary/Wall reactions": "wall: A -> B: A"})
        self.assert_near(summary["species"]["B"]["fluxes"]["outlet"], graetz(1e-9, 6e-3), 0.02)
        self.assertNotIn("Warning", self.log())

    def test_vortices_carry_a_cylinders_heat(self):
        summary = self.check_run(self.case("cylinder"), SHEDDING, {
            "Boundary/Dirichlet": "cylinder: 1", "Boundary/Open": "all: 0"})
        self.assert_near(summary["integral"], 3.16, 0.03)
        self.assertAlmostEqual(summary["probes"][0], 0.14, delta=0.03)
        self.assert_conserves(self.case("cylinder"), SHEDDING, {"Time/End time": 2})


class Ducts(openfoam.TestCase):
    def test_the_mean_age_is_the_volume_over_the_flow(self):
        for name in DUCTS:
            with self.subTest(name):
                run = self.case(name), {"Equation/Diffusion": 1e-5}
                layered = self.assert_conserves(*run)
                self.assertGreater(layered["layer_cells"], 0)
                age = self.compute("", *run, {"Equation/Source": 1, "Boundary/Open": "all: 0"})
                self.assertEqual(age["layer_cells"], 0)
                self.assert_near(age["means"]["outlet"],
                                 layered["integral"] / layered["flows"]["outlet"], 0.005)

    def test_layers_keep_the_volume_of_a_zone(self):
        summary = self.compute("", self.case("collated"), {
            "Equation/Diffusion": 1e-5, "Equation/Source": "core: 1; all: 0",
            "Boundary/Dirichlet": "walls: 0", "Boundary/Open": "all: 0"})
        self.assertGreater(summary["layer_cells"], 0)
        self.assert_near(summary["production"], 0.25, 1e-9)


if __name__ == "__main__":
    harness.main()
