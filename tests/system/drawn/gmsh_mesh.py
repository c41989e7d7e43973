"""Has Gmsh mesh the channel of a case."""

import subprocess
from pathlib import Path

from .case import Case

# The centre's y and the radius of the disk that is cut out at X = 0.9.
DISKS = {"hole": (0.6, 0.18), "bump": (1.1, 0.5)}
PLANES = {"left": (0, 0), "right": (0, 2), "bottom": (1, 0), "top": (1, 1)}


def geometry(case: Case) -> str:
    cells, sides = ("Volume", "Surface") if case.dim == 3 else ("Surface", "Curve")
    lines = ['SetFactory("OpenCASCADE");', "Rectangle(1) = {0, 0, 0, 2, 1};",
             f"Mesh.MeshSizeMax = 1/{case.cells_across};", "Mesh.MinimumCirclePoints = 8;",
             "Mesh.MeshSizeExtendFromBoundary = 0;"]
    if case.outline in DISKS:
        lines += ["Disk(2) = {0.9, %g, 0, %g};" % DISKS[case.outline],
                  "BooleanDifference{Surface{1}; Delete;}{Surface{2}; Delete;}"]
    if case.cell in ("quadrilateral", "hexahedron", "mixed"):
        lines += ["Recombine Surface{1};",
                  f"Mesh.RecombinationAlgorithm = {0 if case.cell == 'mixed' else 2};"]
    if case.dim == 3:
        layers = "" if case.cell == "tetrahedron" else "Layers{2}; Recombine;"
        lines.append(f"Extrude{{0, 0, 1}}{{Surface{{1}}; {layers}}}")
    lines += [f'Physical {cells}("channel") = {cells}{{:}};', f"rest() = {sides}{{:}};"]
    for name, (axis, place) in PLANES.items():
        box = ", ".join(str(place + sign * 0.001 if k == axis else sign * 3)
                        for sign in (-1, 1) for k in range(3))
        lines += [f"{name}() = {sides} In BoundingBox{{{box}}}; rest() -= {name}();",
                  f'Physical {sides}("{name}") = {name}();']
    if "rest" in case.walls:
        lines.append(f'Physical {sides}("rest") = rest();')
    return "\n".join(lines) + "\n"


def write_mesh(case: Case, length: float, folder: Path) -> None:
    """The scale applies as the file is saved, so the cells are the same in any units."""
    (folder / "mesh.geo").write_text(geometry(case) + f"Mesh.ScalingFactor = {length!r};\n")
    subprocess.run(["gmsh", f"-{case.dim}", "mesh.geo"], cwd=folder, stdout=subprocess.DEVNULL,
                   check=True)
