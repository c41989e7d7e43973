"""When does a contaminant cross an aquifer whose conductivity is uncertain? Units: m and days."""

import functools
from concurrent.futures import ProcessPoolExecutor

import numpy as np
from scipy.ndimage import gaussian_filter

import bmz

CELLS, N_FIELDS = 24, 20


@functools.cache
def aquifer() -> bmz.Simulation:
    """Each process makes one, and solves it again and again."""
    return bmz.Simulation({
        "Mesh": {"Upper corner": 100, "Cells": CELLS},
        "Flow": {"Model": "darcy", "Conductivity": "K", "Head": {"left": 1, "right": 0}},
        "Equation": {"Capacity": 0.25, "Diffusion": 1e-4, "Dispersivity": (2, 0.2)},
        "Boundary": {"Open": {"left": 1, "all": 0}},
        "Method": {"Name": "dg"},
        "Time": {"End time": 2000, "Step": 10}})


def realization(seed: int) -> tuple[float, float]:
    """The discharge, and when the outflow reaches half of the inflow's concentration."""
    noise = np.random.default_rng(seed).normal(size=(CELLS, CELLS))
    smooth = gaussian_filter(noise, sigma=2, mode="wrap")
    simulation = aquifer()
    simulation.set_cell_data("K", 10 * np.exp((smooth - smooth.mean()) / smooth.std()))
    simulation.restart()

    times, outflow = [0.0], [0.0]
    while outflow[-1] < 0.5 and not simulation.finished:
        times.append(simulation.step())
        summary = simulation.summary()
        outflow.append(summary["means"]["right"])
    return summary["flows"]["right"], float(np.interp(0.5, outflow[-2:], times[-2:]))


if __name__ == "__main__":
    with ProcessPoolExecutor(2) as pool:
        discharges, arrivals = np.transpose(list(pool.map(realization, range(N_FIELDS))))
    print(f"discharge {np.exp(np.log(discharges).mean()):.2f}")
    print("arrival {:.0f} {:.0f} {:.0f}".format(*np.percentile(arrivals, [10, 50, 90])))

    realization(int(arrivals.argmin()))
    bmz.plot.field(aquifer()).savefig("fastest.png")
