"""An OpenFOAM case's files, and its wall layers beside other features."""

import math
import re

import numpy as np

import harness
import openfoam
from openfoam import WALL, graetz

SOLUTE = {"Equation/Diffusion": 1e-9}


def cell_values(path):
    return np.array(re.search(r"internalField[^(]*\(([^)]*)", path.read_text())[1].split(), float)


class Inspect(openfoam.TestCase):
    def test_the_file_to_start_from_runs(self):
        for name, phrase in (("channel", "600 quadrilaterals"), ("collated", "Regions: bed, core"),
                             ("sphere", "polyhedra")):
            with self.subTest(name):
                run = self.execute([harness.BMZ, "--inspect", f"{self.case(name)['Mesh/File']}/"])
                self.assertIn(phrase, run.stdout)
                self.assertGreater(self.solve(self.folder / f"{name}.prm")["means"]["outlet"], 0)
                self.assertNotIn("Warning", self.log())
        self.assertIn("nu/0.7 + nut/0.85", (self.folder / "channel.prm").read_text())


class BadCases(openfoam.TestCase):
    def test_a_cut_off_file_is_named(self):
        case = self.case("wedge")
        for name in ("constant/polyMesh/faces", "constant/polyMesh/points", "152/phi", "152/U"):
            with self.subTest(name):
                whole = (path := case["Mesh/File"] / name).read_bytes()
                path.write_bytes(whole[:len(whole) // 2])
                message = self.refuse("", {**case, **WALL, **SOLUTE}, ranks=1 + name.count("phi"))
                path.write_bytes(whole)
                self.assertIn(name, message)
                self.assertIn("cut off", message)

    def test_the_flow_of_another_mesh_is_refused(self):
        case = self.case("wedge")
        other = self.case("channel")["Mesh/File"] / "91/phi"
        (case["Mesh/File"] / "152/phi").write_bytes(other.read_bytes())
        self.assertRegex(self.refuse("", {**case, **WALL, **SOLUTE}), "152/phi.*another mesh")


class Fields(openfoam.TestCase):
    def test_a_written_field_holds_the_mass_and_reads_back(self):
        case = self.case("wedge")
        run = case, WALL, SOLUTE, {"Output/OpenFOAM field": "c"}
        summary = self.compute("", *run)
        self.assertGreater(summary["layer_cells"], 0)
        alone = cell_values(case["Mesh/File"] / "152/c")
        self.compute("", *run, ranks=2)
        self.assert_close(cell_values(case["Mesh/File"] / "152/c"), alone, 1e-8)
        again = self.compute("", case, SOLUTE, {"Equation/Source": "c", "Boundary/Open": "all: 0"})
        self.assert_near(again["production"], summary["integral"], 0.03)

    def test_each_species_gets_a_field_with_either_method(self):
        case = self.case("mixer")
        for method in ("dg", "bmz"):
            self.compute("", case, {
                "Species": "A, B", "Equation/Diffusion": 0.01, "Method/Name": method,
                "Species A/Boundary/Open": "all: 0; inletA: 1", "Output/OpenFOAM field": method,
                "Species B/Boundary/Open": "all: 0; inletB: 1", "Method/Bounds": ""})
            a, b = (cell_values(case["Mesh/File"] / f"126/{method}_{name}") for name in "AB")
            self.assert_close(a + b, np.ones(1728), 1e-6)
        self.assertLess(abs(a - cell_values(case["Mesh/File"] / "126/dg_A")).mean(), 0.01)

    def test_no_file_of_anothers_is_replaced(self):
        case = self.case("channel")
        before = (case["Mesh/File"] / "91/k").read_bytes()
        self.assertIn("bmz has not written it",
                      self.refuse("", {**case, **WALL, **SOLUTE, "Output/OpenFOAM field": "k"}))
        self.assertEqual((case["Mesh/File"] / "91/k").read_bytes(), before)
        self.assertIn("no OpenFOAM case",
                      self.refuse("prm/paper/example0.prm", {"Output/OpenFOAM field": "c"}))


class Layers(openfoam.TestCase):
    def test_a_given_velocity_gets_them_too(self):
        for model in ("given", "conserved"):
            summary = self.compute("", self.case("wedge"), WALL, {
                "Equation/Diffusion": 1e-11, "Flow/Model": model, "Method/Name": "dg",
                "Equation/Velocity": "0.05*(1 - y^2/9.98731e-7); 0"})
            self.assert_near(-summary["fluxes"]["wall"], graetz(1e-11, 0.02), 0.02)

    def test_a_plug_flow_slips_along_a_curved_wall(self):
        summary = self.compute("", self.case("pipe"), WALL, {
            "Equation/Diffusion": 1e-10, "Flow/Model": "conserved",
            "Equation/Velocity": "0.01; 0; 0"})
        self.assert_near(-summary["fluxes"]["wall"],
                         4e-3 * math.sqrt(math.pi * 1e-10 * 0.01 * 6e-3), 0.02)

    def test_a_wall_that_is_heated_in_part(self):
        summary = self.compute("", self.case("pipe"), {
            "Equation/Diffusion": 1e-10, "Boundary/Parts": "hot: x > 0.003 && abs(nx) < 0.5",
            "Boundary/Dirichlet": "hot: 1", "Boundary/Open": "all: 0"})
        self.assert_near(-summary["fluxes"]["hot"], graetz(1e-10, 3e-3), 0.03)

    def test_a_fast_reaction_in_the_corners_of_a_duct(self):
        summary = self.compute("", self.case("baffle"), {
            "Equation/Diffusion": 1e-4, "Equation/Reaction": 1e4, "Boundary/Dirichlet": "walls: 1",
            "Boundary/Open": "all: 0"})
        self.assert_near(-summary["fluxes"]["walls"], 12 * math.sqrt(1e-4 * 1e4), 0.01)

    def test_a_resumed_run_keeps_its_layers(self):
        run = {**self.case("wedge"), **WALL, **SOLUTE, "Time/Step": 0.01,
               "Time/Checkpoint interval": 2}
        first = self.solve("", {**run, "Time/End time": 0.02})
        resumed = self.solve("", {**run, "Time/End time": 0.5}, ranks=2, flags=["--resume"])
        self.assert_balance()
        whole = self.solve("", {**run, "Time/End time": 0.5})
        self.assertEqual(resumed["layer_cells"], first["layer_cells"])
        self.assertNotEqual(resumed["layer_cells"], whole["layer_cells"])
        self.assert_near(resumed["integral"], whole["integral"], 0.01)


if __name__ == "__main__":
    harness.main()
