"""What an adapted mesh saves beside the uniform one whose error it reaches."""

import math

from .figure import Figure, Figures, ratio
from .runs import Run, Settings
from .timing import NO_OUTPUT, Timer, cells

NO_FIELDS: Settings = {"Output/Fields": "false"}


def meshes(timer: Timer, n: int, start: int) -> tuple[int, Settings, Settings]:
    """The uniform mesh's cells along a side, and the settings for the adapted one and for that. The
    adapted one starts with one more than `start`, so its finest cells are a little smaller."""
    n = max(timer.size(n), 2 * start)
    return n, {**cells(start + 1), "Adaptivity/Cycles": round(math.log2(n / start))}, \
        {**cells(n), "Adaptivity/Cycles": 0}


def errors(what: str, adapted: Run, uniform: Run) -> Figure:
    return ratio(f"{what}, L1 error: adapted / uniform", adapted.summary["errors"]["L1"],
                 uniform.summary["errors"]["L1"], unit="")


def sizes(adapted: Run, uniform: Run) -> Figure:
    most, all_cells = adapted.summary["most_cells"], uniform.summary["cells"]
    return Figure("Its most cells", f"{most:,} / {all_cells:,}", most / all_cells)


def adapted_jump(timer: Timer) -> Figures:
    n, *cases = meshes(timer, 256, 16)
    adapted, uniform = (timer.runner.solve("curved-jump", NO_FIELDS, case) for case in cases)
    yield errors(f"The curved jump beside {n}²", adapted, uniform)
    yield sizes(adapted, uniform)
    adapted, uniform = (timer.best("curved-jump", case) for case in cases)
    yield ratio("Its time", adapted.seconds, uniform.seconds)


def adapted_jump_3d(timer: Timer) -> Figures:
    """The error's integrals take minutes, so each mesh is solved once."""
    n, *cases = meshes(timer, 64, 8)
    adapted, uniform = (timer.runner.solve("curved-jump-3d", NO_FIELDS, case) for case in cases)
    yield errors(f"The curved jump beside {n}³", adapted, uniform)
    yield sizes(adapted, uniform)
    yield ratio("Its time", adapted.seconds, uniform.seconds)


def rotation(timer: Timer, scheme: str, n_steps: int) -> Figures:
    """The mesh is looked at 200 times in a turn."""
    n, *cases = meshes(timer, 256, 16)
    steps: Settings = {"Time/Scheme": scheme, "Time/Step": f"2*pi/{timer.size(n_steps)}",
                       "Time/Checkpoint interval": n_steps, "Adaptivity/Interval": n_steps // 200}
    runs = [timer.runner.solve("solid-body-rotation", NO_OUTPUT, steps, case) for case in cases]
    # An exact solution would be integrated after every step, so it comes in at the end.
    ends = [timer.runner.launch("solid-body-rotation", {**NO_FIELDS, **steps, **case},
                                run.directory, flags=["--resume"])
            for run, case in zip(runs, cases)]
    yield errors(f"The rotating bodies beside {n}², with {scheme}", *ends)
    yield sizes(*runs)
    yield ratio("Their CPU time", runs[0].cpu_seconds, runs[1].cpu_seconds)


def adapted_rotation(timer: Timer) -> Figures:
    return rotation(timer, "tr-bdf2", 1000)


def adapted_rotation_sdirk4(timer: Timer) -> Figures:
    return rotation(timer, "sdirk4", 400)
