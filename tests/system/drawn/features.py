"""Draws a case, feature by feature.

To add a feature, write a function that sets its keys, and list it in FEATURES behind those that it
looks at. Each has random numbers of its own, so a new one leaves the draws of the others alone.
"""

from random import Random
from typing import Iterable, Sequence

from .case import Case, Units

CELLS = {1: ["interval"],
         2: ["triangle", "quadrilateral"] * 2 + ["mixed"],
         3: ["tetrahedron", "hexahedron"] * 2 + ["prism", "mixed"]}


def number(rng: Random, low: float, high: float) -> float:
    return round(rng.uniform(low, high), 3)


def inner(a: Iterable[object], b: Iterable[object]) -> str:
    return " + ".join(f"({x})*({y})" for x, y in zip(a, b))


def point(coordinates: Sequence[float]) -> str:
    return ", ".join(f"{x}*length" for x in coordinates)


def free_point(case: Case, rng: Random) -> str:
    """It lies below the hole and the bump."""
    return point([number(rng, 0.2, 1.8), number(rng, 0.1, 0.3), number(rng, 0.3, 0.7)][:case.dim])


def units(rng: Random) -> Units:
    return Units(*(10.0 ** rng.randint(*powers) for powers in ((-5, 4), (-4, 8), (-9, 4), (0, 6))))


def mesh(case: Case, rng: Random) -> None:
    case.dim = rng.choices([1, 2, 3], [1, 6, 2.5])[0]
    case.cell = rng.choice(CELLS[case.dim])
    case.cells_across = rng.randint(*{1: (8, 30), 2: (5, 10), 3: (3, 3)}[case.dim])
    if case.cell in ("prism", "mixed") or (case.dim > 1 and rng.random() < 0.55):
        case.outline = rng.choice(["plain", "hole", "bump"])
        case.keys["Mesh/File"] = "mesh.msh"
        case.walls = ["bottom", "top"] + ["rest"] * (case.dim == 3 or not case.straight)
    else:
        sides = [2, 1, 1][:case.dim]
        case.walls = ["bottom", "top", "front", "back"][:2 * case.dim - 2]
        case.keys |= {
            "Mesh/Cell type": case.cell, "Mesh/Upper corner": point(sides),
            "Mesh/Cells": ", ".join(str(side * case.cells_across) for side in sides),
            "Mesh/Grading": ", ".join(str(rng.choice([1, 1, 1, 0.2, 10])) for _ in sides)}
    case.tags += [f"{case.dim}D", case.cell, case.outline]


def symmetry(case: Case, rng: Random) -> None:
    if case.dim < 3 and rng.random() < 0.2:
        case.radial_power = rng.randint(1, 3 - case.dim)
        case.keys["Mesh/Coordinates"] = ["axisymmetric", "spherical"][case.radial_power - 1]
        case.walls = case.walls[1:]
        case.tags.append("radial")
    elif case.dim > 1 and case.outline == "box" and rng.random() < 0.25:
        case.keys["Boundary/Periodic"] = "bottom: top"
        case.walls = case.walls[2:]
        case.tags.append("periodic")


def solution(case: Case, rng: Random) -> None:
    can_be_linear = case.dim > 1 or not case.radial_power
    case.solution = rng.choices(["range", "constant", "linear"], [3, 1, can_be_linear])[0]
    case.low = rng.choice([0, 0, 10])
    case.gradient = [0] * case.dim
    if case.solution == "linear":
        case.gradient = [number(rng, 0.05, 0.2) for _ in range(case.dim)]
        if case.dim > 1 and "bottom" not in case.walls:
            case.gradient[1] = 0
    case.tags.append(case.solution)


def flow(case: Case, rng: Random) -> None:
    """All are free of divergence. Only an oblique one crosses the walls."""
    formulas = {"none": []}
    if len(case.ends) == 2 and case.straight:
        formulas["plug"] = ["1"]
    if case.dim > 1 and case.straight:
        formulas["shear"] = ["1 - Y^2" if case.radial_power else "4*Y*(1 - Y)"]
    if case.dim > 1 and not case.radial_power:
        formulas["oblique"] = ["1", str(number(rng, -1, 1)), str(number(rng, -0.5, 0.5))]
    if case.straight and "bottom" in case.walls:
        formulas["vortex"] = ["sin(pi*X/2)*cos(pi*Y)", "-cos(pi*X/2)*sin(pi*Y)/2"]
    if len(case.ends) == 2 and case.solution != "linear":
        formulas |= {"conserved": ["1 + Y/2" if case.dim > 1 else "1"], "darcy": []}
    weights = [{"none": 0.4, "darcy": 2.5}.get(name, 1) for name in formulas]
    case.flow = rng.choices(list(formulas), weights)[0]
    case.velocity = (formulas[case.flow] + ["0"] * 3)[:case.dim]
    case.keys["Equation/Velocity"] = "; ".join(a if a == "0" else f"speed*({a})"
                                               for a in case.velocity)
    case.balances = case.flow not in ("shear", "vortex")
    if case.computes_flow:
        case.keys["Flow/Model"] = case.flow
    if case.flow == "conserved":
        case.keys["Flow/Closed"] = ", ".join(case.walls)
    case.tags.append(case.flow)


