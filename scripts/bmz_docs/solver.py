"""The pictures of doc/solver.md. They show its formulas, and need no run."""

import numpy as np

from .introduction import GREY, panels
from .page import Page


def damping(page: Page) -> None:
    figure, axes = panels(1, 6.5, 3.2)
    z = np.logspace(-1, 3, 400)
    root = np.sqrt(2)
    stage = 1 / (1 + (1 - 1 / root) * z)
    factors = {
        "backward-euler": 1 / (1 + z),
        "crank-nicolson": (2 - z) / (2 + z),
        "tr-bdf2": stage * ((1 + root) * stage - root),
        "the damped step": stage**2 * (1 - 2 * root + 3 * root * stage - root * stage**2)}
    axes.semilogx(z, np.exp(-z), "k:", label="exact", zorder=3)
    for label, factor in factors.items():
        axes.semilogx(z, factor, label=label)
    axes.set(xlabel="the mode's rate of decay × Δt", ylabel="factor in one step")
    axes.legend(loc="lower left")
    page.drawing("solver-damping", figure)


def separator(page: Page) -> None:
    figure, (ranks, vortex) = panels(2, 6.5, 3.2)
    x, y = np.meshgrid(*[np.linspace(-1, 1, 41)] * 2)
    for axes, title, velocity in (
            (ranks, "An open flow on four ranks", (1 + 0 * x, 0.5 + 0.3 * np.sin(2 * x))),
            (vortex, "A vortex on one rank", (y * (1 - x**2), -x * (1 - y**2)))):
        axes.streamplot(x, y, *velocity, density=0.5, color=GREY, linewidth=0.8)
        axes.axhline(0, color="C1", linewidth=3, label="Γ")
        axes.set(aspect="equal", title=title, xticks=[], yticks=[], xlim=(-1, 1), ylim=(-1, 1))
    ranks.axvline(0, color="C1", linewidth=3)
    ranks.legend(loc="upper left", framealpha=1)
    page.drawing("solver-separator", figure)


PARTS = (damping, separator)
