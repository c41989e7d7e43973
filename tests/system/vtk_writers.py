"""One flow in the files of VTK's own writers and of meshio."""

import itertools

import meshio
import numpy as np
from vtkmodules.util.numpy_support import numpy_to_vtk
from vtkmodules.vtkCommonCore import vtkIdList, vtkPoints
from vtkmodules.vtkCommonDataModel import vtkUnstructuredGrid
from vtkmodules.vtkIOLegacy import vtkUnstructuredGridWriter
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridWriter

FLAT_TYPES = {3: 5, 4: 9}
SOLID_TYPES = {6: 13, 8: 12}
POLYGON, POLYHEDRON = 7, 42


def velocity(points):
    x, y, _ = np.asarray(points).T
    return np.column_stack([1 + y, 0.25 * x, 0 * x])


class Flow:
    """The velocity U on the points of a mesh, and a source f and a material on its cells."""

    def __init__(self, mesh):
        self.points = np.array([(x, y, 0) for x, y in mesh.points])
        self.cells = [list(cell) for cell in mesh.cells]
        self.types = [FLAT_TYPES.get(len(cell), POLYGON) for cell in self.cells]
        centers = np.array([self.points[cell].mean(axis=0) for cell in self.cells])
        self.point_data = {"U": velocity(self.points)}
        self.cell_data = {"f": np.round(64 * centers[:, 1]) / 64,
                          "MaterialIDs": (centers[:, 0] > 0.5).astype(np.int32)}

    def take_points(self, indices):
        self.points = self.points[indices]
        self.point_data = {name: values[indices] for name, values in self.point_data.items()}

    def with_own_points(self):
        self.take_points(np.concatenate(self.cells))
        numbers = itertools.count()
        self.cells = [[next(numbers) for _ in cell] for cell in self.cells]
        return self

    def thick(self, layers=1):
        n = len(self.points)
        self.take_points(np.tile(np.arange(n), layers + 1))
        self.points[:, 2] = np.repeat(np.arange(layers + 1), n) / 8
        self.cells = [[v + (k + up) * n for up in (0, 1) for v in cell]
                      for k in range(layers) for cell in self.cells]
        self.cell_data = {name: np.tile(values, layers) for name, values in self.cell_data.items()}
        self.types = [SOLID_TYPES.get(len(cell), POLYHEDRON) for cell in self.cells]
        return self

    def as_polyhedra(self):
        self.types = [POLYHEDRON] * len(self.cells)
        return self

    def upright(self):
        """In the xz plane."""
        self.points = self.points[:, (0, 2, 1)]
        self.point_data["U"] = self.point_data["U"][:, (0, 2, 1)]
        return self

    def grid(self, dtype=np.float64, cells=slice(None)):
        grid, points = vtkUnstructuredGrid(), vtkPoints()
        points.SetData(numpy_to_vtk(self.points.astype(dtype), deep=True))
        grid.SetPoints(points)
        for cell, kind in zip(self.cells[cells], self.types[cells]):
            ids = vtkIdList()
            for entry in face_stream(cell) if kind == POLYHEDRON else cell:
                ids.InsertNextId(entry)
            grid.InsertNextCell(kind, ids)
        for data, arrays, rows in ((grid.GetPointData(), self.point_data, slice(None)),
                                   (grid.GetCellData(), self.cell_data, cells)):
            for name, values in arrays.items():
                array = numpy_to_vtk(values[rows].astype(dtype if name == "U" else values.dtype),
                                     deep=True)
                array.SetName(name)
                array.GetRange(-1)  # leaves an InformationKey in the file
                data.AddArray(array)
        return grid

    def write_meshio(self, path, **options):
        blocks = [[k for k, cell in enumerate(self.cells) if len(cell) == n] for n in (3, 4)]
        cells = [(name, np.array([self.cells[k] for k in block]))
                 for name, block in zip(("triangle", "quad"), blocks)]
        cell_data = {name: [values[b] for b in blocks] for name, values in self.cell_data.items()}
        meshio.Mesh(self.points, cells, self.point_data, cell_data).write(path, **options)


def face_stream(prism):
    n = len(prism) // 2
    faces = [prism[:n], prism[n:]]
    faces += [[prism[k - 1], prism[k], prism[n + k], prism[n + (k - 1) % n]] for k in range(1, n)]
    faces.append([prism[n - 1], prism[0], prism[n], prism[-1]])
    return [len(faces), *(entry for face in faces for entry in (len(face), *face))]


def write(grid, path, *options):
    """Each option is a call of the writer, such as SetDataModeToAscii, or that with an argument."""
    legacy = path.suffix == ".vtk"
    writer = vtkUnstructuredGridWriter() if legacy else vtkXMLUnstructuredGridWriter()
    writer.SetInputData(grid)
    writer.SetFileName(str(path))
    for option in options:
        name, *arguments = (option,) if isinstance(option, str) else option
        getattr(writer, name)(*arguments)
    assert writer.Write() == 1
    return path