def aquifer(case: Case, rng: Random) -> None:
    if case.flow != "darcy":
        return
    across = "XYZ"[case.dim - 1]
    conductivity = rng.choice(["1", f"exp(2*sin(4*X)*cos(2*pi*{across}))",
                               f"({across} < 1/3 ? 1 : {rng.choice([1e-4, 1e-2])})"])
    case.keys |= {"Flow/Conductivity": f"speed*{conductivity}", "Flow/Head": "right: 0"}
    case.add(*rng.choice([("Flow/Head", "left: 2*length"), ("Flow/Discharge", "left: -speed")]))
    # That water brings u = 0 in.
    if case.solution == "range" and case.low == 0 and rng.random() < 0.3:
        case.keys["Flow/Recharge"] = "0.2*rate"
        case.tags.append("recharge")


def wells(case: Case, rng: Random) -> None:
    for _ in range(rng.choice([0, 0, 1, 2]) if case.computes_flow else 0):
        case.add("Equation/Wells",
                 f"{free_point(case, rng)}: {rng.choice([-1, 1]) * number(rng, 0.02, 0.1)}*rate"
                 f"*length^{case.dim + case.radial_power}, {case.low + 1}*value")
        case.tags.append("well")


def medium(case: Case, rng: Random) -> None:
    power = rng.choice([0, 1, 2] if case.flow == "none" else [0, 1, 2, 2, 3, 3, 4, 6, 8])
    diagonal = [10.0 ** -power * ratio for ratio in (1, *[rng.choice([1, 1, 1, 0.1, 10])] * 2)]
    entries = diagonal[:case.dim if diagonal[0] != diagonal[1] else 1]
    case.capacity = rng.choice([1, 0.25])
    case.keys |= {"Equation/Diffusion": "; ".join(f"{d:g}*speed*length" for d in entries),
                  "Equation/Capacity": f"{case.capacity}*capacity"}
    case.diffusive_flux = [f"{d:g}*{g}" for d, g in zip(diagonal, case.gradient)]
    case.tags.append(f"Pe=1e{power}")


def dispersion(case: Case, rng: Random) -> None:
    """A linear solution needs a tensor that is the same everywhere."""
    varies = case.flow not in ("plug", "oblique")
    if case.flow == "none" or (varies and case.solution == "linear") or rng.random() > 0.3:
        return
    along = rng.choice([1e-3, 1e-2, 0.1])
    across = along / rng.choice([4, 10, 100])
    case.keys["Equation/Dispersivity"] = f"{along}*length; {across:g}*length"
    size, rise = f"sqrt({inner(case.velocity, case.velocity)})", inner(case.velocity, case.gradient)
    case.diffusive_flux = [
        f"{flux} + {across:g}*{size}*{g} + ({along} - {across:g})*({a})*({rise})/{size}"
        for flux, g, a in zip(case.diffusive_flux, case.gradient, case.velocity)]
    case.tags.append("dispersion")


def time(case: Case, rng: Random) -> None:
    if rng.random() > 0.45:
        return
    case.end_time = round(case.capacity * rng.uniform(0.5, 3), 2)
    n_steps = rng.randint(*(5, 20) if case.dim < 3 else (4, 8))
    scheme = rng.choice(["tr-bdf2"] * 4 + ["sdirk4", "backward-euler", "bdf2", "crank-nicolson"])
    case.keys |= {"Time/End time": f"{case.end_time}*duration", "Time/Scheme": scheme,
                  "Time/Step": f"{case.end_time}*duration/{n_steps}"}
    case.tags.append(scheme)
    if scheme == "tr-bdf2" and case.dim < 3 and rng.random() < 0.3:
        case.keys["Time/Tolerance"] = 0.01
        case.tags.append("tolerance")


