"""Makes small OpenFOAM cases of many kinds, each with a steady flow from `inlet` to `outlet`."""

import re
import shutil
from dataclasses import dataclass, field
from pathlib import Path
from typing import Callable, Mapping

from .openfoam import dictionary, installation
from .runs import execute

Entries = Mapping[str, object]
FREE: Entries = {"type": "zeroGradient"}
CONSTRAINTS: dict[str, Entries] = {
    kind: {"type": kind}
    for kind in ("cyclic", "empty", "processor", "processorCyclic", "symmetryPlane")}
SIDES = {"inlet": "(0 4 7 3)", "outlet": "(1 2 6 5)", "south": "(0 1 5 4)", "north": "(3 7 6 2)",
         "floor": "(0 3 2 1)", "roof": "(4 5 6 7)"}


def fixed(value: object) -> Entries:
    return {"type": "fixedValue", "value": f"uniform {value}"}


@dataclass
class Case:
    folder: Path
    solver: str = "simpleFoam"
    inflow: str = "(1 0 0)"
    viscosity: float = 0.05
    control: dict[str, object] = field(default_factory=dict)

    def write(self, name: str, entries: Entries, kind: str = "dictionary") -> None:
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        header = {"version": 2.0, "format": "ascii", "class": kind, "object": path.name}
        path.write_bytes(dictionary({"FoamFile": header, **entries}))

    def write_field(self, name: str, units: str, value: object, **patches: Entries) -> None:
        self.write(name, {"dimensions": f"[{units} 0 0 0]", "internalField": f"uniform {value}",
                          "boundaryField": {'".*"': FREE, **CONSTRAINTS, **patches}},
                   "volVectorField" if name.endswith("U") else "volScalarField")

    def run(self, *command: object) -> str:
        return execute(["env", "-C", self.folder, f"WM_PROJECT_DIR={installation()}",
                        f"PWD={self.folder}", "FOAM_SIGFPE=false", *command])

    def write_system(self) -> None:
        self.write("system/controlDict", {
            "startFrom": "startTime", "startTime": 0, "stopAt": "endTime", "endTime": 400,
            "deltaT": 1, "writeControl": "timeStep", "writeInterval": 400, **self.control})
        self.write("system/fvSchemes", {f"{kind}Schemes": entries for kind, entries in {
            "ddt": {"default": "steadyState"}, "grad": {"default": "Gauss linear"},
            "div": {"default": "Gauss linear", '"div\\(phi,.*"': "bounded Gauss upwind",
                    "div(phi,U)": "bounded Gauss linearUpwind grad(U)"},
            "laplacian": {"default": "Gauss linear limited 0.5"},
            "interpolation": {"default": "linear"}, "snGrad": {"default": "limited 0.5"}}.items()})
        self.write("system/fvSolution", {
            "solvers": {"p": {"solver": "GAMG", "smoother": "GaussSeidel", "tolerance": 1e-10,
                              "relTol": 0.05},
                        '"(U|h)"': {"solver": "PBiCGStab", "preconditioner": "DILU",
                                    "tolerance": 1e-12, "relTol": 0.1}},
            "SIMPLE": {"consistent": "yes", "residualControl": {'"(p|U|h)"': 1e-5}},
            "relaxationFactors": {"equations": {'".*"': 0.9}}})

    def solve(self, **inlets: Entries) -> None:
        self.write_system()
        self.write_field("0/U", "0 1 -1 0", self.inflow, wall={"type": "noSlip"},
                         **(inlets or {"inlet": fixed(self.inflow)}))
        if self.solver == "simpleFoam":
            self.write_field("0/p", "0 2 -2 0", 0, outlet=fixed(0))
            self.write("constant/transportProperties",
                       {"transportModel": "Newtonian", "nu": self.viscosity})
        self.write("constant/turbulenceProperties", {"simulationType": "laminar"})
        self.run(self.solver)

    def latest_time(self) -> str:
        return max((path.parent.name for path in self.folder.glob("**/U*")), key=float)


def block(case: Case, cells: str = "24 8 8", corners: str = "", edges: str = "",
          **types: str) -> None:
    """A duct of 3 x 1 x 1. Its sides are one patch `walls`, unless they have types of their own."""
    types = {"inlet": "patch", "outlet": "patch", **types}
    patches = [f"{name} {{type {kind}; faces ({SIDES[name]});}}" for name, kind in types.items()]
    corners = corners or " ".join(f"({x} {y} {z})" for z in (0, 1)
                                  for x, y in ((0, 0), (3, 0), (3, 1), (0, 1)))
    case.write("system/blockMeshDict", {
        "vertices": f"({corners})", "edges": f"({edges})", "boundary": f"({' '.join(patches)})",
        "blocks": f"(hex (0 1 2 3 4 5 6 7) ({cells}) simpleGrading (1 1 1))",
        "defaultPatch": {"name": "walls", "type": "wall"}})
    case.run("blockMesh")


