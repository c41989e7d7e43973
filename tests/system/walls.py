"""Problems with layers at their walls, and their exact values."""

import math

import numpy as np

import numerics

# The bulk value at x = 10 of the Graetz channel, and the cylinder's Nusselt number, by Pe.
GRAETZ = {1e2: 0.57172, 1e3: 0.13191, 1e4: 0.028935, 1e5: 0.0062823, 1e6: 0.0013582}
CYLINDER = {10: 3.2520, 1e2: 10.172, 1e3: 32.130, 1e4: 101.59, 1e6: 1015.9}

GEO_END = """
If (kind > 0)
  Recombine Surface{1};
EndIf
If (kind == 2)
  Mesh.Algorithm = 5;
  Mesh.RecombinationAlgorithm = 0;
EndIf
"""


def polygon(corners, size, angle=0.0):
    """A .geo file for a polygon that is turned about the origin."""
    c, s, n = math.cos(angle), math.sin(angle), len(corners)
    lines = [f"Point({i + 1}) = {{{c*x - s*y!r}, {s*x + c*y!r}, 0, {size}}};"
             for i, (x, y) in enumerate(corners)]
    lines += [f"Line({i + 1}) = {{{i + 1}, {(i + 1) % n + 1}}};" for i in range(n)]
    return "\n".join([*lines, f"Curve Loop(1) = {{1:{n}}};", "Plane Surface(1) = {1};"])


SQUARE = [(0, 0), (1, 0), (1, 1), (0, 1)]
CHANNEL = [(-1, 0), (0, 0), (10, 0), (10, 1), (0, 1), (-1, 1)]

RING = """
SetFactory("OpenCASCADE");
Disk(2) = {0, 0, 0, 6};
Disk(3) = {0, 0, 0, 1};
BooleanDifference(1) = {Surface{2}; Delete;}{Surface{3}; Delete;};
Field[1] = MathEval;
Field[1].F = "0.125 * Sqrt(x^2 + y^2)";
Background Field = 1;
Mesh.MeshSizeExtendFromBoundary = 0;
"""


def frame(angle):
    """The turned coordinates, and a function that turns a vector."""
    c, s = math.cos(angle), math.sin(angle)
    return (f"({c!r}*x + {s!r}*y)", f"({c!r}*y - {s!r}*x)",
            lambda a, b: f"{c!r}*({a}) - {s!r}*({b}); {s!r}*({a}) + {c!r}*({b})")


def leveque(eps, angle=0.0):
    """The settings, the part and its flux."""
    x, y, turn = frame(angle)
    return {"Equation/Diffusion": eps, "Equation/Velocity": turn(y, 0),
            "Boundary/Parts": f"hot: {y} < 1e-9; outlet: {x} > 1 - 1e-9",
            "Boundary/Dirichlet": "all: 0; hot: 1",
            "Boundary/Neumann": "outlet: 0"}, "hot", -0.807549 * eps**(2 / 3)


def graetz(peclet, angle=0.0):
    x, y, turn = frame(angle)
    return {"Equation/Diffusion": 1 / peclet, "Equation/Velocity": turn(f"6*{y}*(1 - {y})", 0),
            "Boundary/Parts": f"hot: {x} > 0 && abs({y} - 0.5) > 0.5 - 1e-9; "
                              f"inlet: {x} < -1 + 1e-9",
            "Boundary/Dirichlet": "inlet: 0; hot: 1",
            "Boundary/Neumann": "all: 0"}, "hot", -GRAETZ[peclet]


def cylinder(peclet, angle=0.0):
    x, y, turn = frame(angle)
    r4 = "(x^2 + y^2)^2"
    return {"Equation/Diffusion": 2 / peclet,
            "Equation/Velocity": turn(f"1 - ({x}^2 - {y}^2) / {r4}", f"-2*{x}*{y} / {r4}"),
            "Boundary/Parts": f"hot: x^2 + y^2 < 2; inlet: x^2 + y^2 > 2 && {x} < 0",
            "Boundary/Dirichlet": "inlet: 0; hot: 1",
            "Boundary/Neumann": "all: 0"}, "hot", -CYLINDER[peclet] * math.pi * 2 / peclet


def ramp(eps, kind):
    """The settings for u = x (1 − layer(y)), which drops to 0 at x = 1, and that function."""
    along, across, reaction = {"outflow": (1, 0.5, 0), "grazing": (1, 0.01, 0),
                               "along": (1, 0, 0), "reaction": (0, 0, 1)}[kind]
    rate = across / eps or eps**-0.5
    layer = f"exp({rate!r}*(y - 1))"
    value = f"x * (1 - {layer})"
    source = f"{along}*(1 - {layer}) + {reaction}*{value} + {int(not across)}*x*{layer}"
    settings = {"Equation/Diffusion": eps, "Equation/Velocity": f"{along}; {across}",
                "Equation/Reaction": reaction, "Equation/Source": source,
                "Boundary/Dirichlet": f"all: x > 1 - 1e-14 && {along} ? 0 : {value}"}
    return settings, lambda x, y, z: -x * np.expm1(rate * (y - 1))


def corner(eps):
    """The settings with probes in the layers at x = 1 and y = 1, and the values there."""
    def factor(t):
        return f"{t} * (1 - exp(({t} - 1)/{eps}))"

    def image(t):
        """−ε f'' + f' for that factor."""
        return f"(1 + exp(({t} - 1)/{eps}))"

    gaps = [0.2, 0.5, 1, 2, 4, 10]
    points = [(1 - a * eps, y) for a in gaps for y in (0.37, 0.81, *(1 - b * eps for b in gaps))]
    values = [math.prod(t * -math.expm1((t - 1) / eps) for t in p) for p in points]
    return {"Equation/Diffusion": eps, "Equation/Velocity": "1; 1",
            "Equation/Source": f"{image('x')} * {factor('y')} + {image('y')} * {factor('x')}",
            "Boundary/Dirichlet": "all: 0",
            "Output/Probes": "; ".join(f"{x!r}, {y!r}" for x, y in points)}, values


class TestCase(numerics.TestCase):
    def meshed(self, geo, kind):
        path = self.folder / f"{kind}.msh"
        source = self.write("domain.geo", f"kind = {numerics.KINDS.index(kind)};\n{geo}{GEO_END}")
        run = self.execute(["gmsh", "-2", str(source), "-o", str(path)])
        self.assertEqual(run.returncode, 0, run.stdout + run.stderr)
        return {"Mesh/File": path}

    def flux_ratio(self, problem, *settings, ranks=1):
        prm, part, exact = problem
        return self.compute("", prm, *settings, ranks=ranks)["fluxes"][part] / exact

    def inner_points(self, mesh):
        """The vertices of a mesh of the unit square that are not on its boundary."""
        self.compute("", mesh, {"Method/Name": "supg", "Boundary/Dirichlet": "all: 0"})
        return {p for p in self.field()["points"] if max(abs(p[0] - 0.5), abs(p[1] - 0.5)) < 0.4999}

    def values_at(self, points):
        """The coordinates and the values of some vertices of the last field."""
        field = self.field()
        values = dict(zip(field["points"], field["u"]))
        return np.array(list(points)).T, np.array([values[p] for p in points])
