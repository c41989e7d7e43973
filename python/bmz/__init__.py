"""Advection-dominated transport of heat and species, by finite elements.

Simulation solves a problem from a .prm file or a dict, with NumPy's arrays in and out. bmz.plot
draws its results, and those of the program. The manual's page python.md describes both.
"""

from . import plot
from .arrays import Faces, Field
from .errors import Error, InputError, RunError, SimulationWarning
from .simulation import Simulation, inspect

__version__ = "1.2.0"
__all__ = ["Error", "Faces", "Field", "InputError", "RunError", "Simulation", "SimulationWarning",
           "inspect", "plot"]