def snap(case: Case, shape: Entries, level: int, n_layers: int) -> None:
    case.write("system/snappyHexMeshDict", {
        "castellatedMesh": "true", "snap": "true", "addLayers": str(n_layers > 0).lower(),
        "geometry": {"body": shape}, "mergeTolerance": 1e-6,
        "castellatedMeshControls": {
            "maxLocalCells": 100000, "maxGlobalCells": 100000, "minRefinementCells": 0,
            "nCellsBetweenLevels": 1, "features": "()", "resolveFeatureAngle": 30,
            "refinementSurfaces": {"body": {"level": f"({level} {level})"}},
            "refinementRegions": {}, "locationInMesh": "(0.101 0.501 0.502)",
            "allowFreeStandingZoneFaces": "true"},
        "snapControls": {"nSmoothPatch": 3, "tolerance": 2, "nSolveIter": 30, "nRelaxIter": 5},
        "addLayersControls": {
            "relativeSizes": "true", "layers": {"body": {"nSurfaceLayers": n_layers}},
            "expansionRatio": 1.3, "finalLayerThickness": 0.4, "minThickness": 0.05, "nGrow": 0,
            "featureAngle": 130, "slipFeatureAngle": 30, "nRelaxIter": 3, "nSmoothNormals": 3,
            "nSmoothSurfaceNormals": 1, "nSmoothThickness": 10, "maxFaceThicknessRatio": 0.5,
            "maxThicknessToMedialRatio": 0.5, "minMedialAxisAngle": 90, "nLayerIter": 50,
            "nBufferCellsNoExtrude": 0},
        "meshQualityControls": {"#includeEtc": '"caseDicts/meshQualityDict"', "nSmoothScale": 4,
                                "errorReduction": 0.75}})
    case.run("snappyHexMesh", "-overwrite")


def select(case: Case, *zones: tuple[str, str, str]) -> None:
    """Makes zones of the given names, of cells or faces, in boxes."""
    actions = [f"{{name {name}Set; type {kind}Set; action new; source boxTo{kind.title()}; "
               f"box {box};}} {{name {name}; type {kind}ZoneSet; action new; "
               f"source setTo{kind.title()}Zone; {'set' if kind == 'cell' else 'faceSet'} "
               f"{name}Set;}}" for name, kind, box in zones]
    case.write("system/topoSetDict", {"actions": f"({' '.join(actions)})"})
    case.run("topoSet")


def mesh_with_gmsh(case: Case, size: float) -> None:
    (case.folder / "pipe.geo").write_text(f"""SetFactory("OpenCASCADE");
Cylinder(1) = {{0, 0.5, 0.5, 3, 0, 0, 0.5}};
Mesh.MeshSizeMax = {size};
Physical Surface("walls") = {{1}};
Physical Surface("outlet") = {{2}};
Physical Surface("inlet") = {{3}};
Physical Volume("fluid") = {{1}};
""")
    case.run("gmsh", "-3", "-format", "msh2", "pipe.geo")
    case.run("gmshToFoam", "pipe.msh")
    boundary = case.folder / "constant/polyMesh/boundary"
    boundary.write_text(re.sub(r"(walls\s*{\s*type\s*)patch", r"\1wall", boundary.read_text()))


def decompose(case: Case, *options: str) -> None:
    """Leaves the results only with the processors."""
    time = case.latest_time()
    case.write("system/decomposeParDict", {"numberOfSubdomains": 4, "method": "simple",
                                           "coeffs": {"n": "(2 2 1)"}})
    case.run("decomposePar", "-latestTime", *options)
    shutil.rmtree(case.folder / time)


def layers(case: Case) -> None:
    block(case)
    snap(case, {"type": "searchableCylinder", "point1": "(-1 0.5 0.5)", "point2": "(4 0.5 0.5)",
                "radius": 0.45}, 0, 3)
    case.solve()


def refined(case: Case) -> None:
    block(case, "18 6 6")
    snap(case, {"type": "searchableSphere", "centre": "(1 0.5 0.5)", "radius": 0.25}, 2, 0)
    case.solve()


