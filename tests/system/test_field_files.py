"""The field files as VTK reads them, and the limit on their size."""

import resource
import unittest

from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline
from vtkmodules.vtkIOXML import vtkXMLPUnstructuredGridReader

import harness

BOX = {"Boundary/Dirichlet": "all: 0"}


class Fields(harness.TestCase):
    def test_vtk_finds_the_time_of_a_file_in_pieces(self):
        self.solve("", {**BOX, "Mesh/Cells": 4, "Time/End time": 0.75, "Time/Step": 0.25}, ranks=2)
        reader = vtkXMLPUnstructuredGridReader()
        reader.SetFileName(str(self.results / "solution-00003.pvtu"))
        reader.Update()
        times = reader.GetOutputInformation(0).Get(vtkStreamingDemandDrivenPipeline.TIME_STEPS())
        self.assertEqual(times, (0.75,))
        self.assertGreaterEqual(reader.GetOutput().GetNumberOfCells(), 16)


class Subdivisions(harness.TestCase):
    def test_the_limit_looks_at_the_finest_mesh(self):
        cube = {**BOX, "Dimension": 3, "Mesh/Cells": 4, "Mesh/Levels": 3, "Output/Subdivisions": 64}
        for ranks in (1, 2):
            self.assertRegex(self.refuse("", cube, ranks),
                             "Subdivisions: 64 cuts the mesh's 4096 cells .* limit of 100000000")
        self.assertFalse(self.results.exists())
        for change in ({"Output/Fields": "false"}, {"Output/Subdivisions": 4}):
            self.assertEqual(self.bmz("", {**cube, **change}, flags=["--validate"]).returncode, 0)

    def test_the_wall_layers_count(self):
        cube = {**BOX, "Dimension": 3, "Mesh/Cells": 4, "Equation/Diffusion": 1e-8,
                "Equation/Velocity": "1; 0; 0", "Equation/Source": 1, "Output/Subdivisions": 40}
        self.assertEqual(self.bmz("", cube, flags=["--validate"]).returncode, 0)
        self.assertIn("Output/Subdivisions", self.refuse("", cube))

    @unittest.skipIf(harness.SANITIZED, "the sanitizer maps terabytes")
    def test_the_memory_counts(self):
        run = self.bmz("", {**BOX, "Mesh/Cells": 128, "Output/Subdivisions": 64},
                       preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, [4 << 30] * 2))
        self.assertRegex(self.message(run, status=2), "Output/Subdivisions: .* GB of memory")


if __name__ == "__main__":
    harness.main()
