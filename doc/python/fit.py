"""Fits a dispersivity and a decay rate to the breakthrough curve of a column. Units: m and days."""

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import least_squares
from scipy.special import erfc

import bmz

Array = NDArray[np.float64]
POROSITY, SPEED, SENSOR, PULSE = 0.35, 1.0, 0.5, 0.3
TIMES = np.linspace(0.02, 1.5, 75)


def measurements(dispersivity: float, decay: float) -> Array:
    """Stands in for the laboratory: the exact curve in a long column, with some noise."""
    diffusion = dispersivity * SPEED
    w = np.sqrt(SPEED**2 + 4 * decay * diffusion)

    def front(times: Array) -> Array:
        t = np.maximum(times, 1e-12)
        return np.sum([np.exp((SPEED + s * w) * SENSOR / (2 * diffusion)) / 2
                       * erfc((SENSOR + s * w * t) / np.sqrt(4 * diffusion * t))
                       for s in (-1, 1)], axis=0)

    noise = np.random.default_rng(1).normal(0, 0.001, len(TIMES))
    return front(TIMES) - front(TIMES - PULSE) + noise


column = bmz.Simulation({
    "Dimension": 1,
    "Mesh/Cells": 100,
    "Equation/Capacity": POROSITY,
    "Equation/Velocity": POROSITY * SPEED,
    "Equation/Diffusion": 0,
    "Equation/Dispersivity": "alpha",
    "Equation/Reaction": f"{POROSITY} * decay",
    "Boundary/Dirichlet": {"left": f"t < {PULSE}"},
    "Boundary/Neumann": {"right": 0},
    "Time/End time": TIMES[-1],
    "Time/Step": 0.01,
    "Output/Probes": SENSOR})


def curve(dispersivity: float, decay: float) -> Array:
    column.set_constants(alpha=dispersivity, decay=decay)
    column.solve()
    history = column.history()
    return np.interp(TIMES, history["time"], history["probe 1 (0.5)"])


observed = measurements(dispersivity=0.02, decay=0.8)
# Logarithms keep both positive, and of a like scale.
fit = least_squares(lambda logs: curve(*np.exp(logs)) - observed, np.log([0.1, 0.1]),
                    diff_step=1e-4)
dispersivity, decay = np.exp(fit.x)
print(f"dispersivity {dispersivity:.5f}")
print(f"decay {decay:.4f}")

curve(dispersivity, decay)
figure = bmz.plot.breakthrough(column)
figure.axes[0].plot(TIMES, observed, "k.")
figure.savefig("fit.png")