def tetrahedra(case: Case) -> None:
    mesh_with_gmsh(case, 0.15)
    case.solve()


def dual(case: Case) -> None:
    mesh_with_gmsh(case, 0.12)
    case.run("polyDualMesh", 60, "-overwrite")
    # This zone still lists the tetrahedra.
    (case.folder / "constant/polyMesh/cellZones").unlink()
    case.solve()


def baffle(case: Case) -> None:
    block(case)
    select(case, ("plate", "face", "(0.99 0 0) (1.01 0.5 1)"))
    case.write("system/createBafflesDict", {"internalFacesOnly": "true", "baffles": {"plate": {
        "type": "faceZone", "zoneName": "plate",
        "patches": {"master": {"name": "upstream", "type": "wall"},
                    "slave": {"name": "downstream", "type": "wall"}}}}})
    case.run("createBaffles", "-overwrite")
    case.solve()


def cyclic(case: Case) -> None:
    block(case, south="cyclic; neighbourPatch north", north="cyclic; neighbourPatch south")
    case.inflow = "(1 0.5 0)"
    case.solve()


def rotated(case: Case) -> None:
    """A quarter of an annulus about the x axis."""
    turn = "transform rotational; rotationAxis (1 0 0); rotationCentre (0 0 0)"
    rings = ((0, 0.5), (3, 0.5), (3, 1.5), (0, 1.5))
    block(case, corners=" ".join([*(f"({x} {r} 0)" for x, r in rings),
                                  *(f"({x} 0 {r})" for x, r in rings)]),
          edges=" ".join(f"arc {k} {k + 4} ({x} {r * 0.5**0.5} {r * 0.5**0.5})"
                         for k, (x, r) in enumerate(rings)),
          floor=f"cyclic; neighbourPatch roof; {turn}",
          roof=f"cyclic; neighbourPatch floor; {turn}")
    case.inflow = "(1 -0.4 0.4)"
    case.solve()


def decomposed(case: Case) -> None:
    """Binary, with a cyclic pair that processors share, and without the whole mesh."""
    case.control["writeFormat"] = "binary"
    cyclic(case)
    decompose(case)
    shutil.rmtree(case.folder / "constant/polyMesh")


def collated(case: Case) -> None:
    case.control["writeFormat"] = "binary"
    zones(case)
    decompose(case, "-fileHandler", "collated")


def compressed(case: Case) -> None:
    case.control["writeCompression"] = "on"
    case.write_system()
    baffle(case)


def compressible(case: Case) -> None:
    """Air at a low Mach number."""
    block(case)
    case.solver = "rhoSimpleFoam"
    case.control["writePrecision"] = 10
    case.write("constant/thermophysicalProperties", {
        "thermoType": {"type": "hePsiThermo", "mixture": "pureMixture", "transport": "const",
                       "thermo": "hConst", "equationOfState": "perfectGas", "specie": "specie",
                       "energy": "sensibleEnthalpy"},
        "mixture": {"specie": {"molWeight": 29}, "thermodynamics": {"Cp": 1005, "Hf": 0},
                    "transport": {"mu": 0.05, "Pr": 0.7}}})
    case.write_field("0/p", "1 -1 -2 0", 1e5, outlet=fixed(1e5))
    case.write_field("0/T", "0 0 0 1", 300, inlet=fixed(300))
    case.solve()


def zones(case: Case) -> None:
    block(case)
    select(case, ("bed", "cell", "(1 0 0) (2 1 1)"), ("core", "cell", "(1 0 0) (2 0.5 0.5)"))
    case.solve()


