"""The calls of a Simulation that say what it is to solve."""

import os
from typing import Any, Mapping, Optional, TypeVar, Union

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Floats, by_item, float_array, floats, point_array, wrong_shape
from ._mesh import make_mesh
from ._runtime import Engine, core
from ._values import flattened, text_of, with_constants
from .arrays import Faces

Path = Union[str, "os.PathLike[str]"]
Self = TypeVar("Self", bound="Problem")


class Problem:
    """Parameters, a mesh and data. Arrays are copied, and follow the order of the user's cells and
    points: that of the file or of set_mesh(), and along x first in a box."""

    def __init__(self, parameters: Union[Path, Mapping[str, Any], None] = None,
                 overrides: Optional[Mapping[str, Any]] = None, *, comm: Any = None,
                 progress: bool = True) -> None:
        """Takes a .prm file or a mapping as for update(), and then the overrides.

        `comm` is a communicator of mpi4py. By default all ranks of mpirun share the work. With
        `progress`, a call that takes over two seconds reports to standard error.
        """
        self._engine = Engine(comm, progress)
        if isinstance(parameters, Mapping):
            self.update(parameters)
        elif parameters is not None:
            # The files that it names must be found after a change of directory too.
            path = os.fsencode(os.path.abspath(parameters))
            with self._engine.call() as run:
                run.read(path)
        self.update(overrides or {})

    def close(self) -> None:
        """Frees the memory now, as the end of a `with` block does."""
        self._engine.close()

    def __enter__(self: Self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __reduce__(self) -> Any:
        raise TypeError("a Simulation cannot be copied or sent to another process. Send its "
                        "parameters, and make it there.")

    def set(self, key: str, value: Any) -> None:
        """Sets one parameter, as in set("Equation/Velocity", (1, 0)).

        The value is its text, a number, a bool, a path, a sequence such as a vector or a list of
        points, or a mapping such as {"left": 1, "right": "sin(y)"}. None is an empty value.
        """
        with self._engine.call() as run:
            run.set(key, text_of(key, value, run.get("Dimension") in ("1", "1.0")))

    def update(self, parameters: Mapping[str, Any]) -> None:
        """Sets several. A key is "Mesh/Cells", or a section with a mapping of its own."""
        entries = list(flattened(parameters, core().sections()))
        for key, value in sorted(entries, key=lambda entry: entry[0].lower() != "dimension"):
            self.set(key, value)

    def set_constants(self, **values: Union[float, str]) -> None:
        """Changes or adds names in Constants, and keeps the others."""
        self.set("Constants", with_constants(self.get("Constants"), values))

    def get(self, key: str) -> str:
        """A parameter's text, or its default."""
        with self._engine.call() as run:
            return run.get(key)

    def parameters(self) -> str:
        """The text of a .prm file with every value, and with `auto` resolved."""
        with self._engine.call() as run:
            return run.saved_prm()

    def set_mesh(self, points: Any, cells: Any = None, *,
                 parts: Optional[Mapping[str, Any]] = None,
                 regions: Optional[Mapping[str, ArrayLike]] = None) -> None:
        """Solves on these cells, in place of the box or the file.

        `points` has the shape (n, 2) or (n, 3). `cells` has a row of corners for each cell, in
        VTK's order. Rows may differ in length, and a polyhedron's row holds its faces. meshio's
        blocks serve too, as in [("triangle", rows)], and so does a meshio.Mesh alone.

        `parts` names boundary faces by rows of their corners. `regions` names cells by a mask or by
        indices, and a cell lies in the last one that has it.
        """
        mesh = make_mesh(points, cells, parts or {}, regions or {})
        with self._engine.call() as run:
            run.set_mesh(*mesh.lists(), mesh.part_names, mesh.region_names)

    def set_cell_data(self, name: str, values: ArrayLike) -> None:
        """Defines a variable for all expressions, with a value in each cell.

        The shape is (n,), or (n, dim) for a vector with the components NAME_x, NAME_y and NAME_z.
        A box also takes (ny, nx) or (nz, ny, nx).
        """
        self._set_data(name, values, True)

    def set_point_data(self, name: str, values: ArrayLike) -> None:
        """The same with a value at each of `points`, which is interpolated between them."""
        self._set_data(name, values, False)

    def _set_data(self, name: str, values: ArrayLike, on_cells: bool) -> None:
        subject = f"the {'cell' if on_cells else 'point'} data '{name}'"
        given = floats(values, subject)
        with self._engine.call() as run:
            dim, _, counts = run.layout(False)
            array = by_item(given, counts if on_cells else [n + 1 for n in counts])
            if array.ndim != 1 and (array.ndim != 2 or array.shape[1] not in (1, dim, 3)):
                raise wrong_shape(subject, given, f"(n,) or (n, {dim})")
            run.set_data(name, on_cells, array.shape[1] if array.ndim == 2 else 1, array.ravel())

    def set_face_flows(self, flows: ArrayLike, *, times: Optional[ArrayLike] = None,
                       exchanges: Optional[Mapping[str, ArrayLike]] = None) -> None:
        """Transports in the flow of another solver, by the method dg.

        `flows` is the volume per time through each of `faces`, out of its owner. With `times` it
        has a row for each. Those start at 0, and are interpolated. `exchanges` gives what enters
        each cell otherwise, as by wells. Each becomes a boundary part of its name. They turn
        Mesh/Wall layers off, since those would move their cells.
        """
        moments = floats([0] if times is None else times, "the times")
        if moments.ndim != 1:
            raise wrong_shape("the times", moments, "(n,)")

        def by_time(values: ArrayLike, subject: str) -> Floats:
            array = floats(values, subject)
            if array.ndim == 0 or array.shape[:-1] != (() if times is None else moments.shape):
                raise wrong_shape(subject, array,
                                  "(n,)" if times is None else f"({len(moments)}, n)")
            return array.ravel()

        inflows = {name: by_time(values, f"the flows of '{name}'")
                   for name, values in (exchanges or {}).items()}
        with self._engine.call() as run:
            run.set_flow(moments, by_time(flows, "the face flows"), inflows)
            if inflows:
                run.set("Mesh/Wall layers", "off")

    @property
    def points(self) -> Floats:
        """The mesh's vertices, with the shape (n, dim)."""
        with self._engine.call() as run:
            return point_array(run.points(), run.layout(False)[0])

    @property
    def cell_centers(self) -> Floats:
        """The cells' centroids, with the shape (n, dim)."""
        with self._engine.call() as run:
            return point_array(run.cells()[0], run.layout(False)[0])

    @property
    def cell_volumes(self) -> Floats:
        """For a unit of depth in 2D, and for the full turn about an axis."""
        with self._engine.call() as run:
            return float_array(run.cells()[1])

    @property
    def faces(self) -> Faces:
        """The faces, in the order of set_face_flows()."""
        with self._engine.call() as run:
            dim = run.layout(False)[0]
            centers, areas, *cells = run.faces()
        owners, inner = (np.frombuffer(data, np.int32) for data in cells)
        neighbors = np.full_like(owners, -1)
        neighbors[:len(inner)] = inner
        return Faces(point_array(centers, dim), point_array(areas, dim), owners, neighbors)
