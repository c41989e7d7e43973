"""The paper's Example 2 in DOLFINx, with SUPG or upwind DG on linear or bilinear elements.

Prints a JSON object: the cells, the best time from before the mesh to the solution, and the
L1 error. The times leave out the compilation of the forms, and follow a warm-up on a tiny mesh.
"""

import argparse
import json
import math
import time
from typing import Any

import ufl
from dolfinx import fem, mesh
from dolfinx.fem import petsc
from mpi4py import MPI
from ufl import avg, dot, grad, jump

EPSILON = 1e-6
PENALTY = 6  # times ε/h, as in the paper's runs of DG
CELL_TYPES = {"quadrilateral": mesh.CellType.quadrilateral, "triangle": mesh.CellType.triangle}
dx = ufl.Measure("dx", metadata={"quadrature_degree": 5})


def solution_and_source(domain: Any) -> tuple[Any, Any]:
    """The expressions of prm/paper/example2.prm."""
    x, y = ufl.SpatialCoordinate(domain)
    layer_x, layer_y = (ufl.exp((s - 1) / EPSILON) for s in (x, y))
    factor_x, factor_y = 2 * ufl.sin(x) * (1 - layer_x), y * y * (1 - layer_y)
    source_x = 2 * ufl.cos(x) * (1 + layer_x) + EPSILON * factor_x
    source_y = 2 * (y - EPSILON + (y + EPSILON) * layer_y)
    return factor_x * factor_y, source_x * factor_y + factor_x * source_y


def supg(domain: Any, h: float, source: Any) -> tuple[Any, Any, list[Any]]:
    space = fem.FunctionSpace(domain, ("Lagrange", 1))
    trial, test = ufl.TrialFunction(space), ufl.TestFunction(space)
    # Along a = (1, 1), a cell is √2 h long. A Constant keeps h out of the compiled code.
    peclet = h / EPSILON
    tau = fem.Constant(domain, h / 2 * (1 / math.tanh(peclet) - 1 / peclet))
    upwind_test = test + tau * (test.dx(0) + test.dx(1))
    form = (EPSILON * dot(grad(trial), grad(test)) + (trial.dx(0) + trial.dx(1)) * upwind_test) * dx
    walls = fem.locate_dofs_geometrical(space, lambda p: abs(p[:2] - 0.5).max(axis=0) > 0.5 - 1e-9)
    return form, source * upwind_test * dx, [fem.dirichletbc(fem.Function(space), walls)]


def dg(domain: Any, h: float, source: Any) -> tuple[Any, Any, list[Any]]:
    """Upwind fluxes for the advection, and incomplete interior penalty for the diffusion."""
    space = fem.FunctionSpace(domain, ("DG", 1))
    trial, test = ufl.TrialFunction(space), ufl.TestFunction(space)
    n = ufl.FacetNormal(domain)
    outward = n[0] + n[1]
    sigma = fem.Constant(domain, PENALTY * EPSILON / h)
    cells = EPSILON * dot(grad(trial), grad(test)) + (trial.dx(0) + trial.dx(1)) * test
    edges = ((sigma + abs(outward("+")) / 2) * jump(trial) * jump(test)
             - outward("+") * jump(trial) * avg(test)
             - EPSILON * dot(avg(grad(trial)), jump(test, n)))
    walls = ((sigma + (abs(outward) - outward) / 2) * trial - EPSILON * dot(grad(trial), n)) * test
    return cells * dx + edges * ufl.dS + walls * ufl.ds, source * test * dx, []


def solver_options(solver: str) -> dict[str, object]:
    if solver == "mumps":
        return {"ksp_type": "preonly", "pc_type": "lu", "pc_factor_mat_solver_type": "mumps"}
    return {"ksp_type": "gmres", "ksp_rtol": 1e-10, "ksp_error_if_not_converged": True,
            "pc_type": "ilu", "pc_factor_levels": int(solver.removeprefix("ilu"))}


def solve(options: argparse.Namespace, n: int) -> tuple[float, Any]:
    """The seconds that a solve on n² squares takes, and its error as an expression."""
    begin = time.perf_counter()
    domain = mesh.create_unit_square(MPI.COMM_SELF, n, n, CELL_TYPES[options.cell])
    exact, source = solution_and_source(domain)
    form, load, conditions = {"supg": supg, "dg": dg}[options.method](domain, 1 / n, source)
    solution = fem.Function(form.arguments()[0].ufl_function_space())
    seconds = time.perf_counter() - begin

    # A warm-up is not enough: UFL orders the same form anew at times, and it is compiled again.
    compiled = fem.form(form), fem.form(load)

    begin = time.perf_counter()
    petsc.LinearProblem(*compiled, conditions, solution, solver_options(options.solver)).solve()
    return seconds + time.perf_counter() - begin, solution - exact


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("method", choices=["supg", "dg"])
    parser.add_argument("n", type=int, help="the squares along a side")
    parser.add_argument("--cell", choices=CELL_TYPES, default="quadrilateral")
    parser.add_argument("--solver", choices=["ilu0", "ilu1", "ilu2", "mumps"], default="ilu2")
    parser.add_argument("--repeats", type=int, default=1)
    options = parser.parse_args()

    solve(options, 4)
    times = [solve(options, options.n)[0] for _ in range(options.repeats - 1)]
    seconds, error = solve(options, options.n)
    print(json.dumps({"cells": options.n ** 2 * (2 if options.cell == "triangle" else 1),
                      "seconds": min([seconds, *times]),
                      "L1": fem.assemble_scalar(fem.form(abs(error) * dx))}))


if __name__ == "__main__":
    main()
