"""The VTK files of other programs in tests/imported, with values that are known beside them."""

import math

import harness
import numerics


class Imported(numerics.TestCase):
    unlimited = False

    def case(self, name, *settings, ranks=1):
        return self.compute(f"tests/imported/{name}/input.prm", *settings, ranks=ranks)

    def assert_ratio(self, actual, exact, tolerance):
        self.assertAlmostEqual(actual / exact, 1, delta=tolerance)

    def test_the_patches_fix_the_inflow(self):
        """The inlets of OpenFOAM's case bring 1.2e-10 and 0.8e-10."""
        summary = self.case("mixer", {"Method/Name": "dg"}, numerics.NO_LAYERS, ranks=2)
        self.assert_ratio(summary["flows"]["outlet"], 2e-10, 1e-5)
        self.assert_ratio(summary["fluxes"]["outlet"], 1.2e-10, 0.01)

    def test_the_wall_of_a_wedge_does_not_slip(self):
        """Graetz's series gives the flux."""
        summary = self.case("wedge")
        self.assertEqual(summary["method"], "bmz")
        self.assert_ratio(summary["fluxes"]["outlet"], 1.658e-9, 0.01)
        self.assertNotIn("Warning", self.log())

    def test_the_file_to_start_from_knows_a_wedge(self):
        """It has the flow of the whole pipe, π R² U, and the log does not ask for coordinates."""
        self.execute([harness.BMZ, "--inspect", harness.ROOT / "tests/imported/wedge/internal.vtu"])
        summary = self.solve((self.folder / "internal.prm").read_text(), {"Time/End time": 0.008})
        self.assert_ratio(summary["flows"]["outlet"], math.pi * 1e-6 * 0.025, 0.01)
        self.assertNotIn("axisymmetric", self.log())

    def test_concave_cells_from_snappy_hex_mesh(self):
        """OpenFOAM's Sherwood number is 27.9 on a fine wedge. Clift's correlation gives 26.7."""
        summary = self.case("snappy-sphere")
        self.assertEqual(summary["method"], "dg")
        self.assertAlmostEqual(-4 * summary["fluxes"]["sphere"] / (math.pi * 1e-12), 27, delta=1.2)
        self.assert_balance()

    def test_an_adapted_result_is_a_mesh_and_keeps_its_mass(self):
        summary = self.case("hanging-nodes")
        self.assertEqual(summary["method"], "dg")
        self.assert_ratio(summary["integral"], 1.012, 0.01)

    def test_cells_without_a_thickness_are_left_out(self):
        self.assert_ratio(self.case("pinched-layer")["flows"]["b"], 12.5, 1e-6)

    def test_cells_without_a_conductivity_are_inactive(self):
        self.assert_ratio(self.case("inactive-cells")["flows"]["b"], 1.2, 1e-6)
        self.assertIn("Mesh/Active",
                      self.refuse("tests/imported/inactive-cells/input.prm", {"Mesh/Active": ""}))

    def test_the_index_of_a_series_is_refused_as_such(self):
        self.assertIn("series of VTK files", self.refuse("tests/imported/series/input.prm"))


if __name__ == "__main__":
    harness.main()
