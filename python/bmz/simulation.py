"""Solving, stepping, and the results."""

import json
import os
import sys
from typing import Any, Optional, Union

from numpy.typing import ArrayLike

from ._arrays import Floats, Table, by_item, float_array, floats, point_list, table_of, wrong_shape
from ._runtime import Engine
from .arrays import Field, read_field
from .errors import InputError
from .problem import Path, Problem

Summary = dict[str, Any]


class Simulation(Problem):
    """A problem that can be changed, solved and stepped any number of times.

    >>> simulation = bmz.Simulation({"Equation/Source": 1, "Boundary/Dirichlet": {"all": 0}})
    >>> round(simulation.solve()["max"], 3)
    0.074

    A change takes effect in the next call that solves or steps, which keeps all that it does not
    touch. Until then the results are those of the last one. Under mpirun, all ranks make the same
    calls with the same arguments, and get the same results.
    """

    def solve(self, output: Union[Path, bool] = False, *, resume: bool = False) -> Summary:
        """Solves the steady problem, or steps from t = 0 to the end. Returns summary().

        `output` is a directory for the program's files, or True for Output/Directory. With
        `resume`, the run goes on from the checkpoint there.
        """
        if output and output is not True:
            self.set("Output/Directory", output)
        with self._engine.call() as run:
            if output or resume:
                run.solve_with_files(resume)
            else:
                run.solve()
        return self.summary()

    def restart(self) -> None:
        """Goes back to the initial value. This checks all input, as `bmz --validate` does."""
        with self._engine.call() as run:
            run.restart()

    def advance_to(self, time: Optional[float] = None) -> Summary:
        """Steps on to this time, or to Time/End time, with all changes so far. Returns summary().

        The last step is shortened to end there. The first call starts at t = 0.
        """
        with self._engine.call() as run:
            run.advance(None if time is None else float(time), sys.maxsize)
        return self.summary()

    def step(self) -> float:
        """Takes one time step, unless the run has ended. Returns the time."""
        with self._engine.call() as run:
            run.advance(None, 1)
        return self.time

    def set_cell_means(self, values: ArrayLike, species: Optional[str] = None) -> None:
        """Replaces the mean in each cell. The next step starts from that.

        The shape within a cell stays as far as the change among its neighbors lets it. What this
        adds to the integral counts as `produced`. Before the first step it gives the initial value.
        """
        given = floats(values, "the cell means", finite=False)
        with self._engine.call() as run:
            _, n_cells, counts = run.layout(False)
            means = by_item(given, counts)
            if means.shape != (n_cells,):
                raise wrong_shape("the cell means", given, f"({n_cells},)")
            run.replace_means(means.ravel(), species or "")

    @property
    def time(self) -> float:
        """The time of the present solution. It is 0 before the first run."""
        with self._engine.call() as run:
            return run.clock()[0]

    @property
    def finished(self) -> bool:
        """Whether the run has reached its end."""
        with self._engine.call() as run:
            return run.clock()[1]

    def summary(self) -> Summary:
        """The keys of summary.json, at the present time."""
        with self._engine.call() as run:
            summary: Summary = json.loads(run.summary())
        return summary

    def history(self) -> Table:
        """The columns of history.csv, with a row for each step so far."""
        with self._engine.call() as run:
            return {name: float_array(data) for name, data in run.history().items()}

    def convergence(self) -> Table:
        """The columns of convergence.csv, with a row for each of Mesh/Levels."""
        with self._engine.call() as run:
            return table_of(run.convergence())

    def cell_means(self, species: Optional[str] = None) -> Floats:
        """The mean in each of the user's cells, or NaN in one that is dry or not active. The
        species is the first by default."""
        with self._engine.call() as run:
            return float_array(run.cell_means(species or ""))

    def vertex_values(self, species: Optional[str] = None) -> Floats:
        """The value at each of `points`, or NaN at one outside the mesh."""
        with self._engine.call() as run:
            return float_array(run.vertex_values(species or ""))

    def values_at(self, points: ArrayLike, species: Optional[str] = None) -> Floats:
        """The solution with its bubbles, at points of the shape (..., dim).

        In 1D a list of x will do. A point outside the mesh is an InputError.
        """
        with self._engine.call() as run:
            listed, shape = point_list(points, run.layout(True)[0])
            return float_array(run.values_at(listed.ravel(), species or "")).reshape(shape or -1)

    def field(self, subdivisions: Optional[int] = None) -> Field:
        """What a VTU file would hold now. More subdivisions than one show the bubbles too."""
        return read_field(self._field_files(subdivisions))

    def _field_files(self, subdivisions: Optional[int] = None) -> list[bytes]:
        if subdivisions is not None and not 1 <= subdivisions <= 64:
            raise InputError(f"the subdivisions must lie from 1 to 64, not at {subdivisions}.")
        with self._engine.call() as run:
            return run.fields(subdivisions)

    def walls(self) -> dict[str, Table]:
        """For each of Output/Walls, the columns of its table: the place, u and the flux by face."""
        return {name: table_of(text) for name, (text, _) in self._tables(True).items()}

    def lines(self) -> dict[str, Table]:
        """For each of Output/Lines, the columns of its table."""
        return {name: table_of(text) for name, (text, _) in self._tables(False).items()}

    def _tables(self, of_walls: bool) -> dict[str, tuple[str, str]]:
        with self._engine.call() as run:
            return run.tables(of_walls)


def inspect(path: Path) -> str:
    """Lists what a mesh file holds, and writes a .prm file to start from, as `bmz --inspect`."""
    with Engine(None, False).call() as run:
        return run.inspect(os.fsencode(path))
