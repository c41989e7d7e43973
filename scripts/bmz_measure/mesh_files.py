"""Reading a large VTK file beside meshio, and correcting its velocity."""

import time
from pathlib import Path
from typing import Callable

import numpy as np

from .figure import Figures, ratio
from .runs import DEFAULT_METHOD, Settings, execute
from .timing import Timer

CORRECTED: Settings = {"Mesh/Shape": "file", "Equation/Velocity": "U_x; U_y",
                       "Flow/Model": "conserved", "Flow/Closed": "walls",
                       "Boundary/Parts": "walls: abs(ny) > 0.5"}
TRANSPORT_PHASES = ("cell matrices", "assembly", "linear solver", "recovery")


def write_flow(path: Path, n: int) -> Path:
    """A velocity that leaks, on n² bent quadrilaterals, as meshio saves it by default."""
    import meshio

    x, y = (a.ravel() for a in np.meshgrid(*[np.linspace(0, 1, n + 1)] * 2))
    points = np.column_stack([x + 0.02 * np.sin(2 * np.pi * x) * np.cos(5 * y),
                              y + 0.03 * np.sin(np.pi * y) * np.cos(7 * x), 0 * x])
    velocity = np.column_stack([1 + 0.1 * np.sin(5 * x + y), 0.05 * np.cos(3 * x), 0 * x])
    first = (np.arange(n) + (n + 1) * np.arange(n)[:, None]).ravel()
    quadrilaterals = np.column_stack([first, first + 1, first + n + 2, first + n + 1])
    meshio.Mesh(points, [("quad", quadrilaterals)], {"U": velocity}).write(path)
    return path


def mesh_files(timer: Timer) -> Figures:
    import meshio

    def best(work: Callable[[], object]) -> float:
        times = []
        for _ in range(timer.repeats):
            start = time.perf_counter()
            work()
            times.append(time.perf_counter() - start)
        return min(times)

    def inspect(path: Path) -> float:
        return best(lambda: execute(["env", "-C", folder, timer.runner.program, "--inspect", path]))

    n, folder = timer.size(1000), timer.runner.folder
    start_up = inspect(write_flow(folder / "small.vtu", 1))
    for name, title in (("flow.vtk", "binary .vtk"), ("flow.vtu", "compressed .vtu")):
        path = write_flow(folder / name, n)
        yield ratio(f"A {title} file of {n}² cells: `--inspect` less its start-up / meshio's read",
                    inspect(path) - start_up, best(lambda: meshio.read(path)))
    run = timer.best("example0", DEFAULT_METHOD, CORRECTED, {"Mesh/File": path})
    phases = run.summary["phases"]
    yield ratio("That flow: its correction / the steady transport", phases["flow"],
                sum(phases[name] for name in TRANSPORT_PHASES))
