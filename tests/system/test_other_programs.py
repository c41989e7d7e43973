"""What Gmsh and deal.II mean by their input, where bmz could take it for something else."""

import harness
import walls

SQUARE = walls.polygon(walls.SQUARE, 0.25) + """
Physical Surface(1) = {1};
Physical Curve("west") = {4};
Physical Curve("east") = {2};
"""
FIXED = {"Boundary/Dirichlet": "all: 1"}


class Gmsh(harness.TestCase):
    def gmsh(self, geo, *options):
        run = self.execute(["gmsh", "-2", self.write("mesh.geo", geo), *options])
        self.assertEqual(run.returncode, 0, run.stdout + run.stderr)

    def test_one_file_of_a_split_mesh_is_refused(self):
        for version in ("msh41", "msh22"):
            with self.subTest(version):
                self.gmsh(SQUARE, "-format", version, "-part", "2")
                whole = self.solve("", {**FIXED, "Mesh/File": "mesh.msh"})
                self.assertAlmostEqual(whole["integral"], 1)
                self.gmsh(SQUARE, "-format", version, "-part", "2", "-part_split")
                self.assertIn("-part_split", self.refuse("", {**FIXED, "Mesh/File": "mesh_1.msh"}))

    def test_periodic_curves_that_are_not_joined_get_a_warning(self):
        self.gmsh(SQUARE + "Periodic Curve{2} = {-4} Translate{1, 0, 0};\n")
        self.solve("", {**FIXED, "Mesh/File": "mesh.msh"})
        self.assertRegex(self.log(), "Warning: .*Boundary/Periodic")
        self.solve("", {**FIXED, "Mesh/File": "mesh.msh", "Boundary/Periodic": "west: east"})
        self.assertNotIn("Warning", self.log())


class Expressions(harness.TestCase):
    """The rows of "Coming from deal.II" in doc/input.md."""

    def test_any_value_but_zero_is_true_and_comparisons_chain(self):
        for text, value in (("if(0.4, 1, 2)", 1), ("0.4 & 1", 1), ("0.5 < 0.2 < 1", 0)):
            with self.subTest(text):
                summary = self.solve("", {"Mesh/Cells": 1, "Boundary/Dirichlet": f"all: {text}"})
                self.assertAlmostEqual(summary["max"], value)

    def test_random_numbers_are_refused(self):
        for text in ("rand()", "rand_seed(1)"):
            self.assertIn("rand", self.refuse("", {**FIXED, "Equation/Source": text}))


class Solver(harness.TestCase):
    def test_more_entries_than_a_rank_can_count_are_refused(self):
        message = self.refuse("", {**FIXED, "Mesh/Cells": 16384, "Method/Name": "supg"})
        self.assertIn("need 2 ranks to fit in 32-bit indices", message)


if __name__ == "__main__":
    harness.main()
