"""Mesh/File reads VTK files as their writers save them, and --inspect shows what they hold."""

import collections
import shutil

import numpy as np

import harness
import numerics
from numerics import Mesh, steps
from vtk_writers import Flow, write

# Six digits and single precision hold these coordinates and the flow's values exactly.
MESH = Mesh.square(4, mixed=True).shuffled(3)
PROBLEM = {"Equation/Diffusion": 0.01, "Boundary/Open": "all: y", "Mesh/Wall layers": "off"}
FROM_FILE = {**PROBLEM, "Equation/Velocity": "U_x; U_y", "Equation/Source": "f",
             "Equation/Reaction": "region"}

APPENDED, INLINE = "SetDataModeToAppended", "SetDataModeToBinary"
RAW, WIDE, PLAIN = "EncodeAppendedDataOff", "SetHeaderTypeToUInt64", "SetCompressorTypeToNone"
ENCODINGS = {
    "text.vtu": ["SetDataModeToAscii"],
    "opengeosys.vtu": [APPENDED, WIDE],
    "openfoam.vtu": [INLINE, WIDE, PLAIN],
    "inline-zlib.vtu": [INLINE],
    "paraview.vtu": [APPENDED, RAW, WIDE],
    "raw-plain.vtu": [APPENDED, RAW, PLAIN],
    "lz4.vtu": [APPENDED, RAW, "SetCompressorTypeToLZ4"],
    "lzma.vtu": [INLINE, "SetCompressorTypeToLZMA"],
    "small-blocks.vtu": [APPENDED, ("SetBlockSize", 64)],
    "big-endian.vtu": [INLINE, "SetByteOrderToBigEndian"],
    "text.vtk": [],
    "binary.vtk": ["SetFileTypeToBinary"],
    "old-text.vtk": [("SetFileVersion", 42)],
    "old-binary.vtk": [("SetFileVersion", 42), "SetFileTypeToBinary"]}
MESHIO = {"zlib.vtu": {}, "ascii.vtu": {"binary": False}, "bare.vtu": {"compression": None},
          "meshio.vtk": {}, "meshio-42.vtk": {"file_format": "vtk42", "binary": False}}


class SameFlow(numerics.TestCase):
    def setUp(self):
        super().setUp()
        flow = Flow(MESH)
        sources = "".join(f"{k} {f}\n" for k, f in enumerate(flow.cell_data["f"], 1))
        data = f'$ElementData\n1\n"f"\n1\n0\n3\n0\n1\n{len(flow.cells)}\n{sources}$EndElementData\n'
        self.expected = self.solution("", self.mesh(MESH, data), PROBLEM, {
            "Equation/Velocity": "1 + y; 0.25*x", "Equation/Source": "f",
            "Equation/Reaction": "x > 0.5"})

    def check(self, path, ranks=1):
        with self.subTest(path.name):
            self.assert_same(self.solution("", FROM_FILE, {"Mesh/File": path}, ranks=ranks),
                             self.expected, 1e-9)

    def test_each_encoding(self):
        for k, (name, options) in enumerate(ENCODINGS.items()):
            grid = Flow(MESH).grid(np.float32 if k % 2 == 0 else np.float64)
            self.check(write(grid, self.folder / name, *options))
        self.check(shutil.copy(self.folder / "opengeosys.vtu", self.folder / "flopy.vtk"))

    def test_meshio(self):
        for name, options in MESHIO.items():
            Flow(MESH).write_meshio(self.folder / name, **options)
            self.check(self.folder / name)

    def test_each_layout(self):
        for name, flow in {"own-points.vtu": Flow(MESH).with_own_points(),
                           "thick.vtk": Flow(MESH).thick(),
                           "thick-upright.vtu": Flow(MESH).thick().upright(),
                           "flopy.vtu": Flow(MESH).thick().with_own_points().as_polyhedra(),
                           "polyhedra.vtk": Flow(MESH).thick().as_polyhedra()}.items():
            self.check(write(flow.grid(), self.folder / name))

    def test_pieces(self):
        for k, cells in enumerate((slice(9), slice(9, None))):
            write(Flow(MESH).grid(cells=cells), self.folder / f"{k}.vtu")
        self.check(self.write("all.pvtu", '<VTKFile type="PUnstructuredGrid"><PUnstructuredGrid>'
                              '<Piece Source="0.vtu"/><Piece Source="1.vtu"/>'
                              "</PUnstructuredGrid></VTKFile>"), ranks=2)

    def test_text_as_windows_saves_it(self):
        for name, encoding in (("text.vtu", "utf-16"), ("old-text.vtk", "utf-8-sig")):
            path = write(Flow(MESH).grid(), self.folder / name, *ENCODINGS[name])
            path.write_bytes(path.read_text().replace("\n", "\r\n").encode(encoding))
            self.check(path)


