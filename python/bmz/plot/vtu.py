"""Reads the VTU files that bmz writes."""

import base64
import itertools
from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from .errors import reading
from .species import Arrays

NUMBER_TYPES = {"Float64": "f8", "Int32": "i4", "Int64": "i8", "UInt8": "u1"}
BYTE_ORDERS = {"LittleEndian": "<", "BigEndian": ">"}
# A shape is known by its number of corners, and by whether it is solid.
SHAPES = INTERVAL, TRIANGLE, QUADRILATERAL, HEXAHEDRON = 2, 3, 4, 8
TETRAHEDRON = 4
SOLID_TYPES = 10, 12
POLYGON_TYPE, POLYHEDRON_TYPE = 7, 42


@dataclass(frozen=True)
class Field:
    points: np.ndarray  # a row of coordinates for each point
    values: np.ndarray  # u at each point
    cells: dict[int, np.ndarray]  # by shape: a row of point numbers for each cell, in VTK's order
    solid: bool = False


def decode(array: ElementTree.Element, byte_order: str) -> np.ndarray:
    """VTK's binary form: the number of bytes, then the bytes, in base 64."""
    data = base64.b64decode(array.text or "")
    (size,) = np.frombuffer(data, byte_order + "u8", count=1)
    if array.get("format") != "binary" or size != len(data) - 8:
        raise ValueError("an array has the wrong length or format")
    return np.frombuffer(data, byte_order + NUMBER_TYPES[array.attrib["type"]], offset=8)


def cut_polyhedra(points: np.ndarray, values: np.ndarray, stream: list[int]) -> Field:
    """Tetrahedra from each cell's first point to its other faces. The stream is VTK's `faces`."""
    tetrahedra = []
    numbers = iter(stream)
    for n_faces in numbers:
        faces = [list(itertools.islice(numbers, next(numbers, 0))) for _ in range(n_faces)]
        tetrahedra += [(faces[0][0], face[0], *edge) for face in faces if faces[0][0] not in face
                       for edge in zip(face[1:], face[2:])]
    corners = np.array(tetrahedra)
    if corners.min() < 0 or corners.max() >= len(points):
        raise ValueError("its faces and points do not fit together")
    return Field(points, values, {TETRAHEDRON: corners}, True)


def arrays_of(root: ElementTree.Element) -> Arrays:
    """The values at the points stand as `point NAME`, since a species may have any name."""
    byte_order = BYTE_ORDERS[root.attrib["byte_order"]]
    return {("point " if group.tag == "PointData" else "") + array.get("Name", "points"):
            decode(array, byte_order)
            for group in root.iterfind(".//Piece/*") for array in group.iterfind("DataArray")}


def read_pieces(path: Path) -> list[Arrays]:
    """A .vtu file, or a .pvtu file with the pieces that it lists."""
    with reading(path):
        root = ElementTree.parse(path).getroot()
        if path.suffix == ".vtu":
            return [arrays_of(root)]
        return [arrays for piece in root.iter("Piece") for arrays in
                read_pieces(path.parent / Path(piece.attrib["Source"]).with_suffix(".vtu"))]


def field_of(arrays: Arrays) -> Field:
    points, values = arrays["points"].reshape(-1, 3), arrays["point u"]
    corners, ends = arrays["connectivity"], arrays["offsets"]
    sizes = np.diff(ends, prepend=0)
    if (len(points) != len(values) or corners.min() < 0 or corners.max() >= len(points)
            or not (np.isin(sizes, SHAPES)
                    | np.isin(arrays["types"], (POLYGON_TYPE, POLYHEDRON_TYPE))).all()):
        raise ValueError("its cells, points and values do not fit together")
    if not (np.isfinite(points).all() and np.isfinite(values).all()):
        raise ValueError("it holds numbers that are not finite")
    if "faces" in arrays:
        return cut_polyhedra(points, values, arrays["faces"].tolist())
    cells = {int(size): corners[ends[sizes == size, None] + np.arange(-size, 0)]
             for size in np.unique(sizes)}
    return Field(points, values, cells, bool(np.isin(arrays["types"], SOLID_TYPES).any()))


def join(pieces: list[Field]) -> Field:
    cells: dict[int, list[np.ndarray]] = {}
    first_point = 0
    for piece in pieces:
        for shape, corners in piece.cells.items():
            cells.setdefault(shape, []).append(corners + first_point)
        first_point += len(piece.points)
    return Field(np.concatenate([piece.points for piece in pieces]),
                 np.concatenate([piece.values for piece in pieces]),
                 {shape: np.concatenate(parts) for shape, parts in cells.items()},
                 any(piece.solid for piece in pieces))
