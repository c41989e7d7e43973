"""What from_python.py measures, each in a process of its own. It prints two numbers.

Arguments: source|array|boundary CELLS FLOW, or sweep COUNT CELLS FILE, or memory COUNT
"""

import os
import sys
from time import process_time

import numpy as np

import bmz

VELOCITIES = {"uniform": (1, 0.5), "curved": ("1 + y^2", "1 + sin(2*x)")}


def square(cells: int, flow: str) -> bmz.Simulation:
    return bmz.Simulation({"Mesh/Cells": cells, "Equation/Velocity": VELOCITIES[flow],
                           "Equation/Diffusion": 1e-3, "Equation/Source": 1,
                           "Boundary/Dirichlet": "all: 0"}, progress=False)


def again(change: str, cells: int, flow: str) -> tuple[float, float]:
    """The CPU time of a solve after the change, and of the first. Neither loads the libraries."""
    square(4, flow).solve()
    simulation = square(cells, flow)
    if change == "array":
        simulation.set("Equation/Source", "f")
        simulation.set_cell_data("f", np.ones(cells**2))
    start = process_time()
    simulation.solve()
    middle = process_time()
    if change == "array":
        simulation.set_cell_data("f", np.linspace(1, 2, cells**2))
    elif change == "source":
        simulation.set("Equation/Source", "1 + x*y")
    else:
        simulation.set("Boundary/Dirichlet", "all: x - y")
    simulation.solve()
    return process_time() - middle, middle - start


def sweep(count: int, cells: int, path: str) -> tuple[float, float]:
    """The CPU time of the whole process, and of its solves after the first."""
    times = []
    for k in range(count):
        bmz.Simulation(path, {"Mesh/Cells": cells, "Constants": f"eps = {k + 1}e-6"}).solve()
        times.append(process_time())
    return times[-1], times[-1] - times[0]


def memory(count: int) -> tuple[float, float]:
    """The resident megabytes after all solves, and after ten. The changes renew each part."""
    simulation = square(16, "curved")
    megabytes = []
    for k in range(count):
        simulation.set(*[("Equation/Source", k), ("Equation/Reaction", 1 + k / count),
                         ("Equation/Velocity", (f"1 + y^2*{k / count}", 1))][k % 3])
        simulation.solve()
        simulation.cell_means()
        with open("/proc/self/statm") as statm:
            megabytes.append(int(statm.read().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 2**20)
    return megabytes[-1], megabytes[9]


if __name__ == "__main__":
    what, size, *rest = sys.argv[1:]
    if what == "sweep":
        print(*sweep(int(size), int(rest[0]), rest[1]))
    else:
        print(*memory(int(size)) if what == "memory" else again(what, int(size), *rest))