class Meshes(numerics.TestCase):
    def test_our_own_output_is_a_mesh_and_an_initial_value(self):
        problem = {"Equation/Diffusion": 1e-6, "Equation/Velocity": "1; 0.5", "Equation/Source": 1,
                   "Boundary/Dirichlet": "all: 0"}
        for ranks, subdivisions in ((1, 1), (2, 1), (1, 3)):
            first = self.compute("", problem, {"Mesh/Cells": 6},
                                 {"Output/Subdivisions": subdivisions}, ranks=ranks)
            self.assertGreater(first["layer_cells"], 0)
            field = self.field()
            written = collections.defaultdict(list)  # The halves of a bubble differ on their side.
            for point, value in zip(field["points"], field["u"]):
                written[tuple(np.round(point, 14))].append(value)
            shutil.copytree(self.results, self.folder / "first", dirs_exist_ok=True)
            self.compute("", problem, steps(1e-3, 1), {
                "Mesh/File": self.folder / "first" / self.series()[-1][1].name,
                "Equation/Initial value": "u", "Method/Data": "interpolated",
                "Mesh/Wall layers": "off"})
            start = harness.read_vtu(self.series()[0][1])
            self.assertEqual(len(start["types"]), len(field["types"]))
            self.assert_close(start["u"],
                              [np.mean(written[tuple(p)]) for p in np.round(start["points"], 14)],
                              1e-6)

    def test_a_checkpoint_knows_the_cell_data(self):
        flow = Flow(MESH)
        run = {**FROM_FILE, "Mesh/File": write(flow.grid(), self.folder / "a.vtu"),
               "Time/Checkpoint interval": 1}
        self.compute("", run, steps(0.5, 1))
        self.solve("", {**run, **steps(1, 2)}, flags=["--resume"])
        flow.cell_data["f"][0] += 1
        write(flow.grid(), self.folder / "a.vtu")
        self.assertIn("cell data", self.refuse("", {**run, **steps(2, 4)}, flags=["--resume"]))

    def test_bad_files(self):
        good = write(Flow(MESH).grid(), self.folder / "good.vtu", "SetDataModeToAscii").read_text()
        packed = write(Flow(MESH).grid(), self.folder / "packed.vtu").read_text()
        cases = {"three-dimensional": write(Flow(MESH).thick(2).grid(), self.folder / "a.vtu"),
                 "one cell thick": write(Flow(MESH).thick(2).with_own_points().grid(),
                                         self.folder / "b.vtu"),
                 "cut off": self.write("c.vtu", packed[:len(packed) - 200]),
                 "limit": self.write("d.vtu", good.replace('Points="25"', 'Points="900000000"')),
                 "empty": self.write("e.vtu", ""),
                 "does not exist": self.write(
                     "f.pvtu", '<VTKFile type="PUnstructuredGrid"><PUnstructuredGrid>'
                     '<Piece Source="none.vtu"/></PUnstructuredGrid></VTKFile>')}
        strips = Flow(MESH)
        strips.types[3] = 6
        cases["cell 3 has the VTK type 6"] = write(strips.grid(), self.folder / "g.vtu")
        for k, (cause, path) in enumerate(cases.items()):
            with self.subTest(cause):
                message = self.refuse("", {**FROM_FILE, "Dimension": 2, "Mesh/File": path},
                                      ranks=1 + k % 2)
                self.assertIn(cause, message)
                self.assertIn(path.name, message)