def sources(case: Case, rng: Random) -> None:
    """The reaction draws u to its exact value, or to the lower end of its range."""
    reaction = rng.choices([0, 0.3, 3, 100], [6, 1, 1, 0.5])[0]
    growth = round(0.2 / case.end_time, 3) if case.solution == "linear" and case.end_time else 0
    linear = f"{case.low} + {inner(case.gradient, 'XYZ')}" + f" + {growth}*T" * (growth > 0)
    case.exact = {"constant": str(case.low + 1), "linear": linear, "range": ""}[case.solution]
    distance = " + ".join(f"({axis} - 0.4)^2" for axis in "XYZ"[:case.dim])
    start = rng.choice(["0", f"exp(-20*({distance}))", f"({distance} < 0.09)"])
    case.keys |= {
        "Equation/Reaction": f"{reaction}*rate",
        "Equation/Source": f"rate*value*({case.capacity * growth:g} + {reaction}*("
                           f"{case.exact or case.low}) + {inner(case.velocity, case.gradient)})",
        "Equation/Initial value": f"value*({case.exact or f'{case.low} + {start}'})"}


def kinds_of_condition(case: Case, part: str) -> list[str]:
    """Those that make sense on this part. The first end always ties u to a value."""
    through = case.flow not in ("none", "vortex")
    if case.flow == "oblique" or (through and part == "left"):
        return ["Dirichlet", "Open"]
    if through and part == "right":
        # A well that pumps can turn the flow there.
        return ["Dirichlet", "Open", "Open"] + ["Neumann"] * 2 * ("well" not in case.tags)
    if part == case.ends[0]:
        return ["Dirichlet", "Robin"]
    return ["Neumann", "Neumann", "Neumann", "Dirichlet", "Dirichlet", "Robin", "Flux"]


def conditions(case: Case, rng: Random) -> None:
    normal = ["nx", "ny", "nz"]
    inlets = ["1"] + ["sin(pi*Y)^2", "(abs(Y - 0.52) < 0.21)"] * (case.dim > 1)
    pulse = f"*(T < {0.4 * case.end_time:.3g})" if case.end_time and rng.random() < 0.3 else ""
    for part in case.ends + case.walls:
        kind, alpha = rng.choice(kinds_of_condition(case, part)), 10.0 ** rng.randint(-3, 1)
        height = rng.choice(inlets) + pulse if part == case.ends[0] else rng.choice("0001")
        outside = case.exact or f"{case.low} + {height}"
        diffusive = inner(case.diffusive_flux, normal) if case.solution == "linear" else "0"
        if kind == "Open" and case.solution == "linear":
            kind = "Dirichlet"
        data = {"Neumann": f"speed*value*({diffusive})",
                "Robin": f"{alpha}*speed, speed*value*({diffusive} + {alpha}*({outside}))",
                "Flux": f"-speed*value*({diffusive})"}.get(kind, f"value*({outside})")
        case.add(f"Boundary/{kind}", f"{part}: {data}")


def method(case: Case, rng: Random) -> None:
    if (case.balances or case.solution == "range") and rng.random() < 0.2:
        case.keys["Equation/Form"] = "conservative"
        case.balances = True
        case.tags.append("conservative")
    if case.dim == 2 and rng.random() < 0.1:
        case.keys["Method/Bubbles per edge"] = 2
        case.tags.append("two-bubbles")


def adaptivity(case: Case, rng: Random) -> None:
    if (case.dim < 3 or case.cell == "hexahedron") and rng.random() < 0.25:
        case.keys |= {"Adaptivity/Cycles": rng.randint(1, 2) if case.dim < 3 else 1,
                      "Adaptivity/Most cells": 1000 if case.dim < 3 else 400}
        case.tags.append("adaptive")


def bounds(case: Case, rng: Random) -> None:
    case.bounds = rng.choice(["off", "off", "default", "default", "given"])
    if case.bounds != "default":
        given = f"{case.low}*value, {case.low + 1}*value"
        case.keys["Method/Bounds"] = given if case.bounds == "given" else ""
    case.tags.append(f"bounds={case.bounds}")


def invariance(case: Case, rng: Random) -> None:
    if rng.random() < 0.5:
        case.units = units(rng)
    case.keys["Output/Probes"] = "; ".join(free_point(case, rng) for _ in range(4))
    if case.solution == "range" and rng.random() < 0.35:
        case.twin = rng.choice(["units", "units", "ranks"])
        case.tags.append(f"twin={case.twin}")


FEATURES = (mesh, symmetry, solution, flow, aquifer, wells, medium, dispersion, time, sources,
            conditions, method, adaptivity, bounds, invariance)


def draw(seed: int) -> Case:
    case = Case()
    for feature in FEATURES:
        feature(case, Random(f"{seed} {feature.__name__}"))
    return case
