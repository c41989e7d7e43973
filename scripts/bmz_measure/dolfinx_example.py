"""The paper's Example 2 and a curved front in DOLFINx, with upwind DG of any degree.

Prints a JSON object: the cells, the CPU time from before the mesh to the solution, and the L1
error. The time leaves out the compilation of the forms, and follows a warm-up on a tiny mesh.
"""

import argparse
import json
import time
from typing import Any, Callable, NamedTuple

import numpy as np
import ufl
from dolfinx import fem, mesh
from dolfinx.fem import petsc
from mpi4py import MPI
from ufl import avg, dot, grad, jump

RADIUS = 0.6
PENALTY = 6  # times ε/h, as in the paper's runs of DG
COARSE_CELLS = 8  # along a side of the mesh that is refined toward the front


class Problem(NamedTuple):
    diffusion: float
    velocity: Any
    solution: Any
    inflow: Any
    source: Any


def example2(x: Any, y: Any) -> Problem:
    """The expressions of prm/paper/example2.prm."""
    eps = 1e-6
    layer_x, layer_y = (ufl.exp((s - 1) / eps) for s in (x, y))
    factor_x, factor_y = 2 * ufl.sin(x) * (1 - layer_x), y * y * (1 - layer_y)
    source_x = 2 * ufl.cos(x) * (1 + layer_x) + eps * factor_x
    source_y = 2 * (y - eps + (y + eps) * layer_y)
    return Problem(eps, ufl.as_vector((1, 1)), factor_x * factor_y, None,
                   source_x * factor_y + factor_x * source_y)


def front(x: Any, y: Any) -> Problem:
    """Those of prm/adaptivity/curved-jump.prm. Its diffusion is too small to show."""
    inside = ufl.conditional(ufl.lt(x * x + y * y, RADIUS**2), 1.0, 0.0)
    return Problem(0, ufl.as_vector((-y, x)), inside, inside, None)


PROBLEMS: dict[str, Callable[[Any, Any], Problem]] = {"example2": example2, "front": front}


def make_mesh(n: int, graded: bool) -> Any:
    """n² squares, or triangles that are as small only within about two cells of the front."""
    if not graded:
        return mesh.create_unit_square(MPI.COMM_SELF, n, n, mesh.CellType.quadrilateral)
    domain, size = mesh.create_unit_square(MPI.COMM_SELF, COARSE_CELLS, COARSE_CELLS), COARSE_CELLS
    while size < n:
        domain.topology.create_entities(1)
        edges = mesh.locate_entities(
            domain, 1, lambda p, h=1 / size: abs(np.hypot(p[0], p[1]) - RADIUS) < 1.5 * h)
        domain, size = mesh.refine(domain, edges, redistribute=False), 2 * size
    return domain


def forms(space: Any, problem: Problem, degree: int, n: int) -> tuple[Any, Any]:
    """Upwind fluxes for the advection, and incomplete interior penalty for the diffusion."""
    u, v, normal = ufl.TrialFunction(space), ufl.TestFunction(space), ufl.FacetNormal(space.mesh)
    dx, ds, d_inner = (measure(metadata={"quadrature_degree": 2 * degree + 1})
                       for measure in (ufl.dx, ufl.ds, ufl.dS))
    entering = (abs(dot(problem.velocity, normal)) - dot(problem.velocity, normal)) / 2
    form = (dot(problem.velocity, grad(u)) * v * dx + entering * u * v * ds
            + jump(u) * jump(entering * v) * d_inner)
    if eps := problem.diffusion:
        # A Constant keeps h out of the compiled code.
        sigma = fem.Constant(space.mesh, PENALTY * eps * n)
        form += (eps * dot(grad(u), grad(v)) * dx
                 + (sigma * jump(u) * jump(v) - eps * dot(avg(grad(u)), jump(v, normal))) * d_inner
                 + (sigma * u - eps * dot(grad(u), normal)) * v * ds)
    if problem.inflow is None:
        return form, problem.source * v * dx
    return form, entering * problem.inflow * v * ufl.ds(metadata={"quadrature_degree": 40})


def solver_options(solver: str) -> dict[str, object]:
    if solver == "mumps":
        return {"ksp_type": "preonly", "pc_type": "lu", "pc_factor_mat_solver_type": "mumps"}
    return {"ksp_type": "gmres", "ksp_rtol": 1e-8, "ksp_error_if_not_converged": True,
            "pc_type": "ilu", "pc_factor_levels": int(solver.removeprefix("ilu"))}


def solve(options: argparse.Namespace, n: int) -> tuple[float, Any, Any]:
    """The seconds that a solve takes, its mesh, and its error as an expression."""
    begin = time.process_time()
    domain = make_mesh(n, options.graded)
    problem = PROBLEMS[options.problem](*ufl.SpatialCoordinate(domain))
    space = fem.FunctionSpace(domain, ("DG", options.degree))
    solution = fem.Function(space)
    seconds = time.process_time() - begin

    # A warm-up is not enough: UFL orders the same form anew at times, and it is compiled again.
    matrix, load = map(fem.form, forms(space, problem, options.degree, n))

    begin = time.process_time()
    petsc.LinearProblem(matrix, load, [], solution, solver_options(options.solver)).solve()
    return seconds + time.process_time() - begin, domain, solution - problem.solution


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("problem", choices=PROBLEMS)
    parser.add_argument("degree", type=int)
    parser.add_argument("n", type=int, help="the finest cells along a side")
    parser.add_argument("--graded", action="store_true",
                        help=f"refine toward the front, for n = {COARSE_CELLS} times a power of 2")
    parser.add_argument("--solver", choices=["ilu0", "ilu1", "ilu2", "mumps"], default="ilu0")
    parser.add_argument("--repeats", type=int, default=1)
    options = parser.parse_args()

    solve(options, 4)
    times = [solve(options, options.n)[0] for _ in range(options.repeats - 1)]
    seconds, domain, error = solve(options, options.n)
    norm = fem.form(abs(error) * ufl.dx(metadata={"quadrature_degree": 15}))
    print(json.dumps({"cells": domain.topology.index_map(2).size_local,
                      "seconds": min([seconds, *times]), "L1": fem.assemble_scalar(norm)}))


if __name__ == "__main__":
    main()