class Imports(numerics.TestCase):
    """The results of OpenFOAM and MODFLOW 6 in prm/import."""

    def test_a_uniform_inflow_stays_uniform_and_nothing_crosses_a_wall(self):
        for case in ("step/tracer.prm", "aquifer/plume.prm"):
            with self.subTest(case):
                summary = self.solve(f"prm/import/{case}", {
                    "Boundary/Open": "all: 1", "Equation/Initial value": 1,
                    "Equation/Point sources": ""}, ranks=2)
                self.assert_range(summary, 1, 1, 1e-8)
                self.assertLess(abs(summary["flows"]["walls"]), 1e-12 * summary["flows"]["outlet"])

    def test_all_that_leaks_reaches_the_outlet(self):
        self.solve("prm/import/aquifer/plume.prm")
        self.assert_balance()
        steady = self.solve("prm/import/aquifer/plume.prm", {"Time/End time": 0})
        self.assertAlmostEqual(steady["fluxes"]["outlet"], 1, delta=1e-8)

    def test_legacy_patches(self):
        flow = Flow(Mesh.square(2)).thick()
        write(flow.grid(), self.folder / "case_10.vtk")
        (self.folder / "inlet").mkdir()
        patch = ("# vtk DataFile Version 2.0\ninlet\nASCII\nDATASET POLYDATA\nPOINTS 4 float\n"
                 "0 0 0 0 0.5 0 0 0.5 0.125 0 {} 0.125\nPOLYGONS 1 5\n4 0 1 2 3\n")
        self.write("inlet/inlet_10.vtk", patch.format(0))
        settings = {**FROM_FILE, "Mesh/File": "case_10.vtk"}
        self.assertAlmostEqual(self.solve("", settings)["flows"]["inlet"], -0.625, delta=1e-9)
        self.write("inlet/inlet_10.vtk", patch.format(0.1))
        self.assertIn("inlet_10.vtk: the patch has the point", self.refuse("", settings))


class Inspect(numerics.TestCase):
    def inspect(self, path, ranks=1):
        run = self.execute([*harness.launch(ranks), "--inspect", str(path)])
        self.assertEqual(run.returncode, 0, run.stderr)
        return " ".join(run.stdout.split())

    def test_the_list(self):
        text = self.inspect(harness.ROOT / "prm/import/step/VTK/step_300/internal.vtu", ranks=2)
        for phrase in ("900 quadrilaterals", "x from -2 to 14, y from 0 to 2", "inlet 10 faces",
                       "U_x on points", "cell_U_x on cells"):
            self.assertEqual(text.count(phrase), 2 if phrase.startswith("x from") else 1, text)
        self.assertIn("set Closed = walls", (self.folder / "internal.prm").read_text())

    def test_the_file_to_start_from_runs_and_replaces_none(self):
        for name in ("import/step/VTK/step_300/internal.vtu", "import/aquifer/flow.vtk",
                     "tutorial/river.msh"):
            path = harness.ROOT / "prm" / name
            own = self.write(f"{path.stem}.prm", "mine")
            self.assertIn(f"Wrote '{path.stem}-2.prm'", self.inspect(path))
            self.assertEqual(own.read_text(), "mine")
            self.assertGreater(self.solve(self.folder / f"{path.stem}-2.prm")["max"], 0)

    def test_a_file_that_is_no_mesh(self):
        run = self.execute([str(harness.BMZ), "--inspect", str(self.write("a.vtu", "hello"))])
        self.assertIn("not a VTK file", self.message(run, status=2))
        self.assertFalse((self.folder / "a.prm").exists())


if __name__ == "__main__":
    harness.main()