def t_mixer(case: Case, n: int, speed: float = 0.6, flat: bool = False) -> None:
    """Two ducts of 1 x 1 meet head on, at a speed of 1 and at another, and leave through
    one of 2 x 1. There are n cells to a unit across, and half as many along."""
    xs, ys, depth = (0, 1, 9), (-3, -1, 1, 3), 1 if flat else n
    corners = [(x, y, z) for z in (0, 1) for y in ys for x in xs]

    def ring(*points: tuple[int, int, int]) -> str:
        return "(" + " ".join(str(corners.index(point)) for point in points) + ")"

    boxes = {(0, 1, -3, -1): (n, n), (0, 1, -1, 1): (n, 2 * n), (0, 1, 1, 3): (n, n),
             (1, 9, -1, 1): (4 * n, 2 * n)}
    floors = {box: [(box[i], box[j]) for i, j in ((0, 2), (1, 2), (1, 3), (0, 3))] for box in boxes}
    blocks = [f"hex {ring(*((x, y, z) for z in (0, 1) for x, y in floors[box]))} "
              f"({nx} {ny} {depth}) simpleGrading ({3 if box[0] else 1} 1 1)"
              for box, (nx, ny) in boxes.items()]
    patches = {name: ("patch", ring((*a, 0), (*b, 0), (*b, 1), (*a, 1))) for name, a, b in (
        ("inletA", (0, -3), (1, -3)), ("inletB", (0, 3), (1, 3)), ("outlet", (9, -1), (9, 1)))}
    if flat:
        patches["sides"] = ("empty", " ".join(ring(*((x, y, z) for x, y in floor))
                                              for z in (0, 1) for floor in floors.values()))
    case.write("system/blockMeshDict", {
        "vertices": "(" + " ".join("({} {} {})".format(*corner) for corner in corners) + ")",
        "blocks": f"({' '.join(blocks)})", "defaultPatch": {"name": "walls", "type": "wall"},
        "boundary": "(" + " ".join(f"{name} {{type {kind}; faces ({faces});}}"
                                   for name, (kind, faces) in patches.items()) + ")"})
    case.run("blockMesh")
    case.viscosity, case.inflow = 0.02, "(0 0 0)"
    case.solve(inletA=fixed("(0 1 0)"), inletB=fixed(f"(0 {-speed} 0)"))


def pipe(case: Case, n: int, grading: float = 1, solved: bool = True) -> None:
    """A quarter of a pipe of radius 1 and length 6, with a developed flow of mean speed 1 at a
    Reynolds number of 50. There are 2n cells along it, along the radius and around the wall.
    Those at the wall are thinner than the innermost by the grading. Unless it is solved for, the
    flow is set to the exact one."""
    s = 0.5**0.5
    section = ((0, 0), (0.5, 0), (0.43, 0.43), (0, 0.5), (1, 0), (s, s), (0, 1))
    rings = {(0, 1, 2, 3): 1.0, (1, 4, 5, 2): 1 / grading, (2, 5, 6, 3): 1 / grading}

    def faces(*lists: tuple[int, ...], shift: int = 0) -> str:
        return " ".join("(" + " ".join(str(k + shift) for k in ks) + ")" for ks in lists)

    def sides(*edges: tuple[int, int]) -> str:
        return faces(*((a, b, b + 7, a + 7) for a, b in edges))

    patches = {"inlet": ("patch", faces(*rings)), "outlet": ("patch", faces(*rings, shift=7)),
               "walls": ("wall", sides((4, 5), (5, 6))),
               "floor": ("symmetryPlane", sides((0, 1), (1, 4))),
               "side": ("symmetryPlane", sides((0, 3), (3, 6)))}
    case.write("system/blockMeshDict", {
        "vertices": "(" + " ".join(f"({x} {y} {z})" for x in (0, 6) for y, z in section) + ")",
        "edges": "(" + " ".join(f"arc {k + j} {k + j + 1} origin ({x} 0 0)"
                                for k in (4, 5) for j, x in ((0, 0), (7, 6))) + ")",
        "blocks": "(" + " ".join(
            f"hex {faces((*ring, *(k + 7 for k in ring)))} ({n} {n} {2 * n}) "
            f"simpleGrading ({ratio} 1 {grading**0.5})" for ring, ratio in rings.items()) + ")",
        "boundary": "(" + " ".join(f"{name} {{type {kind}; faces ({lists});}}"
                                   for name, (kind, lists) in patches.items()) + ")"})
    case.run("blockMesh")
    case.viscosity = 0.04
    profile = '"vector(2*(1 - sqr(pos().y()) - sqr(pos().z())), 0, 0)"'
    if solved:
        case.solve(inlet={"type": "exprFixedValue", "value": "uniform (0 0 0)",
                          "valueExpr": profile})
        return
    case.write_field("0/U", "0 1 -1 0", "(0 0 0)", wall={"type": "noSlip"})
    case.write("system/setExprFieldsDict",
               {"expressions": f"(U {{field U; expression {profile};}})"})
    case.run("setExprFields")


CASES: dict[str, Callable[[Case], None]] = {make.__name__: make for make in (
    layers, refined, tetrahedra, dual, baffle, cyclic, rotated, decomposed, collated, compressed,
    compressible, zones)}


def make_case(name: str, folder: Path) -> Case:
    case = Case(folder)
    case.write_system()
    CASES[name](case)
    return case
